"""Parts of a study: some of its rows, or another of its outcomes. Its cutoff serves them all."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from lotta_widgets.common import arguments
from lotta_widgets.common.arrays import Bools, Floats
from lotta_widgets.common.words import fold, listing
from lotta_widgets.data.facts import Facts, Numbers, Role
from lotta_widgets.data.roles.groups import MOST_LEVELS, Label
from lotta_widgets.data.score.axis import DAYS, ScoreAxis
from lotta_widgets.errors import LottaError

#: A number of equal bins, or their edges.
Bins: TypeAlias = int | tuple[float, ...] | None

_SPLITTING: tuple[Role, ...] = ("covariate", "adjustment", "group", "cluster", "site")
# A column of numbers that takes more values is an amount, and needs bins.
_MOST_NUMBERS = 20


@dataclass(frozen=True)
class Subgroup:
    """The rows whose number in a column lies from `low` to `high`, both included.

    Attributes:
        edges: If it is a bin, the edges that give it again under the same label.
    """

    column: str
    label: Label
    low: float
    high: float
    edges: tuple[float, ...] = ()

    def keeps(self, columns: Numbers) -> Bools | slice:
        return (self.low <= columns[self.column]) & (columns[self.column] <= self.high)

    def facts(self, whole: Facts) -> Facts:
        """A column that is constant here no longer has any role, unless it is the cluster."""
        if self.edges:
            return whole
        kept = (v for v in whole.variables if v.name != self.column or v.role == "cluster")
        return replace(
            whole,
            variables=tuple(kept),
            groups=() if whole.group == self.column else whole.groups,
            categories=tuple(one for one in whole.categories if one.column != self.column),
        )


@dataclass(frozen=True)
class Outcome:
    """The study's own outcome, or a secondary one in its place."""

    column: str

    def keeps(self, columns: Numbers) -> Bools | slice:
        return slice(None)

    def facts(self, whole: Facts) -> Facts:
        if self.column == whole.outcome:
            return replace(whole, variables=tuple(whole.without("secondary")))
        own = replace(whole.variable(self.column), role="outcome")
        kept = (own if v.role == "outcome" else v for v in whole.without("event", "secondary"))
        return replace(whole, variables=tuple(kept), bounds=None)


Part: TypeAlias = Subgroup | Outcome


def splitting_columns(facts: Facts) -> list[str]:
    """Those whose values were settled before treatment, as far as a study says."""
    named = (name for role in _SPLITTING for name in facts.names(role))
    return [name for name in dict.fromkeys(named) if name != facts.score]


def find_column(facts: Facts, wanted: Any) -> str:
    """The one to split by, in any letter case."""
    offered = splitting_columns(facts)
    if str(wanted) in offered:
        return str(wanted)
    if found := [name for name in offered if fold(name) == fold(wanted)]:
        return found[0]
    if found := [one.role for one in facts.variables if fold(one.name) == fold(wanted)]:
        why = {
            "score": "is the running variable, so no subgroup would have both sides of the cutoff",
            "weights": "holds the weights",
        }.get(found[0], "is settled after the cutoff has acted, so its subgroups are selected")
        cause = f"{wanted!r} {why}. Split by something that was fixed beforehand"
    else:
        cause = f"The study has no column {wanted!r}. Name it in Study(..., covariates=[...])"
    raise LottaError(cause + f", or choose {listing(offered, 'or')}" * bool(offered) + ".")


def checked_bins(bins: Any) -> Bins:
    if bins is None:
        return None
    if isinstance(bins, Integral) or not arguments.is_sequence(bins):
        bins = arguments.whole(bins, "bins", least=2)
    else:
        finite = (one for one in bins if one not in (math.inf, -math.inf))
        bins = tuple(arguments.number(one, "Each edge in bins") for one in finite)
        if not bins or (np.diff(bins) <= 0).any():
            raise LottaError(f"The edges in bins must rise, as in [40, 65], not {list(bins)}.")
    if (bins if isinstance(bins, int) else len(bins)) > MOST_LEVELS:
        raise LottaError(f"Ask for at most {MOST_LEVELS} bins.")
    return bins  # type: ignore[no-any-return]


