"""The mode of a binary outcome's posterior on one side, given its window."""

import math
from typing import NamedTuple

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.compiled.jit import helper, inlined, scratch, scratch_square
from lotta_widgets.inference.compiled.numerics import cholesky, copy, solve_lower, solve_upper
from lotta_widgets.inference.s2_binning.points import Side, distance
from lotta_widgets.inference.s3_marginal_likelihood import bernoulli, outcome
from lotta_widgets.inference.s3_marginal_likelihood.bernoulli import (
    CUBIC,
    END,
    END_RANGE,
    QUADRATIC,
    TILT,
    Line,
    log_posterior,
)
from lotta_widgets.inference.s3_marginal_likelihood.outcome import COEFFICIENTS, MOST_POINTS, Prior
from lotta_widgets.model.families import LINE_MARGIN, PROBABILITY_FLOOR

#: When to search for other peaks. They are common where the line ends by one of its margins.
NEVER, BY_MARGIN, ALWAYS = range(3)
_MOST_STEPS = 30
_LEAST_INFORMATION = 0.1
# Fresh starts rise or fall by so many logits over the window, or over this much if it is narrower.
_RISES, _LEAST_RUN = (-1.5, 0.0, 1.5), 0.05


class Peak(NamedTuple):
    """Where a climb ended.

    Attributes:
        height: The log posterior density.
        log_determinant: Of the information's Cholesky factor.
        moments: Σ Ω s^k for k = 3 and 4, where Ω is a point's information on the tail's logit.
    """

    height: float
    log_determinant: float
    moments: tuple[float, float]


@helper
def first_guess(side: Side, z: Floats) -> None:
    """A flat line at the side's mean, or as near to that as a line may end."""
    events, rows = 1.0, 2.0
    for i in range(side.score.size):
        events += side.size[i] * side.mean[i]
        rows += side.size[i]
    share = (events / rows - LINE_MARGIN) / END_RANGE
    z[END] = bernoulli.logit(min(max(share, 1 / rows), 1 - 1 / rows))
    z[QUADRATIC] = z[CUBIC] = z[TILT] = 0.0


@helper
def restart(
    side: Side, window: float, gates: Floats, prior: Prior, mode: Floats, search: int
) -> None:
    """Put a better start in `mode`, which a neighbouring window can leave where no climb leads out.

    A flat line takes its place if that is higher. Where `search` says so, it is the heaviest of
    the peaks that are reached from there and from three fresh lines.
    """
    z, factor = scratch(COEFFICIENTS), scratch_square(COEFFICIENTS)
    first_guess(side, z)
    flat = log_posterior(side, gates, z, window, prior)
    if flat > log_posterior(side, gates, mode, window, prior):
        copy(z, mode)
    by_margin = abs(mode[END]) > -bernoulli.logit(LINE_MARGIN)
    if search == NEVER or (search == BY_MARGIN and not by_margin):
        return
    peak = climb(side, window, gates, prior, mode, factor)
    best = peak.height - peak.log_determinant
    for rise in _RISES:
        first_guess(side, z)
        z[TILT] = rise / max(window, _LEAST_RUN)
        peak = climb(side, window, gates, prior, z, factor)
        if peak.height - peak.log_determinant > best:
            best = peak.height - peak.log_determinant
            copy(z, mode)


@helper
def climb(
    side: Side, window: float, gates: Floats, prior: Prior, z: Floats, factor: Floats
) -> Peak:
    """Move the (4,) z to a mode by Fisher scoring, and fill the information's (4, 4) `factor`."""
    step, trial = scratch(COEFFICIENTS), scratch(COEFFICIENTS)
    density = log_posterior(side, gates, z, window, prior)
    log_determinant, moments = 0.0, (0.0, 0.0)
    for _ in range(_MOST_STEPS):
        line = bernoulli.line_of(z, window)
        moments = _score(side, gates, z, line, step, factor)
        _add_prior(z, line, prior, step, factor)
        log_determinant = cholesky(factor, COEFFICIENTS, 1e-12)
        promised = solve_lower(factor, COEFFICIENTS, step) / 2
        if promised < 0.05:
            return Peak(density + promised, log_determinant, moments)
        solve_upper(factor, COEFFICIENTS, step)
        length, reached = 1.0, -math.inf
        while not reached > density and length > 1e-4:
            for k in range(COEFFICIENTS):
                trial[k] = z[k] + length * step[k]
            reached = log_posterior(side, gates, trial, window, prior)
            length *= 0.4
        if not reached > density:
            break
        copy(trial, z)
        density = reached
    return Peak(density, log_determinant, moments)


