"""An estimand's draws, of any shape, as a row of the summary."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data import ScoreAxis
from lotta_widgets.inference.core import fieller
from lotta_widgets.inference.draws import Draws, Mixing
from lotta_widgets.model.design import Design
from lotta_widgets.model.estimands import FIRST_STAGE, Bounds, Estimand
from lotta_widgets.results import density

#: The columns that are places on the quantity's axis, and so are dates for a cutoff in time.
PLACES = ("map", "hdi_low", "hdi_high", "median", "mean")
#: The length of a normal 95% interval.
SDS_PER_INTERVAL = 3.92


class Estimate(NamedTuple):
    """A row of the summary. A date is a number of days here."""

    map: float
    hdi_low: float
    hdi_high: float
    median: float
    mean: float
    sd: float
    mcse: float
    ess: float
    r_hat: float

    @property
    def unbounded(self) -> bool:
        """Whether the data rule no value out: the interval has no ends, or is the whole range."""
        return math.isinf(self.sd)

    @property
    def overshoots(self) -> bool:
        """Of an effect: whether its whole interval lay beyond a bound, and was cut to it."""
        return self.hdi_low == self.hdi_high


def of(design: Design, draws: Draws, estimand: Estimand, prob: float) -> Estimate:
    """With Fieller's interval where the draws have their jumps, and else with the shortest."""
    name = estimand.name
    values = draws.posterior[name] if name in draws.posterior else draws.jumps[0]
    mixing = draws.mixing[name] if name in draws.mixing else draws.mixing_of(values)
    if not draws.ratios or estimand.on_score:
        return estimate(design, estimand, values, mixing, prob)
    a, b = draws.ratios[name].draws if name in draws.ratios else (values, np.ones_like(values))
    return ratio(a, b, estimand.bounds(design), mixing, prob)


def ratio(
    a: Floats, b: Floats, ends: Bounds, mixing: Mixing, prob: float, *, steady: bool = False
) -> Estimate:
    """Of a / b, which lies within `ends`, with Fieller's interval. `steady` is `density.mode`'s.

    A ratio has no moments, and a few draws of b near 0 would decide its sample's. So the mean and
    sd are of draws that are drawn in to twice the length of their middle 95% from the median.
    """
    ordered = np.sort(a / b, axis=None)
    peak = density.mode(ordered, steady=steady)
    mode, median = np.clip([peak, np.median(ordered)], *ends).tolist()
    low, high = np.clip(fieller(a, b, prob), *ends).tolist()
    if (low, high) == ends:
        return Estimate(mode, low, high, median, math.nan, math.inf, math.nan, *mixing[:2])
    reach = 2 * np.ptp(np.quantile(ordered, [0.025, 0.975]))
    tame = ordered.clip(*ends).clip(median - reach, median + reach)
    sd = float(tame.std(ddof=1))
    mcse = sd / math.sqrt(mixing.ess)
    return Estimate(mode, low, high, median, float(tame.mean()), sd, mcse, *mixing[:2])


def estimate(
    design: Design, estimand: Estimand, values: Floats, mixing: Mixing, prob: float
) -> Estimate:
    """The mode of a kernel estimate that is reflected at the bounds, and the shortest interval."""
    ends = (design.settings.eta, 1.0) if estimand is FIRST_STAGE else estimand.bounds(design)
    ordered = np.sort(values, axis=None)
    constant = ordered[0] == ordered[-1]
    if estimand.on_score and design.support.slab is None:
        mode, median = density.most_frequent(ordered), ordered[(ordered.size - 1) // 2]
    else:
        mode, median = density.mode(ordered, ends), np.median(ordered)
        if estimand.on_score:
            mode = _spike_or(mode, ordered, design.support.points)
    low, high = density.hdi(ordered, prob)
    return Estimate(
        map=float(np.clip(mode, ordered[0], ordered[-1])),
        hdi_low=low,
        hdi_high=high,
        median=float(median),
        mean=float(ordered[0] if constant else ordered.mean()),
        sd=0.0 if constant else float(ordered.std(ddof=1)),
        mcse=mixing.mcse,
        ess=mixing.ess,
        r_hat=mixing.r_hat,
    )


def records(estimates: Mapping[Estimand, Estimate], axis: ScoreAxis) -> dict[str, dict[str, Any]]:
    """The estimates by quantity and column, with a cutoff in time as dates."""
    rows = {}
    for one, row in estimates.items():
        dated = PLACES if one.on_score and axis.is_date else ()
        rows[one.name] = row._asdict() | {at: axis.from_number(getattr(row, at)) for at in dated}
    return rows


def table(estimates: Mapping[Estimand, Estimate], axis: ScoreAxis) -> pd.DataFrame:
    rows = records(estimates, axis)
    return pd.DataFrame(list(rows.values()), index=list(rows))


def _spike_or(mode: float, ordered: Floats, spikes: Floats) -> float:
    """A point mass is the mode itself where it makes up most of the peak."""
    near = ordered[np.abs(ordered - mode) <= density.bandwidth(ordered)]
    return next((float(at) for at in spikes if 2 * np.sum(near == at) > near.size), mode)
