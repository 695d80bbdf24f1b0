"""Whether take-up jumps at all."""

import numpy as np

from lotta_widgets.results import density, summary
from lotta_widgets.results.checks.registry import Verdict, check, ok, skipped, warn
from lotta_widgets.results.result import Result

# The most that the density of compliance at η may be, over its peak.
_BOUND_DENSITY = 0.6
_LEAST_ETA = 0.05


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
    if ratio <= _BOUND_DENSITY:
        return ok(f"The compliance stands clear of η = {eta:g}: {found}.")
    advice = (
        f"Try η = {lower_eta(eta):g}, and see whether it follows the bound down."
        if eta > _LEAST_ETA
        else "η is already low, so these data give no ground for an estimate of the effect."
    )
    return warn(
        f"The compliance piles up on η = {eta:g} ({found}), so the data cannot tell a small "
        f"jump in take-up from none. {advice}"
    )


def lower_eta(eta: float) -> float:
    """The η of the paper's sensitivity analysis, or half of one that is already as low."""
    return _LEAST_ETA if eta > _LEAST_ETA else eta / 2
