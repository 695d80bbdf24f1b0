"""What the outcome models share: their parameters, priors and gate."""

from typing import NamedTuple

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.compiled.jit import helper, inlined
from lotta_widgets.inference.compiled.numerics import LOG_TWO_PI, expit, log
from lotta_widgets.inference.s2_binning.points import MOST_BINS, Side, distance
from lotta_widgets.model.curves import GATE_STEEPNESS, OutcomeCurve
from lotta_widgets.model.design import Design

COEFFICIENTS = 4
MOST_POINTS = 2 * MOST_BINS


class Prior(NamedTuple):
    """The likelihood and the priors, in the model's units. An open range has infinite ends."""

    likelihood: int
    low: float
    high: float
    coefficient_sd: float
    shape: float
    rate: float

    @classmethod
    def of(cls, design: Design) -> "Prior":
        likelihood, priors = design.family.likelihood, design.settings.priors
        return cls(likelihood, *design.model_bounds, priors.coefficient_sd, *priors.precision)


@inlined
def gate(distance: float, window: float) -> float:
    """G = expit(100 (s − w)), as in `model.curves`."""
    return expit(GATE_STEEPNESS * (distance - window))


@helper
def fill_gates(side: Side, window: float, gates: Floats) -> None:
    for i in range(side.score.size):
        gates[i] = gate(distance(side, i), window)


@inlined
def log_normal(value: float, precision: float) -> float:
    return (log(precision) - LOG_TWO_PI - precision * value * value) / 2


@inlined
def tail_precision(window: float, prior: Prior) -> float:
    """Of the prior on γ2 and γ3: w / sd²."""
    return window / prior.coefficient_sd**2


@inlined
def log_tail_prior(curve: OutcomeCurve, prior: Prior) -> float:
    precision = tail_precision(curve.window, prior)
    return log_normal(curve.quadratic, precision) + log_normal(curve.cubic, precision)
