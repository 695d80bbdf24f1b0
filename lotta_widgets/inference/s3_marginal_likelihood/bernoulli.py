"""A binary outcome on one side, given its window.

The coordinates are the logits of the line's two ends, then γ2 and γ3. A Laplace fit can land
in a local mode when events are rare, so some proposals take the tail from its prior, and each
draw is the pick of several tries.
"""

import math
import random

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.compiled.jit import helper, inlined, scratch, scratch_square
from lotta_widgets.inference.compiled.numerics import (
    TINY,
    cholesky,
    copy,
    expit,
    log,
    log_add,
    solve_lower,
    solve_upper,
)
from lotta_widgets.inference.s2_binning.points import Side, distance
from lotta_widgets.inference.s3_marginal_likelihood import outcome
from lotta_widgets.inference.s3_marginal_likelihood.outcome import COEFFICIENTS, MOST_POINTS, Prior
from lotta_widgets.model.curves import OutcomeCurve
from lotta_widgets.model.families import LINE_MARGIN, PROBABILITY_FLOOR

_END_RANGE = 1 - 2 * LINE_MARGIN
_MOST_STEPS = 30
_DEGREES = 5.0
_LOG_T_CONSTANT = math.log((_DEGREES + 2) / _DEGREES) - 2 * math.log(2 * math.pi)
_DEFENSIVE_SHARE = 0.3
_TILTS = (-2.5, 0.0, 2.5)


@inlined
def _means(s: float, gate: float, curve: OutcomeCurve, logit: float) -> tuple[float, float]:
    """P = (1 − G)(γ0 + γ1 s) + G × tail, and the tail's own curve, as in `families`."""
    slope = curve.slope / (curve.intercept * (1 - curve.intercept))
    tail = expit(logit + s * (slope + s * (curve.quadratic + s * curve.cubic)))
    mean = (1 - gate) * (curve.intercept + curve.slope * s) + gate * tail
    return min(max(mean, PROBABILITY_FLOOR), 1 - PROBABILITY_FLOOR), tail


@inlined
def _log_likelihood(side: Side, i: int, mean: float) -> float:
    return side.size[i] * log(1 - side.mean[i] + (2 * side.mean[i] - 1) * mean)  # type: ignore[no-any-return]


@inlined
def _logit(share: float) -> float:
    return log(share / (1 - share))


@inlined
def _log_prior(curve: OutcomeCurve, prior: Prior) -> float:
    return log(curve.window / _END_RANGE) + outcome.log_tail_prior(curve, prior)


@helper
def log_density(side: Side, curve: OutcomeCurve, prior: Prior) -> float:
    """log p(ψ | w) + Σ_i n_i log P(y_i | s_i), over the side's points."""
    total, logit = _log_prior(curve, prior), _logit(curve.intercept)
    for i in range(side.score.size):
        s = distance(side, i)
        total += _log_likelihood(side, i, _means(s, outcome.gate(s, curve.window), curve, logit)[0])
    return total


@helper
def first_guess(side: Side, z: Floats) -> None:
    """A flat line at the side's mean."""
    events, rows = 1.0, 2.0
    for i in range(side.score.size):
        events += side.size[i] * side.mean[i]
        rows += side.size[i]
    z[0] = z[1] = _logit(events / rows)
    z[2] = z[3] = 0.0


@helper
def restart(side: Side, window: float, prior: Prior, mode: Floats, thorough: bool) -> None:
    """Put a better start in `mode`, which a neighbouring window can leave where no climb leads out.

    A flat line takes its place if that is higher. With `thorough`, it is the highest of the peaks
    that are reached from it, and from lines that end near 0, level and near 1.
    """
    gates, z = scratch(MOST_POINTS), scratch(COEFFICIENTS)
    factor = scratch_square(COEFFICIENTS)
    outcome.fill_gates(side, window, gates)
    if not thorough:
        first_guess(side, z)
        flat = _log_posterior(side, gates, z, window, prior)
        if flat > _log_posterior(side, gates, mode, window, prior):
            copy(z, mode)
        return
    peak, log_determinant = _climb(side, window, gates, prior, mode, factor)
    best = peak - log_determinant
    for tilt in _TILTS:
        first_guess(side, z)
        z[1] += tilt
        peak, log_determinant = _climb(side, window, gates, prior, z, factor)
        if peak - log_determinant > best:
            best = peak - log_determinant
            copy(z, mode)


