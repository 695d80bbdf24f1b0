"""Whether take-up jumps at all."""

import numpy as np

from lotta_widgets.results import density, digits, jumps, summary
from lotta_widgets.results.checks import remedies
from lotta_widgets.results.checks.registry import Verdict, check, ok, skipped, warn
from lotta_widgets.results.result import Result

# The most that the density of compliance at η may be, over its peak.
_BOUND_DENSITY = 0.6
# Above this share, the histogram is visibly cut off there.
_CLEAR_DENSITY = 0.1
_LEAST_ETA, _WEAK = 0.05, 0.1


@check("2.3", "Does take-up really jump?")
def compliance_at_bound(result: Result) -> Verdict:
    if not result.design.models_treatment:
        return skipped("In a sharp design everyone complies.")
    ordered, eta = np.sort(result.draws.posterior["compliance"], axis=None), result.settings.eta
    bounds, width = summary.bounds(result.design, "compliance"), density.bandwidth(ordered)
    if width == 0:
        return skipped("The draws of the compliance are too few to tell.")
    peak = density.mode(ordered, bounds)
    at_bound, at_peak = (
        sum(np.exp(-0.5 * ((x - place) / width) ** 2).sum() for x in (ordered, 2 * eta - ordered))
        for place in (eta, peak)
    )
    ratio = min(at_bound / at_peak, 1)
    found = f"its density there is {ratio:.0%} of its peak"
    lower = remedies.eta(lower_eta(eta)) if eta > _LEAST_ETA else ()
    if ratio <= _CLEAR_DENSITY:
        return ok(f"The compliance stands clear of η = {eta:g}: {found}.")
    if ratio <= _BOUND_DENSITY:
        way = f" Refit with eta={_LEAST_ETA:g}, and see whether that matters." * bool(lower)
        return ok(
            f"The compliance peaks above η = {eta:g}, but η cuts off its lower tail: {found}.{way}",
            lower,
        )
    piles = f"The compliance piles up on η = {eta:g} ({found})"
    if (jump := jumps.clear_in_takeup(result)) is not None:
        way, remedy = _way_out(result, jump)
        return warn(f"{piles}, which biases the effect. {way}", remedy)
    advice = (
        f"The design may be sound and the sample too small to show it. Refit with "
        f"eta={lower_eta(eta):g}, and see whether the compliance follows the bound down."
        if eta > _LEAST_ETA
        else "η is already low, so these data give no ground for an estimate of the effect."
    )
    return warn(
        f"{piles}, so the data cannot tell a small jump in take-up from none. {advice}", lower
    )


def _way_out(result: Result, jump: jumps.Found) -> remedies.Advice:
    place = result.study.axis.format(jump.place, np.ptp(result.design.rows.score) / 100)
    eta = float(f"{min(jump.size / 3, result.settings.eta / 2):.1g}")
    weak = (
        " So small a jump makes a weak design: any error in the outcome's jump is multiplied by "
        f"{1 / jump.size:.0f} in the effect, which holds for few people. Report the outcome's own "
        "jump too."
    )
    way, remedy = f"Refit with eta={eta:g}.{weak * bool(jump.size < _WEAK)}", remedies.eta(eta)
    if jump.size - 3 * jump.error > result.settings.eta and result.design.curves == "paper":
        way = "The paper's curve cannot follow this take-up. Refit with curves='flexible'."
        remedy = remedies.FLEXIBLE
    return (
        f"Take-up does jump near {place}, by {digits.number(jump.size, 4 * jump.error)} or "
        f"{jump.size / jump.error:.0f} standard errors, so the design may be sound. {way}"
    ), remedy


def lower_eta(eta: float) -> float:
    """The η of the paper's sensitivity analysis, or half of one that is already as low."""
    return _LEAST_ETA if eta > _LEAST_ETA else eta / 2
