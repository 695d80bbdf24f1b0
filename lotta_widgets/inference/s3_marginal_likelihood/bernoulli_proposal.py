"""Draws from near a binary outcome's posterior on one side, given its window.

A try takes the line from Student's t around the mode, and then the tail given that line. With few
events past the window, any tail that falls off a cliff fits them, and no normal curve describes
such a half of the prior. So some tails come from the prior, and a draw is the pick of a few tries.
"""

import math
import random

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.compiled.jit import helper, inlined, scratch, scratch_square
from lotta_widgets.inference.compiled.numerics import (
    LOG_TWO_PI,
    TINY,
    copy,
    exp,
    log,
    log_add,
    solve_lower,
    solve_upper,
)
from lotta_widgets.inference.s2_binning.points import Side
from lotta_widgets.inference.s3_marginal_likelihood import bernoulli, bernoulli_mode, outcome
from lotta_widgets.inference.s3_marginal_likelihood.bernoulli import (
    CUBIC,
    END,
    QUADRATIC,
    TILT,
    Line,
)
from lotta_widgets.inference.s3_marginal_likelihood.bernoulli_mode import Peak
from lotta_widgets.inference.s3_marginal_likelihood.outcome import COEFFICIENTS, MOST_POINTS, Prior
from lotta_widgets.model.curves import OutcomeCurve

# The tails around the mode, and the falling and rising cliffs, get at least these shares of tries.
_LEAST_AROUND, _LEAST_CLIFF = 0.3, 0.05
_BY_MASS = 1 - _LEAST_AROUND - 2 * _LEAST_CLIFF
# A side without events fits any line that falls in time, so some lines come from the prior too.
_ANY_LINE = 0.06


@helper
def log_marginal(side: Side, window: float, prior: Prior, mode: Floats, search: int) -> float:
    """log p(y | c, w). The (4,) `mode` moves to the posterior's, by `bernoulli_mode.restart`.

    It is Laplace's approximation, the peak − log det(factor) + 2 log 2π (Tierney and Kadane 1986),
    or the mass of the two cliffs if that is more.
    """
    gates, factor = scratch(MOST_POINTS), scratch_square(COEFFICIENTS)
    outcome.fill_gates(side, window, gates)
    bernoulli_mode.restart(side, window, gates, prior, mode, search)
    peak = bernoulli_mode.climb(side, window, gates, prior, mode, factor)
    falling, rising = _cliffs(side, window, gates, prior, mode, factor, peak)
    return peak.height - peak.log_determinant + 2 * LOG_TWO_PI + log(max(falling + rising, 1.0))


@helper
def propose(
    side: Side, window: float, prior: Prior, start: Floats, tries: int
) -> tuple[OutcomeCurve, float]:
    """Climb from the (4,) `start`, and pick a curve by its weight from among `tries` around there.

    Returns:
        The curve, and the log of the tries' mean weight p(y, z | w) / q(z). Under that weight, the
        pick is a draw from the posterior (Andrieu, Doucet and Holenstein 2010).
    """
    gates, factor = scratch(MOST_POINTS), scratch_square(COEFFICIENTS)
    mode, z, expected = scratch(COEFFICIENTS), scratch(COEFFICIENTS), scratch(2)
    copy(start, mode)
    outcome.fill_gates(side, window, gates)
    peak = bernoulli_mode.climb(side, window, gates, prior, mode, factor)
    falling, rising = _cliffs(side, window, gates, prior, mode, factor, peak)
    unit = _BY_MASS / (1 + falling + rising)
    shares = _LEAST_CLIFF + unit * falling, _LEAST_CLIFF + unit * rising
    centre = bernoulli.line_of(mode, window)
    total, picked = -math.inf, bernoulli.curve_of(mode, centre)
    for _ in range(tries):
        line, to_end, square, density = _try_line(mode, centre, factor, z)
        _expect_tail(mode, centre, factor, peak, line, (z[TILT] - mode[TILT], to_end), expected)
        # The further out the line, the less the mode says about its tail.
        stretch = math.sqrt((4 + square) / 5)
        density *= _try_tail(expected, stretch, factor, shares, window, prior, z)
        curve = bernoulli.curve_of(z, line)
        weight = line.log_prior + outcome.log_tail_prior(curve, prior) - log(density + TINY)
        weight += bernoulli.log_likelihood(side, gates, curve, line.start)
        total = log_add(total, weight)
        if random.random() < exp(weight - total):
            picked = curve
    return picked, total - log(float(tries))


@helper
def _cliffs(
    side: Side, window: float, gates: Floats, prior: Prior, mode: Floats, factor: Floats, peak: Peak
) -> tuple[float, float]:
    """The mass of the prior's falling and rising halves, over that of the tails around the mode.

    Each half is judged by one typical tail, with the mode's line.
    """
    line, sd = bernoulli.line_of(mode, window), outcome.tail_precision(window, prior) ** -0.5
    volume = LOG_TWO_PI - log(factor[QUADRATIC, QUADRATIC] * factor[CUBIC, CUBIC])
    around, masses = peak.height - line.log_prior + volume, scratch(2)
    for half in range(2):
        bend = (2 * half - 1) * sd / 2
        cliff = OutcomeCurve(line.intercept, line.slope, bend, bend, window, 1.0, 1.0)
        masses[half] = exp(bernoulli.log_likelihood(side, gates, cliff, line.start) - around) / 2
    return masses[0], masses[1]