@helper
def propose(
    side: Side, window: float, prior: Prior, mode: Floats, tries: int
) -> tuple[OutcomeCurve, float, float]:
    """Move `mode` to the posterior's mode, and pick a curve from among `tries` around it.

    Returns:
        The curve, the log density by which to divide its weight, and the log marginal
        likelihood. With no tries they are the mode, nothing, and Laplace's approximation:
        the peak − log det(factor) + 2 log 2π (Tierney and Kadane 1986).
    """
    gates, z = scratch(MOST_POINTS), scratch(COEFFICIENTS)
    factor = scratch_square(COEFFICIENTS)
    outcome.fill_gates(side, window, gates)
    peak, log_determinant = _climb(side, window, gates, prior, mode, factor)
    picked = _curve(mode, window)
    if tries == 0:
        return picked, 0.0, peak - log_determinant + 2 * math.log(2 * math.pi)

    spreads = _spread(factor, 0), _spread(factor, 1)
    total, picked_density = -math.inf, 0.0
    for _ in range(tries):
        _try(mode, factor, spreads, window, prior, z)
        curve = _curve(z, window)
        density = _log_posterior(side, gates, z, window, prior)
        weight = density - _log_proposal(z, mode, factor, log_determinant, spreads, curve, prior)
        total = log_add(total, weight)
        if log(random.random() + TINY) <= weight - total:
            picked, picked_density = curve, density - _log_jacobian(z, window)
    log_marginal = total - log(float(tries))
    return picked, picked_density - log_marginal, log_marginal


@inlined
def _share(logit: float) -> float:
    return expit(min(max(logit, -30.0), 30.0))


@inlined
def _curve(z: Floats, window: float) -> OutcomeCurve:
    intercept, end = _share(z[0]), LINE_MARGIN + _END_RANGE * _share(z[1])
    return OutcomeCurve(intercept, (end - intercept) / window, z[2], z[3], window, 1.0, 1.0)


@inlined
def _log_jacobian(z: Floats, window: float) -> float:
    ends = expit(z[0]) * expit(-z[0]) * expit(z[1]) * expit(-z[1])
    return log(max(ends * _END_RANGE / window, TINY))


@helper
def _log_posterior(side: Side, gates: Floats, z: Floats, window: float, prior: Prior) -> float:
    curve = _curve(z, window)
    total, logit = _log_prior(curve, prior) + _log_jacobian(z, window), _logit(curve.intercept)
    for i in range(side.score.size):
        total += _log_likelihood(side, i, _means(distance(side, i), gates[i], curve, logit)[0])
    return total


@helper
def _score(
    side: Side, gates: Floats, z: Floats, window: float, prior: Prior, slope: Floats, fisher: Floats
) -> None:
    """Fill the (4,) gradient of `_log_posterior`, and its (4, 4) expected information, below.

    With D = ∂P / ∂z and W = n / P(1 − P), they are Dᵀ W (ȳ − P) and Dᵀ W D, plus the prior's.
    """
    curve, end = _curve(z, window), _share(z[1])
    logit, variance = _logit(curve.intercept), curve.intercept * (1 - curve.intercept)
    by_end = _END_RANGE * end * (1 - end) / window
    tail_by_start = -1 / window - curve.slope / variance * (1 - 2 * curve.intercept)
    count = side.score.size
    by = scratch(MOST_POINTS), scratch(MOST_POINTS), scratch(MOST_POINTS), scratch(MOST_POINTS)
    weights, residuals = scratch(MOST_POINTS), scratch(MOST_POINTS)
    for i in range(count):
        s, gate = distance(side, i), gates[i]
        mean, tail = _means(s, gate, curve, logit)
        by_logit = gate * tail * (1 - tail)
        by[0][i] = (1 - gate) * variance * (1 - s / window) + by_logit * (1 + s * tail_by_start)
        by[1][i] = s * by_end * (1 - gate + by_logit / variance)
        by[2][i] = by_logit * s * s
        by[3][i] = by_logit * s * s * s
        weights[i] = side.size[i] / (mean * (1 - mean))
        residuals[i] = side.mean[i] - mean
    for row in range(COEFFICIENTS):
        slope[row] = _weighted_dot(weights, by[row], residuals, count)
        for column in range(row + 1):
            fisher[row, column] = _weighted_dot(weights, by[row], by[column], count)
    for k in range(2):
        share, precision = _share(z[k]), outcome.tail_precision(window, prior)
        slope[k] += 1 - 2 * share
        fisher[k, k] += 2 * share * (1 - share) + 0.05
        slope[2 + k] -= precision * z[2 + k]
        fisher[2 + k, 2 + k] += precision


