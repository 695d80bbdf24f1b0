"""One side of a cutoff: its rows become units, and its units bins."""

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
    """Units in order of their distance from the cutoff.

    A unit is a row, or all rows of a narrow cluster, such as a week of a daily series. No bin
    splits one, for the curve would take the cluster's shock for a bend.

    Attributes:
        reach: The median distance, which `stretched` makes about 1.
        weights: Of each row.
        unit: For each row its unit, or None if every row is one.
        z: Each unit's mean stretched distance.
        z_squared: The mean of its square.
        mass: Each unit's weight.
        starts: The first unit of each bin.
    """

    reach: float
    weights: Floats
    unit: Ints | None
    z: Floats
    z_squared: Floats
    mass: Floats
    starts: Ints

    @classmethod
    def of(cls, distance: Floats, weights: Floats, cluster: Ints | None) -> "Layout":
        """From rows that are sorted by distance, of which some must lie off the cutoff."""
        reach = float(distance[(np.searchsorted(distance, 0, "right") + distance.size) // 2])
        z = stretched(distance, reach)
        unit = None if cluster is None else _units(distance, weights, cluster)
        if unit is None:
            return cls(reach, weights, None, z, z * z, weights, _starts(z, np.arange(z.size + 1)))
        mass = np.asarray(np.bincount(unit, weights), dtype=float)
        mean, square = (np.bincount(unit, weights * power) / mass for power in (z, z * z))
        starts = _starts(mean, np.append(0, np.bincount(unit).cumsum()))
        return cls(reach, weights, unit, mean, square, mass, starts)

    @cached_property
    def sizes(self) -> Ints:
        """How many units each bin holds."""
        return np.diff(self.starts, append=self.z.size)

    @cached_property
    def bin_mass(self) -> Floats:
        return self.bin_sums(self.mass)

    @cached_property
    def share(self) -> Floats:
        """Each unit's share of its bin's weight."""
        return self.mass / self.by_unit(self.bin_mass)

    @cached_property
    def bin_z(self) -> Floats:
        return self.bin_means(self.z)

    @cached_property
    def offset(self) -> Floats:
        """How far each unit lies from the middle of its bin."""
        return self.z - self.by_unit(self.bin_z)

    @cached_property
    def alone(self) -> Bools:
        """Which bins hold one unit, and so show nothing of its noise."""
        return np.asarray(self.sizes == 1)

    @cached_property
    def squared_weight(self) -> Floats:
        """Summed over each unit's rows."""
        return self.unit_means(self.weights) * self.mass

    @cached_property
    def independent(self) -> Floats:
        """The variance of each unit's mean, if its rows are independent and have variance 1."""
        return self.squared_weight / self.mass**2

    def unit_means(self, rows: Floats) -> Floats:
        if self.unit is None:
            return rows
        return np.bincount(self.unit, self.weights * rows) / self.mass

    def bin_sums(self, units: Any) -> Floats:
        return np.asarray(np.add.reduceat(units, self.starts))

    def bin_means(self, units: Floats) -> Floats:
        return self.bin_sums(self.share * units)

    def by_unit(self, bins: Floats) -> Floats:
        """Each bin's value, repeated for its units."""
        return np.repeat(bins, self.sizes)

    def line_through(self, heights: Floats) -> Floats:
        """At each unit, a curve that has these heights at the bins and is straight within them."""
        bins = np.arange(heights.size)
        before, after = np.maximum(bins - 1, 0), np.minimum(bins + 1, bins.size - 1)
        slope = (heights[after] - heights[before]) / (self.bin_z[after] - self.bin_z[before])
        return self.by_unit(heights) + self.by_unit(slope) * self.offset


def stretched(distance: Floats, reach: float) -> Floats:
    """Near the cutoff, the distance over `reach`. A long tail grows only as its logarithm."""
    return _TAIL * np.log1p(distance / (_TAIL * reach))


def _units(distance: Floats, weights: Floats, cluster: Ints) -> Ints | None:
    row, count = np.arange(distance.size), np.bincount(cluster)
    first, last = np.full(count.size, row[-1]), np.zeros(count.size, dtype=int)
    np.minimum.at(first, cluster, row)
    np.maximum.at(last, cluster, row)
    near, far = distance[first], distance[last]
    spanned = np.searchsorted(distance, far, "right") - np.searchsorted(distance, near)
    most = np.where(2 * count >= spanned, _NARROW_RUN, _NARROW) * row.size
    narrow = (count > 1) & ((near == far) | (spanned <= most))
    if not narrow.any():
        return None
    # A unit goes by its first row, until the units are put in order.
    leader = np.where(narrow[cluster], first[cluster], row)
    leaders = np.flatnonzero(leader == row)
    mass, moment = (np.bincount(leader, v)[leaders] for v in (weights, weights * distance))
    place = np.empty(row.size, dtype=int)
    place[leaders[np.argsort(moment / mass, kind="stable")]] = np.arange(leaders.size)
    return place[leader]


def _starts(z: Floats, rows_before: Ints) -> Ints:
    """Bins that widen smoothly away from the cutoff, and split no tie."""
    # Means of equal scores can differ in their last digits.
    distinct = np.flatnonzero(np.diff(z, prepend=-np.inf) > 1e-12 * z[-1])
    before, rows = rows_before[distinct], rows_before[-1]
    if distinct.size > _BINS:
        progress = _BY_RANK * np.sqrt(before / rows) + (1 - _BY_RANK) * _along(z[distinct])
        first = np.flatnonzero(np.diff((_BINS * progress).astype(int), prepend=-1))
        distinct, before = distinct[first], before[first]
    starts, reached = [0], 0
    for start, count in zip(distinct.tolist(), before.tolist(), strict=True):
        if reached + _LEAST_ROWS <= count <= rows - _LEAST_ROWS:
            starts.append(start)
            reached = count
    return np.array(starts) if len(starts) >= LEAST_BINS else distinct


def _along(z: Floats) -> Floats:
    """From 0 to 1 along the side, with few steps spent on a thin tail."""
    return np.asarray(np.log1p(z / 3) / np.log1p(z[-1] / 3))
