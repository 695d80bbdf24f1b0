"""The ratio of two jumps where each row's cutoff is only an estimate.

Its errors round both jumps off: take-up follows π, the probability that a row lies above its
true cutoff, and not a step at 0. So each column is regressed on π, beside its smooth curves.
Where every cutoff is sure, π is that step, and this is `Ratio.of` with one roughness for both.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.core.jump import Jump
from lotta_widgets.inference.core.noise import Limits
from lotta_widgets.inference.core.ratio import Ratio
from lotta_widgets.inference.core.sides import Sides
from lotta_widgets.inference.core.smoother import Posterior

_MOST_PASSES = 3


def ratio(sides: Sides, numerator: Any, denominator: Any, above: Floats) -> Ratio:
    """Of (n,) columns y and t, given (n,) π.

    The rounded shoulders cancel in y − e t at the true ratio e, so that column's roughness
    decides the coefficients ℓ. Each pass takes e from the one before, as ℓᵀy / ℓᵀt.
    """
    y, t, limits = sides.adjusted(numerator), sides.adjusted(denominator), Limits.of(numerator)
    of_t, guess = np.empty_like(t), 0.0
    for layout in sides.layouts:
        of_t[layout.rows] = layout.residuals(t[layout.rows])
    for left in reversed(range(_MOST_PASSES)):
        rest = _on_ramp(Jump.of_adjusted(sides, y - guess * t, limits, 0), y - guess * t, above)
        bottom = _alike(rest, t, of_t)
        if not left or rest.mean**2 < rest.variance or bottom.mean**2 < bottom.variance:
            break
        guess += rest.mean / bottom.mean
    return Ratio.of_jumps(guess, rest, bottom)


def _on_ramp(step: Jump, values: Floats, above: Floats) -> Jump:
    """The generalised least-squares coefficient of π, from that of the step.

    With ℓ₀ and V the step's coefficients and variance, and m the precision-weighted residuals of
    π about each side's curve, ℓ ∝ ℓ₀ (ℓ₀ᵀπ) / V + m, scaled so that ℓᵀπ = 1. Only the bins' means
    of π count, since its differences between sites are tied to those sites' own errors.
    """
    sides, shoulders = step.sides, step.unexplained(above)
    if sides.adjustment is not None:
        shoulders = sides.adjustment.balanced(shoulders)
    variance = step.variance - step.noise * (1 - 1 / step.inflation)
    coefficients = step.coefficients * (step.coefficients @ above) / variance + shoulders
    coefficients /= coefficients @ above
    influence = coefficients * step.residuals
    before, after = (np.sum(sides.by_cluster(one) ** 2) for one in (step.influence, influence))
    scale, (mean, noise, bias) = after / before if before else 1.0, step.components
    mean = coefficients @ values + (mean - step.mean) * np.sqrt(scale)
    components = Posterior(mean, scale * noise, scale * bias)
    return replace(step, components=components, coefficients=coefficients, influence=influence)


def _alike(other: Jump, values: Floats, residuals: Floats) -> Jump:
    """Σ ℓᵢ vᵢ with another jump's coefficients. Its variance is the sandwich's alone."""
    influence = other.coefficients * residuals
    variance = np.sum(other.sides.by_cluster(influence) ** 2) * (1 + 1 / other.degrees_of_freedom)
    parts = other.coefficients @ values, max(variance, np.finfo(float).eps ** 2), 0
    return replace(
        other,
        probability=np.ones((1, 1)),
        components=Posterior._make(np.array(parts)[:, None]),
        residuals=residuals,
        influence=influence,
        inflation=1.0,
    )
