"""Whether the outcome's errors are clustered by score, or serially correlated.

Both tests use fourth differences of the means by score, which cancel any cubic, so that a
curve's bends do not pass for dependence.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from scipy import special

from lotta_widgets.common.arrays import Floats
from lotta_widgets.errors import LottaError
from lotta_widgets.inference.flexible import sides
from lotta_widgets.results.result import Result, once_per_fit

_WINDOW = 5
_SIGNIFICANCE, _ROUNDING = 0.005, 1e-18
# Windows over neighbouring scores overlap, so each counts for this much.
_WORTH, _LEAST_WINDOWS, _LEAST_RATIO = 0.38, 8, 1.5
# Two windows that take every fourth score, one a place after the other, have no row in common.
_STRIDE, _LEAST_PAIRS, _LEAST_CORRELATION = 4, 60, 0.1
_PAIRS_PER_BATCH, _MOST_SCORES = 8, 20_000
# A block should outlast the noise's memory so many times, and each side hold so many blocks.
_MEMORIES, _LEAST_BLOCKS = 5, 10


class Levels(NamedTuple):
    """One side's distinct scores, each with its rows' count, mean, and sum of squares."""

    place: Floats
    rows: Floats
    mean: Floats
    squares: Floats

    @classmethod
    def of(cls, place: Floats, values: Floats) -> "Levels":
        starts = np.flatnonzero(np.diff(place, prepend=-np.inf) > 1e-12 * np.ptp(place))
        rows = np.diff(starts, append=place.size)
        mean = np.add.reduceat(values, starts) / rows
        squares = np.add.reduceat((values - np.repeat(mean, rows)) ** 2, starts)
        return cls._make(part[:_MOST_SCORES] for part in (place[starts], rows, mean, squares))

    def differences(self, stride: int) -> tuple[Floats, "Levels"]:
        """Each window's fourth difference, scaled to one row's sd, and the windows themselves.

        (windows,) Σ_j w_j ȳ_j / √(Σ_j w_j² / n_j), with Newton's w_j = 1 / Π_{k ≠ j} (x_j − x_k).
        """
        members = np.arange(self.place.size - stride * (_WINDOW - 1))[:, None]
        windows = Levels._make(part[members + stride * np.arange(_WINDOW)] for part in self)
        place = windows.place - windows.place[:, :1]
        place = place / place[:, -1:]
        weights = 1 / (place[:, :, None] - place[:, None, :] + np.eye(_WINDOW)).prod(axis=2)
        scale = np.sqrt((weights**2 / windows.rows).sum(axis=1))
        return (weights * windows.mean).sum(axis=1) / scale, windows


class Dependence(NamedTuple):
    """What the two tests found. A statistic is None where its test does not apply.

    Attributes:
        ratio: The scatter of the means by score, over what their rows explain.
        correlation: Of the noise at neighbouring scores, or clusters.
        block: Under serial correlation, a length of score to cluster by.
    """

    ratio: float | None = None
    by_score: bool = False
    correlation: float | None = None
    block: float | None = None

    @property
    def found(self) -> bool:
        return self.by_score or self.block is not None


@once_per_fit
def of(result: Result) -> Dependence:
    """Beyond what the study's clusters allow for."""
    design, outcome = result.design, result.design.rows.outcome
    if not design.models_outcome or outcome is None:
        return Dependence()
    both = _levels(result, outcome)
    least = _ROUNDING * outcome.var()
    ratio, by_score = (None, False) if design.rows.cluster is not None else _by_score(both, least)
    correlation, serial = _serial(both, least)
    return Dependence(ratio, by_score, correlation, _block(both) if serial else None)


def _levels(result: Result, outcome: Floats) -> list[Levels]:
    """From the cutoff outwards. A narrow cluster counts as one row."""
    design, cutoff = result.design, result.steady_cutoff
    try:
        kept, both = sides.around(design, cutoff)
    except LottaError:
        return []
    columns = np.abs(design.rows.score - cutoff)[kept], outcome[kept]
    found = []
    for side in both.layouts:
        units = (np.bincount(side.unit, one[side.rows]) / np.bincount(side.unit) for one in columns)
        found.append(Levels.of(*units))
    return found


def _by_score(both: list[Levels], least: float) -> tuple[float | None, bool]:
    """Σ differences² / Σ variance within scores, held against Satterthwaite's scaled χ²."""
    parts = [np.empty((2, 0))]
    for levels in both:
        if 2 * levels.place.size <= levels.rows.sum():
            differences, windows = levels.differences(1)
            spare = windows.rows.sum(axis=1) - _WINDOW
            within = windows.squares.sum(axis=1) / np.maximum(spare, 1)
            parts.append(np.array([differences**2, within])[:, spare >= _WINDOW])
    seen, expected = np.hstack(parts)
    if seen.size < _LEAST_WINDOWS or seen.mean() < least:
        return None, False
    ratio = seen.sum() / expected.sum() if expected.any() else np.inf
    sizes = expected if expected.any() else seen
    degrees = _WORTH * sizes.sum() ** 2 / (sizes @ sizes)
    return ratio, ratio > _LEAST_RATIO and special.chdtrc(degrees, degrees * ratio) < _SIGNIFICANCE


def _serial(both: list[Levels], least: float) -> tuple[float | None, bool]:
    """With independent rows the products have mean 0, however uneven the noise."""
    differences = [levels.differences(_STRIDE)[0] for levels in both]
    products = np.concatenate([[], *(one[1:] * one[:-1] for one in differences)])
    if products.size < _LEAST_PAIRS or (noise := np.mean(np.concatenate(differences) ** 2)) < least:
        return None, False
    # Products of overlapping windows are correlated, but those of long batches are not.
    count = min(products.size // _PAIRS_PER_BATCH, 40)
    batches = np.array([batch.mean() for batch in np.array_split(products, count)])
    error = batches.std(ddof=1) / np.sqrt(count)
    clear = batches.mean() > -special.stdtrit(count - 1, _SIGNIFICANCE) * error
    correlation = float(products.mean() / noise)
    # A correlation near 1 is that of a smooth curve without noise.
    return correlation, bool(clear and _LEAST_CORRELATION < correlation < 0.9)


def _block(both: list[Levels]) -> float:
    """From the memory (1 + ρ) / (1 − ρ) of an autoregression, around a cubic on each side."""
    residuals = [one.mean - Polynomial.fit(one.place, one.mean, 3)(one.place) for one in both]
    carried = sum(one[1:] @ one[:-1] for one in residuals) / sum(one @ one for one in residuals)
    scores = _MEMORIES * (1 + max(carried, 0)) / (1 - carried)
    scores = max(min(scores, min(one.place.size for one in both) / _LEAST_BLOCKS), 2)
    return float(scores * np.median(np.concatenate([np.diff(one.place) for one in both])))
