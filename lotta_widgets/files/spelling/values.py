"""A column of any type becomes floats, dates or clean text."""

import datetime
import math
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from lotta_widgets.files.notes import Note
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.spelling import dates, numerals, text
from lotta_widgets.files.spelling.numerals import Habits
from lotta_widgets.files.spelling.text import Column, Text

_DURATION = r"-?[0-9]{1,5} days?(?:,? \+?[0-9]{1,2}:[0-9]{2}:[0-9]{2}(?:\.[0-9]+)?)?"
# A float keeps no more, so longer whole numbers are identifiers that it would merge.
_MOST_DIGITS = 15
# No, yes, and a few kinds of missing.
_MOST_CODES = 5


def interpret(
    column: Column, options: ReadOptions | None = None, habits: Habits | None = None
) -> tuple[Column, list[Note]]:
    """The column as floats if it can be, else as dates, else as clean text. Rows count from 0."""
    name, column = str(column.name), column.reset_index(drop=True)
    if isinstance(column.dtype, pd.ArrowDtype):
        column = pd.Series(pa.array(column).to_pandas())
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    if isinstance(column.dtype, pd.PeriodDtype):
        column = pd.Series(column.dt.to_timestamp())
    notes: list[Note] = []
    if column.dtype.kind not in "biufmM":
        column, notes = _of_objects(column, name, options or ReadOptions(), habits or Habits())
    if column.dtype.kind == "M":  # any other year is a code for "missing", or a fault
        column = column.where(column.dt.year.between(datetime.MINYEAR, datetime.MAXYEAR))
    if column.dtype.kind == "m":
        column = pd.Series(column.to_numpy() / np.timedelta64(1, "D"))
        notes.append(Note(f"Column {name!r} holds lengths of time, which were read as days.", name))
    if column.dtype.kind in "biuf":
        numbers = column.to_numpy(float, na_value=np.nan)
        column = pd.Series(np.where(np.isfinite(numbers), numbers, np.nan))
    return column, notes


def of_cells(column: Column, options: ReadOptions, habits: Habits) -> tuple[Column, list[Note]]:
    """`interpret`, but cells that share a type keep it, and so do long identifiers."""
    if column.dtype == object and (shared := as_written(column)).dtype.kind != "O":
        return shared, []
    found, notes = interpret(column, options, habits)
    long = found.dtype.kind == "f" and (found.to_numpy() >= 10**_MOST_DIGITS).any()
    if found.dtype.kind in "fM" and not (long and text.all_match(text.of(column), "[0-9]+")):
        return found, notes
    if text.na_among_codes(column, text.CODE_LETTERS):  # only the column's role can tell
        return as_written(column).mask(text.is_na(column), column.astype("string").str.strip()), []
    return as_written(column), []


def as_written(column: Column) -> Column:
    """A workbook's cells in the type that they share, and text without stray spaces."""
    if column.dtype == object and pd.api.types.infer_dtype(column) != "string":
        return column.mask(column.isna(), np.nan).infer_objects()
    return text.clean(column)


def _of_objects(
    column: Column, name: str, options: ReadOptions, habits: Habits
) -> tuple[Column, list[Note]]:
    """A cell that is a number or a date keeps its value, whatever the text beside it looks like."""
    is_typed = np.zeros(len(column), bool)
    if column.dtype == object:
        is_typed[:] = [not isinstance(cell, str | bytes) for cell in column]
        is_typed &= column.notna().to_numpy()
    words = text.of(column[~is_typed] if is_typed.any() else column)
    typed = _of_one_type(column[is_typed].tolist() if is_typed.any() else [])
    if is_typed.any() and typed is not None and words.null_count == len(words):
        return pd.Series(typed, column.index[is_typed]).reindex(column.index), []
    if typed is not None and (parsed := _parse(words, name, options, habits, typed)) is not None:
        spelt, notes = parsed
        if not is_typed.any():
            return pd.Series(spelt), notes
        if spelt.dtype == typed.dtype:
            merged = np.empty(len(column), typed.dtype)
            merged[is_typed], merged[~is_typed] = typed, spelt
            return pd.Series(merged), notes + _swapped_by_excel(typed, spelt, name)
    return text.clean(column), []


def _parse(
    words: Text, name: str, options: ReadOptions, habits: Habits, beside: Any
) -> tuple[Any, list[Note]] | None:
    """The text as numbers, dates or durations, but as no numbers `beside` cells that are none."""
    words = text.narrowed(words)
    if beside.size and text.matches(words, ".+%").any():
        return None  # Excel stores 55% as 0.55, and others as 55
    if beside.dtype.kind == "f" and (numbers := numerals.parse(words, name, options, habits)):
        return numbers
    words = text.without(words, text.matches(words, text.DASH))
    if text.all_match(words, _DURATION):
        return pd.to_timedelta(words.to_pylist(), errors="coerce").to_numpy("timedelta64[us]"), []
    return dates.parse(words, name, options)


def _of_one_type(cells: list[Any]) -> Any:
    """An array of floats, dates or durations. None if the cells are not all of one such kind."""
    if all(isinstance(cell, Real | np.bool_ | Decimal) for cell in cells):
        numbers = np.array([_as_float(cell) for cell in cells], float)
        # A formula that finds nothing gives FALSE, which is no amount of 0.
        logical = any(isinstance(cell, bool | np.bool_) for cell in cells)
        return None if logical and np.unique(numbers).size > _MOST_CODES else numbers
    if all(isinstance(cell, datetime.date | np.datetime64) for cell in cells):
        # In nanoseconds, which pandas 2 would choose, only the years 1678 to 2261 fit.
        local = [pd.Timestamp(cell).tz_localize(None).to_datetime64() for cell in cells]
        return np.array(local, "datetime64[us]")
    if all(isinstance(cell, datetime.timedelta | datetime.time) for cell in cells):
        return np.array([_as_duration(cell) for cell in cells], "timedelta64[us]")
    return None


def _as_float(cell: Any) -> float:
    try:
        return float(cell)
    except (OverflowError, TypeError, ValueError):
        return math.nan


def _as_duration(cell: datetime.timedelta | datetime.time) -> datetime.timedelta:
    """Excel gives a duration of under a day as a time of day."""
    if isinstance(cell, datetime.timedelta):
        return cell
    return datetime.datetime.combine(datetime.date.min, cell, None) - datetime.datetime.min


def _swapped_by_excel(typed: Any, spelt: Any, name: str) -> list[Note]:
    """Excel converts the dates that suit its own order, wrongly, and leaves the rest as text."""
    if typed.dtype.kind != "M":
        return []
    converted, left = (pd.DatetimeIndex(part).dropna().day for part in (typed, spelt))
    if not (left.size and converted.max() <= 12 < left.min()):
        return []
    words = (
        f"In column {name!r}, only days up to the 12th are stored as dates, and the later ones as "
        "text. Excel does that when it mistakes days for months, so those dates are probably "
        "wrong. Read the file that the workbook was made from."
    )
    return [Note(words, name)]
