"""A pilot run with Student-t draws in place of NUTS. It is the sketch, and tunes the accuracy."""

from dataclasses import replace
from threading import Event

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.s4_variational.takeup import DIMENSION
from lotta_widgets.inference.s5_mixture import neighbour
from lotta_widgets.inference.s5_mixture.approximation import Accuracy
from lotta_widgets.inference.s5_mixture.proposal import Proposal, build, nuts_target
from lotta_widgets.inference.s5_mixture.search import Cancelled
from lotta_widgets.inference.s7_importance import resampling, weights
from lotta_widgets.inference.s7_importance.weights import RandomNumbers, Weighted
from lotta_widgets.model.design import Design
from lotta_widgets.model.families import BERNOULLI

_DRAWS = 1000
_QUICK_DRAWS, _QUICK_COMPONENTS = 400, 8
_DEGREES, _SCALE = 8.0, 1.05
_MOST_REFINEMENTS = 3
_GOOD_TAKEUP, _GOOD_OUTCOME = 0.9, 0.6
_GOOD_TARGET, _MORE_COMPONENTS = 0.85, 12
# Past nine particles, more cost far more time than they save in draws. So less will do.
_FAIR_OUTCOME, _MOST_PARTICLES = 0.3, 20
# The cut variant cannot weigh its outcome, so each draw picks from many.
_CUT_PARTICLES = 12
# Unless they are screened, each is weighed on every point: most of a large study's time.
_MANY_POINTS, _PARTICLES_FOR_MANY = 5000, 9


def run(design: Design, accuracy: Accuracy, cancel: Event) -> tuple[Proposal, Weighted]:
    """Build a proposal with this accuracy, and weigh draws from it."""
    proposal = build(design, accuracy, cancel)
    return proposal, _try(proposal, cancel)


def from_neighbour(design: Design, last: Proposal) -> Weighted | None:
    """A quicker sketch, from the proposal of nearby settings. None if that will not do."""
    proposal = neighbour.adapted(last, design)
    if proposal is None:
        return None
    tried = _draw(proposal, _QUICK_DRAWS, _QUICK_COMPONENTS)
    return tried if np.isfinite(tried.log_weight).any() else None


def refine(proposal: Proposal, tried: Weighted, cancel: Event) -> Proposal:
    """Add accuracy where the pilot's weights are poor, until they are good or none is left."""
    design = proposal.design
    for left in reversed(range(_MOST_REFINEMENTS)):
        accuracy = _more_accuracy(proposal, tried)
        if accuracy == proposal.accuracy:
            break
        if accuracy.of_tables == proposal.accuracy.of_tables:
            proposal = replace(proposal, accuracy=accuracy)
        else:
            proposal = build(design, accuracy, cancel)
        tried = _try(proposal, cancel) if left else tried
    accuracy = proposal.accuracy
    if design.variant == "cut":
        accuracy = accuracy._replace(particles=max(accuracy.particles, _CUT_PARTICLES))
    if design.models_treatment and not _target_will_do(proposal, tried):
        accuracy = accuracy._replace(components=_MORE_COMPONENTS)
    return replace(proposal, accuracy=accuracy)


def _try(proposal: Proposal, cancel: Event) -> Weighted:
    if cancel.is_set():
        raise Cancelled
    return _draw(proposal, _DRAWS, weights.COMPONENTS_PER_DRAW)


def _draw(proposal: Proposal, count: int, components: int) -> Weighted:
    rng = _generator(proposal.design)
    standard, proposed = _student(rng, count)
    return weights.weigh(proposal, standard, proposed, RandomNumbers.draw(rng, count), components)


def _generator(design: Design) -> np.random.Generator:
    return np.random.default_rng([design.settings.seed or 0, *b"trial"])


def _student(rng: np.random.Generator, count: int) -> tuple[Floats, Floats]:
    """(count, 8) Vectors u = 1.05 z / √(χ²₈ / 8), and their log density up to a constant."""
    radial = np.sqrt(_DEGREES / rng.chisquare(_DEGREES, (count, 1)))
    unit = rng.normal(size=(count, DIMENSION)) * radial
    return _SCALE * unit, -(_DEGREES + DIMENSION) / 2 * np.log1p((unit**2).sum(axis=1) / _DEGREES)


def _target_will_do(proposal: Proposal, tried: Weighted) -> bool:
    """Whether the few components that NUTS would sum over stand well for the whole mixture."""
    standard, proposed = _student(_generator(proposal.design), _DRAWS)
    target = nuts_target(proposal)
    always, unused = np.ones(target.components.size), np.zeros((_DRAWS, 2))
    own = weights.sum_mixture(target, always, standard, unused)[1] - proposed
    with np.errstate(invalid="ignore"):  # where neither has any density
        return _efficiency(resampling.truncated(own), tried.mixture - own) >= _GOOD_TARGET


def _more_accuracy(proposal: Proposal, tried: Weighted) -> Accuracy:
    accuracy, base = proposal.accuracy, resampling.truncated(tried.mixture)
    if _efficiency(base, tried.takeup) < _GOOD_TAKEUP:
        accuracy = accuracy._replace(treatment_bins=2 * accuracy.treatment_bins)
    many = accuracy.particles >= _PARTICLES_FOR_MANY
    if _efficiency(base, tried.outcome) < (_FAIR_OUTCOME if many else _GOOD_OUTCOME):
        points = proposal.exact_outcome.rank.size if proposal.exact_outcome else 0
        most = _MOST_PARTICLES if proposal.screens or points < _MANY_POINTS else _PARTICLES_FOR_MANY
        accuracy = accuracy._replace(particles=min(3 * accuracy.particles, most))
        if proposal.design.family.likelihood == BERNOULLI:
            accuracy = accuracy._replace(tries=12)
        if proposal.accuracy.particles > 1:
            accuracy = accuracy._replace(outcome_bins=2, thorough=True)
    return accuracy


def _efficiency(base: Floats, log_weight: Floats) -> float:
    """(Σ b W)² / Σ b W²: the effective share that (draws,) W leaves under the weights b."""
    valid = (base > 0) & (log_weight > -np.inf)
    if not valid.any():
        return 0.0
    base, log_weight = base[valid], log_weight[valid]
    weight = np.exp(log_weight - (log_weight + np.log(base)).max())
    return float((base @ weight) ** 2 / ((base * weight) @ weight))
