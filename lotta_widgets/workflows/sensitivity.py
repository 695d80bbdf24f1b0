"""The paper's three sensitivity analyses, as changes to any fit's settings."""

import math
from typing import Any

from lotta_widgets.errors import LottaError
from lotta_widgets.model import feasible
from lotta_widgets.model.cutoff_prior import CutoffPrior
from lotta_widgets.results.checks.compliance import lower_eta
from lotta_widgets.results.result import Result
from lotta_widgets.results.validation import strength

_GUIDELINE_MASS = 0.9
_TRIM_STEPS = (0.35, 0.5, 0.7, 0.85)
_ETAS = (0.05, 0.1, 0.15, 0.2, 0.3)


def narrower_trim(result: Result) -> dict[str, Any]:
    """The narrowest of `trims`."""
    return {"trim": trims(result)[0]}


def smaller_eta(result: Result) -> dict[str, Any]:
    if not result.design.models_treatment:
        raise LottaError("A sharp design has no η.")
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


def trims(result: Result) -> list[tuple[Any, Any]]:
    """Ever wider trims that keep a share of the range on each side of the cutoff interval."""
    study, limits, support = result.study, result.design.limits, result.design.support
    found = []
    for share in _TRIM_STEPS:
        low = support.low - share * (support.low - limits.lowest)
        high = support.high + share * (limits.highest - support.high)
        trim = tuple(study.axis.from_number(_round(end, high - low)) for end in (low, high))
        try:
            least, most = feasible.feasible_range(study, (trim[0], trim[1]), result.settings.priors)
        except LottaError:
            continue
        if least <= support.low and support.high <= most:
            found.append((trim[0], trim[1]))
    if not found:
        raise LottaError("The cutoff interval leaves no room for a narrower trim. Narrow it first.")
    return found


def sweep_values(result: Result, name: str) -> list[Any]:
    """A sensible range for one setting, which includes its present value."""
    settings = result.settings
    if name == "trim":
        return list(dict.fromkeys([*trims(result), settings.trim]))
    if name == "cutoff":
        return [settings.cutoff, other_prior(result)["cutoff"]]
    if name == "eta":
        return sorted({*_ETAS, settings.eta, smaller_eta(result)["eta"]})
    if name == "curves":
        if not result.design.suits_paper:
            raise LottaError("Only flexible curves apply to this fit.")
        return ["paper", "flexible"]
    if name == "donut":
        return sorted({0.0, *strength.radii(result), settings.donut})
    return ["joint", "cut"]


def _round(score: float, extent: float) -> float:
    return float(round(score, 1 - math.floor(math.log10(extent))))