@helper
def _try_line(
    mode: Floats, centre: Line, factor: Floats, z: Floats
) -> tuple[Line, float, float, float]:
    """Draw the tilt and the end of the (4,) z.

    Returns their line, the end's move, the squared whitened distance from the mode, and q(line).
    The move is that of the end's logit, in units of its coordinate at the mode. The tilt and the
    tail follow it, and not the coordinate, which goes on where the end stops at a margin.
    """
    from_prior, (first, second) = random.random() < _ANY_LINE, _student_pair()
    z[END] = _logistic() if from_prior else mode[END] + second / factor[END, END]
    end = bernoulli.logit(bernoulli.end_of(z))
    to_end = (end - bernoulli.logit(centre.end)) / bernoulli.line_derivatives(centre)[1]
    tilt = mode[TILT] - factor[END, TILT] * to_end / factor[TILT, TILT]
    z[TILT] = (
        (end - _logistic()) / centre.window if from_prior else tilt + first / factor[TILT, TILT]
    )

    line = bernoulli.line_of(z, centre.window)
    first, second = (z[TILT] - tilt) * factor[TILT, TILT], (z[END] - mode[END]) * factor[END, END]
    around = _student_density(first, second) * factor[TILT, TILT] * factor[END, END]
    density = (1 - _ANY_LINE) * around + _ANY_LINE * exp(line.log_prior)
    return line, to_end, first**2 + second**2, density


@helper
def _try_tail(
    expected: Floats,
    stretch: float,
    factor: Floats,
    shares: tuple[float, float],
    window: float,
    prior: Prior,
    z: Floats,
) -> float:
    """Draw γ2 and γ3 of the (4,) z, around the (2,) `expected` or from a cliff. Returns q(tail)."""
    (falling, rising), sd = shares, outcome.tail_precision(window, prior) ** -0.5
    kind, (first, second) = random.random(), _student_pair()
    if kind < falling + rising:
        sign = 1 if (first + second * window > 0) == (kind < rising) else -1
        z[QUADRATIC], z[CUBIC] = sign * sd * first, sign * sd * second
    else:
        z[QUADRATIC], z[CUBIC] = stretch * first, stretch * second
        solve_upper(factor, 2, z)
        z[QUADRATIC] += expected[QUADRATIC]
        z[CUBIC] += expected[CUBIC]

    off = (z[QUADRATIC] - expected[QUADRATIC]) / stretch, (z[CUBIC] - expected[CUBIC]) / stretch
    first = factor[QUADRATIC, QUADRATIC] * off[0] + factor[CUBIC, QUADRATIC] * off[1]
    around = _student_density(first, factor[CUBIC, CUBIC] * off[1])
    around *= factor[QUADRATIC, QUADRATIC] * factor[CUBIC, CUBIC] / stretch**2
    half = rising if z[QUADRATIC] + z[CUBIC] * window > 0 else falling
    cliff = 2 * half * _student_density(z[QUADRATIC] / sd, z[CUBIC] / sd) / sd**2
    return float((1 - falling - rising) * around + cliff)


@inlined
def _expect_tail(
    mode: Floats,
    centre: Line,
    factor: Floats,
    peak: Peak,
    line: Line,
    move: tuple[float, float],
    tail: Floats,
) -> None:
    """Fill the (2,) γ2 and γ3 that suit a line, whose tilt and end lie `move` from the mode.

    They are the mean of Laplace's normal given that line, less the regression of b s on s² and s³,
    where b is what the tail's slope has gained beyond its tangent at the mode. Without that, tries
    would miss the ridge along which γ2 and γ3 make up for a slope that grows as 1 / γ0.
    """
    to_tilt, to_end = move
    slope_by_end, start_by_end, tail_by_start = bernoulli.line_derivatives(centre)
    to_start = start_by_end * to_end - centre.window * to_tilt
    b = line.tail_slope - centre.tail_slope - tail_by_start * to_start
    b -= slope_by_end * to_end / (centre.intercept * (1 - centre.intercept))
    tail[QUADRATIC], tail[CUBIC] = b * peak.moments[0], b * peak.moments[1]
    solve_lower(factor, 2, tail)
    for k in (QUADRATIC, CUBIC):
        tail[k] += factor[TILT, k] * to_tilt + factor[END, k] * to_end
    solve_upper(factor, 2, tail)
    for k in (QUADRATIC, CUBIC):
        tail[k] = mode[k] - tail[k]


@inlined
def _logistic() -> float:
    """The logit of a uniform number."""
    return bernoulli.logit(random.random() + TINY)


@inlined
def _student_pair() -> tuple[float, float]:
    """From the bivariate t on 4 degrees of freedom, by Bailey's (1994) polar method."""
    while True:
        first, second = 2 * random.random() - 1, 2 * random.random() - 1
        square = first**2 + second**2
        if 0 < square < 1:
            radius = 2 * math.sqrt((1 / math.sqrt(square) - 1) / square)
            return radius * first, radius * second


@inlined
def _student_density(first: float, second: float) -> float:
    """(1 + r² / 4)⁻³ / 2π, at a distance r from the origin."""
    return 1 / (2 * math.pi * (1 + (first**2 + second**2) / 4) ** 3)
