"""Rows pooled into weighted points, two for each bin.

A 0/1 column gives one point for its ones and one for its zeros, each at its own mean score.
A continuous one gives two points with the bin's means, variances and covariance, so that any
straight line fits them exactly as it fits the rows. A bin of one distinct score loses nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.compiled.jit import inlined
from lotta_widgets.model.design import Limits

LEFT, RIGHT = 0, 1
MOST_BINS = 1024
# Vectorised loops take points by this many, and any left over one at a time.
_LANES = 8


class Side(NamedTuple):
    """The points on one side of a cutoff. Each stands for `size` rows.

    Attributes:
        scatter: The rows' sum of squares around `mean`.
        direction: -1 on the left and 1 on the right.
    """

    score: Floats
    size: Floats
    mean: Floats
    scatter: Floats
    cutoff: float
    direction: float


@inlined
def side_of(block: Floats, first: int, last: int, cutoff: float, side: int) -> Side:
    """Name a range of points in a block, whose rows are score, size, mean and scatter."""
    score, size, mean, scatter = block[0], block[1], block[2], block[3]
    span = slice(first, last)
    return Side(score[span], size[span], mean[span], scatter[span], cutoff, 2.0 * side - 1.0)


@inlined
def binned_side(bins: Floats, candidate: int, cutoff: float, side: int) -> Side:
    """One side of a candidate, from what `Pool.around` returns."""
    return side_of(bins[candidate, side], 0, bins.shape[3], cutoff, side)


@inlined
def exact_side(block: Floats, split: int, cutoff: float, side: int) -> Side:
    """One side of a cutoff that has `split` of the block's points on its left."""
    first, last = (split, block.shape[1]) if side == RIGHT else (0, split)
    return side_of(block, first, last, cutoff, side)


@inlined
def distance(side: Side, point: int) -> float:
    return side.direction * (side.score[point] - side.cutoff)  # type: ignore[no-any-return]


@inlined
def room(limits: Limits, cutoff: float, side: int) -> float:
    """The length of the range of a knot or window, which starts at `limits.min_width`."""
    widest = limits.inner_high - cutoff if side == RIGHT else cutoff - limits.inner_low
    return widest - limits.min_width