def needs_bins(facts: Facts, column: str, values: Floats) -> bool:
    return not _is_nominal(facts, column) and np.unique(_present(values)).size > _MOST_NUMBERS


def subgroups(
    facts: Facts, column: str, values: Floats, words: Mapping[float, Label], bins: Bins
) -> list[Subgroup]:
    """Of a column, given its numbers in the rows of a fit and any words that they stand for."""
    values = np.sort(_present(values))
    if (distinct := np.unique(values)).size < 2:
        raise LottaError(
            f"{column!r} does not vary in these observations. Split by another column."
        )
    if bins is not None:
        if _is_nominal(facts, column):
            raise LottaError(f"{column!r} holds categories, so it has no bins. Leave `bins` out.")
        edges = _equal(values, bins) if isinstance(bins, int) else _inner(values, bins)
        axis = DAYS if facts.is_date(column) else None
        if not edges:
            raise LottaError(
                f"{column!r} runs from {values[0]:g} to {values[-1]:g}, and these bins would not "
                "divide it. Give edges within that range."
            )
        return _binned(column, edges, axis)
    if needs_bins(facts, column, values):
        raise LottaError(
            f"{column!r} takes {distinct.size:,} values. Cut it into groups, with bins=3 for "
            "three equal ones or with a list of edges."
        )
    if distinct.size > MOST_LEVELS:
        raise LottaError(
            f"{column!r} has {distinct.size:,} categories, and a fit can be split into "
            f"{MOST_LEVELS}. Join some of them."
        )
    order = {number: place for place, number in enumerate(words)}
    numbers = sorted(distinct.tolist(), key=lambda one: order.get(one, len(order)))
    return [Subgroup(column, words.get(one, _whole(one)), one, one) for one in numbers]


def _is_nominal(facts: Facts, column: str) -> bool:
    return any(one.name == column and one.kind == "categorical" for one in facts.variables)


def _present(values: Floats) -> Floats:
    return values[~np.isnan(values)]


def _whole(number: float) -> Label:
    return int(number) if number.is_integer() else number


def _equal(ordered: Floats, count: int) -> list[float]:
    """Edges between distinct values, as near the quantiles as ties allow."""
    starts = np.flatnonzero(np.diff(ordered)) + 1
    wanted = np.arange(1, count) * ordered.size / count
    nearest = np.unique([starts[np.abs(starts - place).argmin()] for place in wanted])
    return [_roundest(float(ordered[row - 1]), float(ordered[row])) for row in nearest]


def _roundest(below: float, above: float) -> float:
    """The number of fewest digits that is over `below`, and not over `above`."""
    first = -math.floor(math.log10(max(abs(below), abs(above))))
    tried = (round(at, first + more) for more in range(17) for at in (above, (below + above) / 2))
    return next((one + 0.0 for one in tried if below < one <= above), above)


def _inner(ordered: Floats, edges: Sequence[float]) -> list[float]:
    """Edges may be those between the bins, or take in both outer ends, as pandas has them."""
    spanning = edges[0] <= ordered[0] and ordered[-1] <= edges[-1]
    return [one for one in edges[: -1 if spanning else None] if ordered[0] < one <= ordered[-1]]


def _binned(column: str, edges: list[float], dates: ScoreAxis | None) -> list[Subgroup]:
    found, spelt = [], {edge: dates.format(edge) if dates else fold(edge) for edge in edges}
    under, over = ("before", "and later") if dates else ("under", "and over")
    for low, high in zip([-math.inf, *edges], [*edges, math.inf], strict=True):
        label = f"{under} {spelt[high]}" if high in spelt else f"{spelt[low]} {over}"
        label = f"{spelt[low]} to {label}" if {low, high} <= spelt.keys() else label
        found.append(Subgroup(column, label, low, math.nextafter(high, low), tuple(edges)))
    return found
