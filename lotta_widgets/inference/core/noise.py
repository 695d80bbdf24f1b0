"""The variance of each bin's mean, from the scatter of nearby cells. It needs no curve.

A cell's weighted sum has variance σ²(z) q, with q = (1 − ρ) Σ w² + ρ (Σ w)² and ρ the correlation
of its rows. σ²(z) comes from the cells' squared residuals about a local line, averaged by a
Gaussian kernel over their ranks. Of n effective cells, by Kish's count, its width is max(25,
n^0.75 / 3). That is mixed 9 to 1 with the side's pooled σ². A binary column gets half an event
more, since a stretch without events does not show that there is no noise.

The variance of ȳ is taken as v = σ²(z) κ / m, where κ is Σ q / Σ m over the nearby bins. It is
smooth per unit of weight. With its own variance, a bin that holds a heavy row or a large cluster
would be outvoted by those that do not, and the weights would be undone.

One or two cells must not decide the noise of a whole side. So σ² is at least what it would be if
none counted for more than the side's eighth heaviest. And a cell with over a quarter of all cells'
squared weight is trimmed to that share (`sides.py`), which can touch at most three cells of a
study.
"""

from typing import Any, NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.core.layout import Layout

# The noise near a bin is learnt from this many cells at the least, and is mixed with this share
# of the whole side's.
_LEAST_WIDTH, _POOLED_SHARE = 25, 0.1
# It rests on this many heavy cells at the least.
_LEAST_CELLS = 8
# A residual about its neighbours' line overlaps with theirs, so it counts for about half.
_OVERLAP = 18 / 35
# No row's variance is under this share of its column's, or τ / σ would leave its grid.
_LEAST_NOISE = 1e-6


class Limits(NamedTuple):
    """What a whole column says of its noise, before any bin is looked at.

    Attributes:
        floor: The least variance of a row.
        event: The squared step between its values if it takes only two, and else 0.
    """

    floor: float
    event: float

    @classmethod
    def of(cls, column: Any) -> "Limits":
        values = np.asarray(column, dtype=float)
        low, high = values.min(), values.max()
        # An outlier must not raise the floor, so it follows the mean deviation.
        spread = np.abs(values - values.mean()).mean() if low < high else abs(low) or 1.0
        binary = ((values == low) | (values == high)).all()
        return cls(float(_LEAST_NOISE * spread**2), float(binary * (high - low) ** 2))


class Noise(NamedTuple):
    """One column's noise on one side.

    Attributes:
        variance: (bins,) Of each bin's mean, if its rows are as heavy as those around it. The
            curve is fitted with this, so that a bin's say does not fall for holding a heavy row.
        realised: (bins,) The same, given the weights and clusters that the bin happens to hold.
        scale: The variance of one row, over the whole side.
        degrees_of_freedom: Those behind the variances at the cutoff.
        sharing: How many times as noisy the cells are as they would be with independent rows.
    """

    variance: Floats
    realised: Floats
    scale: float
    degrees_of_freedom: float
    sharing: float


def estimate(layout: Layout, values: Floats, limits: Limits, inflation: float = 1.0) -> Noise:
    """The noise in a column of shape (n,), whose residuals understate it by `inflation`.

    A cell's weighted sum has variance σ²(z) q, with q = (1 − ρ) Σ w² + ρ (Σ w)² and ρ the
    correlation of its rows. σ²(z) is the ratio of the cells' squared residuals to what q predicts,
    both averaged over nearby bins. For a bin of weight m, `realised` is σ² Σ q / m², and
    `variance` is σ² κ / m, where κ is Σ q / Σ m over the nearby bins.
    """
    cells, residuals = layout.cells, layout.residuals(values)
    squares = _own_squares(layout, values, residuals)
    correlation, within = _correlation(layout, residuals, squares.sum())
    relative = (1 - correlation) * cells.squared_weight + correlation * cells.mass**2
    expected, near = _expected_squares(layout, relative), _nearness(layout, relative)
    of_bin = cells.by_bin(relative)
    # The heaviest cells count most for σ², as they do for the jump. One or two can by chance look
    # steady, so σ² is at least what it would be if none counted for more than the eighth heaviest.
    most = np.sort(relative)[-min(_LEAST_CELLS, relative.size)] if np.ptp(relative) else np.inf
    tempered = cells.by_bin(np.minimum(relative, most)) / of_bin
    pooled = float(max(squares.sum() / expected.sum(), tempered @ squares / (tempered @ expected)))
    local = np.maximum(*(say @ squares / (say @ expected) for say in (near, near * tempered)))
    if limits.event:
        # To see no event nearby does not show that there is no noise, so half a one is added.
        second, fourth = layout.sums(layout.weights**2), layout.sums(np.square(layout.weights**2))
        pooled += limits.event / 2 * fourth.sum() / second.sum() ** 2
        local += limits.event / 2 * (near @ fourth) / (near @ second) ** 2
    scale = (1 - _POOLED_SHARE) * local + _POOLED_SHARE * pooled
    # Few clusters can by chance look steadier than independent rows would be.
    scale *= max(within / pooled, 1) if pooled else 1
    scale, counted = inflation * np.maximum(scale, limits.floor), near[0] * tempered
    worth = np.where(cells.alone, _OVERLAP, 1 - 1 / cells.sizes)
    spread = counted**2 / worth @ cells.by_bin(relative**2)
    return Noise(
        variance=scale * (near @ of_bin) / (near @ layout.mass) / layout.mass,
        realised=scale * of_bin / layout.mass**2,
        scale=inflation * max(pooled, within, limits.floor),
        degrees_of_freedom=float((counted @ of_bin) ** 2 / spread),
        sharing=float(relative.sum() / cells.squared_weight.sum()),
    )


