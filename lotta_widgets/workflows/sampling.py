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
from lotta_widgets.inference.flexible import effect
from lotta_widgets.inference.s1_candidates import steps
from lotta_widgets.model.design import Design
from lotta_widgets.model.preparation import prepare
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
        return with_flexible(Result(study, design, None))
    draws = sample(design, cancel, show_progress=show_progress)
    return None if draws is None else with_flexible(Result(study, design, draws))


def sample(design: Design, cancel: Event | None, *, show_progress: bool = False) -> Draws | None:
    """The sampler's own finished draws, or None if `cancel` was set first."""
    from lotta_widgets.inference import sampler  # after the refusals, which need no numba

    planned = design.settings.chains * design.settings.draws
    with progress.bar("Fitting", "draws", planned, shown=show_progress) as shown:

        def report(count: int, planned: int) -> None:
            shown.total = planned
            shown.update(count - shown.n)

        return sampler.sample(design.for_sampler, cancel or Event(), report)


def with_flexible(result: Result) -> Result:
    """Add the draws of flexible curves. Where they are only the second estimate, they may fail."""
    if not result.design.models_outcome or result.flexible or result.no_flexible:
        return result
    try:
        return replace(result, flexible=effect.estimate(result.design, result.sampled))
    except LottaError as refusal:
        if result.design.curves == "flexible":
            raise
        return replace(result, no_flexible=reason(refusal))


def stream(
    study: Study, settings: Settings, cancel: Event, last: deque[Any] | None = None
) -> Generator[Result, None, None]:
    """Yield a sketch, which needs no PyMC, then partial fits, and last the fit that `run` returns.

    Once `cancel` is set the stream ends, even while it waits for the model to compile.
    One thread must consume it. Streams of one study that share `last` sketch sooner.
    """
    design = prepare(study, settings)
    if not design.needs_sampler:
        yield with_flexible(Result(study, design, None))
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
            yield with_flexible(Result(study, design, draws))


def _first_look(study: Study, design: Design) -> Result:
    """A sketch that needs nothing compiled: flexible curves, where take-up steps most clearly."""
    flexible = replace(design, settings=replace(design.settings, curves="flexible"))
    cutoffs = Draws({"cutoff": steps.draw_cutoffs(design)[None]}, "sketch")
    return Result(study, flexible, None, effect.estimate(flexible, cutoffs))


def is_compiled() -> bool:
    """Whether this process has its sampler ready. Until then a stream pauses after its sketch."""
    from lotta_widgets.inference.s6_nuts import compiler

    return compiler.is_ready()
