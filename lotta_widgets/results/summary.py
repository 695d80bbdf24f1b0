"""The estimates of effect, cutoff and compliance."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data import ScoreAxis
from lotta_widgets.inference.draws import Draws, Mixing
from lotta_widgets.model.design import Design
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


def estimates(design: Design, draws: Draws, prob: float) -> dict[str, Estimate]:
    """Summarise the draws of each quantity that the design estimates."""
    return {
        name: estimate(design, name, draws.posterior[name], draws.mixing[name], prob)
        for name in design.estimands
    }


def jump(design: Design, draws: Draws, prob: float) -> Estimate:
    """The outcome's own jump, from the untreated side to the treated: the intention to treat."""
    values = draws.posterior.get("jump")
    if values is None:
        values = draws.posterior["effect"] * draws.posterior.get("compliance", 1.0)
    return estimate(design, "jump", values, draws.mixing_of(values), prob)


def estimate(design: Design, name: str, values: Floats, mixing: Mixing, prob: float) -> Estimate:
    ordered = np.sort(values, axis=None)
    constant = ordered[0] == ordered[-1]
    if name == "cutoff" and design.support.slab is None:
        mode, median = density.most_frequent(ordered), ordered[(ordered.size - 1) // 2]
    else:
        mode, median = density.mode(ordered, bounds(design, name)), np.median(ordered)
        if name == "cutoff":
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


def bounds(design: Design, name: str) -> density.Bounds:
    """The values that the model allows a quantity."""
    if name == "compliance":
        return design.settings.eta, 1.0
    if name == "cutoff":
        return design.support.low, design.support.high
    low, high = design.family.bounds
    return low - high, high - low


def table(estimates: dict[str, Estimate], axis: ScoreAxis) -> pd.DataFrame:
    rows = records(estimates, axis)
    return pd.DataFrame(list(rows.values()), index=list(rows))


def records(estimates: dict[str, Estimate], axis: ScoreAxis) -> dict[str, dict[str, Any]]:
    """The estimates by quantity and column, with a cutoff in time as dates."""
    rows = {name: row._asdict() for name, row in estimates.items()}
    if axis.is_date and "cutoff" in rows:
        rows["cutoff"] |= {place: axis.from_number(rows["cutoff"][place]) for place in PLACES}
    return rows


def _spike_or(mode: float, ordered: Floats, spikes: Floats) -> float:
    """A point mass is the mode itself where it makes up most of the peak."""
    near = ordered[np.abs(ordered - mode) <= density.bandwidth(ordered)]
    return next((float(at) for at in spikes if 2 * np.sum(near == at) > near.size), mode)