@helper
def _score(
    side: Side, gates: Floats, z: Floats, line: Line, slope: Floats, fisher: Floats
) -> tuple[float, float]:
    """Fill the log likelihood's (4,) gradient, and its (4, 4) expected information, below.

    With D = ∂P / ∂z and W = n / P(1 − P), they are Dᵀ W (ȳ − P) and Dᵀ W D. Returns `Peak.moments`.
    """
    curve, window = bernoulli.curve_of(z, line), line.window
    variance, count = line.intercept * (1 - line.intercept), side.score.size
    slope_by_end, start_by_end, tail_by_start = bernoulli.line_derivatives(line)
    by = scratch(MOST_POINTS), scratch(MOST_POINTS), scratch(MOST_POINTS), scratch(MOST_POINTS)
    weights, residuals = scratch(MOST_POINTS), scratch(MOST_POINTS)
    third = 0.0
    for i in range(count):
        s, gate = distance(side, i), gates[i]
        mean, tail = bernoulli.means(s, gate, curve, line.start)
        by_logit = gate * tail * (1 - tail)
        by_start = (1 - gate) * variance * (1 - s / window) + by_logit * (1 + s * tail_by_start)
        by[QUADRATIC][i] = by_logit * s * s
        by[CUBIC][i] = by_logit * s * s * s
        by[TILT][i] = -window * by_start
        by[END][i] = s * slope_by_end * (1 - gate + by_logit / variance) + start_by_end * by_start
        # Past the window the line can leave (0, 1), and take P to where W has no bound.
        straight = line.intercept + line.slope * s
        beyond = 2 * (1 - gate) * max(max(-straight, straight - 1), 0.0)
        size = side.size[i] * (mean > PROBABILITY_FLOOR) * (mean < 1 - PROBABILITY_FLOOR)
        weight = size / (mean * (1 - mean) + beyond)
        weights[i], residuals[i] = weight, size * (side.mean[i] - mean) / (mean * (1 - mean))
        third += weight * (by_logit * s) ** 2 * s
    for row in range(COEFFICIENTS):
        slope[row] = _dot(by[row], residuals, count)
        for column in range(row + 1):
            fisher[row, column] = _weighted_dot(weights, by[row], by[column], count)
    return third, fisher[QUADRATIC, QUADRATIC]


@inlined
def _add_prior(z: Floats, line: Line, prior: Prior, slope: Floats, fisher: Floats) -> None:
    """Add the gradient and the curvature of log p(z | w) to those of `_score`."""
    window, start_by_end = line.window, bernoulli.line_derivatives(line)[1]
    precision = outcome.tail_precision(window, prior)
    for k in (QUADRATIC, CUBIC):
        slope[k] -= precision * z[k]
        fisher[k, k] += precision

    pull = 1 - 2 * line.intercept
    curvature = 2 * line.intercept * (1 - line.intercept) + _LEAST_INFORMATION
    slope[TILT] -= window * pull
    slope[END] += start_by_end * pull
    fisher[TILT, TILT] += curvature * window**2
    fisher[END, TILT] -= curvature * window * start_by_end
    fisher[END, END] += curvature * start_by_end**2

    # Rows that press the end against a margin bend its density, which Dᵀ W D does not see.
    pull = 1 - 2 * line.share
    pressed = max(-slope[END] * pull, pull**2) * LINE_MARGIN / min(line.end, 1 - line.end)
    slope[END] += pull
    fisher[END, END] += 2 * line.share * (1 - line.share) + max(pressed, _LEAST_INFORMATION)


@inlined
def _dot(first: Floats, second: Floats, count: int) -> float:
    total = 0.0
    for i in range(count):
        total += first[i] * second[i]
    return total


@inlined
def _weighted_dot(weights: Floats, first: Floats, second: Floats, count: int) -> float:
    total = 0.0
    for i in range(count):
        total += weights[i] * first[i] * second[i]
    return total
