"""The treatment model's density and its gradient, in coordinates that NUTS can move in.

The six heights cut the interval from 0 to 1 - η into seven gaps, which are broken off a stick.
The heights at the knots come first, because the data pin them down wherever the knots lie. A
short knot sets the height at the cutoff loose, and a long one the height at the far end, so
nothing else may depend on those. Two more coordinates place the knots.
"""

import math
from typing import NamedTuple

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.compiled.jit import helper, inlined, scratch
from lotta_widgets.inference.compiled.numerics import TINY, exp, log
from lotta_widgets.inference.s2_binning.points import LEFT, Side, binned_side, distance, room
from lotta_widgets.model.curves import TakeupCurve
from lotta_widgets.model.design import Limits

DIMENSION = 8

# The gaps: p0, p1 - p0, p2 - p1, j - η, p4 - p3, p5 - p4 and 1 - p5.
FLOOR, OUTER_LEFT, INNER_LEFT, SPARE, INNER_RIGHT, OUTER_RIGHT, CEILING = range(7)
# Longer pieces of the stick, on the way to the gaps.
_WHOLE, _LOW, _ABOVE_LOW, _HIGH, _MIDDLE, _ABOVE_INNER_LEFT = range(7, 13)
PIECES = 13
# Each coordinate breaks the first piece into the other two.
_BREAKS = (
    (_WHOLE, _LOW, _ABOVE_LOW),
    (_ABOVE_LOW, _HIGH, _MIDDLE),
    (_LOW, FLOOR, OUTER_LEFT),
    (_HIGH, CEILING, OUTER_RIGHT),
    (_MIDDLE, INNER_LEFT, _ABOVE_INNER_LEFT),
    (_ABOVE_INNER_LEFT, INNER_RIGHT, SPARE),
)
FIRST_KNOT = len(_BREAKS)
# Each side's gaps, from the cutoff outwards.
_OUTWARDS = (INNER_LEFT, OUTER_LEFT, FLOOR), (INNER_RIGHT, OUTER_RIGHT, CEILING)
# The prior is a chain of uniforms. Their ranges are the running sums of these gaps: 1 - p4,
# 1 - p3, 1 - j - p1, 1 - j - rise and 1 - j.
_PRIOR_ORDER = (OUTER_RIGHT, INNER_RIGHT, INNER_LEFT, FLOOR, OUTER_LEFT)


class Cell(NamedTuple):
    """What the treatment model is conditioned on: a candidate, and a cell for each knot.

    Each side's cell has a start and a width, as shares of the range of its knot.
    """

    bins: Floats
    candidate: int
    cutoff: float
    knot_start: Floats
    knot_width: Floats
    limits: Limits
    eta: float


@inlined
def log_likelihood(side: Side, curve: TakeupCurve) -> tuple[float, TakeupCurve]:
    """Σ_i n_i log P(t_i | x_i) over one side's points, and its derivatives by the curve.

    It is inlined, so a caller that leaves the derivatives unused does not pay for them.
    """
    at_cutoff, at_knot, at_end, knot, reach = curve
    inner_slope, outer_slope = (at_knot - at_cutoff) / knot, (at_end - at_knot) / (reach - knot)
    total = by_level = by_inner = inner_moment = outer_moment = 0.0
    for i in range(side.score.size):
        past = distance(side, i) - knot
        takeup = at_knot + past * (inner_slope if past <= 0 else outer_slope)
        sign = 2 * side.mean[i] - 1
        probability = max(1 - side.mean[i] + sign * takeup, 1e-30)
        total += side.size[i] * log(probability)
        by_takeup = side.size[i] * sign / probability
        by_level += by_takeup
        by_inner += by_takeup if past <= 0 else 0.0
        inner_moment += by_takeup * min(past, 0.0)
        outer_moment += by_takeup * max(past, 0.0)
    by_cutoff, by_end = -inner_moment / knot, outer_moment / (reach - knot)
    by_knot = inner_slope * (by_cutoff - by_inner) + outer_slope * (by_end + by_inner - by_level)
    return total, TakeupCurve(by_cutoff, by_level - by_cutoff - by_end, by_end, by_knot, 0.0)


@inlined
def log_prior(gaps: Floats, eta: float, gradient: Floats) -> float:
    """−log((1 − η) Π ranges), for the six heights. Adds its (gaps,) slopes to `gradient`."""
    widths = scratch(PIECES)
    width, volume, by_width = gaps[CEILING], 1 - eta, 0.0
    for gap in _PRIOR_ORDER:
        width += gaps[gap]
        widths[gap] = width
        volume *= width
    for step in range(len(_PRIOR_ORDER) - 1, -1, -1):
        by_width -= 1 / widths[_PRIOR_ORDER[step]]
        gradient[_PRIOR_ORDER[step]] += by_width
    gradient[CEILING] += by_width
    return -log(max(volume, TINY))


