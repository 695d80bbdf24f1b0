"""A fit's outcome net of its covariates and fixed effects, for pictures."""

from dataclasses import replace

import numpy as np

from lotta_widgets.inference.flexible import sides
from lotta_widgets.model.families import FAMILIES
from lotta_widgets.results.result import Result, once_per_fit


@once_per_fit
def of(result: Result) -> Result:
    """The same draws over the outcome y − (z − z̄) γ, with z̄ the covariates' mean near the cutoff.

    The slopes γ are those of `core.adjustment`, at the likeliest cutoff and with the donut's rows.
    """
    design = result.design
    whole = replace(design, settings=replace(design.settings, donut=0.0))
    both = sides.around(whole, result.steady_cutoff, adjusted=True).sides
    values = both.adjusted(design.rows.outcome)
    if both.adjustment is not None:
        taken = np.asarray(design.rows.outcome) - values
        values = values + np.average(taken, weights=both.adjustment.kernel)
    rows = replace(design.rows, outcome=values, adjust=None, site=None)
    design = replace(design, rows=rows, family=FAMILIES["continuous"])
    draws = replace(result.draws, bands={})
    return Result(result.study, design, result.sampled, {result.estimator.name: draws})
