"""Dates that are stored as text."""

import datetime
import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lotta_widgets.files.notes import Note, quoted, refusal
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.spelling import text
from lotta_widgets.files.spelling.text import Text

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_NAME = r"(?P<name>[a-z]{3,9})\.?"
_DAY, _YEAR, _EITHER = (
    r"(?P<day>\d\d?)(?:st|nd|rd|th)?",
    r"(?P<year>\d{4})",
    r"(?P<year>\d{4}|\d\d)",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_CLOCK = (
    r"(?:(?:[t:]|,? +(?:at )?)(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d)"
    r"(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?)?\s*(?:(?P<half>[ap])\.?m\.?)?)?"
    r"(?: ?z| [a-z]{3,5})?(?: ?[-+]\d\d?(?::?\d\d)?)??"
)
_SPELLINGS = [
    re.compile(pattern, re.IGNORECASE | re.ASCII)
    for pattern in (
        rf"{_YEAR}[-/.年](?P<month>\d\d?)[-/.月]{_DAY}日?{_CLOCK}",
        rf"(?P<one>\d\d?)[-/.] ?(?P<other>\d\d?)[-/.] ?{_EITHER}{_CLOCK}",
        rf"{_WEEKDAY}{_DAY}[- /.]*{_NAME}[- /,]*{_EITHER}{_CLOCK}",
        rf"{_NAME}[- /,]*{_YEAR}|{_NAME.replace('name', 'short')}[- /']?(?P<yy>\d\d)",
        rf"{_WEEKDAY}{_NAME}[- /]*{_DAY}[- /,]+{_EITHER}{_CLOCK}",
        rf"{_YEAR}[- /]?{_NAME}(?:[- /]?{_DAY}{_CLOCK})?",
        rf"{_YEAR}(?:[-/.年]|[- ]?m)(?P<month>\d\d?)月?",
        rf"(?P<month>\d\d?)[-/]{_YEAR}",
        rf"{_YEAR}[- /:]?(?P<period>[qh])(?P<nth>\d)",
        rf"(?P<period>[qh])(?P<nth>\d)[- /]?{_YEAR}",
        rf"{_YEAR}(?P<period>-?w)(?P<nth>\d\d?)",
    )
]
_ISO = r"[1-9]\d{3}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?)?"
# Two digits may stand for a year this far ahead, as long as most of the years are past.
_YEARS_AHEAD = 5


class _Parts(NamedTuple):
    """A date as it is written. If `open_order`, month and day may be the other way round."""

    year: int
    month: int
    day: int
    later: datetime.timedelta
    short_year: bool = False
    open_order: bool = False


def parse(cells: Text, name: str, options: ReadOptions) -> tuple[Any, list[Note]] | None:
    """The cells as an array of moments by the local clock, or None if they are not all dates."""
    if text.all_match(cells, _ISO):
        with suppress(pa.ArrowInvalid):
            return cells.cast(pa.timestamp("us")).to_numpy(zero_copy_only=False), []
    encoded = pc.dictionary_encode(cells)
    written, found = encoded.dictionary.to_pylist(), []
    for cell in written:
        if (parts := _parts(cell)) is None:
            return None
        found.append(parts)
    if _are_school_years(written):
        return None
    found = _in_order(found, written, name, options.dayfirst)
    latest = options.latest_year or _likely_latest({one.year for one in found if one.short_year})
    try:
        moments = np.array([*(_moment(one, latest) for one in found), None], "datetime64[us]")
    except (ValueError, OverflowError):
        return None
    short = [place for place, one in enumerate(found) if one.short_year]
    notes = []
    if short and options.latest_year is None:
        earliest = written[short[int(moments[short].argmin())]]
        notes.append(_century_note(name, earliest, moments[short], latest))
    return moments[encoded.indices.fill_null(-1).to_numpy()], notes


def fits(cell: str) -> bool:
    """Whether one cell names a real day, in either order."""
    if (parts := _parts(cell)) is not None:
        for one in parts, _swapped(parts):
            with suppress(ValueError, OverflowError):
                return bool(_moment(one, 2099))
    return False


def _parts(cell: str) -> _Parts | None:
    if not (match := next(filter(None, (one.fullmatch(cell) for one in _SPELLINGS)), None)):
        return None
    part = {key: value for key, value in match.groupdict().items() if value is not None}
    year = part.get("year") or part["yy"]
    month, day = (
        int(part.get("month", part.get("one", 1))),
        int(part.get("day", part.get("other", 1))),
    )
    if word := part.get("name", part.get("short", "")).lower():
        month = next((n for n, full in enumerate(_MONTHS, 1) if full.startswith(word)), 0)
    if (later := _time_of_day(part)) is None:
        return None
    period, nth = part.get("period", ""), int(part.get("nth", 0))
    if period == "w" and 1 <= nth <= 52:  # Stata's weeks start on the first of January
        later = datetime.timedelta(weeks=nth - 1)
    elif period.lower().endswith("w"):
        try:
            monday = datetime.date.fromisocalendar(int(year), nth, 1)
        except ValueError:
            return None
        return _Parts(monday.year, monday.month, monday.day, later)
    elif period:
        month = 1 + (nth - 1) * (3 if period in "qQ" else 6)
    return _Parts(int(year), month, day, later, len(year) == 2, "one" in part)


def _time_of_day(part: dict[str, str]) -> datetime.timedelta | None:
    hour, minute = int(part.get("hour", 0)), int(part.get("minute", 0))
    second = float(part.get("second", "0").replace(",", "."))
    if "half" in part and hour <= 12:
        hour = hour % 12 + 12 * (part["half"] in "pP")
    time = datetime.timedelta(hours=hour, minutes=minute, seconds=second)
    return time if minute < 60 and second < 61 and time <= datetime.timedelta(1) else None


def _moment(parts: _Parts, latest: int) -> datetime.datetime:
    year = latest - (latest - parts.year) % 100 if parts.short_year else parts.year
    return datetime.datetime(year, parts.month, parts.day) + parts.later


def _swapped(parts: _Parts) -> _Parts:
    return parts._replace(month=parts.day, day=parts.month) if parts.open_order else parts


def _in_order(
    found: list[_Parts], written: list[str], name: str, dayfirst: bool | None
) -> list[_Parts]:
    """Put day, month and year in their places. One order holds for the whole column."""
    open_ = [one for one in found if one.open_order]
    if dayfirst is None and _year_comes_first(open_):
        return [
            one._replace(year=one.month, month=one.day, day=one.year) if one.open_order else one
            for one in found
        ]
    if dayfirst is None:
        dayfirst = any(one.month > 12 for one in open_)
        if all(max(one.month, one.day) <= 12 for one in open_):
            for cell, one in zip(written, found, strict=True):
                if one.open_order and one.month != one.day:
                    raise refusal(
                        "dayfirst",
                        f"In column {name!r}, dates such as {quoted(cell)} may have the day or the "
                        "month first.",
                        "Say which, with dayfirst=True or dayfirst=False.",
                        "Say which.",
                        remedies={
                            "The day comes first": {"dayfirst": True},
                            "The month comes first": {"dayfirst": False},
                        },
                    )
    return list(map(_swapped, found)) if dayfirst else found


def _year_comes_first(open_: list[_Parts]) -> bool:
    """As in 21-03-04: the last number runs through the days of a month, and the first does not."""
    if not open_ or not all(o.short_year and o.day <= 12 and 1 <= o.year <= 31 for o in open_):
        return False
    first, last = {one.month for one in open_}, {one.year for one in open_}
    runs = min(last) <= 7 and max(last) >= 28 and len(last) > len(first) and first != {1}
    firsts_of_months = last == {1} and 1 < len(first) < 28 and len({o.day for o in open_}) == 12
    return max(first) > 31 or runs or firsts_of_months


def _are_school_years(written: list[str]) -> bool:
    """2005-06 and 2006-07 are no months."""
    pairs = [re.fullmatch(r"(\d{4})[-/](\d\d)", cell) for cell in written]
    return len(pairs) > 1 and all(p and (int(p[1]) + 1) % 100 == int(p[2]) for p in pairs)


def _likely_latest(years: set[int]) -> int:
    """The last year of the reading that keeps the years together, and is recent but past."""
    today = datetime.date.today().year
    ring = sorted(years) or [0]
    gap, last = max(((b - a - 1) % 100, a) for a, b in zip(ring, [*ring[1:], ring[0]], strict=True))
    if gap < 10:  # they fill the century, so no break stands out
        return today
    ahead = min(_YEARS_AHEAD, (99 - gap) // 2 + 1)
    return today + ahead - (today + ahead - last) % 100


def _century_note(name: str, example: str, moments: Any, latest: int) -> Note:
    first, last = (str(end.astype("datetime64[Y]")) for end in (moments.min(), moments.max()))
    years = first if first == last else f"{first} to {last}"
    other = latest + (100 if latest < 2000 else -100)
    return Note.of(
        f"Column {name!r} has years of two digits, which were taken as {years}: {quoted(example)} "
        f"is {moments.min().astype('datetime64[D]')}.",
        "For another century, give the last year that two digits may stand for, as in "
        f"latest_year={other}.",
        "Is that the right century?",
        column=name,
        remedies={
            f"Yes, up to {latest}": {"latest_year": latest},
            f"No, up to {other}": {"latest_year": other},
        },
    )