@inlined
def curve_of(
    gaps: Floats, knot_share: float, cutoff: float, side: int, limits: Limits
) -> TakeupCurve:
    """One side's curve, with its knot at a share of its range."""
    knot = limits.min_width + knot_share * room(limits, cutoff, side)
    if side == LEFT:
        at_knot = gaps[FLOOR] + gaps[OUTER_LEFT]
        return TakeupCurve(
            at_knot + gaps[INNER_LEFT], at_knot, gaps[FLOOR], knot, cutoff - limits.lowest
        )
    at_end = 1 - gaps[CEILING]
    at_knot = at_end - gaps[OUTER_RIGHT]
    return TakeupCurve(at_knot - gaps[INNER_RIGHT], at_knot, at_end, knot, limits.highest - cutoff)


@inlined
def unpack(z: Floats, eta: float, shares: Floats, stretch: Floats, gaps: Floats) -> float:
    """Map (8,) coordinates z to shares of a stick or a cell, and to gaps. Returns |dθ / dz|.

    A share is expit(z √(2.5 + z² / 4)), which is close to the probit. Under the logit, the tails
    would be far from Gaussian.
    """
    rests = scratch(DIMENSION)
    for i in range(DIMENSION):
        root = math.sqrt(2.5 + z[i] * z[i] / 4)
        odds = exp(min(max(z[i] * root, -60.0), 60.0))
        rests[i] = 1 / (1 + odds)
        shares[i] = odds * rests[i]
        stretch[i] = (2.5 + z[i] * z[i] / 2) / root
    gaps[_WHOLE], jacobian = 1 - eta, 1.0
    for i in range(DIMENSION):
        jacobian *= shares[i] * rests[i] * stretch[i]
    for i in range(FIRST_KNOT):
        piece, first, second = _BREAKS[i]
        jacobian *= gaps[piece]
        gaps[first], gaps[second] = gaps[piece] * shares[i], gaps[piece] * rests[i]
    return jacobian


@helper
def log_density(z: Floats, cell: Cell, gradient: Floats | None) -> float:
    """log f_a(z) = log p̃(t | c_k, θ) p(θ | c_k) |dθ / dz|, for (8,) z, and its gradient."""
    shares, stretch, gaps = scratch(DIMENSION), scratch(DIMENSION), scratch(PIECES)
    jacobian = unpack(z, cell.eta, shares, stretch, gaps)
    for i in range(DIMENSION):
        if not abs(z[i]) < 10:  # so far out that the shares round to 0 or 1
            return -math.inf

    by_gap, total = scratch(PIECES), 0.0
    by_gap[SPARE] = 0.0
    for side in range(2):
        share, width = shares[FIRST_KNOT + side], cell.knot_width[side]
        curve = curve_of(
            gaps, cell.knot_start[side] + width * share, cell.cutoff, side, cell.limits
        )
        points = binned_side(cell.bins, cell.candidate, cell.cutoff, side)
        likelihood, by = log_likelihood(points, curve)
        total += likelihood
        jacobian *= width
        if gradient is not None:
            near, middle, far = _OUTWARDS[side]
            by_gap[near] = -points.direction * by.at_cutoff
            by_gap[middle] = by_gap[near] - points.direction * by.at_knot
            by_gap[far] = by_gap[middle] - points.direction * by.at_end
            by_share = by.knot * width * room(cell.limits, cell.cutoff, side)
            gradient[FIRST_KNOT + side] = by_share * share * (1 - share) + 1 - 2 * share
    total += log_prior(gaps, cell.eta, by_gap) + log(max(jacobian, TINY))
    if gradient is None:
        return total

    # The stick's Jacobian is the product of all gaps, hence the 1 beside each.
    by_log = scratch(PIECES)
    for gap in range(_WHOLE):
        by_log[gap] = gaps[gap] * by_gap[gap] + 1
    for i in range(FIRST_KNOT - 1, -1, -1):
        piece, first, second = _BREAKS[i]
        gradient[i] = (1 - shares[i]) * by_log[first] - shares[i] * by_log[second]
        by_log[piece] = by_log[first] + by_log[second]
    for i in range(DIMENSION):
        square = z[i] * z[i]
        gradient[i] = gradient[i] * stretch[i] + z[i] * (2 / (5 + square) - 1 / (10 + square))
    return total
