"""Whether take-up jumps at all."""

import numpy as np

from lotta_widgets.errors import LottaError, reason
from lotta_widgets.results import density, digits, jumps, summary
from lotta_widgets.results.checks import remedies
from lotta_widgets.results.checks.registry import Verdict, check, ok, skipped, warn
from lotta_widgets.results.result import Result

# The most that the density of compliance at η may be, over its peak.
_BOUND_DENSITY = 0.6
# Above this share, the histogram is visibly cut off there.
_CLEAR_DENSITY = 0.1
_LEAST_ETA, _WEAK = 0.05, 0.1
# In standard errors: the usual rule that a first stage's F be over 10.
_STRONG = 10**0.5


@check("2.3", "Is the jump in take-up clearly not zero?")
def first_stage(result: Result) -> Verdict:
    if not result.design.models_treatment:
        return skipped("In a sharp design everyone complies.")
    try:
        drawn = jumps.first_stage(result)
    except LottaError as refusal:
        return skipped(reason(refusal))
    _, size, error = jumps.of_draws(drawn, result.modal_cutoff)
    low, _, high, _ = jumps.tested(drawn)
    found = "flexible curves, which η does not bound, it jumps by {} [{}, {}]".format(
        digits.number(size, high - low), *digits.ends(low, high)
    )
    found += f", or {size / error:.1f} standard errors" if abs(size) < 100 * error else ""
    if size > jumps.LEAST_FIRST_STAGE * error:
        weak = " That is weak, so expect a long interval for the effect."
        said = f"Take-up clearly changes: by {found}."
        return _overshoots(result, said) or ok(said + weak * bool(size < _STRONG * error))
    if high < 0:
        return warn(
            f"Take-up falls where it should rise: by {found}. Check the cutoff, and on which side "
            "treatment is given."
        )
    doubt = "Take-up may not jump at all" if low <= 0 else "The jump in take-up is hardly clear"
    if not result.design.models_outcome:
        return warn(f"{doubt}: by {found}. That is too weak to carry an estimate of an effect.")
    harm = "cannot bound the effect" if low <= 0 else "leave the effect's size in great doubt"
    floor = " Any shorter interval by the paper's curves comes from their assumptions."
    # A file from before format 6 shows a flexible interval that had the floor too.
    refit = "Refit, and report" if result.flexible and not result.flexible.jumps else "Report"
    return warn(
        f"{doubt}, so the data {harm}. By {found}.{floor * ('paper' in result.by_curves)} {refit} "
        "the flexible interval, and the outcome's own jump.",
        remedies.FLEXIBLE * (result.design.curves == "paper"),
    )


def _overshoots(result: Result, found: str) -> Verdict | None:
    """An interval that lies wholly beyond the outcome's range is cut to a point, and looks sure."""
    flexible = result.by_curves.get("flexible")
    if flexible is None or not (row := flexible.estimates["effect"]).overshoots:
        return None
    return warn(
        f"{found} The outcome jumps by clearly more than that could explain, so the effect's "
        f"interval shrinks to its bound, {row.hdi_low:g}, and means nothing. Something besides "
        "treatment changes at the cutoff: report the outcome's own jump."
    )


@check("2.3", "Does the jump in take-up stand clear of η?")
def compliance_at_bound(result: Result) -> Verdict:
    if not result.design.models_treatment:
        return skipped("In a sharp design everyone complies.")
    # Flexible draws have no floor, but their cutoffs were found with one.
    draws = result.draws
    if draws.jumps and not draws.rests_on:
        return skipped("At a known cutoff, η plays no part in flexible curves: see first_stage.")
    if draws.jumps and draws.rests_on:
        [draws] = draws.rests_on
    ordered, eta = np.sort(draws.posterior["compliance"], axis=None), result.settings.eta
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
        harm = "can misplace the cutoff" if result.draws.jumps else "biases the effect"
        return warn(f"{piles}, which {harm}. {way}", remedy)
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
    place = jumps.named(result, jump.place)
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
        f"{jump.size / jump.error:.1f} standard errors, so the design may be sound. {way}"
    ), remedy


def lower_eta(eta: float) -> float:
    """The η of the paper's sensitivity analysis, or half of one that is already as low."""
    return _LEAST_ETA if eta > _LEAST_ETA else eta / 2
