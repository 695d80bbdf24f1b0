"""One column's jump at the cutoff: a mixture over the roughness of both sides."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import constants, special

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.core import noise, sandwich
from lotta_widgets.inference.core.layout import stretched
from lotta_widgets.inference.core.sides import Sides
from lotta_widgets.inference.core.smoother import LOG_ROUGHNESS, Posterior, Smoother

# The difference between the sides' log roughness is Student's t, whose tails let a flat side
# stand beside a rough one.
_TIE_SCALE, _TIE_FREEDOM = 1.5, 3
_GAP = np.subtract.outer(LOG_ROUGHNESS, LOG_ROUGHNESS) / _TIE_SCALE
_LOG_TIE = -(_TIE_FREEDOM + 1) / 2 * np.log1p(_GAP**2 / _TIE_FREEDOM)
# Each curve is taken to be one step rougher than it looks, which buys coverage cheaply.
_ROUGHER = np.minimum(np.arange(LOG_ROUGHNESS.size) + 1, LOG_ROUGHNESS.size - 1)


@dataclass(frozen=True, eq=False)
class Jump:
    """The value just above the cutoff less that just below, of a column's curve or of its slope.

    Attributes:
        smoothers: The curve below, and that above.
        probability: (roughnesses, roughnesses) Of each pair, below by above.
        components: For each pair the jump's normal posterior, before `inflation`.
        coefficients: (n,) ℓ, such that the jump's posterior mean is Σ ℓᵢ vᵢ.
        influence: (n,) ℓᵢ times the row's residual. Summed by cluster, the influences of any two
            jumps give their covariance.
        inflation: The factor on the noise's variance, for clusters, weights and adjusting.
        freedom: The degrees of freedom of that variance.
        sharing: The larger of the sides' `Noise.sharing`.
    """

    sides: Sides
    smoothers: tuple[Smoother, ...]
    probability: Floats
    components: Posterior
    coefficients: Floats
    influence: Floats
    inflation: float
    freedom: float
    sharing: float

    @classmethod
    def of(cls, sides: Sides, values: Any, derivative: int = 0) -> "Jump":
        """Of a column of shape (n,). With `derivative=1`, the jump in its slope."""
        return cls.of_adjusted(sides, sides.adjusted(values), noise.Limits.of(values), derivative)

    @classmethod
    def of_adjusted(
        cls, sides: Sides, values: Floats, limits: noise.Limits, derivative: int
    ) -> "Jump":
        """The same, for a column that `Sides.adjusted` gave."""
        adjustment, smoothers, noises = sides.adjustment, [], []
        for layout in sides.layouts:
            own = values[layout.rows]
            noises.append(
                noise.estimate(layout, own, limits, adjustment.inflation if adjustment else 1)
            )
            smoothers.append(Smoother.of(layout, layout.means(own), noises[-1]))
        probability = special.softmax(np.add.outer(*(s.log_evidence for s in smoothers)) + _LOG_TIE)

        plain, residuals = np.empty(values.size), np.empty(values.size)
        ends, variances = [], []
        for place, (layout, smoother) in enumerate(zip(sides.layouts, smoothers, strict=True)):
            # Below the cutoff, distance runs against the score.
            factor = (1 if place or derivative else -1) / layout.reach**derivative
            target, own = smoother.at_cutoff(derivative), probability.sum(axis=1 - place)
            mean, noisy, bias = _cautious(smoother.posterior(target))
            ends.append(Posterior(factor * mean, factor**2 * noisy, factor**2 * bias))
            of_bin = factor * smoother.coefficients(
                target, np.asarray(np.bincount(_ROUGHER, own), float)
            )
            plain[layout.rows] = layout.by_row(of_bin / layout.mass) * layout.weights
            residuals[layout.rows] = values[layout.rows] - layout.line_through(smoother.fitted(own))
            variances.append([of_bin**2 @ one for one in noises[place][:2]])

        coefficients, influence = plain, plain * residuals
        if adjustment is not None:
            coefficients = adjustment.balanced(plain)
            influence = coefficients * residuals / np.sqrt(adjustment.kept_nested.clip(1e-3))
        effect, among = sandwich.design_effect(sides, plain, coefficients, residuals, influence)
        # Heavy rows may lie nearer the cutoff than is usual. If they lie further, the estimate
        # lacks them, and is no surer for that.
        usual, realised = np.sum(variances, axis=0)
        # Welch and Satterthwaite's degrees of freedom for the sum of the two sides' variances.
        shares = np.array(variances)[:, 0] / usual
        freedom = 1 / np.sum(shares**2 / [one.freedom for one in noises])
        return cls(
            sides=sides,
            smoothers=tuple(smoothers),
            probability=probability,
            components=Posterior._make(
                (one + other.T).ravel() for one, other in zip(*ends, strict=True)
            ),
            coefficients=coefficients,
            influence=influence,
            inflation=effect * max(realised / usual, 1),
            freedom=float(min(freedom, among)),
            sharing=max(one.sharing for one in noises),
        )

    @property
    def mean(self) -> float:
        return float(self.probability.ravel() @ self.components.mean)

    @cached_property
    def noise(self) -> float:
        """The part of the variance that comes from the rows' noise."""
        return float(self.inflation * self.probability.ravel() @ self.components.noise)

    @cached_property
    def variance(self) -> float:
        """With the doubt about the curves' shape, but not that about the noise's own size."""
        mean, _, bias = self.components
        return self.noise + float(self.probability.ravel() @ (bias + (mean - self.mean) ** 2))

    def draw(self, uniform: Floats) -> Floats:
        """Draws from (3, count) uniform numbers: for the error, the roughness and the variance."""
        mean, noisy, bias = self.components
        order = np.argsort(mean)  # so that near uniform numbers give near draws
        pick = order[_pick(self.probability.ravel()[order], uniform[1])]
        sd = np.sqrt(self._widening(uniform[2]) * noisy[pick] + bias[pick])
        return np.asarray(mean[pick] + sd * special.ndtri(uniform[0]))

    def curve(self, side: int, distance: Floats, uniform: Floats) -> Floats:
        """(count, places) Draws of the curve below (0) or above (1). Only the margins are right."""
        smoother, z = self.smoothers[side], stretched(distance, self.sides.layouts[side].reach)
        mean, noisy, bias = _cautious(smoother.posterior(smoother.heights(z)))
        pick = _pick(self.probability.sum(axis=1 - side), uniform[1])
        sd = np.sqrt(self._widening(uniform[2])[:, None] * noisy[pick] + bias[pick])
        return np.asarray(mean[pick] + sd * special.ndtri(uniform[0])[:, None])

    def _widening(self, uniform: Floats) -> Floats:
        """What makes the noise Student's t. The χ² quantile is slow, and so is interpolated."""
        nodes = np.linspace(-5, 5, 41)
        chi_squared = special.chdtri(self.freedom, special.ndtr(nodes))
        drawn = np.exp(np.interp(special.ndtri(uniform), nodes, np.log(chi_squared)))
        return np.asarray(self.inflation * self.freedom / drawn)


def uniforms(count: int, rows: int, shift: Any = 0.5) -> Floats:
    """(rows, count) Evenly spread points of the unit cube, which leave little Monte Carlo error."""
    steps = np.array([1 / count, constants.golden, *np.sqrt([2, 3, 7])])[:rows, None]
    return np.asarray(((shift + steps * np.arange(count)) % 1).clip(1e-7, 1 - 1e-7))


def _cautious(posterior: Posterior) -> Posterior:
    return Posterior._make(part[_ROUGHER] for part in posterior)


def _pick(probability: Floats, uniform: Floats) -> Ints:
    return np.searchsorted(probability.cumsum()[:-1], uniform)
