"""The columns that only flexible curves use: clusters, weights and covariates."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from lotta_widgets.common.arrays import Floats
from lotta_widgets.common.words import fold
from lotta_widgets.data.roles import columns
from lotta_widgets.errors import LottaError
from lotta_widgets.files.labels import Labels
from lotta_widgets.files.notes import Note, refusal
from lotta_widgets.files.spelling.text import Column

_MOST_TESTED, _LEAST_COUNTS = 30, 5
_COUNT = r"(?<![a-z])(n|num|number|counts?|freq\w*|fw\w*|people|persons|patients|cases)(?![a-z])"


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


def count_notes(weights: Floats, name: str, cells: list[Floats]) -> list[Note]:
    """For weights that may be counts of people. `cells` are the columns that they would tally."""
    if (weights % 1).any() or np.ptp(weights) == 0:
        return []
    tallied = len(np.unique(np.column_stack(cells), axis=0)) == weights.size
    tallied = tallied and np.unique(cells[0]).size < weights.size
    from_one = weights.min() == 1 and np.unique(weights).size >= _LEAST_COUNTS
    if not (tallied or from_one or re.search(_COUNT, fold(name))):
        return []
    said = (
        f"The weights in {name!r} are whole numbers, as counts of people are. They were taken as "
        "sampling weights, so each row counts as one observation. If a row stands for that many "
        "people with the very same values, that makes the interval too wide: repeat the rows"
    )
    in_code = f"first, with table.loc[table.index.repeat(table[{name!r}])]."
    return [Note.of(said, in_code, "in the file, one for each person.", column=name)]


def check_clusters(cluster: Floats, name: str) -> None:
    if np.ptp(cluster) == 0:
        raise refusal(
            "cluster",
            f"Column {name!r} puts all rows in one cluster, so nothing shows how clusters differ.",
            "Choose a column with more labels, or leave `cluster` out.",
            "Choose a column with more labels, or none.",
        )
