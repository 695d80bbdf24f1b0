"""The stages in order: a sketch, then rounds of NUTS until the draws are good enough."""

from collections import deque
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from threading import Event

import numpy as np

from lotta_widgets.common.arrays import Ints
from lotta_widgets.inference import pilot
from lotta_widgets.inference.draws import MAX_PARETO_K, Draws, Health, Status
from lotta_widgets.inference.s4_variational.takeup import DIMENSION
from lotta_widgets.inference.s5_mixture.approximation import Accuracy
from lotta_widgets.inference.s5_mixture.proposal import Proposal, nuts_target
from lotta_widgets.inference.s5_mixture.search import Cancelled
from lotta_widgets.inference.s6_nuts import compiler
from lotta_widgets.inference.s6_nuts.chains import BOLD, CAREFUL, Batch, run_chains
from lotta_widgets.inference.s7_importance import resampling, weights
from lotta_widgets.inference.s7_importance.weights import RandomNumbers, Weighted
from lotta_widgets.model.design import Design

#: Sampling stops at this many draws per chain, good or not, unless more were asked for.
MOST_DRAWS = 16_000
# Draws are weighed in batches of at most this many, so that cancelling is quick.
_BATCH = 1300
_LEAST_PARTIAL = 200
# Work is counted in points whose likelihood is evaluated, so that no clock decides a result.
_MOST_POINTS, _POINTS_PER_PROPOSAL = 5e8, 2000


def stream(design: Design, cancel: Event, last: deque[Proposal]) -> Generator[Draws, None, None]:
    """Yield a sketch, partial draws and the finished ones. Ends early once `cancel` is set.

    `last` keeps the latest proposal for these data. Only the sketch may start from it.
    """
    planned = design.settings.chains * design.settings.draws
    with suppress(Cancelled):
        quick = pilot.from_neighbour(design, last[-1]) if last else None
        if quick is not None:
            yield _preview(quick, "sketch", planned)
        proposal, tried = pilot.run(design, Accuracy(), cancel)
        last.append(proposal)
        if quick is None:
            yield _preview(tried, "sketch", planned)
        with closing(_rounds(pilot.refine(proposal, tried, cancel), cancel)) as rounds:
            for state in rounds:
                if isinstance(state, Draws):
                    yield state
                elif _LEAST_PARTIAL <= state.count < state.planned and state.has_weight:
                    yield _preview(state.weighted(), "partial", state.planned)


def sample(design: Design, cancel: Event, report: Callable[[int, int], None]) -> Draws | None:
    """The last of `stream`, or None if cancelled. `report` hears the draws done and planned."""
    if design.models_treatment:
        compiler.start()
    with suppress(Cancelled):
        proposal = pilot.refine(*pilot.run(design, Accuracy(), cancel), cancel)
        with closing(_rounds(proposal, cancel)) as rounds:
            for state in rounds:
                if isinstance(state, Draws):
                    return state
                report(state.count, state.planned)
    return None


@dataclass
class _Tally:
    """The batches so far, with each draw's chain and step."""

    planned: int = 0
    batches: list[Weighted] = field(default_factory=list)
    chain: list[Ints] = field(default_factory=list)
    step: list[Ints] = field(default_factory=list)
    divergences: int = 0

    @property
    def count(self) -> int:
        return sum(steps.size for steps in self.step)

    @property
    def has_weight(self) -> bool:
        return any(np.isfinite(batch.log_weight).any() for batch in self.batches)

    def weighted(self) -> Weighted:
        order = np.lexsort((np.concatenate(self.step), np.concatenate(self.chain)))
        return Weighted.joined(self.batches, order)


