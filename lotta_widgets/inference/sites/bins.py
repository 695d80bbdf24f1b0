"""A site's rows in bins, whose edges are the places where its cutoff is looked for.

Edges are round numbers, so that sites share them, and no row's own score decides where one lies.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.data import ScoreAxis

# Edges lie at most this many spreads apart, and up to `_CORE` spreads from the middle.
_SPACING, _CORE = 0.14, 2.5
# A cutoff leaves this many rows on each side.
LEAST_BEYOND = 4
_LEAST_TO_SPLIT, _MANY_ROWS = 6, 25
# The skewness of the deciles 1, 5 and 9 from which a score is warped. An exponential has 0.46.
_SKEWED = 0.33


class Warp(NamedTuple):
    """A scale on which a skewed score is about even: asinh((x − bound) / unit), or x itself.

    Take-up tends to be smooth in the logarithm of such a score, and so steep where its rows crowd.
    """

    bound: float = 0.0
    unit: float | None = None

    @classmethod
    def of(cls, scores: Sequence[Floats]) -> "Warp":
        """From each site's sorted scores."""
        low, middle, high = np.transpose([_landmarks(one) for one in scores])
        skew = np.median((high + low - 2 * middle) / np.maximum(high - low, 1e-300))
        if abs(skew) < _SKEWED:
            return cls()
        bound, crowded = np.quantile(
            np.concatenate(scores), [0.002, 0.1] if skew > 0 else [0.998, 0.9]
        )
        return cls(float(bound), float(abs(crowded - bound) or np.median(high - low) / 10))

    def __call__(self, scores: Any) -> Any:
        return scores if self.unit is None else np.arcsinh((scores - self.bound) / self.unit)

    def back(self, values: Floats) -> Floats:
        return values if self.unit is None else self.bound + self.unit * np.sinh(values)


class Scope(NamedTuple):
    """What all sites have in common.

    Attributes:
        interval: Where a cutoff may lie.
        spread: That of the warped scores in a typical site.
    """

    axis: ScoreAxis
    ties_below: bool
    treated_below: bool
    interval: tuple[float, float]
    warp: Warp
    spread: float


