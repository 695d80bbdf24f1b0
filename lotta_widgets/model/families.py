"""The kinds of outcome. Each has its bounds, its mean curve, its priors and its likelihood.

The formulas take NumPy arrays or PyTensor variables, as those in `curves` do. The sampler has
compiled copies for each `likelihood`, which a test holds against the plain PyMC model.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.model.curves import NUMPY
from lotta_widgets.model.settings import Priors

#: The likelihoods, as numbers that compiled code can branch on.
NORMAL, BERNOULLI = range(2)
#: A binary outcome's line ends this far inside (0, 1).
LINE_MARGIN = 0.01
#: Past the window a binary outcome's curve can leave (0, 1) by a hair, and is clipped to this.
PROBABILITY_FLOOR = 1e-12


@dataclass(frozen=True)
class Family(ABC):
    """A kind of outcome.

    Attributes:
        bounds: The outcome's range. Within finite ones, the intercepts' prior is uniform.
        has_noise: Whether it has a precision of its own, and is standardised for the model.
        measure: What an effect on it is called.
    """

    likelihood: ClassVar[int]
    has_noise: ClassVar[bool]
    measure: ClassVar[str] = "mean difference"

    bounds: tuple[float, float] = (-math.inf, math.inf)

    @abstractmethod
    def mean(self, offset: Any, coefficients: Any, opening: Any, ops: Any = NUMPY) -> Any:
        """The curve on one side, from γ0 to γ3 and how far the gate is open."""

    @abstractmethod
    def slope_prior(self, pm: Any, name: str, intercept: Any, window: Any, priors: Priors) -> Any:
        """Add γ1 to a PyMC model."""

    @abstractmethod
    def observe(self, pm: Any, name: str, values: Floats, mean: Any, precision: Any) -> None:
        """Add the likelihood to a PyMC model."""

    @abstractmethod
    def misfit(self, observed: Floats, expected: Floats, rows: Ints, variance: Floats) -> Floats:
        """(draws, bins) The squared, standardised residuals of sums over bins."""


class Normal(Family):
    """γ0 + γ1 x + G (γ2 x² + γ3 x³), with normal noise. G opens beyond the window."""

    likelihood, has_noise = NORMAL, True

    def mean(self, offset: Any, coefficients: Any, opening: Any, ops: Any = NUMPY) -> Any:
        intercept, slope, quadratic, cubic = coefficients
        bend = (quadratic + cubic * offset) * offset * offset
        return intercept + slope * offset + opening * bend

    def slope_prior(self, pm: Any, name: str, intercept: Any, window: Any, priors: Priors) -> Any:
        return pm.Normal(name, 0, priors.coefficient_sd)

    def observe(self, pm: Any, name: str, values: Floats, mean: Any, precision: Any) -> None:
        pm.Normal(name, mean, tau=precision, observed=values)

    def misfit(self, observed: Floats, expected: Floats, rows: Ints, variance: Floats) -> Floats:
        return np.asarray((observed - expected) ** 2 / variance)


class Bernoulli(Family):
    """(1 − G)(γ0 + γ1 x) + G expit(a cubic in x): both have one height and slope at x = 0."""

    likelihood, has_noise, measure = BERNOULLI, False, "risk difference"

    def mean(self, offset: Any, coefficients: Any, opening: Any, ops: Any = NUMPY) -> Any:
        intercept, slope, quadratic, cubic = coefficients
        bend = (quadratic + cubic * offset) * offset * offset
        logit = ops.logit(intercept) + slope * offset / (intercept * (1 - intercept)) + bend
        mean = (1 - opening) * (intercept + slope * offset) + opening * ops.expit(logit)
        return ops.clip(mean, PROBABILITY_FLOOR, 1 - PROBABILITY_FLOOR)

    def slope_prior(self, pm: Any, name: str, intercept: Any, window: Any, priors: Priors) -> Any:
        low, high = ((end - intercept) / window for end in (LINE_MARGIN, 1 - LINE_MARGIN))
        return pm.Uniform(name, low, high)

    def observe(self, pm: Any, name: str, values: Floats, mean: Any, precision: Any) -> None:
        pm.Bernoulli(name, mean, observed=values.astype(int))

    def misfit(self, observed: Floats, expected: Floats, rows: Ints, variance: Floats) -> Floats:
        # Anscombe's (1948) arcsine keeps a lone event in a bin of rare ones from looking extreme.
        seen, due = (np.arcsin(np.sqrt((n + 3 / 8) / (rows + 3 / 4))) for n in (observed, expected))
        return np.asarray(4 * rows * (seen - due) ** 2)


class Survival(Normal):
    """The chance of lasting past a horizon. Only flexible curves fit it."""

    measure = "difference in survival probability"


SURVIVAL = Survival((0.0, 1.0))
#: By the study's `outcome_type`.
FAMILIES = {"continuous": Normal(), "bounded": Normal(), "binary": Bernoulli((0.0, 1.0))}


def family_of(outcome_type: str | None, bounds: tuple[float, float] | None) -> Family:
    """The family of an outcome, within the bounds that the user stated, if any."""
    family = FAMILIES[outcome_type or "continuous"]
    return replace(family, bounds=bounds or family.bounds)
