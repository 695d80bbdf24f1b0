"""A continuous or bounded outcome on one side, given its window.

Given the tail's precision ratio r, the precision ρ is nearly Gamma, and given both, the
coefficients are exactly Gaussian. That leaves r, which is integrated by quadrature.
"""

import math
import random
from typing import NamedTuple

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.compiled.jit import helper, inlined, scratch, scratch_square
from lotta_widgets.inference.compiled.numerics import (
    LOG_TWO_PI,
    cholesky,
    exp,
    log,
    solve_lower,
    solve_upper,
)
from lotta_widgets.inference.s2_binning.points import Side, distance
from lotta_widgets.inference.s3_marginal_likelihood import outcome, quadrature
from lotta_widgets.inference.s3_marginal_likelihood.outcome import COEFFICIENTS, MOST_POINTS, Prior
from lotta_widgets.inference.s3_marginal_likelihood.quadrature import LogLinear
from lotta_widgets.model.curves import OutcomeCurve

_FIRST_LOG_RATIOS = (-35.0, -8.0, -3.0, -1.3, -0.5, 0.0)
_MOST_NODES = 40
_TOLERANCE = 0.7
# ρ and the coefficients are fitted in turn, until ρ moves by less than this many of its sds.
_MOST_STEPS, _SETTLED_SDS = 8, 0.3
# The Gamma proposal is a little wider than its estimate.
_GAMMA_SHRINK = 0.85
# The columns of the cross-products: 1, s, G s², G s³ and then y.
_COLUMNS = COEFFICIENTS + 1
_Y = COEFFICIENTS


class _Sums(NamedTuple):
    """Cross-products of the columns, weighted by 1 - G inside and by G in the tail."""

    side: Side
    window: float
    gates: Floats
    inside: Floats
    tail: Floats
    rows: float


@helper
def log_density(side: Side, curve: OutcomeCurve, prior: Prior) -> float:
    """log p(ψ | w) + Σ_i [n_i log(τ_i / 2π) − τ_i (S_i + n_i (ȳ_i − μ_i)²)] / 2.

    μ = γ0 + γ1 s + G (γ2 s² + γ3 s³) and τ = ρ (1 − (1 − r) G), at a distance s from the cutoff.
    """
    if not prior.low < curve.intercept < prior.high:
        return -math.inf
    total = _log_prior(curve, prior)
    for i in range(side.score.size):
        s = distance(side, i)
        gate = outcome.gate(s, curve.window)
        mean = curve.intercept + s * (curve.slope + gate * s * (curve.quadratic + s * curve.cubic))
        precision = curve.precision * (1 - (1 - curve.tail_ratio) * gate + 1e-17)
        squares = side.scatter[i] + side.size[i] * (side.mean[i] - mean) ** 2
        total += (side.size[i] * (log(precision) - LOG_TWO_PI) - precision * squares) / 2
    return total


@helper
def propose(side: Side, window: float, prior: Prior, sample: bool) -> tuple[OutcomeCurve, float]:
    """A curve and the log density of drawing it or, without `sample`, log p(y | c, w)."""
    inside = scratch_square(_COLUMNS)
    tail = scratch_square(_COLUMNS)
    sums = _sum_up(side, window, scratch(MOST_POINTS), inside, tail)
    ratios = _ratio_density(sums, prior, scratch(_MOST_NODES), scratch(_MOST_NODES))
    if not sample:
        return OutcomeCurve(0.0, 0.0, 0.0, 0.0, window, 1.0, 1.0), quadrature.log_integral(ratios)

    log_ratio, density, _ = quadrature.draw(ratios)
    ratio = exp(log_ratio)
    _, shape, rate = _given_ratio(sums, log_ratio, prior)
    shape, rate = _GAMMA_SHRINK * shape, _GAMMA_SHRINK * rate
    precision = random.gammavariate(shape, 1 / rate)
    density += _log_gamma(precision, shape, rate) - log_ratio

    factor, gamma = scratch_square(COEFFICIENTS), scratch(COEFFICIENTS)
    density += _given_precisions(sums, precision, ratio, prior, factor, gamma)[1]
    for k in range(COEFFICIENTS):
        noise = random.gauss(0.0, 1.0)
        gamma[k] += noise
        density += outcome.log_normal(noise, 1.0)
    solve_upper(factor, COEFFICIENTS, gamma)
    return OutcomeCurve(gamma[0], gamma[1], gamma[2], gamma[3], window, precision, ratio), density


@inlined
def _log_gamma(value: float, shape: float, rate: float) -> float:
    return shape * log(rate * value) - rate * value - log(value) - math.lgamma(shape)


