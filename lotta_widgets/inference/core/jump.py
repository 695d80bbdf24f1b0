"""One column's jump at the cutoff: a mixture over the roughness of both sides."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import constants, special

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.core import sandwich
from lotta_widgets.inference.core.layout import Layout, stretched
from lotta_widgets.inference.core.noise import Limits, Noise, estimate
from lotta_widgets.inference.core.sides import Sides
from lotta_widgets.inference.core.smoother import LOG_ROUGHNESS, Posterior, Smoother

# The difference between the sides' log roughness is Student's t, whose tails let a flat side
# stand beside a rough one.
_TIE_SCALE, _TIE_DEGREES = 1.5, 3
_GAP = np.subtract.outer(LOG_ROUGHNESS, LOG_ROUGHNESS) / _TIE_SCALE
_LOG_TIE = -(_TIE_DEGREES + 1) / 2 * np.log1p(_GAP**2 / _TIE_DEGREES)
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
        residuals: (n,) About the curves.
        influence: (n,) ℓᵢ times the row's residual. Summed by cluster, the influences of any two
            jumps give their covariance.
        inflation: The factor on the noise's variance, for clusters, weights and adjusting.
        degrees_of_freedom: Of that variance.
        sharing: The larger of the sides' `Noise.sharing`.
    """

    sides: Sides
    smoothers: tuple[Smoother, ...]
    probability: Floats
    components: Posterior
    coefficients: Floats
    residuals: Floats
    influence: Floats
    inflation: float
    degrees_of_freedom: float
    sharing: float

    @classmethod
    def of(cls, sides: Sides, values: Any, derivative: int = 0) -> "Jump":
        """Of a column of shape (n,). With `derivative=1`, the jump in its slope."""
        return cls.of_adjusted(sides, sides.adjusted(values), Limits.of(values), derivative)

    @classmethod
    def of_adjusted(cls, sides: Sides, values: Floats, limits: Limits, derivative: int) -> "Jump":
        """The same, for a column that `Sides.adjusted` gave."""
        adjustment = sides.adjustment
        curves = [
            _Curve.of(
                layout, values[layout.rows], limits, adjustment.inflation if adjustment else 1
            )
            for layout in sides.layouts
        ]
        evidence = np.add.outer(*(curve.smoother.log_evidence for curve in curves))
        probability = special.softmax(evidence + _LOG_TIE)
        # A jump takes the side below away. There the distance, and so a slope, runs backwards too.
        below = curves[0].end(probability.sum(axis=1), derivative, 1 if derivative else -1)
        above = curves[1].end(probability.sum(axis=0), derivative, 1)

        plain, residuals = np.empty((2, values.size))
        for layout, end in zip(sides.layouts, (below, above), strict=True):
            plain[layout.rows] = end.coefficients
            residuals[layout.rows] = values[layout.rows] - end.fitted
        coefficients, influence, restored = plain, plain * residuals, residuals
        if adjustment is not None:
            coefficients = adjustment.balanced(plain)
            influence = coefficients * residuals / np.sqrt(adjustment.kept_by_cluster)
            restored = residuals / np.sqrt(adjustment.kept_by_cluster)
        effect, among = sandwich.design_effect(sides, plain, coefficients, residuals, influence)

        # Heavy rows may lie nearer the cutoff than is usual. If they lie further, the estimate
        # lacks them, and is no surer for that.
        usual = np.array([below.variance, above.variance])
        heavier = max((below.realised + above.realised) / usual.sum(), 1)
        # Welch and Satterthwaite's degrees of freedom for the sum of the two sides' variances.
        degrees = usual.sum() ** 2 / np.sum(usual**2 / [c.noise.degrees_of_freedom for c in curves])
        pairs = zip(below.posterior, above.posterior, strict=True)
        return cls(
            sides=sides,
            smoothers=tuple(curve.smoother for curve in curves),
            probability=probability,
            components=Posterior._make(np.add.outer(*pair).ravel() for pair in pairs),
            coefficients=coefficients,
            residuals=restored,
            influence=influence,
            inflation=effect * heavier,
            degrees_of_freedom=float(min(degrees, among)),
            sharing=max(curve.noise.sharing for curve in curves),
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
        """Σ p (noise + bias + (mean − its mean)²), without the doubt about the noise's size."""
        mean, _, bias = self.components
        return self.noise + float(self.probability.ravel() @ (bias + (mean - self.mean) ** 2))

    def unexplained(self, values: Floats) -> Floats:
        """(n,) What these curves leave of another column's bin means, times the rows' precision."""
        found = np.empty_like(values)
        for side, (layout, own) in enumerate(zip(self.sides.layouts, self.smoothers, strict=True)):
            means = layout.means(values[layout.rows])
            rougher = np.bincount(_ROUGHER, self.probability.sum(axis=1 - side)).astype(float)
            left = means - replace(own, means=means / own.sd).fitted(rougher)
            found[layout.rows] = layout.by_row(left / own.sd**2 / layout.mass) * layout.weights
        return found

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
        chi_squared = special.chdtri(self.degrees_of_freedom, special.ndtr(nodes))
        drawn = np.exp(np.interp(special.ndtri(uniform), nodes, np.log(chi_squared)))
        return np.asarray(self.inflation * self.degrees_of_freedom / drawn)


class _End(NamedTuple):
    """One side's part in a jump.

    Attributes:
        posterior: For each roughness.
        coefficients: (rows,) Of each in its mean.
        fitted: (rows,) The curve at each.
        variance: From the noise, by `Noise.variance`.
        realised: The same by `Noise.realised`.
    """

    posterior: Posterior
    coefficients: Floats
    fitted: Floats
    variance: float
    realised: float


class _Curve(NamedTuple):
    """One side's curve, before the other side has had its say on the roughness."""

    layout: Layout
    noise: Noise
    smoother: Smoother

    @classmethod
    def of(cls, layout: Layout, values: Floats, limits: Limits, inflation: float) -> "_Curve":
        noise = estimate(layout, values, limits, inflation)
        return cls(layout, noise, Smoother.of(layout, layout.means(values), noise))

    def end(self, probability: Floats, derivative: int, sign: int) -> _End:
        """Its height or slope at the cutoff, in the score's own units and times `sign`."""
        layout, noise, smoother = self
        target, factor = smoother.at_cutoff(derivative), sign / layout.reach**derivative
        mean, noisy, bias = _cautious(smoother.posterior(target))
        rougher = np.asarray(np.bincount(_ROUGHER, probability), dtype=float)
        of_bin = factor * smoother.coefficients(target, rougher)
        return _End(
            posterior=Posterior(factor * mean, factor**2 * noisy, factor**2 * bias),
            coefficients=layout.by_row(of_bin / layout.mass) * layout.weights,
            fitted=layout.line_through(smoother.fitted(probability)),
            variance=float(of_bin**2 @ noise.variance),
            realised=float(of_bin**2 @ noise.realised),
        )


def uniforms(count: int, rows: int, shift: Any = 0.5) -> Floats:
    """(rows, count) (shift + i × step) mod 1: a Kronecker lattice, with little random error."""
    steps = np.array([1 / count, constants.golden, *np.sqrt([2, 3, 7])])[:rows, None]
    return np.asarray(((shift + steps * np.arange(count)) % 1).clip(1e-7, 1 - 1e-7))


def _cautious(posterior: Posterior) -> Posterior:
    return Posterior._make(part[_ROUGHER] for part in posterior)


def _pick(probability: Floats, uniform: Floats) -> Ints:
    return np.searchsorted(probability.cumsum()[:-1], uniform)
