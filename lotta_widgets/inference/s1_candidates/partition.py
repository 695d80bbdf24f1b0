"""The prior's support, cut into pieces within which the rows split one way."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.model.design import Design
from lotta_widgets.model.support import Slab, Support

# The curves move with the cutoff, and more rows notice a smaller move. So the score's range holds
# at least this many pieces, and this many per root of the rows.
_LEAST_PIECES, _PIECES_PER_ROOT = 128, 5


@dataclass(frozen=True, eq=False)
class Candidates:
    """Pieces of the support, from left to right, in the user's units.

    Attributes:
        low: Each piece's lower end. Of a run of point masses, its first.
        high: Its upper end, or last point.
        in_slab: Whether it is part of the continuous slab.
        log_prior: Its prior mass.
        split: How many distinct scores lie to its left.
    """

    support: Support
    low: Floats
    high: Floats
    in_slab: Ints
    log_prior: Floats
    split: Ints

    @property
    def size(self) -> int:
        return self.low.size

    def centre(self, chosen: Ints) -> Floats:
        return (self.low[chosen] + self.high[chosen]) / 2

    def draw(self, chosen: Ints, uniform: Floats) -> Floats:
        """(draws,) A cutoff within each chosen piece, by inverting the prior's distribution."""
        low, high, in_slab = self.low[chosen], self.high[chosen], self.in_slab[chosen] > 0
        cutoff = low.copy()
        if (run := ~in_slab & (low < high)).any():
            points = self.support.points
            first, last = np.searchsorted(points, low[run]), np.searchsorted(points, high[run])
            cutoff[run] = points[_pick(self.support.log_mass, first, last, uniform[run])]
        if slab := self.support.slab:
            cutoff[in_slab] = _slab_quantile(slab, low[in_slab], high[in_slab], uniform[in_slab])
        return cutoff


def find(design: Design, distinct: Floats) -> Candidates:
    """Cut the design's support at the distinct scores, and within wide gaps between them."""
    support, marks = design.support, _gap_marks(distinct, design.n_rows)
    parts = []
    if (points := support.points).size:
        label = design.count_left(distinct, points) + np.searchsorted(marks, points)
        starts = np.flatnonzero(np.diff(label, prepend=-1))
        ends = np.append(starts[1:], points.size) - 1
        mass = np.logaddexp.reduceat(support.log_mass, starts)
        parts.append((points[starts], points[ends], np.zeros_like(starts), mass))
    if slab := support.slab:
        edges = np.unique(np.concatenate([distinct, marks]).clip(slab.low, slab.high))
        low, high = edges[:-1], edges[1:]
        _, _, start, stop = _slab_tails(slab, low, high)
        with np.errstate(divide="ignore"):
            mass = np.log(np.abs(stop - start) * slab.mass)
        parts.append((low, high, np.ones(low.size, dtype=int), mass))
    low, high, in_slab, mass = (np.concatenate(column) for column in zip(*parts, strict=True))
    order = np.argsort(low + high, kind="stable")
    order = order[np.isfinite(mass[order])]
    low, high = low[order], high[order]
    split = np.where(
        in_slab[order], np.searchsorted(distinct, low, "right"), design.count_left(distinct, low)
    )
    return Candidates(support, low, high, in_slab[order], mass[order], split)


def _gap_marks(distinct: Floats, n_rows: int) -> Floats:
    """Places that cut each wide gap between scores evenly. The prior has no say in them."""
    widest = np.ptp(distinct) / max(_LEAST_PIECES, _PIECES_PER_ROOT * np.sqrt(n_rows))
    parts = np.ceil(np.diff(distinct) / widest).astype(int)
    marks = (
        np.linspace(distinct[k], distinct[k + 1], parts[k] + 1)[1:-1]
        for k in np.flatnonzero(parts > 1)
    )
    return np.concatenate([[], *marks])


def _pick(log_mass: Floats, first: Ints, last: Ints, uniform: Floats) -> Ints:
    picked = np.empty_like(first)
    for start in np.unique(first):
        run = first == start
        cumulative = special.softmax(log_mass[start : last[run][0] + 1]).cumsum()
        picked[run] = start + np.searchsorted(cumulative[:-1], uniform[run])
    return picked


def _slab_tails(slab: Slab, low: Floats, high: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The Beta's shapes and tail areas, from the nearer end, so small areas keep their digits."""
    width = slab.high - slab.low
    mirrored = (low - slab.low) / width > slab.a / (slab.a + slab.b)
    a, b = np.where(mirrored, slab.b, slab.a), np.where(mirrored, slab.a, slab.b)
    end = np.where(mirrored, slab.high, slab.low)
    start, stop = ((np.abs(edge - end) / width).clip(0, 1) for edge in (low, high))
    if slab.a == slab.b == 1:
        return a, b, start, stop
    start, stop = (np.asarray(special.betainc(a, b, x), dtype=float) for x in (start, stop))
    return a, b, start, stop


def _slab_quantile(slab: Slab, low: Floats, high: Floats, uniform: Floats) -> Floats:
    a, b, start, stop = _slab_tails(slab, low, high)
    offset = special.betaincinv(a, b, start + uniform * (stop - start)) * (slab.high - slab.low)
    cutoff = np.where(stop < start, slab.high - offset, slab.low + offset)
    return np.asarray(cutoff.clip(np.nextafter(low, high), np.nextafter(high, low)))
