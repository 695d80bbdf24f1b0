"""Turn a column's values into the numbers that its role needs."""

from dataclasses import replace
from typing import Any

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.common.words import (
    NO,
    YES,
    affirmative,
    fold,
    is_yes_or_no,
    listing,
    number_or_text,
)
from lotta_widgets.data.cleaning import misfits, missing
from lotta_widgets.data.score.axis import days
from lotta_widgets.errors import LottaError
from lotta_widgets.files.notes import Note, note_of, refusal
from lotta_widgets.files.spelling.text import Column

# Squares and cubes of larger values overflow.
_LARGEST = 1e100
_MOST_STRAYS = 3


def as_numbers(values: Column, name: str, *, dates: bool = False) -> Floats:
    """What `interpret` returned, as floats. Dates are days since 1970, if they are allowed."""
    if values.dtype.kind == "M":
        if not dates:
            raise LottaError(f"Column {name!r} holds dates, as only the score may. Use numbers.")
        return np.asarray(days(values))
    if values.dtype.kind != "f":
        raise misfits.refusal(values, name, dates_allowed=dates)
    if (values.abs() > _LARGEST).any():
        raise refusal(
            "missing",
            f"Column {name!r} holds {values.abs().max():g}, too large to compute with.",
            "If that marks a missing value, name it in missing=; if not, rescale the column.",
            "If that marks a missing value, enter it as one; if not, rescale the column.",
        )
    return values.to_numpy(float)


def levels(values: Column) -> dict[str, Any]:
    """The distinct values, each under its folded form."""
    return {fold(value): value for value in sorted(values.dropna().unique())}


def refuse_dose(values: Column, name: str) -> None:
    """For a treatment that is an amount or a share, which no recoding can mend."""
    if values.dtype.kind != "f" or (count := values.nunique()) <= 2:
        return
    low, high = values.min(), values.max()
    percent = 20 < high <= 100 and (values.dropna() % 1 > 0).any()
    if low >= 0 and (high <= 1 or percent):
        cause = "so it seems to be the share treated. Rounding it would bias the effect"
    elif count > 2 + _MOST_STRAYS:
        cause = f"with {count:,} values where a treatment takes two. Recode it as 0 and 1"
    else:
        return
    cause = f"Column {name!r} runs from {low:g} to {high:g}, {cause}."
    raise or_dose(Note(cause, option="treatment")).refusal()


def or_dose(note: Note) -> Note:
    """A dose is only ever offered, since 0, 1 and 9 are more likely codes."""
    offer = "If it is an amount or a share, whose effect is per unit,"
    return replace(
        note,
        text=f"{note.text} {offer} give treatment_type='dose'.",
        on_screen=f"{note.plain} {offer} take it as a dose.",
        remedies={**(note.remedies or {}), "Take it as a dose": {"treatment_type": "dose"}},
    )


def as_treatment(values: Column, name: str, positive: Any) -> Floats:
    """As 0 and 1."""
    refuse_dose(values, name)
    try:
        return as_binary(values, name, positive)
    except LottaError as error:
        if values.dtype.kind == "f" and values.nunique() > 2:
            raise or_dose(note_of(error)).refusal() from None
        raise


def as_times(values: Column, name: str) -> Floats:
    """The lengths of follow-up."""
    if values.dtype.kind == "M":
        raise LottaError(
            f"Column {name!r} holds dates, and with an event it must hold lengths of time. "
            "Subtract the date on which each follow-up began."
        )
    if ((times := as_numbers(values, name)) < 0).any():
        raise LottaError(
            f"Column {name!r} goes down to {np.nanmin(times):g}, and with an event it must hold "
            "times of 0 or more. Correct those rows, or mark them as missing."
        )
    return times


def as_binary(values: Column, name: str, positive: Any = None) -> Floats:
    """What `interpret` returned, as 0 and 1. `positive` is the value that counts as 1."""
    found = levels(values)
    if len(found) > 2 and is_yes_or_no(found.keys() - {"none"}):
        found.pop("none", None)
    plain = is_yes_or_no(found)
    if len(found) > 2 and not plain:
        raise _too_many(values, name, found)
    if positive is not None:
        key = fold(positive)
        if plain and key in YES | NO:
            ones = YES if key in YES else NO
        elif key in found:
            ones = {key}
        else:
            takes = f"It takes {listing(found.values())}."
            raise refusal(
                "positive",
                f"Column {name!r} never takes the value {positive!r}",
                f"that `positive` names. {takes}",
                f"that was chosen. {takes}",
                column=name,
            )
    elif plain or len(found) < 2:
        ones = YES
    else:
        raise _which_is_one(name, list(found.values()))
    codes = {value: float(fold(value) in ones) for value in values.dropna().unique()}
    codes = {value: code for value, code in codes.items() if fold(value) in found}
    return values.map(codes).to_numpy(float, na_value=np.nan)


def _too_many(values: Column, name: str, found: dict[str, Any]) -> LottaError:
    problem = (
        f"Column {name!r} must take two values, but it takes {len(found):,}: "
        f"{listing(found.values())}. Recode it as 0 and 1."
    )
    pair = [key for key in found if key in YES | NO]
    if len(pair) != 2 or not is_yes_or_no(pair):
        pair = [fold(value) for value in values.value_counts().index[:2]]
    strays = [
        number_or_text(key) if values.dtype.kind == "f" else str(value)
        for key, value in found.items()
        if key not in pair
    ]
    if len(strays) > _MOST_STRAYS:
        return LottaError(problem)
    condition = f"Or, if {listing(strays, 'or')} stands for a missing value"
    return missing.note(problem, condition, name, strays).refusal()


def _which_is_one(name: str, pair: list[Any]) -> LottaError:
    """An example is often copied, so it must not suggest the reverse."""
    example = "that value" if (place := affirmative(pair)) is None else listing([pair[place]])
    return refusal(
        "positive",
        f"Column {name!r} takes the values {listing(pair)}.",
        f"Say which one counts as 1, with positive={{{name!r}: {example}}}.",
        "Choose the one that counts as 1.",
        column=name,
    )
