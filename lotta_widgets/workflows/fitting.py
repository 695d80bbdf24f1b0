"""The two ways to a `Fit`: sample it, or open a saved one."""

import os
import warnings
from typing import Any

from lotta_widgets.common.arrays import Score
from lotta_widgets.common.options import among
from lotta_widgets.data import Study
from lotta_widgets.model.settings import Cutoff, Model, Priors, Settings
from lotta_widgets.outputs.archive import container
from lotta_widgets.workflows import sampling
from lotta_widgets.workflows.fit import Fit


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
    result = sampling.finished(study, settings, show_progress=True)
    if faults := result.draws.faults():
        warnings.warn(f"Do not rely on this fit: {'; '.join(faults)}.", stacklevel=2)
    return Fit(result)


def load(path: str | os.PathLike[str]) -> Fit:
    """Open a fit that `Fit.save` wrote. Nothing is sampled.

    Raises:
        LottaError: If the file is damaged, or comes from a newer version.
    """
    return Fit(container.read(path))
