"""The loops of stage 7: draw the rest of the parameters, and weigh them on the unbinned rows."""

import math
import random
from typing import Any, NamedTuple

from lotta_widgets.inference import binary, continuous, profile, treatment
from lotta_widgets.inference.evidence import profile_of
from lotta_widgets.inference.jit import helper, inlined, kernel, scratch, scratch_square
from lotta_widgets.inference.mixture import Mixture
from lotta_widgets.inference.numerics import copy, exp
from lotta_widgets.inference.outcome import COEFFICIENTS, Curve, Prior
from lotta_widgets.inference.points import LEFT, RIGHT, binned_side, exact_side
from lotta_widgets.inference.treatment import DIMENSION, FIRST_KNOT, PIECES
from lotta_widgets.inference.whitening import unwhiten
from lotta_widgets.model.arrays import Floats, Ints
from lotta_widgets.model.design import Limits

MOST_FINALISTS = 32
_BOTH_SIDES = 2 * MOST_FINALISTS
_INTERCEPT = Curve._fields.index("intercept")
_CURVE_SIZE = len(Curve._fields)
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
        attempts: How often at most to draw finalists, where j allows few of their pairs.
    """

    windows: Any
    bins: Floats
    limits: Limits
    prior: Prior
    eta: float
    finalists: int
    tries: int
    attempts: int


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
    """Fill `curves[side, field, draw]`, and weigh the exact likelihood against the binned one."""
    z, shares, stretch = scratch(DIMENSION), scratch(DIMENSION), scratch(DIMENSION)
    gaps = scratch(PIECES)
    for draw in draws:
        component, cutoff = mixture.components[chosen[draw]], places.cutoff[draw]
        unwhiten(component.centre, component.root, standard[draw], z)
        treatment.unpack(z, mixture.eta, shares, stretch, gaps)
        log_weight[draw] = 0.0
        for side in range(2):
            share = (
                component.knot_start[side] + component.knot_width[side] * shares[FIRST_KNOT + side]
            )
            curve = treatment.curve_of(gaps, share, cutoff, side, mixture.limits)
            rough = treatment.curve_of(gaps, share, component.cutoff, side, mixture.limits)
            rows = exact_side(places.block, places.split[draw], cutoff, side)
            bins = binned_side(mixture.bins, places.candidate[draw], component.cutoff, side)
            log_weight[draw] += treatment.log_likelihood(rows, curve)[0]
            log_weight[draw] -= treatment.log_likelihood(bins, rough)[0]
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
    """Fill `curves[side, field, draw]`, and weigh each draw against its candidate's evidence."""
    # A row per finalist, the left side's first. Only the first few columns are used.
    finalists, weights = scratch_square(_BOTH_SIDES), scratch(_BOTH_SIDES)
    count = model.finalists
    for draw in draws:
        random.seed(seeds[draw])
        allowed_so_far = 0.0
        for attempt in range(model.attempts):
            for row in range(2 * count):
                curve, weights[row] = _finalist(model, places, draw, row // count)
                for field, value in enumerate(curve):
                    finalists[row, field] = value
            left, right, weight, allowed = _pick_pair(finalists, weights, compliance[draw], model)
            allowed_so_far += allowed
            if attempt == 0 or random.random() * allowed_so_far < allowed:
                log_weight[draw] = weight
                for field in range(_CURVE_SIZE):
                    curves[LEFT, field, draw] = finalists[left, field]
                    curves[RIGHT, field, draw] = finalists[right, field]
            if allowed_so_far > _ENOUGH_ALLOWED:
                break


@helper
def _finalist(model: OutcomeModel, places: Places, draw: int, side: int) -> tuple[Curve, float]:
    candidate, cutoff = places.candidate[draw], places.cutoff[draw]
    windows = model.windows[candidate, side]
    share, window_density, node = profile.draw(profile_of(windows))
    window = model.limits.min_width + share * treatment.room(model.limits, cutoff, side)
    bins = binned_side(model.bins, candidate, cutoff, side)
    rows = exact_side(places.block, places.split[draw], cutoff, side)
    if model.prior.binary:
        mode = scratch(COEFFICIENTS)
        copy(windows.mode[node], mode)
        curve, proposed, _ = binary.propose(bins, window, model.prior, mode, model.tries)
        density = binary.log_density(rows, curve, model.prior)
    else:
        curve, proposed = continuous.propose(bins, window, model.prior, True)
        density = continuous.log_density(rows, curve, model.prior)
    return curve, density - proposed - window_density - windows.evidence


@inlined
def compliance_factor(jump: float, compliance: float, eta: float, prior: Prior) -> float:
    """The prior of j given the outcome's jump, over the U(η, 1) that the treatment part assumed."""
    least = abs(jump) / (prior.high - prior.low)
    if math.isnan(eta):
        return 1.0
    return (1 - eta) / (1 - max(eta, least)) if compliance > least else 0.0


@helper
def _pick_pair(
    finalists: Floats, weights: Floats, compliance: float, model: OutcomeModel
) -> tuple[int, int, float, float]:
    """A left and a right finalist by their joint weight, and the log of its mean over all pairs.

    Last comes the share of the pairs' weight that is left by the prior of j.
    """
    count, scale, whole = model.finalists, 0.0, 1.0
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
            jump = finalists[right, _INTERCEPT] - finalists[left, _INTERCEPT]
            weight = weights[left] * weights[right]
            weight *= compliance_factor(jump, compliance, model.eta, model.prior)
            total += weight
            if random.random() * total < weight:
                best_left, best_right = left, right
    if not total > 0:
        return best_left, best_right, -math.inf, 0.0
    return best_left, best_right, scale + math.log(total / count**2), total / whole