def _rounds(proposal: Proposal, cancel: Event) -> Generator["_Tally | Draws", None, None]:
    """Double the chains' length until the draws pass. Only whole rounds are judged."""
    settings, tally = proposal.design.settings, _Tally()
    rng = np.random.default_rng(settings.seed)
    done, length, accept = 0, settings.draws, BOLD
    while True:
        tally.planned = settings.chains * (done + length)
        with closing(_round(proposal, length, accept, rng, cancel)) as batches:
            for batch, weighted in batches:
                chain, step = np.divmod(batch.position, length)
                tally.batches.append(weighted)
                tally.chain.append(chain)
                tally.step.append(done + step)
                tally.divergences += batch.divergences
                yield tally
        done += length
        draws = _finish(proposal, tally, rng.random())
        if accept == BOLD and draws.diverged:  # more of such draws would not mend them
            tally, done, length, accept = _Tally(), 0, settings.draws, CAREFUL
            continue
        if done >= MOST_DRAWS or not draws.shortfalls() or _is_futile(proposal, draws):
            # One seed gives any rows much the same random numbers, which would tie their draws.
            yield draws.rotated(proposal.design.shuffler())
            return
        length = min(done, MOST_DRAWS - done)


def _is_futile(proposal: Proposal, draws: Draws) -> bool:
    """Whether another round would take long, for weights whose tail more draws hardly tame."""
    if proposal.exact_outcome is None or not draws.health.pareto_k > MAX_PARETO_K:
        return False
    particles = proposal.accuracy.particles
    on_rows = proposal.exact_outcome.rank.size * (1 if proposal.screens else particles)
    return draws.count * (on_rows + particles * _POINTS_PER_PROPOSAL) > _MOST_POINTS


def _round(
    proposal: Proposal, length: int, accept: float, rng: np.random.Generator, cancel: Event
) -> Generator[tuple[Batch, Weighted], None, None]:
    count = proposal.design.settings.chains * length
    numbers, seed = RandomNumbers.draw(rng, count), int(rng.integers(2**63))
    with closing(_proposals(proposal, length, seed, accept, cancel)) as proposals:
        for batch in proposals:
            for start in range(0, batch.position.size, _BATCH):
                if cancel.is_set():
                    raise Cancelled
                part, divergences = slice(start, start + _BATCH), 0 if start else batch.divergences
                some = Batch(
                    batch.position[part], batch.standard[part], batch.log_density[part], divergences
                )
                own = numbers.of(some.position)
                yield some, weights.weigh(proposal, some.standard, some.log_density, own)
    if cancel.is_set():
        raise Cancelled


def _proposals(
    proposal: Proposal, length: int, seed: int, accept: float, cancel: Event
) -> Generator[Batch, None, None]:
    chains = proposal.design.settings.chains
    if not proposal.design.models_treatment:  # a sharp design has nothing for NUTS to move
        count = chains * length
        yield Batch(np.arange(count), np.zeros((count, DIMENSION)), np.zeros(count))
        return
    compiled = compiler.compiled(cancel)
    if compiled is None:
        raise Cancelled
    yield from run_chains(compiled, nuts_target(proposal), chains, length, seed, accept, cancel)


def _preview(weighted: Weighted, status: Status, planned: int) -> Draws:
    picks = resampling.systematic(resampling.truncated(weighted.log_weight), 0.5)
    posterior = {name: values[None, picks] for name, values in weighted.values.items()}
    return Draws(posterior, status, planned=planned)


def _finish(proposal: Proposal, tally: _Tally, offset: float) -> Draws:
    weighted, design = tally.weighted(), proposal.design
    weight, pareto_k = resampling.smoothed(weighted.log_weight)
    picks = resampling.systematic(weight, offset).reshape(design.settings.chains, -1)
    health = Health(
        divergences=tally.divergences,
        pareto_k=pareto_k,
        heaviest=float(resampling.normalised(weighted.log_weight).max()),
        weight_efficiency=resampling.efficiency(weight),
        dropped_mass=proposal.dropped_mass,
        unmatched=float(np.mean(weighted.outcome == -np.inf)) if design.variant == "cut" else 0.0,
    )
    posterior = {name: values[picks] for name, values in weighted.values.items()}
    return Draws(posterior, "done", health, tally.planned)