@inlined
def _weighted_dot(weights: Floats, first: Floats, second: Floats, count: int) -> float:
    total = 0.0
    for i in range(count):
        total += weights[i] * first[i] * second[i]
    return total


@helper
def _climb(
    side: Side, window: float, gates: Floats, prior: Prior, z: Floats, factor: Floats
) -> tuple[float, float]:
    """Fisher scoring. Returns the peak's log density and the log determinant of `factor`."""
    step, trial = scratch(COEFFICIENTS), scratch(COEFFICIENTS)
    density, log_determinant = _log_posterior(side, gates, z, window, prior), 0.0
    for _ in range(_MOST_STEPS):
        _score(side, gates, z, window, prior, step, factor)
        log_determinant = cholesky(factor, COEFFICIENTS, 1e-12)
        promised = solve_lower(factor, COEFFICIENTS, step) / 2
        if promised < 0.05:
            return density + promised, log_determinant
        solve_upper(factor, COEFFICIENTS, step)
        length, reached = 1.0, -math.inf
        while not reached > density and length > 1e-4:
            for k in range(COEFFICIENTS):
                trial[k] = z[k] + length * step[k]
            reached = _log_posterior(side, gates, trial, window, prior)
            length *= 0.4
        if not reached > density:
            break
        copy(trial, z)
        density = reached
    return density, log_determinant


@helper
def _spread(factor: Floats, coordinate: int) -> float:
    """A little more than one coordinate's marginal standard deviation."""
    unit = scratch(COEFFICIENTS)
    for k in range(COEFFICIENTS):
        unit[k] = k == coordinate
    return 1.2 * math.sqrt(solve_lower(factor, COEFFICIENTS, unit))


@helper
def _try(
    mode: Floats,
    factor: Floats,
    spreads: tuple[float, float],
    window: float,
    prior: Prior,
    z: Floats,
) -> None:
    if random.random() < _DEFENSIVE_SHARE:
        for k in range(2):
            u = 2 * random.random() - 1  # inverted below into Student's t on 2 degrees
            z[k] = mode[k] + spreads[k] * u * math.sqrt(2 / (1 - u * u + TINY))
            z[2 + k] = random.gauss(0.0, outcome.tail_precision(window, prior) ** -0.5)
        return
    scale = random.gammavariate(_DEGREES / 2, 2 / _DEGREES) ** -0.5
    for k in range(COEFFICIENTS):
        z[k] = random.gauss(0.0, scale)
    solve_upper(factor, COEFFICIENTS, z)
    for k in range(COEFFICIENTS):
        z[k] += mode[k]


@helper
def _log_proposal(
    z: Floats,
    mode: Floats,
    factor: Floats,
    log_determinant: float,
    spreads: tuple[float, float],
    curve: OutcomeCurve,
    prior: Prior,
) -> float:
    """log q(z), for q = 0.7 of Student's t around the mode and 0.3 of what `_try` adds."""
    norm = 0.0
    for column in range(COEFFICIENTS):
        whitened = 0.0
        for row in range(column, COEFFICIENTS):
            whitened += factor[row, column] * (z[row] - mode[row])
        norm += whitened**2
    around = _LOG_T_CONSTANT + log_determinant - (_DEGREES / 2 + 2) * log(1 + norm / _DEGREES)
    defensive = outcome.log_tail_prior(curve, prior)
    for k in range(2):
        defensive -= log(spreads[k]) + 1.5 * log(2 + ((z[k] - mode[k]) / spreads[k]) ** 2)
    return log_add(around + math.log(1 - _DEFENSIVE_SHARE), defensive + math.log(_DEFENSIVE_SHARE))
