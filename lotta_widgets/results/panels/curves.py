"""The fitted curves, broken at the cutoff."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.results import curves

if TYPE_CHECKING:
    from lotta_widgets.results.fit import Fit

_POINTS_PER_SIDE = 40
_BREAK = (0.25, 0.75)
#: Enough for a band on a screen. Print takes more.
SCREEN_DRAWS = 400


class Band(NamedTuple):
    """A pointwise median and 95% band. All but `score` hold one NaN, at the modal cutoff."""

    score: Floats
    low: Floats
    median: Floats
    high: Floats


def band(fit: "Fit", name: str, max_draws: int = SCREEN_DRAWS) -> Band | None:
    """The `takeup` or `outcome` curve over the rows kept. None if the fit has no such curve."""
    design, cutoff = fit.design, fit.modal_cutoff
    if name == "outcome" and not design.models_outcome:
        return None
    posterior = curves.thin(fit.draws.posterior, max_draws)
    # Points crowd towards the cutoff, where the curves bend and the eye goes.
    share = np.linspace(0, 1, _POINTS_PER_SIDE) ** 1.5
    # The median curve jumps at the median cutoff, so the break takes that in too.
    start, stop = np.sort([cutoff, *np.quantile(posterior["cutoff"], _BREAK)])[[0, -1]]
    left = start - (start - design.limits.lowest) * share[::-1]
    right = stop + (design.limits.highest - stop) * share
    left[-1], right[0] = np.nextafter(start, -np.inf), np.nextafter(stop, np.inf)
    rows = curves.quantiles(design, posterior, name, np.concatenate([left, right]), 0.95)
    low, median, high = np.insert(rows, left.size, np.nan, axis=1)
    return Band(np.concatenate([left, [cutoff], right]), low, median, high)
