"""One side of a cutoff: its rows in bins, and each bin's rows in cells."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lotta_widgets.common.arrays import Bools, Floats, Ints

#: A quadratic takes three bins, and its roughness two more.
LEAST_BINS = 5
_BINS, _LEAST_ROWS = 40, 3
# How far the edges follow the rows' ranks, which crowds them at the cutoff, and not the distance.
_BY_RANK = 0.75
# Beyond this many median distances, a tail of the score is drawn in.
_TAIL = 30.0
# A cluster is narrow if it spans at most the first share of its side's rows, or at most the
# second while it holds half of those.
_NARROW, _NARROW_RUN = 0.1, 1 / 3


@dataclass(frozen=True, eq=False)
class Layout:
    """A side's n rows, bin by bin from the cutoff outwards, and within a bin cell by cell.

    A *cell* is one cluster's rows in one bin or, without clusters, a row. Noise is summed by cell.
    A *unit* is a row, or all rows of a narrow cluster, such as a week of a daily series. No bin
    splits a unit, for the curve would take the cluster's shock for a bend.

    Attributes:
        reach: The median distance, which `stretched` makes about 1.
        rows: (n,) Each row's position in the caller's arrays.
        z: (n,) Its stretched distance.
        place: (n,) The mean z of its unit, which decides its bin.
        weights: (n,) Its weight.
        cluster: (n,) Its cluster's number, or None.
        unit: (n,) Its unit's rank from the cutoff.
        starts: (bins,) The first row of each bin.
    """

    reach: float
    rows: Ints
    z: Floats
    place: Floats
    weights: Floats
    cluster: Ints | None
    unit: Ints
    starts: Ints

    @classmethod
    def of(cls, rows: Ints, distance: Floats, weights: Floats, cluster: Ints | None) -> "Layout":
        """Of these rows of the caller's arrays. Some must lie off the cutoff."""
        rows = rows[np.argsort(distance[rows], kind="stable")]
        distance, weights = distance[rows], weights[rows]
        reach = float(distance[(np.searchsorted(distance, 0, "right") + distance.size) // 2])
        z, unit = stretched(distance, reach), np.arange(rows.size)
        if cluster is None:
            return cls(reach, rows, z, z, weights, None, unit, _edges(z))
        unit, place = _units(z, cluster[rows])
        unbinned = cls(reach, rows, z, place, weights, cluster[rows], unit, np.zeros(1, dtype=int))
        return unbinned.rebinned(_edges(np.sort(place)))

    def rebinned(self, starts: Ints) -> "Layout":
        """With bins that start at these positions among the rows, once sorted by `place`."""
        order = np.argsort(self.unit, kind="stable")
        cluster = self.cluster
        if cluster is not None:
            of_row = np.repeat(np.arange(starts.size), np.diff(starts, append=order.size))
            order = order[np.argsort(of_row * (cluster.max() + 1) + cluster[order], kind="stable")]
            cluster = cluster[order]
        z, place, weights = (one[order] for one in (self.z, self.place, self.weights))
        return Layout(
            self.reach, self.rows[order], z, place, weights, cluster, self.unit[order], starts
        )

    @cached_property
    def sizes(self) -> Ints:
        """(bins,) How many rows each bin holds."""
        return np.diff(self.starts, append=self.z.size)

    @cached_property
    def mass(self) -> Floats:
        """(bins,) Each bin's weight."""
        return self.sums(self.weights)

    @cached_property
    def bin_z(self) -> Floats:
        return self.means(self.z)

    @cached_property
    def offset(self) -> Floats:
        """(n,) How far each row lies from the middle of its bin."""
        return np.asarray(self.z - self.by_row(self.bin_z))

    @cached_property
    def cells(self) -> "Cells":
        if self.cluster is None:
            return Cells(None, self.starts, self.weights, self.weights**2, None)
        opens = np.diff(self.cluster, prepend=-1) != 0
        opens[self.starts] = True
        first = np.flatnonzero(opens)
        mass, squared = (np.add.reduceat(self.weights**power, first) for power in (1, 2))
        return Cells(first, np.searchsorted(first, self.starts), mass, squared, self.cluster[first])

    def sums(self, rows: Any) -> Floats:
        return np.asarray(np.add.reduceat(rows, self.starts))

    def means(self, rows: Floats) -> Floats:
        """Each bin's weighted mean."""
        return self.sums(self.weights * rows) / self.mass

    def by_row(self, bins: Any) -> Any:
        """Each bin's value, repeated for its rows."""
        return np.repeat(bins, self.sizes)

    def line_through(self, heights: Floats) -> Floats:
        """At each row, a curve that has these heights at the bins and is straight within them."""
        bins = np.arange(heights.size)
        before, after = np.maximum(bins - 1, 0), np.minimum(bins + 1, bins.size - 1)
        slope = (heights[after] - heights[before]) / (self.bin_z[after] - self.bin_z[before])
        return np.asarray(self.by_row(heights) + self.by_row(slope) * self.offset)

    def residuals(self, rows: Floats) -> Floats:
        """About the line through the bins' own means, which needs no fitted curve."""
        return rows - self.line_through(self.means(rows))


@dataclass(frozen=True, eq=False)
class Cells:
    """A layout's cells.

    Attributes:
        first: (cells,) The first row of each, or None if every row is one.
        starts: (bins,) The first cell of each bin.
        mass: (cells,) The sum of its rows' weights.
        squared_weight: (cells,) That of their squares.
        cluster: (cells,) Its cluster's number, or None.
    """

    first: Ints | None
    starts: Ints
    mass: Floats
    squared_weight: Floats
    cluster: Ints | None

    @cached_property
    def sizes(self) -> Ints:
        """(bins,) How many cells each bin holds."""
        return np.diff(self.starts, append=self.mass.size)

    @cached_property
    def alone(self) -> Bools:
        """(bins,) Which bins hold one cell, and so show nothing of its noise."""
        return np.asarray(self.sizes == 1)

    @cached_property
    def spanning(self) -> Bools:
        """(cells,) Which are of a cluster that has rows in other bins of this side too."""
        if self.cluster is None:
            return np.zeros(self.mass.size, dtype=bool)
        return np.asarray(np.bincount(self.cluster)[self.cluster] > 1)

    def totals(self, rows: Floats) -> Floats:
        """The sum of each cell's rows."""
        return rows if self.first is None else np.asarray(np.add.reduceat(rows, self.first))

    def by_bin(self, cells: Floats) -> Floats:
        """The sum of each bin's cells."""
        return np.asarray(np.add.reduceat(cells, self.starts))


def stretched(distance: Floats, reach: float) -> Floats:
    """z = 30 log(1 + d / (30 reach)): near the cutoff d / reach, but short in a long tail."""
    return _TAIL * np.log1p(distance / (_TAIL * reach))


def _units(z: Floats, cluster: Ints) -> tuple[Ints, Floats]:
    """For rows in the order of z, each one's unit by rank, and that unit's mean z."""
    row, count = np.arange(z.size), np.bincount(cluster)
    first, last = np.full(count.size, row[-1]), np.zeros(count.size, dtype=int)
    np.minimum.at(first, cluster, row)
    np.maximum.at(last, cluster, row)
    near, far = z[first], z[last]
    spanned = np.searchsorted(z, far, "right") - np.searchsorted(z, near)
    most = np.where(2 * count >= spanned, _NARROW_RUN, _NARROW) * row.size
    narrow = ((near == far) | (spanned <= most))[cluster]
    # From its nearest row, so that the mean of equal scores is that score to the last digit.
    middle = near + np.bincount(cluster, z - near[cluster]) / np.maximum(count, 1)
    place, leader = np.where(narrow, middle[cluster], z), np.where(narrow, first[cluster], row)
    leaders = np.flatnonzero(leader == row)
    rank = np.empty(row.size, dtype=int)
    rank[leaders[np.argsort(place[leaders], kind="stable")]] = np.arange(leaders.size)
    return rank[leader], place


def ties(place: Floats) -> Ints:
    """Where each run of equal places starts, among sorted ones."""
    # Means of equal scores can differ in their last digits.
    return np.flatnonzero(np.diff(place, prepend=-np.inf) > 1e-12 * place[-1])


def _edges(place: Floats) -> Ints:
    """The first rows of bins that widen smoothly away from the cutoff, and split no tie."""
    distinct, rows = ties(place), place.size
    if distinct.size > _BINS:
        # From 0 to 1 along the side, with few steps spent on a thin tail.
        along = np.log1p(place[distinct] / 3) / np.log1p(place[-1] / 3)
        progress = _BY_RANK * np.sqrt(distinct / rows) + (1 - _BY_RANK) * along
        distinct = distinct[np.diff((_BINS * progress).astype(int), prepend=-1) > 0]
    starts = [0]
    for start in distinct.tolist():
        if starts[-1] + _LEAST_ROWS <= start <= rows - _LEAST_ROWS:
            starts.append(start)
    return np.array(starts) if len(starts) >= LEAST_BINS else distinct
