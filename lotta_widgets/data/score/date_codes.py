"""Dates that are stored as plain numbers."""

import re
from typing import Any

import numpy as np
import pandas as pd

from lotta_widgets.common.arrays import Floats
from lotta_widgets.files.notes import Note, refusal
from lotta_widgets.files.spelling import epochs
from lotta_widgets.files.spelling.text import Column

# A year and then its parts: what they are, how many digits follow the year, how many a year has.
_PERIODS = {
    "yyyymmdd": ("years, months and days", 4, 1231),
    "yyyymm": ("years and months", 2, 12),
    "yyyyq": ("years and quarters", 1, 4),
    "yyyyww": ("years and weeks", 2, 53),
}
_DAY_COUNTS = {
    "excel": ("Excel", "1899-12-30"),
    "stata": ("Stata or SAS", "1960-01-01"),
    "r": ("R", "1970-01-01"),
}
CODES = (*_PERIODS, *_DAY_COUNTS)
_DATE_NAME = (
    r"(?!(candi|man|vali|consoli|accommo|se|liqui)dates?$)[a-z]*dates?|date[a-z]*|[a-z]*(datum|dato)"
    r"|[a-z]*dt|dob|dod|birthday|fecha|timestamp"
)
# These say so only by themselves: a birth weight is no date.
_WHOLE_NAME = (
    r"day|born|birth|when|admitted|admission|.* on|(visit|birth|calendar) day|day of birth"
)
_FIRST_YEAR, _LAST_YEAR = 1800, 2100


def decode(column: Column, name: str, code: str) -> Column:
    """What `interpret` returned, as dates. A period stands for its first day."""
    if column.dtype.kind != "f":
        return column
    numbers = column.to_numpy()
    dates = _dates(numbers, code)
    if (wrong := np.isnat(dates) & ~np.isnan(numbers)).any():
        raise refusal(
            "date_code",
            f"Column {name!r} holds {numbers[wrong][0]:.12g}, which is no date under",
            f"date_code={code!r}. Choose another code, or name that value in missing=.",
            f"the code {code}. Choose another code, or enter that value as missing.",
        )
    return pd.Series(dates)


def suspects(column: Column, name: str, *, is_score: bool) -> list[Note]:
    """A note if the numbers look like dates. Only the score can be made to speak in them."""
    if column.dtype.kind == "M":
        return _split_century(column, name)
    if column.dtype.kind != "f" or not column.max() > 1000:
        return []
    distinct = np.unique(column.dropna())
    # A few codes for "missing", such as 0 or 999999, must not hide the rest.
    large = distinct[(distinct > 1000) & ~np.isin(distinct + 1, 10.0 ** np.arange(4, 9))]
    if large.size < max(4, distinct.size - 3):
        return []
    distinct = large
    for code, (parts, _, _) in _PERIODS.items():
        if _is_period(distinct, code):
            said = (
                f"Column {name!r} seems to hold {parts}, as in "
                f"{distinct[0]:.12g}, but was read as plain numbers. Those leap at each new "
                f"{'month and year' if code == 'yyyymmdd' else 'year'}, which bends the curves."
            )
            return [_note(said, name, {"Read them as dates": code}, is_score)]
    if (
        _is_year_last(distinct)
        or _is_period(np.unique(_leading_digits(distinct)), "yyyymmdd")
        or (is_score and _lacks_century(distinct))
    ):
        said = (
            f"Column {name!r} seems to hold dates without their separators, as in "
            f"{distinct[0]:.14g}, but was read as plain numbers. Write them as 2021-03-04."
        )
        return [Note(said, name)]
    if not (_is_named_like_a_date(name) and distinct[0] > 3000 and distinct[-1] < 60_000):
        return []
    ends = {code: _dates(distinct[[0, -1]], code).astype("datetime64[D]") for code in _DAY_COUNTS}
    likely = [
        code for code in _DAY_COUNTS if code == "excel" or ends[code][1] < np.datetime64("2040")
    ]
    readings = "; ".join(f"from {_DAY_COUNTS[c][0]}, {ends[c][0]} to {ends[c][1]}" for c in likely)
    said = (
        f"Column {name!r} is named like a date, but was read as plain numbers, such as "
        f"{distinct[0]:.12g}. They may be day numbers: {readings}."
    )
    buttons = {f"Read them as dates from {_DAY_COUNTS[code][0]}": code for code in likely}
    return [_note(said, name, buttons, is_score)]


