"""The paper's three sensitivity analyses, as changes to any fit's settings."""

import math
from dataclasses import replace
from typing import Any

from lotta_widgets.data.sample import within
from lotta_widgets.errors import LottaError
from lotta_widgets.inference.estimators import ESTIMATORS
from lotta_widgets.model import feasible
from lotta_widgets.model.cutoff_prior import CutoffPrior
from lotta_widgets.results.checks.compliance import lower_eta
from lotta_widgets.results.result import Result
from lotta_widgets.results.validation import strength

_GUIDELINE_MASS, _HUMP = 0.9, (3, 3)
_MOST_KEPT = 0.95
_TRIM_STEPS = (0.35, 0.5, 0.7, 0.85)
_HORIZONS = (0.2, 0.4, 0.6, 0.8)
_ETAS = (0.05, 0.1, 0.15, 0.2, 0.3)


def narrower_trim(result: Result) -> dict[str, Any]:
    """The narrowest of `trims`."""
    return with_room(result, {"trim": trims(result)[0]})


def smaller_eta(result: Result) -> dict[str, Any]:
    if not result.design.uses_eta:
        raise LottaError("η plays no part in this fit.")
    return {"eta": lower_eta(result.settings.eta)}


def other_prior(result: Result) -> dict[str, Any]:
    """Nine tenths on the guideline or, if the prior is already informative, a uniform one."""
    study, support = result.study, result.design.support
    if result.design.known:
        raise LottaError("The cutoff is known, so it has no prior to vary.")
    ends = study.axis.from_number(support.low), study.axis.from_number(support.high)
    if getattr(result.settings.cutoff, "kind", "uniform") != "uniform":
        return {"cutoff": ends}
    if study.guideline is None or not ends[0] <= study.guideline <= ends[1]:
        raise LottaError("This needs a guideline within the cutoff interval.")
    return {"cutoff": CutoffPrior.spike(*ends, at=study.guideline, mass=_GUIDELINE_MASS)}


def any_other_prior(result: Result) -> dict[str, Any]:
    """`other_prior` or, for want of a guideline, a hump over the middle of the interval."""
    try:
        return other_prior(result)
    except LottaError:
        if result.design.known:
            raise
        support = result.design.support
        ends = map(result.study.axis.from_number, (support.low, support.high))
        return {"cutoff": CutoffPrior.beta(next(ends), next(ends), *_HUMP)}


def trims(result: Result) -> list[tuple[Any, Any]]:
    """Ever wider trims that keep a share of the range on each side of the cutoff interval.

    If that interval leaves no room, as the default does, they go around the cutoff's posterior,
    and around any place that a prior may favour.
    """
    support, row = result.design.support, None if result.design.known else result.cutoff
    found = _trims_around(result, support.low, support.high)
    if row and not any(_drops_rows(result, trim) for trim in found):
        favoured = getattr(result.settings.cutoff, "at", None), result.study.guideline
        places = [result.study.axis.to_number(one, "cutoff") for one in favoured if one is not None]
        kept = [row.hdi_low, row.hdi_high, *(p for p in places if support.low <= p <= support.high)]
        found = _trims_around(result, min(kept), max(kept))
    if not found:
        raise LottaError("There are too few rows around the cutoff for a narrower trim.")
    return found


def with_room(result: Result, changes: dict[str, Any]) -> dict[str, Any]:
    """The same changes, with the cutoff's interval cut to what their trim allows."""
    study, support = result.study, result.design.support
    prior = changes.get("cutoff", result.settings.cutoff)
    if "trim" not in changes or result.design.known or getattr(prior, "kind", "") == "weights":
        return changes
    room = feasible.feasible_range(study, changes["trim"], result.settings.priors)
    if room[0] <= support.low and support.high <= room[1]:
        return changes
    least, most = room if study.axis.step is not None else feasible.rounded_inward(*room)
    low, high = map(study.axis.from_number, (max(least, support.low), min(most, support.high)))
    if not isinstance(prior, CutoffPrior):
        return changes | {"cutoff": (low, high)}
    try:
        return changes | {"cutoff": replace(prior, low=low, high=high)}
    except LottaError:  # its spike would be cut off, so this one fit is refused in its turn
        return changes


def _drops_rows(result: Result, trim: tuple[Any, Any]) -> bool:
    """Whether it drops enough of them to be a test."""
    kept = within(result.design.rows.score, feasible.trim_ends(result.study.axis, trim))
    return bool(kept.mean() < _MOST_KEPT)


def _trims_around(result: Result, first: float, last: float) -> list[tuple[Any, Any]]:
    study, limits, found = result.study, result.design.limits, []
    for share in _TRIM_STEPS:
        low = first - share * (first - limits.lowest)
        high = last + share * (limits.highest - last)
        trim = tuple(study.axis.from_number(_round(end, high - low)) for end in (low, high))
        try:
            least, most = feasible.feasible_range(study, (trim[0], trim[1]), result.settings.priors)
        except LottaError:
            continue
        if least <= first and last <= most:
            found.append((trim[0], trim[1]))
    return found


def sweep_values(result: Result, name: str) -> list[Any]:
    """A sensible range for one setting, which includes its present value."""
    settings = result.settings
    if name == "trim":
        return list(dict.fromkeys([*trims(result), settings.trim]))
    if name == "cutoff":
        return [settings.cutoff, any_other_prior(result)["cutoff"]]
    if name == "eta":
        return sorted({*_ETAS, settings.eta, smaller_eta(result)["eta"]})
    if name == "curves":
        apply = [one for one in ESTIMATORS.values() if not one.refusal(result.design)]
        if len(apply) < 2:
            raise LottaError(f"Only {result.estimator.label} apply to this fit.")
        return [one.name for one in apply]
    if name == "horizon":
        longest = result.design.follow_up(result.draws.cutoff).longest
        return sorted(
            {*(_round(share * longest, longest) for share in _HORIZONS), settings.horizon or 0}
        )
    if name == "donut":
        return sorted({0.0, *strength.radii(result), settings.donut})
    if not result.design.suits_paper:
        raise LottaError("Only the cut model applies to this fit, so there is none to compare.")
    return ["joint", "cut"]


def _round(score: float, extent: float) -> float:
    return float(round(score, 1 - math.floor(math.log10(extent))))