def _own_squares(layout: Layout, values: Floats, residuals: Floats) -> Floats:
    """`scatter`, but a bin of one cell has its gap from the line through the next two bins."""
    squares, alone = scatter(layout, residuals), layout.cells.alone
    if alone.any():
        bins, contrast = _neighbours(layout)
        gaps = (contrast * layout.means(values)[bins]).sum(axis=0)
        squares[alone] = (layout.mass * gaps)[alone] ** 2
    return squares


def scatter(layout: Layout, residuals: Floats) -> Floats:
    """(bins,) Σ S², where S is the weighted sum of a cell's residuals.

    A shock that a cluster has in every bin moves all bins alike, and is no noise between them.
    So for clusters that span bins it is Σ (S − p T)² / (1 − p), with T the cluster's sum over the
    side and p the bin's share of the side's weight.
    """
    cells = layout.cells
    totals = cells.totals(layout.weights * residuals)
    if cells.cluster is None or not cells.spanning.any():
        return cells.by_bin(totals**2)
    spanning, share = totals * cells.spanning, layout.mass / layout.mass.sum()
    whole = np.bincount(cells.cluster, spanning)
    crossed = cells.by_bin(spanning * whole[cells.cluster])
    centred = cells.by_bin(spanning**2) - 2 * share * crossed + share**2 * (whole @ whole)
    return np.asarray(cells.by_bin((totals - spanning) ** 2) + centred.clip(0) / (1 - share))


def kernel_width(count: float) -> float:
    """Over how many of a side's `count` independent units the noise is taken to be alike."""
    return float(max(_LEAST_WIDTH, count**0.75 / 3))


def _nearness(layout: Layout, relative: Floats) -> Floats:
    """(bins, bins) A Gaussian kernel on the ranks of the cells.

    Its width is in Kish's effective cells. A narrower one would follow each heavy row, and take
    its say away again.
    """
    cells = layout.cells
    effective = relative.size * cells.mass.mean() ** 2 / np.mean(cells.mass**2)
    rank = (cells.starts + cells.sizes / 2) * effective / relative.size
    return np.asarray(np.exp(-0.5 * (np.subtract.outer(rank, rank) / kernel_width(effective)) ** 2))


def _neighbours(layout: Layout) -> tuple[Ints, Floats]:
    """(3, bins) Each bin with its two nearest, and their contrast that cancels a line.

    The contrasts have length 1. Otherwise two nearly tied bins, extrapolated to a third, would
    give one residual that outweighs all the others, and the noise would hang on it.
    """
    bins, z = np.arange(layout.starts.size), layout.bin_z
    before, after = bins - 1, bins + 1
    before[0], after[-1] = 2, bins.size - 3
    contrast = np.array([z[after] - z[before], z - z[after], z[before] - z])
    return np.array([bins, before, after]), contrast / np.linalg.norm(contrast, axis=0)


def _expected_squares(layout: Layout, variance: Floats) -> Floats:
    """What `_own_squares` should come to, if the cells' weighted sums have these variances."""
    cells = layout.cells
    of_mean = cells.by_bin(variance) / layout.mass**2
    expected = cells.by_bin(variance) - 2 * cells.by_bin(variance * cells.mass) / layout.mass
    expected += of_mean * cells.by_bin(cells.mass**2)
    if cells.alone.any():
        bins, contrast = _neighbours(layout)
        of_gap = layout.mass**2 * (contrast**2 * of_mean[bins]).sum(axis=0)
        expected[cells.alone] = of_gap[cells.alone]
    return expected


def _correlation(layout: Layout, residuals: Floats, squares: float) -> tuple[float, float]:
    """By moments: that of two rows of one cell, and the variance of the rows within their cells."""
    cells = layout.cells
    if cells.mass.size == residuals.size:
        return 0.0, 0.0
    weighted = layout.weights * residuals
    scattered = weighted @ residuals - np.sum(cells.totals(weighted) ** 2 / cells.mass)
    within = max(float(scattered / np.sum(cells.mass - cells.squared_weight / cells.mass)), 0.0)
    excess = squares - within * _expected_squares(layout, cells.squared_weight).sum()
    shock = max(excess / _expected_squares(layout, cells.mass**2).sum(), 0.0)
    return (shock / (shock + within) if shock else 0.0), within
