"""Refuses covariates that cannot be adjusted for, and notes those that may be misread."""

import re
from collections.abc import Collection, Mapping

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.common.words import fold
from lotta_widgets.errors import LottaError
from lotta_widgets.files.notes import Note, refusal

#: A column with more categories than this is never spelt out as dummies.
MOST_DUMMIES = 200
# A column is collinear if the others leave less than this share of its variance.
_LEFT_OVER = 1e-9
_MOST_ALONE = 0.9
_FEW_CODES = 60
_CODED = (
    r"(?<![a-z])(id|code|fips|zip|region|district|state|province|county|site|school|hospital)"
    r"_?(id|code|no)?$"
)


def dummies(values: Mapping[str, Floats], categorical: Collection[str]) -> dict[str, list[Floats]]:
    """Each covariate's own column or, for a categorical one, a dummy for all but one category."""
    return {
        name: [column == level for level in np.unique(column)[1:]]
        if name in categorical
        else [column]
        for name, column in values.items()
    }


def check(
    modelled: Mapping[str, tuple[str, Floats]],
    values: Mapping[str, Floats],
    categorical: Collection[str],
) -> None:
    """Refuse a covariate that adds nothing. `modelled` has each role's name and complete rows."""
    named = [(f"the {role} {name!r}", column) for role, (name, column) in modelled.items()]
    few = dict(values)
    for name, column in values.items():
        if np.ptp(column) == 0:
            raise not_a_covariate(name, "is constant")
        if name in categorical and _check_categories(name, column, named) > MOST_DUMMIES:
            del few[name]
    named += [(name, one) for name, some in dummies(few, categorical).items() for one in some]
    if found := _first_collinear(
        np.asarray(np.corrcoef([column for _, column in named])), len(modelled)
    ):
        name, slopes = named[found[0]][0], found[1]
        others = dict.fromkeys(named[k][0] for k in np.flatnonzero(np.abs(slopes) > 1e-6))
        others.pop(name, None)
        words = [repr(other) if other in values else other for other in others]
        raise not_a_covariate(name, f"is collinear with {' and '.join(words)}")


def not_a_covariate(name: str, why: str) -> LottaError:
    cause = f"Column {name!r} {why}, so it cannot be adjusted for."
    return refusal("adjust", cause, "Leave it out of `adjust`.", "Leave it out.")


def code_notes(name: str, column: Floats) -> list[Note]:
    """For a column of numbers that may be codes: whole numbers that many rows share."""
    if (column != np.rint(column)).any():
        return []
    if not 2 < (levels := np.unique(column)).size <= column.size / 2 or levels[0] < 0:
        return []
    # Ages and years start higher than 1 and leave no gaps. Amounts leave gaps, but are round.
    gaps, amounts = np.median(np.diff(levels)) > 1, levels.size > 15 and not (levels % 10).any()
    few = levels.size <= _FEW_CODES and (levels[0] <= 1 or gaps) and not amounts
    numbered = levels[0] == 1 and levels.size > 0.95 * levels[-1]
    if not (few or numbered or re.search(_CODED, fold(name))):
        return []
    said = (
        f"Column {name!r} holds {levels.size} whole numbers from {levels[0]:.0f} to "
        f"{levels[-1]:.0f}, and gets one slope, as an amount does. If they are codes, such as "
        "those of regions,"
    )
    in_code = f"make it a category first: table[{name!r}].astype('category')."
    return [Note.of(said, in_code, "write them as words in the file.", column=name)]


def _check_categories(name: str, column: Floats, modelled: list[tuple[str, Floats]]) -> int:
    """Returns their number."""
    _, first, category, rows = np.unique(column, True, True, True)
    if np.sum(rows == 1) > _MOST_ALONE * column.size:
        raise refusal(
            "adjust",
            f"Column {name!r} has {rows.size:,} categories, and nearly every row is alone in its "
            "own. Join some, or if they are groups of rows,",
            f"use cluster={name!r}.",
            "choose it as the cluster instead.",
        )
    for words, values in modelled:
        if (values[first][category] == values).all():
            raise not_a_covariate(name, f"is collinear with {words}")
    return int(rows.size)


def _first_collinear(correlation: Floats, start: int) -> tuple[int, Floats] | None:
    """The first column from `start` on that those before it explain, and their slopes.

    A Cholesky factor grows by a column at a time. Each pivot is the variance left unexplained.
    """
    factor = np.zeros_like(correlation)
    for place in range(len(correlation)):
        left = correlation[place:, place] - factor[place:, :place] @ factor[place, :place]
        if left[0] >= _LEFT_OVER:
            factor[place:, place] = left / np.sqrt(left[0])
        elif place >= start:
            before = correlation[:place, :place], correlation[:place, place]
            return place, np.asarray(np.linalg.lstsq(*before)[0], dtype=float)
    return None
