"""The labels of a study's groups."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from lotta_widgets.common.arrays import Floats
from lotta_widgets.common.words import fold, listing
from lotta_widgets.errors import LottaError
from lotta_widgets.files.notes import refusal
from lotta_widgets.files.spelling.text import Column

Label: TypeAlias = str | int | float
_MOST_GROUPS = 20_000
#: The most values of a column whose words are kept, and by which a fit can be split.
MOST_LEVELS = 100


def labels(column: Column, numbers: Floats, name: str) -> tuple[Label, ...]:
    """For each of the numbers, in order, the commonest way in which the column spells it."""
    present = ~np.isnan(numbers)
    count = np.unique(numbers[present]).size
    if not 1 < count <= _MOST_GROUPS:
        raise refusal(
            "group",
            f"Column {name!r} has {count:,} labels, and a study can have 2 to "
            f"{_MOST_GROUPS:,} groups. For many small ones that share a cutoff,",
            "use cluster= in place of group=.",
            "choose the column as the cluster instead.",
        )
    return tuple(_commonest(column[present], numbers[present]).values())


def levels(spelt: Column, numbers: Floats, order: Sequence[Any]) -> tuple[tuple[float, Label], ...]:
    """Each of a few numbers with its commonest spelling, in any `order` that those have."""
    present = ~np.isnan(numbers) & spelt.notna().to_numpy()
    if np.unique(numbers[present]).size > MOST_LEVELS:
        return ()
    found = _commonest(spelt[present], numbers[present]).items()
    # A text file's True is the same as a frame's.
    truths = {"true": True, "false": False}
    rank = {fold(word): place for place, word in enumerate(order)}
    ordered = sorted(found, key=lambda level: rank.get(fold(level[1]), len(rank)))
    return tuple((number, truths.get(str(word).lower(), word)) for number, word in ordered)


def find(known: Sequence[Label], wanted: Any) -> Label:
    """The label that was meant, in any letter case and despite stray spaces."""
    if (plain := _plain(wanted)) in known:  # long numbers can differ beyond what `fold` keeps
        return known[known.index(plain)]
    if found := [label for label in known if fold(label) == fold(plain)]:
        return found[0]
    raise LottaError(f"There is no group {wanted!r}. The study has {listing(known)}.")


def _commonest(spelt: Column, numbers: Floats) -> dict[float, Label]:
    """By number, in order. Of two spellings that tie, the first in the table."""
    codes, spellings = pd.factorize(spelt.astype(object))
    distinct, member = np.unique(numbers, return_inverse=True)
    _, first, rows = np.unique(
        member * len(spellings) + codes, return_index=True, return_counts=True
    )
    best = first[np.lexsort([first, -rows, member[first]])]
    best = best[np.diff(member[best], prepend=-1) > 0]
    return dict(zip(distinct.tolist(), map(_plain, spellings[codes[best]]), strict=True))


def _plain(value: Any) -> Label:
    """What both JSON and generated code can hold."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Real) and math.isfinite(value):
        return int(value) if value % 1 == 0 else float(value)  # type: ignore[call-overload]
    return str(value).strip().removesuffix(" 00:00:00")
