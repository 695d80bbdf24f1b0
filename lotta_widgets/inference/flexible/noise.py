"""The variance of each bin's mean, from the scatter of nearby units. It needs no curve."""

from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.flexible.layout import Layout

# The noise near a bin is learnt from this many units at the least, and is mixed with this share
# of the whole side's.
_LEAST_WIDTH, _POOLED_SHARE = 25, 0.1
# A residual about its neighbours' line overlaps with theirs, so it counts for about half.
_OVERLAP = 18 / 35


class Noise(NamedTuple):
    """One column's noise on one side.

    Attributes:
        variance: Of each bin's mean.
        scale: The variance of one row, over the whole side.
        freedom: The degrees of freedom behind the variances at the cutoff.
        sharing: How many times as noisy the units are as they would be with independent rows.
    """

    variance: Floats
    scale: float
    freedom: float
    sharing: float


def estimate(layout: Layout, rows: Floats, floor: float, *, binary: bool) -> Noise:
    """The noise in a column. No row's variance is taken to be under `floor`."""
    units = layout.unit_means(rows)
    squares = layout.bin_sums(layout.squared_weight * residuals(layout, units) ** 2)
    relative, within = _relative_variance(layout, rows, units, squares.sum())
    exposure, near = _exposure(layout, relative), nearness(layout, _LEAST_WIDTH)
    pooled, local = squares.sum() / exposure.sum(), near @ squares / (near @ exposure)
    if binary:
        # To see no event nearby does not show that there is no noise, so half a one is added.
        count = layout.bin_sums(layout.squared_weight) / np.mean(layout.weights**2)
        pooled, local = pooled + 0.5 / count.sum(), local + 0.5 / (near @ count)
    scale = (1 - _POOLED_SHARE) * local + _POOLED_SHARE * pooled
    # Few clusters can by chance look steadier than independent rows would be.
    scale *= max(within / pooled, 1) if pooled else 1
    counted = layout.by_unit(near[0]) * layout.squared_weight * relative
    worth = layout.by_unit(np.where(layout.alone, _OVERLAP, 1 - 1 / layout.sizes))
    return Noise(
        np.maximum(scale, floor) * layout.bin_sums(layout.share**2 * relative),
        max(pooled, within, floor),
        float(counted.sum() ** 2 / (counted**2 / worth).sum()),
        float(layout.mass**2 @ relative / layout.squared_weight.sum()),
    )


def residuals(layout: Layout, units: Floats) -> Floats:
    """About each bin's own line or, for a unit that is alone, that through the next two bins."""
    means = layout.bin_means(units)
    found = units - layout.line_through(means)
    if layout.alone.any():
        before, after, share = _neighbours(layout)
        gaps = means - share * means[before] - (1 - share) * means[after]
        found[layout.starts[layout.alone]] = gaps[layout.alone]
    return found


def nearness(layout: Layout, least_width: float) -> Floats:
    """A Gaussian kernel between the bins, by the ranks of their units."""
    rank = layout.starts + layout.sizes / 2
    width = max(least_width, layout.z.size**0.75 / 3)
    return np.asarray(np.exp(-0.5 * (np.subtract.outer(rank, rank) / width) ** 2))


def _neighbours(layout: Layout) -> tuple[Ints, Ints, Floats]:
    """The two nearest bins to each, and the first one's share in the line through them."""
    bins, z = np.arange(layout.starts.size), layout.bin_z
    before, after = bins - 1, bins + 1
    before[0], after[-1] = 2, bins.size - 3
    return before, after, (z[after] - z) / (z[after] - z[before])


def _exposure(layout: Layout, relative: Floats) -> Floats:
    """What each bin's weighted squared residuals should add to, if units have these variances."""
    of_bin = layout.bin_sums(layout.share**2 * relative)
    expected = relative * (1 - 2 * layout.share) + layout.by_unit(of_bin)
    if layout.alone.any():
        before, after, share = _neighbours(layout)
        of_gap = of_bin + share**2 * of_bin[before] + (1 - share) ** 2 * of_bin[after]
        expected[layout.starts[layout.alone]] = of_gap[layout.alone]
    return layout.bin_sums(layout.squared_weight * expected)


def _relative_variance(
    layout: Layout, rows: Floats, units: Floats, squares: float
) -> tuple[Floats, float]:
    """Each unit's variance over a row's, and the variance of the rows within their units."""
    independent = layout.independent
    if layout.unit is None:
        return independent, 0.0
    scatter = layout.weights @ (rows - units[layout.unit]) ** 2
    within = float(scatter / (layout.mass @ (1 - independent)))
    excess = squares - within * _exposure(layout, independent).sum()
    shock = max(excess / _exposure(layout, np.ones(units.size)).sum(), 0)
    correlation = shock / (shock + within) if shock else 0.0
    return correlation + (1 - correlation) * independent, within
