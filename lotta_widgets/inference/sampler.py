"""The stages in order: a sketch, then rounds of NUTS until the draws are good enough."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from threading import Event

import numpy as np

from lotta_widgets.inference import compiler, completion, nuts, plan, resampling, trial
from lotta_widgets.inference.completion import Chance, Weighted
from lotta_widgets.inference.draws import Draws, Health, Status
from lotta_widgets.inference.plan import Plan
from lotta_widgets.inference.search import Cancelled
from lotta_widgets.inference.survey import Effort
from lotta_widgets.inference.treatment import DIMENSION
from lotta_widgets.model.arrays import Floats, Ints
from lotta_widgets.model.design import Design

#: Sampling stops at this many draws per chain, good or not, unless more were asked for.
MOST_DRAWS = 16_000
# Draws are completed in batches of at most this many, so that cancelling is quick.
_BATCH = 1300
_LEAST_PARTIAL = 200


def stream(design: Design, cancel: Event) -> Generator[Draws, None, None]:
    """Yield a sketch, partial draws and the finished ones. Ends early once `cancel` is set."""
    with suppress(Cancelled):
        planned, tried = trial.run(design, Effort(), cancel)
        yield _preview(tried, "sketch", design.settings.chains * design.settings.draws)
        with closing(_rounds(trial.refine(planned, tried, cancel), cancel)) as rounds:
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
        planned = trial.refine(*trial.run(design, Effort(), cancel), cancel)
        with closing(_rounds(planned, cancel)) as rounds:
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


def _rounds(planned: Plan, cancel: Event) -> Generator["_Tally | Draws", None, None]:
    """Double the chains' length until the draws pass. Only whole rounds are judged."""
    settings, tally = planned.design.settings, _Tally()
    rng = np.random.default_rng(settings.seed)
    done, length = 0, settings.draws
    while True:
        tally.planned = settings.chains * (done + length)
        with closing(_round(planned, length, rng, cancel)) as batches:
            for batch, weighted in batches:
                chain, step = np.divmod(batch.position, length)
                tally.batches.append(weighted)
                tally.chain.append(chain)
                tally.step.append(done + step)
                tally.divergences += batch.divergences
                yield tally
        done += length
        draws = _finish(planned, tally, rng.random())
        if done >= MOST_DRAWS or not draws.shortfalls():
            yield draws
            return
        length = min(done, MOST_DRAWS - done)


def _round(
    planned: Plan, length: int, rng: np.random.Generator, cancel: Event
) -> Generator[tuple[nuts.Batch, Weighted], None, None]:
    count = planned.design.settings.chains * length
    chance, seed = Chance.draw(rng, count), int(rng.integers(2**63))
    with closing(_proposals(planned, length, seed, cancel)) as proposals:
        for batch, proposed in proposals:
            for part in _parts(batch.position.size):
                if cancel.is_set():
                    raise Cancelled
                divergences = batch.divergences if part.start == 0 else 0
                some = nuts.Batch(batch.position[part], batch.standard[part], divergences)
                own = chance.of(some.position)
                yield some, completion.complete(planned, some.standard, proposed[part], own)
    if cancel.is_set():
        raise Cancelled


def _parts(count: int) -> Iterator[slice]:
    return (slice(start, start + _BATCH) for start in range(0, count, _BATCH))


def _proposals(
    planned: Plan, length: int, seed: int, cancel: Event
) -> Generator[tuple[nuts.Batch, Floats], None, None]:
    """Standard vectors, and the log density that they were drawn with."""
    chains = planned.design.settings.chains
    if not planned.design.models_treatment:  # a sharp design has nothing for NUTS to move
        count = chains * length
        yield nuts.Batch(np.arange(count), np.zeros((count, DIMENSION))), np.zeros(count)
        return
    compiled = compiler.compiled(cancel)
    if compiled is None:
        raise Cancelled
    target = plan.target(planned)
    always = np.ones(target.components.size)
    with closing(nuts.run(compiled, target, chains, length, seed, cancel)) as batches:
        for batch in batches:
            no_chance = np.zeros((batch.position.size, 2))
            yield batch, completion.sum_mixture(target, always, batch.standard, no_chance)[1]


def _preview(weighted: Weighted, status: Status, planned: int) -> Draws:
    picks = resampling.systematic(resampling.truncated(weighted.log_weight), 0.5)
    posterior = {name: values[None, picks] for name, values in weighted.values.items()}
    return Draws(posterior, status, planned=planned)


def _finish(planned: Plan, tally: _Tally, offset: float) -> Draws:
    weighted, design = tally.weighted(), planned.design
    weight, pareto_k = resampling.smoothed(weighted.log_weight)
    picks = resampling.systematic(weight, offset).reshape(design.settings.chains, -1)
    health = Health(
        divergences=tally.divergences,
        pareto_k=pareto_k,
        heaviest=float(resampling.normalised(weighted.log_weight).max()),
        weight_efficiency=resampling.efficiency(weight),
        dropped_mass=planned.dropped_mass,
        unmatched=float(np.mean(weighted.outcome == -np.inf)) if design.variant == "cut" else 0.0,
    )
    posterior = {name: values[picks] for name, values in weighted.values.items()}
    return Draws(posterior, "done", health, tally.planned)