@inlined
def _log_prior(curve: OutcomeCurve, prior: Prior) -> float:
    precision, span = prior.coefficient_sd**-2, prior.high - prior.low
    intercept = -log(span) if span < math.inf else outcome.log_normal(curve.intercept, precision)
    line = intercept + outcome.log_normal(curve.slope, precision)
    noise = _log_gamma(curve.precision, prior.shape, prior.rate)
    return line + outcome.log_tail_prior(curve, prior) + noise


@inlined
def _prior_precision(coefficient: int, window: float, prior: Prior) -> float:
    """A bounded intercept's uniform prior is replaced by a wide normal, which stage 7 corrects."""
    if coefficient == 0 and prior.high - prior.low < math.inf:
        return (prior.high - prior.low) ** -2
    return prior.coefficient_sd**-2 if coefficient < 2 else outcome.tail_precision(window, prior)


@helper
def _sum_up(side: Side, window: float, gates: Floats, inside: Floats, tail: Floats) -> _Sums:
    outcome.fill_gates(side, window, gates)
    for row in range(_COLUMNS):
        for column in range(row + 1):
            inside[row, column] = tail[row, column] = 0.0
    rows = 0.0
    for i in range(side.score.size):
        s, gate = distance(side, i), gates[i]
        values = (1.0, s, gate * s * s, gate * s * s * s, side.mean[i])
        for row in range(_COLUMNS):
            for column in range(row + 1):
                product = side.size[i] * values[row] * values[column]
                inside[row, column] += (1 - gate) * product
                tail[row, column] += gate * product
        inside[_Y, _Y] += (1 - gate) * side.scatter[i]
        tail[_Y, _Y] += gate * side.scatter[i]
        rows += side.size[i]
    return _Sums(side, window, gates, inside, tail, rows)


@inlined
def _given_precisions(
    sums: _Sums, precision: float, ratio: float, prior: Prior, factor: Floats, mean: Floats
) -> tuple[float, float]:
    """Fill the (4, 4) root L of XᵀTX + the prior's precision, and the (4,) mean m = L⁻¹ XᵀTy.

    T holds the rows' precisions. Returns the misfit yᵀTy − mᵀm, and log det L.
    """
    for row in range(COEFFICIENTS):
        for k in range(row + 1):
            factor[row, k] = precision * (sums.inside[row, k] + ratio * sums.tail[row, k])
        factor[row, row] += _prior_precision(row, sums.window, prior)
        mean[row] = precision * (sums.inside[_Y, row] + ratio * sums.tail[_Y, row])
    log_determinant = cholesky(factor, COEFFICIENTS, 1e-30)
    squares = precision * (sums.inside[_Y, _Y] + ratio * sums.tail[_Y, _Y])
    return max(squares - solve_lower(factor, COEFFICIENTS, mean), 0.0), log_determinant


@helper
def _given_ratio(sums: _Sums, log_ratio: float, prior: Prior) -> tuple[float, float, float]:
    """log p(y, log r), and the shape and rate of the Gamma that stands for p(ρ | y, r).

    It is p(y, log r, ρ) / p(ρ | y, r) at that Gamma's mean, by Chib's (1995) identity.
    """
    factor, mean = scratch_square(COEFFICIENTS), scratch(COEFFICIENTS)
    ratio, side = exp(log_ratio), sums.side
    shape = prior.shape + max(sums.rows - 3.5, 1.0) / 2
    rate = prior.rate + (sums.inside[_Y, _Y] + ratio * sums.tail[_Y, _Y]) / 2
    precision = misfit = log_determinant = 0.0
    for _ in range(_MOST_STEPS):
        precision = shape / rate
        misfit, log_determinant = _given_precisions(sums, precision, ratio, prior, factor, mean)
        rate = prior.rate + misfit / precision / 2
        if (rate * precision / shape - 1) ** 2 * shape < _SETTLED_SDS**2:
            break

    total, volume = sums.rows * (log(precision) - LOG_TWO_PI) - misfit, 1.0
    for i in range(side.score.size):
        total += side.size[i] * log(1 - (1 - ratio) * sums.gates[i] + 1e-17)
    for k in range(COEFFICIENTS):
        volume *= _prior_precision(k, sums.window, prior)
    joint = (total + log(volume)) / 2 - log_determinant + log_ratio
    joint += _log_gamma(precision, prior.shape, prior.rate)
    return joint - _log_gamma(precision, shape, rate), shape, rate


@helper
def _ratio_density(sums: _Sums, prior: Prior, place: Floats, height: Floats) -> LogLinear:
    nodes = len(_FIRST_LOG_RATIOS)
    for node in range(nodes):
        place[node] = _FIRST_LOG_RATIOS[node]
        height[node] = _given_ratio(sums, place[node], prior)[0]
    while True:
        node = quadrature.add_node(LogLinear(place, height, nodes), _TOLERANCE)
        if node == 0:
            break
        height[node] = _given_ratio(sums, place[node], prior)[0]
        nodes += 1
    return LogLinear(place, height, nodes)