@dataclass(frozen=True, eq=False)
class Site:
    """A site's (n,) rows, in the order of their scores, and its E edges.

    Attributes:
        middle: With `unit`, what makes a warped score a *position*, in spreads from the middle.
        fold: Rows of one fold are left out together. Without folds, each is left out alone.
    """

    score: Floats
    treatment: Floats
    fold: Ints | None
    middle: float
    unit: float
    edges: Floats

    @classmethod
    def of(cls, score: Floats, treatment: Floats, fold: Ints | None, scope: Scope) -> "Site":
        """Edges are even, and ever sparser in long tails. Each leaves enough rows on both sides."""
        warped, axis = scope.warp(score), scope.axis
        middle, unit = float(warped[score.size // 2]), spread(warped)
        # Sites of much the same spread share one spacing.
        step = _SPACING * (scope.spread if 0.6 < unit / scope.spread < 1.6 else unit)
        if scope.warp.unit is None:
            step = axis.step if axis.step and step < 2 * axis.step else float(_round_steps(step))
        low, high = _squashed((warped[[LEAST_BEYOND - 1, -LEAST_BEYOND]] - middle) / unit)
        even = np.arange(low - step / unit, high + 2 * step / unit, step / unit)
        places = scope.warp.back(middle + unit * _unsquashed(even))
        stated = [end for end in scope.interval if math.isfinite(end)]
        edges = np.union1d(_rounded(places, 1.001 * np.gradient(places), axis), stated)
        below = np.searchsorted(score, edges, "right" if scope.ties_below else "left")
        roomy = (below >= LEAST_BEYOND) & (below <= score.size - LEAST_BEYOND)
        return cls(score, treatment, fold, middle, unit, edges[roomy])

    def position(self, scores: Floats, scope: Scope) -> Floats:
        return _squashed((scope.warp(scores) - self.middle) / self.unit)

    def members(self, scope: Scope) -> Ints:
        """(n,) Each row's bin."""
        return np.searchsorted(self.edges, self.score, "left" if scope.ties_below else "right")

    def finer(self, edge: int, scope: Scope) -> "Site":
        """With the bins beside one edge split, if they hold rows enough to tell parts apart."""
        edges, near = self.edges, self.edges[max(edge - 1, 0) : edge + 2]
        for low, high in pairwise(near):
            if (rows := np.ptp(np.searchsorted(self.score, [low, high]))) >= _LEAST_TO_SPLIT:
                most = 1.01 * (high - low) / (2 if rows < _MANY_ROWS else 5)
                inner = _rounded(np.arange(low, high, _round_steps(most)), most, scope.axis)
                edges = np.union1d(edges, inner[(low < inner) & (inner < high)])
        return self if edges.size == self.edges.size else replace(self, edges=edges)


class Bins(NamedTuple):
    """Those of S sites side by side. A site with fewer than E edges is filled up with empty bins.

    Attributes:
        edges: (S, E) In the score's units, or NaN.
        edge_z: (S, E) Their positions.
        widths: (S, E) Of the stretch of positions that each stands for.
        z: (S, E + 1) The mean position of each bin's rows.
        rows: (S, E + 1) How many those are.
        treated: (S, E + 1) And how many were treated.
    """

    edges: Floats
    edge_z: Floats
    widths: Floats
    z: Floats
    rows: Floats
    treated: Floats

    @classmethod
    def of(cls, sites: Sequence[Site], scope: Scope) -> "Bins":
        size = max(one.edges.size for one in sites)
        edges, edge_z = np.full((2, len(sites), size), np.nan)
        rows, total, treated = np.empty((3, len(sites), size + 1))
        for place, site in enumerate(sites):
            edges[place, : site.edges.size] = site.edges
            edge_z[place, : site.edges.size] = site.position(site.edges, scope)
            member, parts = (
                site.members(scope),
                (None, site.position(site.score, scope), site.treatment),
            )
            rows[place], total[place], treated[place] = (
                np.bincount(member, one, size + 1) for one in parts
            )
        edge_z = np.fmax.accumulate(edge_z, axis=1)
        around = np.pad(edge_z, [(0, 0), (1, 1)], "edge")
        widths = np.where(np.isnan(edges), 0, (around[:, 2:] - around[:, :-2]) / 2 + 1e-9)
        return cls(edges, edge_z, widths, total / np.maximum(rows, 1), rows, treated)

    def of_some(self, sites: Any) -> "Bins":
        return Bins._make(part[sites] for part in self)


def spread(score: Floats) -> float:
    """Of sorted scores: their sd if they are normal, but deaf to outliers."""
    low, _, high = _landmarks(score)
    return float((high - low) / 2.56 or score.std())


def _landmarks(score: Floats) -> Floats:
    return score[[score.size // 10, score.size // 2, -1 - score.size // 10]]


def _round_steps(most: Any) -> Any:
    """The largest of 1, 2 or 5 times a power of ten that is no more."""
    power = 10.0 ** np.floor(np.log10(most))
    return power * np.select([most >= 5 * power, most >= 2 * power], [5, 2], 1)


def _rounded(places: Floats, spacing: Any, axis: ScoreAxis) -> Floats:
    """To the roundest numbers that keep them apart, and then onto the score's grid."""
    step = _round_steps(spacing)
    decimals = 1 - math.floor(math.log10(np.min(step)))
    rounded = (np.floor(places / step + 0.5) * step).round(decimals) + 0.0
    return on_grid(np.where(spacing < 2 * (axis.step or 0), places, rounded), axis)


def on_grid(places: Floats, axis: ScoreAxis) -> Floats:
    """The nearest scores that are possible."""
    if axis.step is None:
        return places
    return np.asarray(axis.grid_value(np.rint((places - axis.origin) / axis.step)))


def _squashed(z: Floats) -> Floats:
    """Beyond the core, the logarithm, so that an outlier has no hold on the curve."""
    beyond = np.maximum(np.abs(z) - _CORE, 0)
    return np.asarray(z + np.sign(z) * (np.log1p(2 * beyond) / 2 - beyond))


def _unsquashed(z: Floats) -> Floats:
    beyond = np.maximum(np.abs(z) - _CORE, 0)
    return np.asarray(z + np.sign(z) * (np.expm1(2 * beyond) / 2 - beyond))
