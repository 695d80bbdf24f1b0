"""Whether take-up jumps at all."""

import math
from functools import partial

import numpy as np

from lotta_widgets.errors import LottaError, reason
from lotta_widgets.results import density, digits, jumps
from lotta_widgets.results.checks import remedies
from lotta_widgets.results.checks.registry import check
from lotta_widgets.results.result import Result
from lotta_widgets.results.verdict import Phrase, Verdict, Words, ok, skipped, warn

# The most that the density of compliance at η may be, over its peak.
_BOUND_DENSITY = 0.6
# Above this share, the histogram is visibly cut off there.
_CLEAR_DENSITY = 0.1
_LEAST_ETA, _WEAK = 0.05, 0.1
# In standard errors: the usual rule that a first stage's F be over 10.
_STRONG = 10**0.5
_SHARP = skipped("In a sharp design everyone complies.")


@check("2.3", "Is the first stage clearly not zero?")
def first_stage(result: Result) -> Verdict:
    if not result.kind.has_first_stage:
        return _SHARP
    if not result.kind.has_takeup:
        return _of_amount(result)
    try:
        drawn = jumps.first_stage(result)
    except LottaError as refusal:
        return skipped(reason(refusal))
    _, size, error = jumps.of_draws(drawn, result.modal_cutoff)
    low, _, high, _ = jumps.tested(drawn)
    errors = size / error if error else math.inf
    found = (
        f"flexible curves, which η does not bound, it jumps by {digits.interval(low, size, high)}"
    )
    found += f", or {errors:.1f} standard errors" if abs(errors) < 100 else ""
    verdict = partial(warn, errors=errors)
    if size > jumps.LEAST_FIRST_STAGE * error:
        said = f"Take-up clearly changes: by {found}."
        # An interval that lies wholly beyond the outcome's range is cut to a point, and looks sure.
        if result.robust and (row := result.robust.effect).overshoots:
            return verdict(
                said,
                "The outcome jumps by clearly more than that could explain, so the effect's "
                f"interval shrinks to its bound, {row.hdi_low:g}, and means nothing. Something "
                "besides treatment changes at the cutoff: report the intention to treat.",
            )
        weak = "That is a weak first stage, so expect a long interval for the effect."
        return ok(said, weak * bool(errors < _STRONG), errors=errors)
    if high < 0:
        way = "Check the cutoff, and on which side treatment is given."
        return verdict(f"Take-up falls where it should rise: by {found}.", way)
    doubt = "Take-up may not jump at all" if low <= 0 else "The first stage is hardly clear"
    if not result.design.models_outcome:
        return verdict(
            f"{doubt}: by {found}.", "That is too weak to carry an estimate of an effect."
        )
    harm = "cannot bound the effect" if low <= 0 else "leave the effect's size in great doubt"
    floor = " Any shorter interval by the parametric curves comes from their assumptions."
    # A file from before format 6 shows a flexible interval that had the floor too.
    refit = "Refit, and report" if result.robust and not result.robust.draws.ratios else "Report"
    return verdict(
        f"{doubt}, so the data {harm}.",
        f"By {found}.{floor * bool(result.parametric)} {refit} the flexible interval, and the "
        "intention to treat.",
        *remedies.FLEXIBLE * (not result.estimator.robust),
    )