class Pool:
    """Prefix sums of one column over the distinct scores, from which any bins follow at once."""

    def __init__(self, score: Floats, values: Floats, starts: Ints, *, binary: bool) -> None:
        """`starts` holds the first row of each distinct score."""
        self._binary = binary
        self._distinct = score[starts]
        self._centre = score[score.size // 2]  # sums of squares lose fewer digits around it
        x = score - self._centre
        terms = {"rows": np.ones_like(x), "x": x, "y": values, "xy": x * values}
        if not binary:
            terms |= {"xx": x * x, "yy": values * values}
        ends = np.append(starts, x.size)
        self._sums = {name: np.append(0, term.cumsum())[ends] for name, term in terms.items()}

    def around(
        self,
        cutoffs: Floats,
        splits: Ints,
        n_bins: int,
        crowding: tuple[float, float],
        n_near: int = 0,
    ) -> Floats:
        """(candidates, 2, 4, points) Blocks by side. Bins are finer towards both its ends.

        Args:
            cutoffs: (candidates,) Their places.
            splits: (candidates,) How many distinct scores lie to the left of each.
            n_bins: Bins per side. A side with no more distinct scores than this is exact.
            crowding: The powers by which the edges move away from the cutoff and the far end.
            n_near: Further bins, which end 1, 2, 4, … distinct scores from the cutoff.
        """
        distinct, cutoff, split = self._distinct, cutoffs[:, None], splits[:, None]
        even = np.linspace(0, 1, n_bins // 2 + 1)
        shares = even ** crowding[0] / (even ** crowding[0] + (1 - even) ** crowding[1])
        steps = np.arange(2 * (n_bins // 2) + n_near + 1)
        sides = []
        for end, count, sign in (distinct[0], split, -1), (distinct[-1], distinct.size - split, 1):
            # Edges by rank resolve a crowd of scores, and edges by distance a sparse tail.
            by_rank = np.rint(count * shares).astype(int)
            places = cutoff + (end - cutoff) * (shares[1:] + shares[:-1]) / 2
            by_distance = sign * (np.searchsorted(distinct, places) - split)
            near = np.minimum(2 ** np.arange(n_near), count)
            edges = np.sort(np.hstack([by_rank, by_distance.clip(0, count), near]))
            edges = np.maximum.accumulate(edges - steps, axis=1) + steps  # no bin goes to waste
            edges = np.minimum(np.where(count <= steps[-1], steps, edges), count)
            sides.append((split + sign * edges)[:, ::sign])
        return self.between(np.stack(sides, axis=1))

    def between(self, edges: Ints) -> Floats:
        """(..., 4, 2 × bins) The block for (..., bins + 1) edges, which count distinct scores."""
        total = {name: np.diff(sums[edges]) for name, sums in self._sums.items()}
        last = self._distinct.size - 1
        low = self._distinct[edges[..., :-1].clip(0, last)] - self._centre
        high = self._distinct[(edges[..., 1:] - 1).clip(0, last)] - self._centre
        first, second = _by_value(total) if self._binary else _by_moments(total, low, high)
        block = np.stack([np.stack(first, axis=-2), np.stack(second, axis=-2)], axis=-1)
        block[..., 0, :, :] = (
            block[..., 0, :, :].clip(low[..., None], high[..., None]) + self._centre
        )
        return np.ascontiguousarray(block.reshape(*block.shape[:-2], -1))


def compacted(bins: Floats) -> Floats:
    """The same blocks, without as many of their empty points as all can spare."""
    empty = bins[..., 1:2, :] == 0
    count = _LANES * math.ceil((~empty).sum(axis=-1).max() / _LANES)
    order = np.argsort(empty, axis=-1, kind="stable")[..., :count]
    return np.ascontiguousarray(np.take_along_axis(bins, order, axis=-1))


def _by_value(total: dict[str, Floats]) -> list[tuple[Floats, ...]]:
    ones, zeros = total["y"], total["rows"] - total["y"]
    nothing = np.zeros_like(ones)
    return [
        (total["xy"] / np.maximum(ones, 1), ones, nothing + 1, nothing),
        ((total["x"] - total["xy"]) / np.maximum(zeros, 1), zeros, nothing, nothing),
    ]


def _by_moments(total: dict[str, Floats], low: Floats, high: Floats) -> list[tuple[Floats, ...]]:
    """Two points on each bin's least-squares line, at x̄ − sd × lean and x̄ + sd / lean."""
    rows = total["rows"]
    x, y, xx, xy, yy = (total[name] / np.maximum(rows, 1) for name in ("x", "y", "xx", "xy", "yy"))
    x = x.clip(low, high)
    variance = np.minimum(xx - x * x, (x - low) * (high - x)).clip(0)
    spread = variance > 0
    y_variance = (yy - y * y).clip(0)
    limit = np.sqrt(y_variance / np.where(spread, variance, np.inf))
    slope = ((xy - x * y) / np.where(spread, variance, np.inf)).clip(-limit, limit)
    scatter = rows * (y_variance - slope**2 * variance).clip(0)
    # Two points keep the mean and variance if their offsets multiply to the variance. In
    # proportion to the room on each side, both stay inside the bin.
    lean = np.sqrt(np.where(spread, x - low, 1) / np.where(spread, high - x, 1))
    down, up = np.sqrt(variance) * lean, np.sqrt(variance) / lean
    share = np.where(spread, 1 / (1 + lean**2), 1)
    return [
        (x - down, rows * share, y - slope * down, scatter * share),
        (x + up, rows * (1 - share), y + slope * up, scatter * (1 - share)),
    ]
