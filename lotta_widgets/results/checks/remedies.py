"""The changes of settings that checks advise. Each comes as a tuple, empty if it cannot be made."""

from dataclasses import replace
from typing import TypeAlias

import numpy as np

from lotta_widgets.inference.estimators import ROBUST
from lotta_widgets.model import feasible
from lotta_widgets.model.cutoff_prior import CutoffPrior
from lotta_widgets.results import trims
from lotta_widgets.results.checks.registry import CHECKS
from lotta_widgets.results.result import Result
from lotta_widgets.results.verdict import Phrase, Remedy, Verdict, Words

_NEEDS = "This needs a fit of"

Remedies: TypeAlias = tuple[Remedy, ...]

FLEXIBLE: Remedies = (Remedy(f"Use {ROBUST.label}", {"curves": ROBUST.name}),)
CUT: Remedies = (Remedy("Use the cut model", {"model": "cut"}),)
FLEXIBLE_AND_CUT: Remedies = (
    Remedy(f"Use {ROBUST.label} and the cut model", {"model": "cut", "curves": ROBUST.name}),
)
ADJUST = Phrase("`adjust`", "what is adjusted for")
_ON_SCREEN = {
    "curves": ROBUST.label,
    "model": "the {} model",
    "eta": "η = {:g}",
    "trim": "the scores from {0[0]} to {0[1]}",
    "cutoff": "a cutoff from {0[0]} to {0[1]}",
}


def spelt(remedies: Remedies) -> Phrase:
    """A remedy's settings in words, which therefore say what its button does."""
    settings = remedies[0].settings.items()
    return Phrase(
        " and ".join(f"{name}={value!r}" for name, value in settings),
        " and ".join(_ON_SCREEN[name].format(value) for name, value in settings),
    )


def see(name: str) -> Phrase:
    """A pointer to another check, which ends a sentence."""
    return Phrase(f": see {name}.", f": see “{CHECKS[name].title}”.")


def needs(fit: str) -> Phrase:
    return f"{_NEEDS} {fit}" + Phrase(", which checks() runs.", ".")


def is_awaited(verdict: Verdict) -> bool:
    """Whether it was skipped only for want of a second fit. A saved one has only its words."""
    return verdict.status == "skipped" and _NEEDS in verdict.message


def eta(value: float) -> Remedies:
    return (Remedy(f"Lower η to {value:g}", {"eta": value}),)


def trim(result: Result) -> Remedies:
    """Stacked sites get none, since their trim is given in the original score."""
    settings = None if result.study.record.stack else trims.settings(result)
    return (Remedy("Keep scores {} to {}".format(*settings["trim"]), settings),) if settings else ()


def by_group(result: Result) -> Words:
    """A sentence to put first, for a fit that ignores its study's groups."""
    if (group := result.study.group) is None:
        return ""
    way = Phrase(", with fit_groups. ", ", on the tab Groups. ")
    return f"This fit gives every {group} the same cutoff: fit them one by one" + way


def other_ties(result: Result) -> tuple[str, Phrase]:
    """The side that ties do not count on, and how to move them there. That is a new study."""
    side = "above" if result.design.ties_below else "below"
    way = Phrase(f"use Study(..., ties={side!r}).", f"count ties as {side} the cutoff.")
    return side, "Check the rule's wording, and " + way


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
