"""The compiled loops: draw the rest of the parameters, and weigh them on the unbinned rows."""

import math
import random
from typing import Any, NamedTuple

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.compiled.jit import helper, inlined, kernel, scratch, scratch_square
from lotta_widgets.inference.compiled.numerics import exp
from lotta_widgets.inference.s2_binning.points import binned_side, exact_side, room
from lotta_widgets.inference.s3_marginal_likelihood import likelihoods, quadrature
from lotta_widgets.inference.s3_marginal_likelihood.outcome import Prior
from lotta_widgets.inference.s3_marginal_likelihood.windows import density_of
from lotta_widgets.inference.s4_variational import takeup
from lotta_widgets.inference.s4_variational.gaussian import unwhiten
from lotta_widgets.inference.s4_variational.takeup import DIMENSION, FIRST_KNOT, PIECES
from lotta_widgets.inference.s5_mixture.mixture import Mixture
from lotta_widgets.model.curves import OutcomeCurve
from lotta_widgets.model.design import Limits

MOST_PARTICLES = 32
_BOTH_SIDES = 2 * MOST_PARTICLES
_INTERCEPT = OutcomeCurve._fields.index("intercept")
_CURVE_SIZE = len(OutcomeCurve._fields)
# A pick from only a few allowed pairs would lean towards the largest jump that j allows.
_ENOUGH_ALLOWED = 0.9


class Places(NamedTuple):
    """Each draw's candidate and cutoff, and how many points of the exact `block` lie left of it."""

    candidate: Ints
    cutoff: Floats
    split: Ints
    block: Floats


class OutcomeModel(NamedTuple):
    """What the outcome's proposals need.

    Attributes:
        eta: NaN in a sharp design, where compliance has no prior.
        attempts: How often at most to draw particles, where j allows few of their pairs.
        screens: Whether particles compete on the bins, so that only the pick meets the rows.
    """

    windows: Any
    bins: Floats
    limits: Limits
    prior: Prior
    eta: float
    particles: int
    tries: int
    attempts: int
    screens: bool


@kernel
def weigh_takeup(
    draws: Ints,
    standard: Floats,
    chosen: Ints,
    mixture: Mixture,
    places: Places,
    curves: Floats,
    log_weight: Floats,
) -> None:
    """Fill `curves[side, field, draw]`, and (draws,) log p(t | c, θ) − log p̃(t | c_k, θ)."""
    z, shares, stretch = scratch(DIMENSION), scratch(DIMENSION), scratch(DIMENSION)
    gaps = scratch(PIECES)
    for draw in draws:
        component, cutoff = mixture.components[chosen[draw]], places.cutoff[draw]
        unwhiten(component.centre, component.root, standard[draw], z)
        takeup.unpack(z, mixture.eta, shares, stretch, gaps)
        log_weight[draw] = 0.0
        for side in range(2):
            share = (
                component.knot_start[side] + component.knot_width[side] * shares[FIRST_KNOT + side]
            )
            curve = takeup.curve_of(gaps, share, cutoff, side, mixture.limits)
            rough = takeup.curve_of(gaps, share, component.cutoff, side, mixture.limits)
            rows = exact_side(places.block, places.split[draw], cutoff, side)
            bins = binned_side(mixture.bins, places.candidate[draw], component.cutoff, side)
            log_weight[draw] += takeup.log_likelihood(rows, curve)[0]
            log_weight[draw] -= takeup.log_likelihood(bins, rough)[0]
            for field, value in enumerate(curve):
                curves[side, field, draw] = value


