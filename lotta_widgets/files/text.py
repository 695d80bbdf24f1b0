"""Numbers and dates that are stored as text."""

import contextlib
import re
import warnings
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from lotta_widgets.files.options import ReadOptions

Column: TypeAlias = "pd.Series[Any]"

_MISSING = r"|na|n/a|n\.a\.|nan|nat|<na>|null|#n/a|#null!|#div/0!|[-+]?inf(?:inity)?|\.[a-z_]?|-"
_DAY_AND_MONTH = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](?:\d{4}|\d\d)(?:[ T].*)?")
_YEAR_FIRST = r"\d{4}[-/.]\d\d?(?:[-/.]\d\d?(?:[ T].*)?)?"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DAY = r"\d\d?(?:st|nd|rd|th)?"
_MONTH_BY_NAME = (
    rf"(?:[a-z]+day, )?(?:{_DAY}[- /.]*{_MONTH}[- /,]*(?:\d{{4}}|\d\d)"
    rf"|{_MONTH}[- /]*(?:{_DAY}[- /,]+)?\d{{4}}|\d{{4}}[- /]{_MONTH}[- /]\d\d?)(?:[ T].*)?"
)
_DATE = f"(?:{_DAY_AND_MONTH.pattern}|{_YEAR_FIRST}|{_MONTH_BY_NAME})"
_SAMPLE = 200


class Ambiguous(Exception):
    """The text has two readings. The message gives both, and the option that settles it."""


def clean(column: Column) -> Column:
    """The column as text without stray spaces, and with every mark for "missing" made NA."""
    text = column.astype("string").str.strip()
    return text.mask(text.str.fullmatch(f"(?:{_MISSING})", case=False).fillna(True))


def decimal_marks(text: Column) -> set[str]:
    """The decimal marks under which all of the clean text reads as numbers."""
    values = _numerals(text).dropna()
    return {
        mark
        for mark in ".,"
        if all(part.str.fullmatch(_number(mark)).all() for part in (values[:_SAMPLE], values))
    }


def numbers(text: Column, decimal: str | None) -> "Column | None":
    """Clean text as floats, or None if it is not all numbers. `decimal` is the mark, if known."""
    marks = decimal_marks(text)
    text = _numerals(text)
    if decimal is None and len(marks) == 2:
        commas, points = (text.dropna().str.contains(mark, regex=False) for mark in ",.")
        # 1.234 is a fraction, unless it stands among whole numbers as thousands would.
        among_wholes = points.any() and text.dropna()[~points].str.fullmatch("-?[0-9]{3}").any()
        if commas.any() or among_wholes:
            raise Ambiguous(
                f"{text.dropna()[commas | points].iloc[0]!r} may have a decimal mark or a "
                "thousands separator. Name the decimal mark, with decimal='.' or decimal=','"
            )
    mark = next((mark for mark in decimal or ".," if mark in marks), None)
    if mark is None:
        return None
    plain = text.str.replace("," if mark == "." else ".", "", regex=False)
    plain = plain.str.replace(",", ".", regex=False)
    return pd.Series(plain.to_numpy(object, na_value=np.nan).astype(float), index=text.index)


def parse(text: Column, options: ReadOptions) -> "Column | None":
    """Clean text as numbers or else as dates. None if it is neither."""
    found = numbers(text, options.decimal)
    return dates(text, options.dayfirst) if found is None else found


def first_misfit(text: Column) -> str:
    """An entry to quote when the clean text is neither numbers nor dates: an odd one out."""
    values = _numerals(text).dropna()
    fitting = [values.str.fullmatch(_number(mark)) for mark in ".,"]
    spelt = values.str.fullmatch(_DATE, case=False)
    if spelt.all():  # so one names no real day
        spelt = pd.to_datetime(values, format="mixed", errors="coerce", utc=True).notna()
    misfits = (text[values.index[~fits]] for fits in (*fitting, spelt))
    return str(min((found for found in misfits if len(found)), key=len).iloc[0])


def dates(text: Column, dayfirst: bool | None) -> "Column | None":
    """Clean text as dates, or None if it is not all dates."""
    present = text.dropna()
    if not all(
        part.str.fullmatch(_DATE, case=False).all() for part in (present[:_SAMPLE], present)
    ):
        return None
    distinct = [str(value) for value in present.unique()]
    pairs = [(int(m[1]), int(m[2])) for m in map(_DAY_AND_MONTH.fullmatch, distinct) if m]
    orders = [first for first in (True, False) if all(pair[first] <= 12 for pair in pairs)]
    if dayfirst is not None:
        orders = [first for first in orders if first == dayfirst]
    elif len(orders) == 2 and any(one != other for one, other in pairs):
        example = next(filter(_DAY_AND_MONTH.fullmatch, distinct))
        raise Ambiguous(
            f"dates such as {example!r} may have the day or the month first. "
            "Say which, with dayfirst=True or dayfirst=False"
        )
    with contextlib.suppress(ValueError, OverflowError, IndexError), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # pandas remarks on the order that is settled above
        moments = {value: _moment(value, orders[0]) for value in distinct}
        return pd.to_datetime(text.astype(object).map(moments))
    return None


def _moment(value: str, dayfirst: bool) -> pd.Timestamp:
    if dayfirst and _DAY_AND_MONTH.fullmatch(value):
        value = re.sub(r"(\d+)[-/.](\d+)[-/.]", r"\2/\1/", value, count=1)
    return pd.Timestamp(value).tz_localize(None)


def _numerals(text: Column) -> Column:
    """Without the spaces and apostrophes that group digits. Among numbers, None is missing."""
    text = text.mask(text.isin(["None", "none", "NONE"])).str.replace("−", "-", regex=False)
    grouped = text.str.fullmatch("[-+]?[0-9]{1,3}(?:[ \u00a0\u202f'’][0-9]{3})+(?:[.,][0-9]*)?")
    if grouped.any():
        text = text.mask(grouped.fillna(False), text.str.replace("[^-+.,0-9]", "", regex=True))
    return text


def _number(mark: str) -> str:
    point, group = (r"\.", ",") if mark == "." else (",", r"\.")
    whole = f"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+)"
    return f"[-+]?(?:{whole}(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eE][-+]?[0-9]+)?"
