"""A standard vector becomes a whole, weighted draw of the model."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.compiled.jit import in_parallel
from lotta_widgets.inference.s2_binning.pooled import Exact
from lotta_widgets.inference.s3_marginal_likelihood import outcome
from lotta_widgets.inference.s5_mixture import mixture
from lotta_widgets.inference.s5_mixture.approximation import worth_trying
from lotta_widgets.inference.s5_mixture.proposal import Proposal
from lotta_widgets.inference.s7_importance import exact
from lotta_widgets.model import units
from lotta_widgets.model.curves import OutcomeCurve, TakeupCurve

# Each draw is weighed against about this many components, or all if there are fewer.
COMPONENTS_PER_DRAW = 24
_CUT_ATTEMPTS = 16


class RandomNumbers(NamedTuple):
    """Each draw's random numbers. They are fixed ahead, so that batching cannot change a result."""

    for_component: Floats
    for_cutoff: Floats
    for_outcome: Ints

    @classmethod
    def draw(cls, rng: np.random.Generator, count: int) -> "RandomNumbers":
        return cls(rng.random((count, 2)), rng.random(count), rng.integers(2**32, size=count))

    def of(self, draws: Ints) -> "RandomNumbers":
        return RandomNumbers._make(part[draws] for part in self)


class Weighted(NamedTuple):
    """Draws in the user's units, and the parts of their log weights.

    Attributes:
        mixture: The whole mixture, against what proposed the standard vector.
        takeup: The exact treatment likelihood, against the binned one.
        outcome: The exact outcome density, against its proposal and marginal likelihood.
    """

    values: dict[str, Floats]
    mixture: Floats
    takeup: Floats
    outcome: Floats

    @property
    def log_weight(self) -> Floats:
        total = self.mixture + self.takeup + self.outcome
        return np.where(np.isnan(total), -np.inf, total)

    @classmethod
    def joined(cls, batches: Sequence["Weighted"], order: Ints) -> "Weighted":
        """All batches end to end, and then put in `order`."""
        values, *parts = zip(*batches, strict=True)
        columns = {name: np.concatenate([v[name] for v in values])[order] for name in values[0]}
        return cls(columns, *(np.concatenate(part)[order] for part in parts))


def weigh(
    proposal: Proposal,
    standard: Floats,
    proposed: Floats,
    numbers: RandomNumbers,
    budget: int = COMPONENTS_PER_DRAW,
) -> Weighted:
    """Complete (draws, 8) standard vectors u, whose (draws,) log densities are `proposed`.

    log W is the sum of the three parts of `Weighted`. Stage 7 of docs/sampler.md derives it.
    """
    design, count = proposal.design, len(standard)
    candidate, compliance = np.zeros(count, dtype=np.int64), np.ones(count)
    by_mixture = by_takeup = by_outcome = np.zeros(count)
    takeup: list[TakeupCurve] = []
    outcomes: list[OutcomeCurve] = []
    if design.models_treatment:
        inclusion = mixture.inclusion_probabilities(proposal.mass, budget)
        chosen, log_total = sum_mixture(
            proposal.mixture, inclusion, standard, numbers.for_component
        )
        candidate = proposal.mixture.components["candidate"][chosen].astype(np.int64)
        by_mixture = log_total - proposed
    cutoff = proposal.candidates.draw(proposal.visited.index[candidate], numbers.for_cutoff)

    def places(points: Exact) -> exact.Places:
        split = points.split(proposal.candidates.split[proposal.visited.index])[candidate]
        return exact.Places(candidate, design.scaling.score.to_model(cutoff), split, points.block)

    if proposal.exact_treatment is not None:
        takeup, by_takeup = _takeup(proposal, standard, chosen, places(proposal.exact_treatment))
        compliance = takeup[1].at_cutoff - takeup[0].at_cutoff
    if proposal.exact_outcome is not None:
        outcomes, by_outcome = _outcome(
            proposal, numbers, compliance, places(proposal.exact_outcome)
        )
    if design.variant == "cut":  # the outcome picks its own parameters, and moves no others
        by_outcome = np.where(by_outcome > -np.inf, 0.0, -np.inf)
    with np.errstate(all="ignore"):  # only in draws of no weight
        values = units.to_user_units(design, cutoff, takeup, outcomes)
    return Weighted(values, by_mixture, by_takeup, by_outcome)


def sum_mixture(
    whole: mixture.Mixture, inclusion: Floats, standard: Floats, uniform: Floats
) -> tuple[Ints, Floats]:
    """For (draws, 8) standard vectors, (draws,) each one's component and log ĝ(u)."""
    chosen, log_total = np.empty(len(standard), dtype=np.int64), np.empty(len(standard))
    in_parallel(
        lambda some: mixture.choose(some, standard, uniform, whole, inclusion, chosen, log_total),
        range(len(standard)),
    )
    return chosen, log_total


def _takeup(
    proposal: Proposal, standard: Floats, chosen: Ints, places: exact.Places
) -> tuple[list[TakeupCurve], Floats]:
    count = len(standard)
    curves, log_weight = np.empty((2, len(TakeupCurve._fields), count)), np.empty(count)
    in_parallel(
        lambda some: exact.weigh_takeup(
            some, standard, chosen, proposal.mixture, places, curves, log_weight
        ),
        range(count),
    )
    return [TakeupCurve(*side) for side in curves], log_weight


def _outcome(
    proposal: Proposal, numbers: RandomNumbers, compliance: Floats, places: exact.Places
) -> tuple[list[OutcomeCurve], Floats]:
    design, count, seeds = proposal.design, compliance.size, numbers.for_outcome
    model = exact.OutcomeModel(
        proposal.visited.windows,
        worth_trying(design, proposal.visited.outcome_bins),
        design.model_limits,
        outcome.Prior.of(design),
        eta=design.settings.eta if design.models_treatment else math.nan,
        particles=proposal.accuracy.particles,
        tries=proposal.accuracy.tries,
        attempts=_CUT_ATTEMPTS if design.variant == "cut" else 1,
        screens=proposal.screens,
    )
    curves, log_weight = np.empty((2, len(OutcomeCurve._fields), count)), np.empty(count)
    in_parallel(
        lambda some: exact.draw_outcome(some, seeds, compliance, model, places, curves, log_weight),
        range(count),
    )
    return [OutcomeCurve(*side) for side in curves], log_weight
