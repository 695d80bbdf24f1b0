"""Run the sampler on a study: to the end, or as a stream of ever better results."""

from collections import deque
from collections.abc import Generator
from contextlib import closing, suppress
from dataclasses import replace
from threading import Event
from typing import Any

from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError, reason
from lotta_widgets.inference.draws import Draws
from lotta_widgets.inference.estimators import ESTIMATORS, PARAMETRIC, ROBUST
from lotta_widgets.inference.s1_candidates import doses, steps
from lotta_widgets.model.design import Design
from lotta_widgets.model.preparation import located, prepare
from lotta_widgets.model.settings import Settings
from lotta_widgets.results.result import Result
from lotta_widgets.workflows import progress


def finished(study: Study, settings: Settings, *, show_progress: bool = False) -> Result:
    """`run`, for callers who never cancel."""
    result = run(study, settings, show_progress=show_progress)
    assert result is not None
    return result


def run(
    study: Study, settings: Settings, cancel: Event | None = None, *, show_progress: bool = False
) -> Result | None:
    """The finished fit, without warnings, or None if `cancel` was set first."""
    design = prepare(study, settings)
    if not design.needs_sampler:
        return result_of(study, design, None)
    draws = sample(design, cancel, show_progress=show_progress)
    return None if draws is None else result_of(study, design, draws)


def sample(design: Design, cancel: Event | None, *, show_progress: bool = False) -> Draws | None:
    """The sampler's own finished draws, or None if `cancel` was set first."""
    from lotta_widgets.inference import sampler  # after the refusals, which need no numba

    planned = design.settings.chains * design.settings.draws
    with progress.bar("Fitting", "draws", planned, shown=show_progress) as shown:

        def report(count: int, planned: int) -> None:
            shown.total = planned
            shown.update(count - shown.n)

        return sampler.sample(design.for_sampler, cancel or Event(), report)


def result_of(study: Study, design: Design, sampled: Draws | None) -> Result:
    """With every closed form that applies. Any but the one that the design follows may fail."""
    if not design.known and design.models_outcome:
        sampled = sampled or doses.draw_cutoffs(design.whole or design)
        design = located(study, design, sampled.cutoff)
    closed_forms, refusals = {}, {}
    for one in ESTIMATORS.values() if design.models_outcome else ():
        if (why := one.refusal(design)) and one.name == design.curves:
            raise LottaError(why)
        if not (why or one.parametric):
            try:
                closed_forms[one.name] = one.estimate(design, sampled)
            except LottaError as refusal:
                if one.name == design.curves:
                    raise
                refusals[one.name] = reason(refusal)
    return Result(study, design, sampled, closed_forms, refusals)


def with_estimators(result: Result, cancel: Event | None = None) -> Result:
    """Another result, with those that apply but were not needed, or that an old file lacks."""
    if any(not one.parametric for one in result.awaited):
        new = result_of(result.study, result.design, result.sampled)
        closed_forms, refusals = {**new.closed_forms, **result.closed_forms}, new.refusals
        result = result.extended(closed_forms=closed_forms, refusals=refusals)
    try:
        draws = sample(result.design, cancel) if result.awaits_paper else None
    except LottaError as refusal:  # the fit that was asked for stands, and so must its checks
        return result.extended(refusals={**result.refusals, PARAMETRIC.name: reason(refusal)})
    return result.extended(sampled=draws) if draws else result


def with_treatment_model(result: Result, cancel: Event | None = None) -> Result:
    """Another result, with the fit of take-up alone if the checks need that."""
    settings = replace(result.settings, model="treatment")
    alone = run(result.study, settings, cancel) if result.awaits_treatment_fit else None
    return result.extended(treatment_only=alone) if alone else result


def stream(
    study: Study, settings: Settings, cancel: Event, last: deque[Any] | None = None
) -> Generator[Result, None, None]:
    """Yield a sketch, which needs no PyMC, then partial fits, and last the fit that `run` returns.

    Once `cancel` is set the stream ends, even while it waits for the model to compile.
    One thread must consume it. Streams of one study that share `last` sketch sooner.
    """
    design = prepare(study, settings)
    if not design.needs_sampler:
        yield result_of(study, design, None)
        return
    from lotta_widgets.inference import first_use, sampler

    if not first_use.is_compiled(design.for_sampler):
        if design.models_outcome:
            with suppress(LottaError):  # the rows cannot carry flexible curves
                yield _first_look(study, design)
        if not first_use.compile_for(design.for_sampler, cancel):
            return
    last = deque() if last is None else last
    with closing(sampler.stream(design.for_sampler, cancel, last)) as batches:
        for draws in batches:
            yield result_of(study, design, draws)


def _first_look(study: Study, design: Design) -> Result:
    """A sketch that needs nothing compiled: flexible curves, where take-up steps most clearly."""
    flexible = replace(design, settings=replace(design.settings, curves=ROBUST.name))
    cutoffs = Draws({"cutoff": steps.draw_cutoffs(design)[None]}, "sketch")
    return Result(study, flexible, None, {ROBUST.name: ROBUST.estimate(flexible, cutoffs)})


def is_compiled() -> bool:
    """Whether this process has its sampler ready. Until then a stream pauses after its sketch."""
    from lotta_widgets.inference.s6_nuts import compiler

    return compiler.is_ready()
