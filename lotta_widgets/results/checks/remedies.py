"""The changes of settings that checks advise. Each comes as a tuple, empty if it cannot be made."""

from dataclasses import replace
from typing import TypeAlias

import numpy as np

from lotta_widgets.model import feasible
from lotta_widgets.model.cutoff_prior import CutoffPrior
from lotta_widgets.results import trims
from lotta_widgets.results.checks.registry import Remedy
from lotta_widgets.results.result import Result

Remedies: TypeAlias = tuple[Remedy, ...]
#: In words, and as settings.
Advice: TypeAlias = tuple[str, Remedies]

FLEXIBLE: Remedies = (Remedy("Use flexible curves", {"curves": "flexible"}),)
CUT: Remedies = (Remedy("Use the cut model", {"model": "cut"}),)
FLEXIBLE_AND_CUT: Remedies = (
    Remedy("Use flexible curves and the cut model", {"curves": "flexible", "model": "cut"}),
)


def eta(value: float) -> Remedies:
    return (Remedy(f"Lower η to {value:g}", {"eta": value}),)


def trim(result: Result) -> Remedies:
    settings = trims.settings(result)
    return (Remedy("Keep scores {} to {}".format(*settings["trim"]), settings),) if settings else ()


def other_ties(result: Result) -> tuple[str, str]:
    """The side that ties do not count on, and how to move them there. That is a new study."""
    side = "above" if result.design.ties_below else "below"
    return side, f"Check the rule's wording, and use Study(..., ties={side!r})."


def more_draws(result: Result) -> Remedies:
    """Twice as many as the fit came to."""
    return (Remedy("Draw more", {"draws": 2 * result.draws.count // result.settings.chains}),)


def wider(result: Result, *places: float) -> Remedies:
    """The cutoff interval, stretched to round numbers near these places as far as rows allow."""
    axis, support, prior = result.study.axis, result.design.support, result.settings.cutoff
    least, most = feasible.usable_range(result.study, result.settings.trim, result.design.limits)
    if axis.step is None:
        least, most = feasible.rounded_inward(least, most)
    low, high = support.low, support.high
    for place in places:
        if axis.step is not None:
            place = axis.grid_value(round((place - axis.origin) / axis.step))
        elif not axis.is_date:
            place = float(axis.format(place, np.ptp([support.low, support.high, place])))
        low, high = min(low, max(place, least)), max(high, min(place, most))
    if (low, high) == (support.low, support.high) or getattr(prior, "kind", "") == "weights":
        return ()
    ends = axis.from_number(low), axis.from_number(high)
    wide = replace(prior, low=ends[0], high=ends[1]) if isinstance(prior, CutoffPrior) else ends
    label = "Estimate the cutoff" if result.design.known else "Widen the interval"
    return (Remedy(label, {"cutoff": wide}),)
