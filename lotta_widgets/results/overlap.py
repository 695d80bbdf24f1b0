"""Which rows or clusters several fits share, even if their studies were made one by one."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.common.words import fold
from lotta_widgets.data.record import Record
from lotta_widgets.errors import LottaError
from lotta_widgets.results.result import Result


class Overlap(NamedTuple):
    """For each fit, the unit of each of its rows. Equal numbers are one row, or one cluster.

    Attributes:
        assumed: Whether nothing shows which rows they share, so that they are taken to share none.
    """

    units: list[Ints]
    assumed: bool = False


def of(fits: Sequence[Result], grouped: Record) -> Overlap:
    """`grouped` is a study of which they may be groups.

    Raises:
        LottaError: If they come from different tables, whose clusters cannot be matched.
    """
    wholes = [grouped.whole, *(fit.study.record.whole for fit in fits)]
    tables, places = zip(*(_in_table(fit, wholes) for fit in fits), strict=True)
    clustered = [table for table in tables if table.facts.cluster]
    tables = tuple(one.stack.source if one.stack else one for one in tables)  # whose rows are kept
    if all(_same_rows(tables[0], table) for table in tables[1:]):
        if not clustered:
            return Overlap(list(places))
        labels = min(map(_clusters, clustered), key=lambda one: np.unique(one).size)
        # A row that only another fit needs a cluster for is one of its own.
        numbers = np.unique(labels, return_inverse=True, equal_nan=False)[1]
        return Overlap([numbers[own] for own in places])
    siblings = _are_siblings(tables)
    if len(clustered) < len(tables):
        starts = np.cumsum([0, *(own.size for own in places)])
        return Overlap([np.arange(*ends) for ends in pairwise(starts)], not siblings)
    named = [
        _clusters(table)[own] if siblings else _named_clusters(table, own)
        for table, own in zip(tables, places, strict=True)
    ]
    every = np.unique(np.concatenate(named))
    return Overlap([np.searchsorted(every, own) for own in named])


def _in_table(fit: Result, wholes: Sequence[Record]) -> tuple[Record, Ints]:
    """The widest study that is known to hold the fit's rows, and their places in it."""
    record = fit.study.record
    whole, places = record.whole, record.places[fit.design.rows.place]
    column, label = whole.origin.subgroup or (None, None)
    for wider in wholes:
        if column and wider.facts.group == column and label in wider.facts.groups:
            kept = np.flatnonzero(wider.group_places == wider.facts.groups.index(label))
            score = wider.columns[wider.facts.score][kept]
            if np.array_equal(score, whole.columns[whole.facts.score], equal_nan=True):
                return wider, kept[places]
    return whole, places


def _same_rows(one: Record, other: Record) -> bool:
    """Whether they have the same scores and clusters or, with other scores, all else alike."""
    shared = one.columns.keys() & other.columns.keys()
    telling = shared
    if one.facts.score == other.facts.score:
        telling = shared & {one.facts.score, one.facts.cluster, other.facts.cluster}
    equal = (np.array_equal(one.columns[n], other.columns[n], equal_nan=True) for n in telling)
    return one is other or (bool(telling) and all(equal))


def _are_siblings(tables: Sequence[Record]) -> bool:
    """Different groups of one study, which share no row, and number their clusters alike."""
    first, groups = tables[0].origin, [one.origin.subgroup for one in tables]
    alike = all(
        (one.origin.path, one.origin.options) == (first.path, first.options) for one in tables
    )
    return alike and None not in groups and len(set(groups)) == len(groups)


def _clusters(table: Record) -> Floats:
    return table.columns[str(table.facts.cluster)]


def _named_clusters(table: Record, places: Ints) -> Any:
    """As the table spelt them. Many words are only kept as their ranks, from 0."""
    numbers, words = _clusters(table), table.facts.variable(str(table.facts.cluster)).labels
    distinct, place = np.unique(numbers[places], return_inverse=True)
    present = np.unique(numbers[np.isfinite(numbers)])
    if not words and np.array_equal(present, np.arange(present.size)):
        raise LottaError(
            "These fits come from different tables, so the clusters that they share cannot be "
            "told. Put both in one table, with a column that tells them apart, and use Fit.by."
        )
    return np.array([fold(words.get(one, one)) for one in distinct.tolist()])[place]
