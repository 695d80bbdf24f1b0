"""Modes, intervals and densities of (count,) draws. Nothing here has an absolute tolerance."""

import math
from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.model.estimands import UNBOUNDED, Bounds

# The shortest interval with this share of a normal distribution is this many sds wide.
_CORE_SHARE, _CORE_SDS = 0.4, 1.049
# About twice Silverman's rule at 1,000 draws. A fixed factor keeps a sketch and its finished
# fit on the same mode, where one that shrinks with the draws would not.
_BANDWIDTH_SDS = 0.4
_KERNEL_REACH = 4
_POINTS_PER_BANDWIDTH = 32


class Density(NamedTuple):
    """A kernel density, up to a constant, on evenly spaced places."""

    place: Floats
    height: Floats


def hdi(ordered: Floats, prob: float) -> Bounds:
    """The shortest interval that holds at least `prob` of the sorted draws."""
    inside = max(math.ceil(prob * ordered.size), 1)
    lows, highs = ordered[: ordered.size - inside + 1], ordered[inside - 1 :]
    widths = highs - lows
    # On a grid many intervals are equally short, but for rounding. The fullest one wins.
    shortest = np.flatnonzero(widths <= widths.min() * (1 + 1e-6))
    lows, highs = lows[shortest], highs[shortest]
    best = np.argmax(np.searchsorted(ordered, highs, "right") - np.searchsorted(ordered, lows))
    return float(lows[best]), float(highs[best])


def most_frequent(values: Floats) -> float:
    """The value that occurs most often."""
    distinct, counts = np.unique(values, return_counts=True)
    return float(distinct[counts.argmax()])


def bandwidth(ordered: Floats) -> float:
    """A bandwidth for a steady mode. Zero if the draws' core is a single value.

    It follows the densest part of the draws, so long tails and far modes do not inflate it.
    """
    low, high = hdi(ordered, _CORE_SHARE)
    return _BANDWIDTH_SDS * (high - low) / _CORE_SDS


def mode(ordered: Floats, bounds: Bounds = UNBOUNDED, *, steady: bool = False) -> float:
    """The peak of the sorted draws' kernel density, which is reflected at the bounds.

    The span is a whole number of steps, so the draws' last bits decide whether it gets one more.
    Released modes rest on that. `steady` rules it out, for draws that each computer rounds its way.
    """
    width = bandwidth(ordered)
    if width == 0:
        return most_frequent(ordered)
    # Counting neighbours finds the peak's surroundings, however far apart the modes lie.
    mirrored = _mirror(ordered, bounds)
    crowd = np.searchsorted(mirrored, ordered + width) - np.searchsorted(mirrored, ordered - width)
    centre, reach = ordered[crowd.argmax()], _KERNEL_REACH * width
    if steady:
        reach *= 1 - 1e-10
    span = max(centre - reach, bounds[0]), min(centre + reach, bounds[1])
    place, height = smooth(ordered, width, span, bounds)
    return float(place[height.argmax()])


def smooth(ordered: Floats, width: float, span: Bounds, bounds: Bounds = UNBOUNDED) -> Density:
    """Σ_i exp(−(x − x_i)² / 2 width²) over `span`, both of whose ends are among the places x."""
    low, high = span
    steps = math.ceil((high - low) / width * _POINTS_PER_BANDWIDTH)
    step = (high - low) / steps
    margin = math.ceil(_KERNEL_REACH * width / step)
    cell = np.rint((_mirror(ordered, bounds) - low) / step) + margin
    size = steps + 1 + 2 * margin
    counts = np.bincount(cell[(cell >= 0) & (cell < size)].astype(int), minlength=size)
    kernel = np.exp(-0.5 * (np.arange(-margin, margin + 1) * step / width) ** 2)
    return Density(np.linspace(low, high, steps + 1), np.convolve(counts, kernel, "valid"))


def _mirror(ordered: Floats, bounds: Bounds) -> Floats:
    below, above = (
        2 * end - ordered[::-1] if math.isfinite(end) else ordered[:0] for end in bounds
    )
    return np.concatenate([below, ordered, above])