@check("2.3", "Does the first stage stand clear of η?", root_if="under_eta")
def compliance_at_bound(result: Result) -> Verdict:
    if not result.kind.has_first_stage:
        return _SHARP
    if not result.kind.has_takeup:
        return skipped(
            f"η plays no part in a {result.kind.name} design" + remedies.see("first_stage")
        )
    # A closed form has no floor, but its cutoffs were found with one.
    draws = result.draws
    if draws.ratios and not draws.rests_on:
        said = f"At a known cutoff, η plays no part in {result.estimator.label}"
        return skipped(said + remedies.see("first_stage"))
    if draws.ratios and draws.rests_on:
        [draws] = draws.rests_on
    ordered, eta = np.sort(draws.first_stage, axis=None), result.settings.eta
    if (width := density.bandwidth(ordered)) == 0:
        return skipped("The draws of the first stage are too few to tell.")
    at_bound, at_peak = (
        sum(np.exp(-0.5 * ((x - place) / width) ** 2).sum() for x in (ordered, 2 * eta - ordered))
        for place in (eta, density.mode(ordered, (eta, 1.0)))
    )
    ratio = min(at_bound / at_peak, 1)
    found = f"its density there is {ratio:.0%} of its peak"
    lower = remedies.eta(lower_eta(eta)) if eta > _LEAST_ETA else ()
    refit = "Refit with " + remedies.spelt(lower) + ", and see whether " if lower else ""
    if ratio <= _CLEAR_DENSITY:
        return ok(f"The first stage stands clear of η = {eta:g}: {found}.", ratio=ratio)
    if ratio <= _BOUND_DENSITY:
        said = f"The first stage peaks above η = {eta:g}, but η cuts off its lower tail: {found}."
        return ok(said, refit and refit + "that matters.", *lower, ratio=ratio)
    piles = f"The first stage (compliance) piles up on η = {eta:g} ({found})"
    # Where groups are ignored, each may have a far larger jump than all have together.
    if result.study.group is None and (jump := jumps.under_eta(result)):
        way, remedy = _way_out(result, jump)
        said = f"{piles}: η is above any jump in take-up, which biases the estimates."
        way += " Until then the cutoff may be misplaced, and other checks misled."
        return warn(said, way, *remedy, ratio=ratio, under_eta=eta - jump.size)
    grouped = remedies.by_group(result)
    if (jump := jumps.clear_in_takeup(result)) is not None:
        way, remedy = _way_out(result, jump)
        harm = "can misplace the cutoff" if result.draws.ratios else "biases the effect"
        return warn(f"{piles}, which {harm}.", grouped + way, *remedy, ratio=ratio)
    doubt = grouped + "The design may be sound and the sample too small to show it. "
    return warn(
        f"{piles}, so the data cannot tell a small jump in take-up from none.",
        doubt + refit + "the first stage follows the bound down."
        if lower
        else grouped
        + "η is already low, so these data give no ground for an estimate of the effect.",
        *lower,
        ratio=ratio,
    )


def _of_amount(result: Result) -> Verdict:
    """A dose or a slope may change either way, and the effect per unit is the same."""
    kind, drawn = result.kind, jumps.first_stage(result)
    _, size, error = jumps.of_draws(drawn, result.modal_cutoff)
    low, _, high, _ = jumps.tested(drawn)
    errors = abs(size) / error if error else math.inf
    found = (
        f"{kind.change} in {result.study.called.treatment} is {digits.interval(low, size, high)}"
    )
    found += f", or {errors:.1f} standard errors" if errors < 100 else ""
    # A search finds some step even in noise.
    if errors > (jumps.LEAST_FIRST_STAGE if result.design.known else jumps.CLEAR_IF_KNOWN):
        weak = "That is a weak first stage, so expect a long interval for the effect."
        return ok(
            f"The first stage is clear: the {found}.", weak * bool(errors < _STRONG), errors=errors
        )
    other = "If the rule changes a slope, and not a level, " + Phrase(
        "give its cutoff and kink=True.", "choose that on tab 2."
    )
    return warn(
        f"The first stage may be zero, which leaves the effect in great doubt: the {found}.",
        "Report the intention to treat. " + ("Check the cutoff." if kind.derivative else other),
        errors=errors,
    )


def _way_out(result: Result, jump: jumps.Found) -> tuple[Words, remedies.Remedies]:
    found = (
        f"Take-up does jump near {jumps.named(result, jump.place)}, by "
        f"{digits.number(jump.size, 4 * jump.error)} or {jump.size / jump.error:.1f} standard "
        "errors, so the design may be sound. "
    )
    if jump.size - 3 * jump.error > result.settings.eta and result.estimator.parametric:
        found += "The parametric curve cannot follow this take-up. Refit with "
        return found + remedies.spelt(remedies.FLEXIBLE) + ".", remedies.FLEXIBLE
    lower = remedies.eta(float(f"{min(jump.size / 3, result.settings.eta / 2):.1g}"))
    weak = (
        " So small a first stage makes a weak design: any error in the intention to treat is "
        f"multiplied by {1 / jump.size:.0f} in the effect, which holds for few people. Report the "
        "intention to treat too."
    ) * bool(jump.size < _WEAK)
    return found + "Refit with " + remedies.spelt(lower) + f".{weak}", lower


def lower_eta(eta: float) -> float:
    """The η of the paper's sensitivity analysis, or half of one that is already as low."""
    return _LEAST_ETA if eta > _LEAST_ETA else eta / 2
