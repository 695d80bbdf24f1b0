"""Find a column by its name, and turn its values into numbers."""

import datetime
from collections.abc import Hashable
from difflib import get_close_matches
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from lotta_widgets.common.arrays import Floats
from lotta_widgets.common.words import NO, YES, fold, is_yes_or_no, listing
from lotta_widgets.data.axis import days
from lotta_widgets.errors import LottaError
from lotta_widgets.files import text
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.text import Column

# Squares and cubes of larger values overflow.
_LARGEST = 1e100


def find(table: pd.DataFrame, name: Hashable, role: str) -> Hashable:
    """The label of the column called `name`, in any letter case and despite stray spaces."""
    labels = list(table.columns)
    found = [label for label in labels if str(label) == str(name)]
    found = found or [label for label in labels if fold(label) == fold(name)]
    if len(found) > 1:
        raise LottaError(f"{len(found)} columns are called {name!r}. Rename or drop all but one.")
    if not found and not isinstance(name, Hashable):
        raise LottaError(
            f"Give the {role} as the name of one column, not as a {type(name).__name__}. Add a "
            "column to the table if none holds it."
        )
    if not found:
        by_fold = {fold(label): label for label in labels}
        near = [by_fold[key] for key in get_close_matches(fold(name), by_fold)]
        hint = f"Did you mean {listing(near, 'or')}?" if near else f"It has {listing(labels)}."
        raise LottaError(f"The table has no column {name!r} for the {role}. {hint}")
    return found[0]


def interpret(column: Column, options: ReadOptions | None = None) -> Column:
    """The column as floats if it can be, else as dates, else as clean text."""
    name, column = column.name, column.reset_index(drop=True)
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    if isinstance(column.dtype, pd.PeriodDtype):
        column = pd.Series(column.dt.to_timestamp())
    if column.dtype == object:
        column = _without_objects(column)
    if column.dtype.kind == "M":
        return pd.Series(pd.to_datetime(column))
    if column.dtype.kind in "biuf":
        values = column.to_numpy(float, na_value=np.nan)
        return pd.Series(np.where(np.isfinite(values), values, np.nan))
    words = text.clean(column)
    try:
        parsed = text.parse(words, options or ReadOptions())
    except text.Ambiguous as doubt:
        raise LottaError(f"In column {name!r}, {doubt}.") from None
    return words if parsed is None else interpret(parsed)


def as_numbers(values: Column, name: str, *, dates: bool = False) -> Floats:
    """What `interpret` returned, as floats. Dates are days since 1970, if they are allowed."""
    if values.dtype.kind == "M":
        if not dates:
            raise LottaError(f"Column {name!r} holds dates, as only the score may. Use numbers.")
        return np.asarray(days(values))
    if values.dtype.kind != "f":
        if text.decimal_marks(values):
            raise LottaError(f"The numbers in {name!r} have another decimal mark. Change decimal=.")
        raise LottaError(
            f"Column {name!r} must hold numbers{' or dates' if dates else ''}, all written one "
            f"way, but it holds {text.first_misfit(values)[:60]!r}. Correct such entries, "
            "or empty them to drop their rows."
        )
    if (values.abs() > _LARGEST).any():
        raise LottaError(
            f"Column {name!r} holds {values.abs().max():g}, too large to compute with. If that "
            "marks a missing value, empty those cells; if not, rescale the column."
        )
    return values.to_numpy(float)


def levels(values: Column) -> dict[str, Any]:
    """The distinct values, each under its folded form."""
    return {fold(value): value for value in sorted(values.dropna().unique())}


def refuse_shares(values: Column, name: str) -> None:
    """A treatment that is a share, or a percentage, cannot be mended by recoding it."""
    if values.dtype.kind != "f" or values.nunique() <= 2:
        return
    low, high = values.min(), values.max()
    percent = 20 < high <= 100 and (values.dropna() % 1 > 0).any()
    if low >= 0 and (high <= 1 or percent):
        raise LottaError(
            f"Column {name!r} runs from {low:g} to {high:g}, so it seems to be the share treated, "
            "and each row a group of people. The model needs a 0 or 1 for each person, and "
            "rounding the shares would bias the effect. Use the people's own rows if you have "
            "them, with cluster= for their group. If not, leave `treatment` out, give the cutoff, "
            "and use weights= for the groups' sizes. That gives the effect of crossing the "
            f"cutoff; divide it by the jump that you get with outcome={name!r}."
        )


def as_binary(values: Column, name: str, positive: Any = None) -> Floats:
    """What `interpret` returned, as 0 and 1. `positive` is the value that counts as 1."""
    found = levels(values)
    if len(found) > 2 and is_yes_or_no(found.keys() - {"none"}):
        found.pop("none", None)
    plain = is_yes_or_no(found)
    if len(found) > 2 and not plain:
        raise LottaError(
            f"Column {name!r} must take two values, but it takes {len(found):,}: "
            f"{listing(found.values())}. Recode it as 0 and 1."
        )
    if positive is not None:
        key = fold(positive)
        if plain and key in YES | NO:
            ones = YES if key in YES else NO
        elif key in found:
            ones = {key}
        else:
            raise LottaError(
                f"Column {name!r} never takes the value {positive!r} that `positive` names. "
                f"It takes {listing(found.values())}."
            )
    elif plain or len(found) < 2:
        ones = YES
    else:
        example = listing(list(found.values())[-1:])
        raise LottaError(
            f"Column {name!r} takes the values {listing(found.values())}. Say which one counts "
            f"as 1, as in positive={{{name!r}: {example}}}."
        )
    codes = {value: float(fold(value) in ones) for value in values.dropna().unique()}
    codes = {value: code for value, code in codes.items() if fold(value) in found}
    return values.map(codes).to_numpy(float, na_value=np.nan)


def _without_objects(column: Column) -> Column:
    present = column.dropna()
    if all(isinstance(value, Real | np.bool_) for value in present):
        bounded = present.map(lambda value: value if abs(value) < 1e308 else np.nan)
        return bounded.astype(float).reindex(column.index)
    if all(isinstance(value, datetime.date) for value in present):
        local = [pd.Timestamp(value).tz_localize(None).to_datetime64() for value in present]
        # In nanoseconds, which pandas 2 would choose, only the years 1678 to 2261 fit.
        moments = np.array(local, dtype="datetime64[us]")
        return pd.Series(moments, index=present.index).reindex(column.index)
    words = present.map(lambda v: v.decode(errors="replace") if isinstance(v, bytes) else str(v))
    return words.astype("string").reindex(column.index)