@kernel
def draw_outcome(
    draws: Ints,
    seeds: Ints,
    compliance: Floats,
    model: OutcomeModel,
    places: Places,
    curves: Floats,
    log_weight: Floats,
) -> None:
    """Fill `curves[side, field, draw]`, and (draws,) log W's part from `_pick_pair`."""
    # A row per particle, the left side's first. Only the first few columns are used.
    particles, weights = scratch_square(_BOTH_SIDES), scratch(_BOTH_SIDES)
    count = model.particles
    for draw in draws:
        random.seed(seeds[draw])
        allowed_so_far = 0.0
        for attempt in range(model.attempts):
            for row in range(2 * count):
                curve, weights[row] = _particle(model, places, draw, row // count)
                for field, value in enumerate(curve):
                    particles[row, field] = value
            left, right, weight, allowed = _pick_pair(particles, weights, compliance[draw], model)
            allowed_so_far += allowed
            if attempt == 0 or random.random() * allowed_so_far < allowed:
                for side, row in enumerate((left, right)):
                    if model.screens and weight > -math.inf:
                        weight += _unbinning(model, places, draw, side, _curve_in(particles[row]))
                    for field in range(_CURVE_SIZE):
                        curves[side, field, draw] = particles[row, field]
                log_weight[draw] = weight
            if allowed_so_far > _ENOUGH_ALLOWED:
                break


@helper
def _particle(
    model: OutcomeModel, places: Places, draw: int, side: int
) -> tuple[OutcomeCurve, float]:
    """A curve φ ~ q, and its log weight: log p(y | c, φ) p(φ | c) − log q(φ) − log M_k.

    If the model `screens`, it has p̃ for p.
    """
    candidate, cutoff = places.candidate[draw], places.cutoff[draw]
    windows = model.windows[candidate, side]
    share, window_density, node = quadrature.draw(density_of(windows))
    window = model.limits.min_width + share * room(model.limits, cutoff, side)
    bins = binned_side(model.bins, candidate, cutoff, side)
    curve, weight = likelihoods.propose(bins, window, model.prior, windows.mode[node], model.tries)
    if not model.screens and weight > -math.inf:
        weight += _unbinning(model, places, draw, side, curve)
    return curve, weight - window_density - windows.log_marginal


@helper
def _unbinning(
    model: OutcomeModel, places: Places, draw: int, side: int, curve: OutcomeCurve
) -> float:
    """log p(y | c, φ) − log p̃(y | c, φ)."""
    cutoff = places.cutoff[draw]
    rows = exact_side(places.block, places.split[draw], cutoff, side)
    bins = binned_side(model.bins, places.candidate[draw], cutoff, side)
    exact = likelihoods.log_density(rows, curve, model.prior)
    return exact - likelihoods.log_density(bins, curve, model.prior)


@inlined
def _curve_in(row: Floats) -> OutcomeCurve:
    return OutcomeCurve(row[0], row[1], row[2], row[3], row[4], row[5], row[6])


@inlined
def compliance_factor(jump: float, compliance: float, eta: float, prior: Prior) -> float:
    """h = (1 − η) / (1 − max(η, |Δ| / range)), or 0 unless j > |Δ| / range.

    It is the prior of j given the outcome's jump Δ, over the U(η, 1) that take-up assumed.
    """
    least = abs(jump) / (prior.high - prior.low)
    if math.isnan(eta):
        return 1.0
    return (1 - eta) / (1 - max(eta, least)) if compliance > least else 0.0


@helper
def _pick_pair(
    particles: Floats, weights: Floats, compliance: float, model: OutcomeModel
) -> tuple[int, int, float, float]:
    """A left and a right particle by their joint weight, and the log of its mean over all pairs.

    Last comes the share of the pairs' weight that is left by the prior of j.
    """
    count, scale, whole = model.particles, 0.0, 1.0
    for first in (0, count):
        peak, own = -math.inf, 0.0
        for row in range(first, first + count):
            peak = max(peak, weights[row])
        for row in range(first, first + count):
            weights[row] = exp(weights[row] - peak) if weights[row] > -math.inf else 0.0
            own += weights[row]
        scale, whole = scale + peak, whole * own
    best_left, best_right, total = 0, count, 0.0
    for left in range(count):
        for right in range(count, 2 * count):
            jump = particles[right, _INTERCEPT] - particles[left, _INTERCEPT]
            weight = weights[left] * weights[right]
            weight *= compliance_factor(jump, compliance, model.eta, model.prior)
            total += weight
            if random.random() * total < weight:
                best_left, best_right = left, right
    if not total > 0:
        return best_left, best_right, -math.inf, 0.0
    return best_left, best_right, scale + math.log(total / count**2), total / whole
