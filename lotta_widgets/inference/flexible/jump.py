"""One column's jump at one cutoff: a mixture over the roughness of both sides."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import constants, special

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.flexible import clusters, noise
from lotta_widgets.inference.flexible.sides import Side
from lotta_widgets.inference.flexible.smoother import LOG_ROUGHNESS, Height, Smoother

# The difference between the sides' log roughness is Student's t, whose tails let a flat side
# stand beside a rough one.
_TIE_SCALE, _TIE_FREEDOM = 1.5, 3
_GAP = np.subtract.outer(LOG_ROUGHNESS, LOG_ROUGHNESS) / _TIE_SCALE
_LOG_TIE = -(_TIE_FREEDOM + 1) / 2 * np.log1p(_GAP**2 / _TIE_FREEDOM)
# Each curve is taken to be one step rougher than it looks, which buys coverage cheaply.
_ROUGHER = np.minimum(np.arange(LOG_ROUGHNESS.size) + 1, LOG_ROUGHNESS.size - 1)
# No row's variance is under this share of its column's, or τ / σ would leave its grid.
_LEAST_NOISE = 1e-6


class Column(NamedTuple):
    """Values for every row of a design, and what the noise's estimate needs to know of them."""

    values: Floats
    floor: float
    binary: bool

    @classmethod
    def of(cls, values: Floats, *, binary: bool) -> "Column":
        # An outlier must not raise the floor, so it follows the mean deviation.
        spread = np.abs(values - values.mean()).mean() or np.abs(values[0]) or 1.0
        return cls(values, float(_LEAST_NOISE * spread**2), binary)


@dataclass(frozen=True, eq=False)
class Jump:
    """Both sides' curves of one column.

    Attributes:
        chance: Of each pair of roughnesses, left by right.
        inflation: The factor on the noise's variance, for clusters and fitted slopes.
        freedom: The degrees of freedom of that variance.
        sharing: The larger of the sides' `Noise.sharing`.
    """

    smoothers: tuple[Smoother, ...]
    at_cutoff: tuple[Height, ...]
    chance: Floats
    inflation: float
    freedom: float
    sharing: float

    @classmethod
    def of(cls, sides: tuple[Side, Side], column: Column, inflation: float = 1.0) -> "Jump":
        smoothers, noises, units = [], [], []
        for side in sides:
            layout, rows = side.layout, column.values[side.rows]
            units.append(layout.unit_means(rows))
            noises.append(noise.estimate(layout, rows, column.floor, binary=column.binary))
            smoothers.append(Smoother.of(layout, layout.bin_means(units[-1]), noises[-1]))
        chance = special.softmax(np.add.outer(*(s.log_evidence for s in smoothers)) + _LOG_TIE)
        beliefs = chance.sum(axis=1), chance.sum(axis=0)
        heights = tuple(_cautious(smoother.height(np.zeros(1))) for smoother in smoothers)
        # Welch and Satterthwaite's degrees of freedom for the sum of the two sides' variances.
        parts = np.array([b @ h.noise[:, 0] for b, h in zip(beliefs, heights, strict=True)])
        freedom = 1 / np.sum((parts / parts.sum()) ** 2 / [one.freedom for one in noises])
        if sides[0].cluster is not None:
            effect, among = clusters.design_effect(sides, units, smoothers, beliefs)
            inflation, freedom = inflation * effect, min(freedom, among)
        sharing = max(one.sharing for one in noises)
        return cls(tuple(smoothers), heights, chance, inflation, float(freedom), sharing)

    def draw(self, uniform: Floats, low: Any = -np.inf, high: Any = np.inf) -> Floats:
        """The jump from left to right, cut to its bounds, from three rows of uniform numbers."""
        left, right = self.at_cutoff
        mean = (right.mean.T - left.mean).ravel()
        noisy, bias = (left.noise + right.noise.T).ravel(), (left.bias + right.bias.T).ravel()
        log_chance = np.log(self.chance.ravel() + 1e-300)
        if np.ndim(low) == 0 and np.isfinite(low):
            sd = np.sqrt(self.inflation * noisy + bias)
            log_chance += _tails((low - mean) / sd, (high - mean) / sd)[1]
        order = np.argsort(mean)  # so that near uniform numbers give near draws
        pick = order[_pick(special.softmax(log_chance[order]), uniform[0])]
        sd = np.sqrt(self._widening(uniform[2]) * noisy[pick] + bias[pick])
        ends = (low - mean[pick]) / sd, (high - mean[pick]) / sd
        return np.asarray(
            np.clip(mean[pick] + sd * _truncated_normal(uniform[1], *ends), low, high)
        )

    def curve(self, side: int, z: Floats, uniform: Floats) -> Floats:
        """Draws of one side's curve, with a column per place. Only the margins are right."""
        mean, noisy, bias = _cautious(self.smoothers[side].height(z))
        pick = _pick(self.chance.sum(axis=1 - side), uniform[0])
        sd = np.sqrt(self._widening(uniform[2])[:, None] * noisy[pick] + bias[pick])
        return np.asarray(mean[pick] + sd * special.ndtri(uniform[1])[:, None])

    def _widening(self, uniform: Floats) -> Floats:
        """What makes the noise Student's t. The χ² quantile is slow, and so is interpolated."""
        nodes = np.linspace(-5, 5, 41)
        chi_squared = special.chdtri(self.freedom, special.ndtr(nodes))
        drawn = np.exp(np.interp(special.ndtri(uniform), nodes, np.log(chi_squared)))
        return np.asarray(self.inflation * self.freedom / drawn)


def uniforms(count: int, rows: int, shift: Any = 0.5) -> Floats:
    """Evenly spread points of the unit cube, which leave little Monte Carlo error."""
    steps = np.array([1 / count, constants.golden, *np.sqrt([2, 3, 7, 11])])[:rows, None]
    return np.asarray(((shift + steps * np.arange(count)) % 1).clip(1e-7, 1 - 1e-7))


def _cautious(height: Height) -> Height:
    return Height._make(part[_ROUGHER] for part in height)


def _pick(chance: Floats, uniform: Floats) -> Ints:
    return np.searchsorted(chance.cumsum()[:-1], uniform)


def _tails(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The log of the normal mass beyond an interval, towards its nearer tail, and of that in it."""
    mirrored = low > -high
    outer = special.log_ndtr(np.where(mirrored, -high, low))
    inner = special.log_ndtr(np.where(mirrored, -low, high))
    return outer, inner + np.log1p(-np.exp(np.minimum(outer - inner, -1e-15)))


def _truncated_normal(uniform: Floats, low: Floats, high: Floats) -> Floats:
    """In logs, since the interval may lie far out in a tail."""
    if np.isinf(low).all():
        return special.ndtri(uniform)
    beyond, inside = _tails(low, high)
    found = special.ndtri_exp(np.minimum(np.logaddexp(beyond, inside + np.log(uniform)), 0))
    return np.asarray(np.where(low > -high, -found, found))
