"""Fit LoTTA to a study: in one call, or as a stream of ever better fits."""

import os
import warnings
from collections.abc import Generator
from contextlib import closing
from threading import Event
from typing import Any

from lotta_widgets.common.arrays import Score
from lotta_widgets.common.options import among
from lotta_widgets.data import Study
from lotta_widgets.inference.draws import Draws
from lotta_widgets.model.design import Design
from lotta_widgets.model.preparation import prepare
from lotta_widgets.model.settings import Cutoff, Model, Priors, Settings
from lotta_widgets.results import archive
from lotta_widgets.results.fit import Fit
from lotta_widgets.workflows import progress


def fit(
    study: Study,
    *,
    cutoff: Cutoff = None,
    eta: float = 0.2,
    trim: tuple[Score, Score] | None = None,
    model: Model = "joint",
    priors: Priors | None = None,
    draws: int = 1000,
    chains: int = 4,
    seed: int | None = None,
    **misspelt: Any,
) -> Fit:
    """Fit LoTTA, and return the finished fit.

    Args:
        study: The data.
        cutoff: A known cutoff, a `(low, high)` interval or a `CutoffPrior`. By default the
            whole feasible range or, in a sharp design, the study's guideline.
        eta: The smallest jump in take-up that counts as a cutoff.
        trim: Keep only the rows whose score lies from `low` to `high`.
        model: `"joint"`; `"treatment"`, which leaves the outcome out, and is what a study
            without one gets; or `"cut"`, in which the outcome has no say in the cutoff.
        priors: The model's constants.
        draws: The least number of draws per chain. Sampling goes on, up to 16,000 per chain,
            until the effect and the compliance each have 400 effective draws and an R-hat
            of at most 1.01. If they never do, the fit warns, and says so wherever it shows.
        chains: How many chains to run.
        seed: One seed gives one result. The seed used is kept in the fit's `settings`.
        **misspelt: Refused, with the nearest right name.

    Raises:
        LottaError: If the settings do not suit the study.
    """
    settings = Settings.from_keywords(**among(locals(), Settings), **misspelt)
    result = finished(study, settings, show_progress=True)
    if faults := result.draws.faults():
        warnings.warn(f"Do not rely on this fit: {'; '.join(faults)}.", stacklevel=2)
    return result


def load(path: str | os.PathLike[str]) -> Fit:
    """Open a fit that `Fit.save` wrote. Nothing is sampled.

    Raises:
        LottaError: If the file is damaged, or comes from a newer version.
    """
    study, saved = archive.read(path)
    fits = {role: _as_fit(study, *parts) for role, parts in saved.items()}
    fits["fit"].treatment_fit = fits.get("treatment")
    return fits["fit"]


def finished(study: Study, settings: Settings, *, show_progress: bool = False) -> Fit:
    """`run`, for callers who never cancel."""
    result = run(study, settings, show_progress=show_progress)
    assert result is not None
    return result


def run(
    study: Study,
    settings: Settings,
    cancel: Event | None = None,
    *,
    show_progress: bool = False,
) -> Fit | None:
    """The finished fit, without warnings, or None if `cancel` was set first."""
    design = prepare(study, settings)
    from lotta_widgets.inference import sampler  # after the refusals, which need no numba

    planned = settings.chains * settings.draws
    with progress.bar("Fitting", "draws", planned, shown=show_progress) as shown:

        def report(count: int, planned: int) -> None:
            shown.total = planned
            shown.update(count - shown.n)

        draws = sampler.sample(design, cancel or Event(), report)
    return None if draws is None else _as_fit(study, design, draws)


def stream(study: Study, settings: Settings, cancel: Event) -> Generator[Fit, None, None]:
    """Yield a sketch, which needs no PyMC, then partial fits, and last the fit that `run` returns.

    Once `cancel` is set the stream ends, even while it waits for the model to compile.
    One thread must consume it.
    """
    design = prepare(study, settings)
    from lotta_widgets.inference import sampler

    with closing(sampler.stream(design, cancel)) as batches:
        for draws in batches:
            yield _as_fit(study, design, draws)


def is_compiled() -> bool:
    """Whether this process has its sampler ready. Until then a stream pauses after its sketch."""
    from lotta_widgets.inference.s6_nuts import compiler

    return compiler.is_ready()


def _as_fit(study: Study, design: Design, draws: Draws) -> Fit:
    return Fit(study, design, draws, refit=run)
