"""The columns that only flexible curves use: clusters, weights and covariates."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from lotta_widgets.common.arrays import Floats
from lotta_widgets.common.words import fold
from lotta_widgets.data import columns
from lotta_widgets.errors import LottaError
from lotta_widgets.files.labels import Labels
from lotta_widgets.files.spelling import text
from lotta_widgets.files.spelling.text import Column

_MOST_CATEGORIES, _ROWS_PER_CATEGORY, _MOST_TESTED = 200, 10, 30
# A column is collinear if the others leave less than this share of its variance.
_LEFT_OVER = 1e-9


class Category(NamedTuple):
    """A value of a covariate that is no amount, with the number that stands for it."""

    column: str
    number: float
    label: str


def categories(values: Column, numbers: Floats, name: str, words: Labels) -> list[Category]:
    """The commonest, which are those that can be tested. `words` are the labels of its codes."""
    distinct, first, rows = np.unique(numbers, return_index=True, return_counts=True)
    order = np.argsort(-rows, kind="stable")
    found = order[np.isfinite(distinct[order])][:_MOST_TESTED]
    written = (values.iloc[first[place]] for place in found)
    return [
        Category(
            name, float(distinct[place]), words.get(one, one if type(one) is str else fold(one))
        )
        for place, one in zip(found, written, strict=True)
    ]


def labels(column: Column) -> Floats:
    """A number for each label, whatever the rows' order. Letter case and stray spaces aside."""
    if column.dtype.kind in "biuf":
        numbers = column.to_numpy(float, na_value=np.nan)
        present = np.isfinite(numbers)
        if np.abs(numbers[present]).max(initial=0) < 2**53:  # or two could become one
            return np.where(present, numbers, np.nan)
    codes, distinct = pd.factorize(column)
    words = text.clean(pd.Series([str(label) for label in distinct], dtype="string"))
    folded = pd.factorize(words.map(fold, na_action="ignore"), sort=True)[0]
    return np.append(np.where(folded < 0, np.nan, folded), np.nan)[codes]


def weights(values: Column, name: str) -> Floats:
    """What `interpret` returned, as weights. A row that weighs nothing counts as lacking one."""
    numbers = columns.as_numbers(values, name)
    if negative := int((numbers < 0).sum()):
        raise LottaError(
            f"The weights in {name!r} are negative in {negative:,} of the rows, down to "
            f"{np.nanmin(numbers):g}. Correct those, or empty them to drop their rows."
        )
    return np.where(numbers > 0, numbers, np.nan)


def holds_words(values: Column) -> bool:
    """Whether what `interpret` returned is categories. Numbers with a slip among them are not."""
    if values.dtype.kind in "fM":
        return False
    distinct = pd.Series(values.dropna().unique(), dtype="string")
    return bool(distinct.str.fullmatch(r"[-+]?[\d.,]+").sum() <= max(distinct.size / 2, 5))


def adjustment(values: Column, name: str, categorical: bool) -> Floats:
    return labels(values) if categorical else columns.as_numbers(values, name, dates=True)


def regressors(
    values: Mapping[str, Floats], categorical: Collection[str]
) -> dict[str, list[Floats]]:
    """Each covariate's own column or, for a categorical one, a dummy for all but one category."""
    return {
        name: [column == level for level in np.unique(column)[1:]]
        if name in categorical
        else [column]
        for name, column in values.items()
    }


def check_clusters(cluster: Floats, name: str) -> None:
    if np.ptp(cluster) == 0:
        raise LottaError(
            f"Column {name!r} puts all rows in one cluster, so nothing shows how clusters differ. "
            "Choose a column with more labels, or leave `cluster` out."
        )


def check_adjustment(
    modelled: Mapping[str, tuple[str, Floats]],
    values: Mapping[str, Floats],
    categorical: Collection[str],
) -> None:
    """Refuse a covariate that adds nothing. `modelled` has each role's name and complete rows."""
    for name, column in values.items():
        if np.ptp(column) == 0:
            raise not_a_covariate(name, "is constant")
        most = min(_MOST_CATEGORIES, max(column.size // _ROWS_PER_CATEGORY, 2))
        if name in categorical and (count := np.unique(column).size) > most:
            raise LottaError(
                f"Column {name!r} has {count:,} categories, and these rows can be adjusted for "
                f"{most}. Join some, or if they are groups of rows, use cluster={name!r}."
            )
    named = [(f"the {role} {name!r}", column) for role, (name, column) in modelled.items()]
    named += [(name, one) for name, some in regressors(values, categorical).items() for one in some]
    correlation = np.asarray(np.corrcoef([column for _, column in named]))
    for place, (name, _) in enumerate(named[len(modelled) :], len(modelled)):
        shared = correlation[:place, place]
        slopes = np.linalg.lstsq(correlation[:place, :place], shared)[0]
        if 1 - shared @ slopes < _LEFT_OVER:
            others = dict.fromkeys(named[k][0] for k in np.flatnonzero(np.abs(slopes) > 1e-6))
            others.pop(name, None)
            words = [repr(other) if other in values else other for other in others]
            raise not_a_covariate(name, f"is collinear with {' and '.join(words)}")


def not_a_covariate(name: str, why: str) -> LottaError:
    return LottaError(
        f"Column {name!r} {why}, so it cannot be adjusted for. Leave it out of `adjust`."
    )
