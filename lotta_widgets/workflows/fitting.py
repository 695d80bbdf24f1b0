"""The function that fits a study."""

import warnings
from collections.abc import Mapping
from typing import Any

from lotta_widgets.common.arrays import Score
from lotta_widgets.common.options import among
from lotta_widgets.data import Study
from lotta_widgets.model import registers
from lotta_widgets.model.settings import Cutoff, Model, Priors, Settings
from lotta_widgets.outputs import wording
from lotta_widgets.results.analysis import is_by_label
from lotta_widgets.workflows import sampling
from lotta_widgets.workflows.cutoffs import Cutoffs
from lotta_widgets.workflows.fit import Fit


def fit(
    study: Study,
    *,
    cutoff: Cutoff | Cutoffs | Mapping[Any, Score] = None,
    eta: float = 0.2,
    trim: tuple[Score, Score] | None = None,
    model: Model = "joint",
    priors: Priors | None = None,
    draws: int = 1000,
    chains: int = 4,
    seed: int | None = None,
    curves: str | None = None,
    donut: float = 0.0,
    kink: bool = False,
    horizon: float | None = None,
    **misspelt: Any,
) -> Fit:
    """Fit LoTTA, and return the finished fit.

    Args:
        study: The data.
        cutoff: A known cutoff, a `(low, high)` interval or a `CutoffPrior`. By default the
            whole feasible range or, in a sharp design, the study's guideline.
            In a study with groups, what `find_cutoffs` found, or a mapping or a series from each
            group to its known cutoff. The groups are then stacked, and the fit's `study` has the
            distance to each row's cutoff for its score. Groups without one are left out.
        eta: The smallest jump in take-up that counts as a cutoff. It is a floor under the
            first stage of the parametric curves, but not under that of flexible ones.
        trim: Keep only the rows whose score lies from `low` to `high`.
        model: `"joint"`; `"treatment"`, which leaves the outcome out, and is what a study
            without one gets; or `"cut"`, in which the outcome has no say in the cutoff.
        priors: The model's constants.
        draws: The least number of draws per chain. Sampling goes on, up to 16,000 per chain,
            until the effect and the first stage each have 400 effective draws and an R-hat
            of at most 1.01. If they never do, the fit warns, and says so wherever it shows.
        chains: How many chains to run.
        seed: One seed gives one result. The seed used is kept in the fit's `settings`.
        curves: The outcome model that `summary`, `idata`, `bands` and the panels follow:
            `"paper"` for LoTTA's parametric curves, or `"flexible"`. By default the former, unless
            there are clusters, weights, covariates to adjust for, a donut, a dose, a kink or
            censored times. Those need flexible curves, and the treatment alone then locates the
            cutoff. `Fit.effects` gives both estimates.
        donut: Leave out of the flexible curves the rows that are nearer the cutoff than this,
            in the score's units, or in days.
        kink: Whether the rule changes a slope, not a level. It needs a known cutoff. The effect is
            the change in the outcome's slope, over that in the treatment's if there is one.
        horizon: For a study with an `event`. The effect is on the chance of lasting past this time.
        **misspelt: Refused, with the nearest right name.

    Raises:
        LottaError: If the settings do not suit the study.

    Examples:
        >>> fit = lw.fit(lw.datasets.clinic(), cutoff=(300, 399), trim=(50, 950), seed=1)
        >>> fit.summary()["median"].round(2).to_dict()
        {'effect': 0.52, 'cutoff': 355.0, 'compliance': 0.36}
    """
    keywords = among(locals(), Settings) | misspelt
    if isinstance(cutoff, Cutoffs) or is_by_label(cutoff):
        sites = (
            cutoff._sites_for(study)
            if isinstance(cutoff, Cutoffs)
            else registers.given(study, cutoff)
        )
        study, settings = registers.stack(
            study, sites, Settings.from_keywords(**keywords | {"cutoff": None})
        )
    else:
        settings = Settings.from_keywords(**keywords)
    result = sampling.finished(study, settings, show_progress=True)
    if caution := str(wording.caution(result)):
        warnings.warn(caution, stacklevel=2)
    return Fit(result)
