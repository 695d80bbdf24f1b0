"""A binary outcome's density on one side, given its window, and the coordinates to fit it in.

The coordinates z are γ2, γ3, the line's tilt, and the logit of its end's place between the margins.
The tilt is (logit end − logit γ0) / w, which in a narrow window is the tail's slope. The rows then
pin it down, while they leave the two ends on a thin, curved ridge. An outcome rarer than the
margin has most of its posterior there.
"""

from typing import NamedTuple

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.compiled.jit import helper, inlined
from lotta_widgets.inference.compiled.numerics import TINY, expit, log
from lotta_widgets.inference.s2_binning.points import Side, distance
from lotta_widgets.inference.s3_marginal_likelihood import outcome
from lotta_widgets.inference.s3_marginal_likelihood.outcome import Prior
from lotta_widgets.model.curves import OutcomeCurve
from lotta_widgets.model.families import LINE_MARGIN, PROBABILITY_FLOOR

QUADRATIC, CUBIC, TILT, END = range(4)
END_RANGE = 1 - 2 * LINE_MARGIN
_MOST_LOGIT = 30.0


class Line(NamedTuple):
    """What the tilt and the end's coordinate come to.

    Attributes:
        share: The end's place between the margins.
        start: logit γ0, which is the tail's intercept.
        tail_slope: γ1 / (γ0 (1 − γ0)).
        log_prior: The coordinates' density. γ0 and the share are uniform.
    """

    intercept: float
    slope: float
    end: float
    share: float
    start: float
    tail_slope: float
    window: float
    log_prior: float


@inlined
def logit(share: float) -> float:
    return log(share / (1 - share))


@inlined
def _held(value: float) -> float:
    return min(max(value, -_MOST_LOGIT), _MOST_LOGIT)


@inlined
def end_of(z: Floats) -> float:
    return LINE_MARGIN + END_RANGE * expit(_held(z[END]))


@helper
def line_of(z: Floats, window: float) -> Line:
    share, end = expit(_held(z[END])), end_of(z)
    start = logit(end) - z[TILT] * window
    intercept = expit(_held(start))
    slope, variance = (end - intercept) / window, intercept * (1 - intercept)
    beyond = abs(start - _held(start)) + abs(z[END] - _held(z[END]))
    log_prior = log(max(window * variance * share * (1 - share), TINY)) - beyond
    return Line(intercept, slope, end, share, _held(start), slope / variance, window, log_prior)


@inlined
def line_derivatives(line: Line) -> tuple[float, float, float]:
    """∂γ1 / ∂z_end at a fixed γ0, ∂start / ∂z_end, and ∂tail_slope / ∂start at a fixed end."""
    by_end = END_RANGE * line.share * (1 - line.share)
    by_start = -1 / line.window - line.tail_slope * (1 - 2 * line.intercept)
    return by_end / line.window, by_end / (line.end * (1 - line.end)), by_start


@inlined
def curve_of(z: Floats, line: Line) -> OutcomeCurve:
    return OutcomeCurve(line.intercept, line.slope, z[QUADRATIC], z[CUBIC], line.window, 1.0, 1.0)


@inlined
def means(s: float, gate: float, curve: OutcomeCurve, start: float) -> tuple[float, float]:
    """P = (1 − G)(γ0 + γ1 s) + G × tail, and the tail's own curve, as in `families`."""
    slope = curve.slope / (curve.intercept * (1 - curve.intercept))
    tail = expit(start + s * (slope + s * (curve.quadratic + s * curve.cubic)))
    mean = (1 - gate) * (curve.intercept + curve.slope * s) + gate * tail
    return min(max(mean, PROBABILITY_FLOOR), 1 - PROBABILITY_FLOOR), tail


@inlined
def _log_point(side: Side, i: int, mean: float) -> float:
    return side.size[i] * log(1 - side.mean[i] + (2 * side.mean[i] - 1) * mean)  # type: ignore[no-any-return]


@inlined
def log_prior(curve: OutcomeCurve, prior: Prior) -> float:
    """log p(ψ | w), for ψ = (γ0, γ1, γ2, γ3)."""
    return log(curve.window / END_RANGE) + outcome.log_tail_prior(curve, prior)


@helper
def log_density(side: Side, curve: OutcomeCurve, prior: Prior) -> float:
    """log p(ψ | w) + Σ_i n_i log P(y_i | s_i), over the side's points."""
    total, start = log_prior(curve, prior), logit(curve.intercept)
    for i in range(side.score.size):
        s = distance(side, i)
        total += _log_point(side, i, means(s, outcome.gate(s, curve.window), curve, start)[0])
    return total


@helper
def log_likelihood(side: Side, gates: Floats, curve: OutcomeCurve, start: float) -> float:
    """Σ_i n_i log P(y_i | s_i), given the (points,) gates and logit γ0."""
    total = 0.0
    for i in range(side.score.size):
        total += _log_point(side, i, means(distance(side, i), gates[i], curve, start)[0])
    return total


@helper
def log_posterior(side: Side, gates: Floats, z: Floats, window: float, prior: Prior) -> float:
    """log p(z | w) + Σ_i n_i log P(y_i | s_i), for (4,) coordinates."""
    line = line_of(z, window)
    curve = curve_of(z, line)
    total = line.log_prior + outcome.log_tail_prior(curve, prior)
    return total + log_likelihood(side, gates, curve, line.start)