def _split_century(column: Column, name: str) -> list[Note]:
    """As where Excel has taken 29 for 2029, and 30 for 1930."""
    years = np.unique(column.dt.year.dropna()).astype(int)
    if years.size < 3 or not 97 <= years[-1] - years[0] < 100 or np.diff(years).max() < 20:
        return []
    after = years[np.diff(years).argmax() + 1]
    said = (
        f"Column {name!r} runs from {years[0]} to {years[-1]}, with no date in the decades before "
        f"{after}. Years of two digits may have been put in two centuries. Check the later dates."
    )
    return [Note(said, name)]


def _note(said: str, name: str, buttons: dict[str, str], is_score: bool) -> Note:
    if not is_score:
        return Note(said, name)
    ways = " or ".join(f"date_code={code!r}" for code in buttons.values())
    remedies = {label: {"date_code": code} for label, code in buttons.items()}
    return Note.of(said, f"To read them as dates, give {ways}.", "", column=name, remedies=remedies)


def _is_named_like_a_date(name: str) -> bool:
    words = re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())
    return any(re.fullmatch(_DATE_NAME, word) for word in words) or bool(
        re.fullmatch(_WHOLE_NAME, " ".join(words))
    )


def _is_year_last(distinct: Floats) -> bool:
    """As in 14062021, or 6142021."""
    rest, year = np.divmod(distinct, 10_000)
    parts = np.sort(np.divmod(rest, 100), axis=0)
    years = (year >= _FIRST_YEAR) & (year <= _LAST_YEAR) & (year % 1 == 0)
    possible = years & (parts[0] >= 1) & (parts[0] <= 12) & (parts[1] <= 31)
    return np.unique(rest).size > 12 and bool(possible.all())


def _lacks_century(distinct: Floats) -> bool:
    """As in 2106, or 210614. A few such numbers might be anything."""
    centuries = {"yyyymm": 200_000, "yyyymmdd": 20_000_000}
    return distinct.size > 12 and any(_is_period(distinct + n, c) for c, n in centuries.items())


def _leading_digits(distinct: Floats) -> Floats:
    """The day in 202106141230, or in the same with seconds."""
    return np.where(distinct > 1e13, distinct // 1e6, distinct // 1e4 * (distinct > 1e11))


def _is_period(distinct: Floats, code: str) -> bool:
    """Within one year, any small numbers might pass for its parts, and nothing would leap."""
    dates = _dates(distinct, code)
    leaps = np.unique(dates.astype("datetime64[M]" if code == "yyyymmdd" else "datetime64[Y]"))
    # Half of all numbers with two decimals would pass for weeks.
    enough = code != "yyyyww" or distinct.size > 12
    return enough and leaps.size > 1 and not np.isnat(leaps).any()


def _dates(numbers: Floats, code: str) -> Any:
    if code in _DAY_COUNTS:
        return epochs.from_days(numbers, _DAY_COUNTS[code][1])
    _, digits, most = _PERIODS[code]
    numbers = numbers.clip(0, 1e9)
    whole = np.where(numbers < 10_000, numbers * 10**digits, numbers)  # 2020.4 is 20204
    whole = np.where(np.abs(whole - np.rint(whole)) < 0.02, np.rint(whole), np.nan)
    year, part = np.divmod(whole, 10**digits)
    valid = (year >= _FIRST_YEAR) & (year <= _LAST_YEAR) & (part >= 1) & (part <= most)
    months, days = {
        "yyyymmdd": (part // 100 - 1, part % 100 - 1),
        "yyyymm": (part - 1, 0 * part),
        "yyyyww": (0 * part, 7 * (part - 1)),
        "yyyyq": (3 * (part - 1), 0 * part),
    }[code]
    start = epochs.from_months(
        np.where(valid & (months >= 0), 12 * (year - 1970) + months, np.nan), "1970-01"
    )
    dates = start + np.where(valid, days, 0).astype("timedelta64[D]")
    if code == "yyyyww":  # ISO's first week is that of 4 January, and starts on its Monday
        fourth = start.astype("datetime64[D]").astype(np.int64) + 3
        return dates + (3 - (fourth + 3) % 7).astype("timedelta64[D]")
    same_month = dates.astype("datetime64[M]") == start.astype("datetime64[M]")
    return np.where(same_month, dates, np.datetime64("NaT", "ms"))
