"""A pilot run with Student-t draws in place of NUTS. It is the sketch, and tunes the accuracy."""

from dataclasses import replace
from threading import Event

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.s4_variational.takeup import DIMENSION
from lotta_widgets.inference.s5_mixture.approximation import Accuracy
from lotta_widgets.inference.s5_mixture.proposal import Proposal, build
from lotta_widgets.inference.s7_importance import resampling, weights
from lotta_widgets.inference.s7_importance.exact import MOST_PARTICLES
from lotta_widgets.inference.s7_importance.weights import RandomNumbers, Weighted
from lotta_widgets.model.design import Design
from lotta_widgets.model.families import BERNOULLI

_DRAWS = 1000
_COMPONENTS_PER_DRAW = 24
_DEGREES, _SCALE = 8.0, 1.05
_MOST_REFINEMENTS = 3
_GOOD_TAKEUP, _GOOD_OUTCOME = 0.9, 0.6
# The cut variant cannot weigh its outcome, so each draw picks from many.
_CUT_PARTICLES = 12
# Each particle is weighed on every point, which in a large study takes most of the time.
_MANY_POINTS, _PARTICLES_FOR_MANY = 5000, 9


def run(design: Design, accuracy: Accuracy, cancel: Event) -> tuple[Proposal, Weighted]:
    """Build a proposal with this accuracy, and weigh draws from it."""
    proposal = build(design, accuracy, cancel)
    rng = np.random.default_rng([design.settings.seed or 0, *b"trial"])
    radial = np.sqrt(_DEGREES / rng.chisquare(_DEGREES, (_DRAWS, 1)))
    unit = rng.normal(size=(_DRAWS, DIMENSION)) * radial
    proposed = -(_DEGREES + DIMENSION) / 2 * np.log1p((unit**2).sum(axis=1) / _DEGREES)
    numbers = RandomNumbers.draw(rng, _DRAWS)
    return proposal, weights.weigh(proposal, _SCALE * unit, proposed, numbers, _COMPONENTS_PER_DRAW)


def refine(proposal: Proposal, tried: Weighted, cancel: Event) -> Proposal:
    """Add accuracy where the pilot's weights are poor, until they are good or none is left."""
    design = proposal.design
    for _ in range(_MOST_REFINEMENTS):
        accuracy = _more_accuracy(proposal, tried)
        if accuracy == proposal.accuracy:
            break
        proposal, tried = run(design, accuracy, cancel)
    if design.variant == "cut":
        particles = max(proposal.accuracy.particles, _CUT_PARTICLES)
        proposal = replace(proposal, accuracy=proposal.accuracy._replace(particles=particles))
    return proposal


def _more_accuracy(proposal: Proposal, tried: Weighted) -> Accuracy:
    accuracy, base = proposal.accuracy, resampling.truncated(tried.mixture)
    if _efficiency(base, tried.takeup) < _GOOD_TAKEUP:
        accuracy = accuracy._replace(treatment_bins=2 * accuracy.treatment_bins)
    if _efficiency(base, tried.outcome) < _GOOD_OUTCOME:
        points = proposal.exact_outcome.rank.size if proposal.exact_outcome else 0
        most = MOST_PARTICLES if points < _MANY_POINTS else _PARTICLES_FOR_MANY
        accuracy = accuracy._replace(particles=min(3 * accuracy.particles, most))
        if proposal.design.family.likelihood == BERNOULLI:
            accuracy = accuracy._replace(tries=12, marginal_tries=200)
        if proposal.accuracy.particles > 1:
            accuracy = accuracy._replace(outcome_bins=2)
    return accuracy


def _efficiency(base: Floats, log_weight: Floats) -> float:
    """The share of effective draws that one part of the weights would leave."""
    valid = (base > 0) & (log_weight > -np.inf)
    if not valid.any():
        return 0.0
    base, log_weight = base[valid], log_weight[valid]
    weight = np.exp(log_weight - (log_weight + np.log(base)).max())
    return float((base @ weight) ** 2 / ((base * weight) @ weight))
