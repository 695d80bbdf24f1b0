"""Checks of the sampler, the compliance and the effect."""

import math
from typing import TYPE_CHECKING

import numpy as np

from lotta_widgets.results import density, summary, wording
from lotta_widgets.results.checks import cutoff, limits
from lotta_widgets.results.checks.verdict import Verdict, ok, skipped, warn

if TYPE_CHECKING:
    from lotta_widgets.results.fit import Fit

_LEAST_ETA = 0.05


def sampler(fit: "Fit") -> Verdict:
    draws = fit.draws
    if faults := draws.faults():
        return Verdict(
            "fail",
            f"Do not rely on this fit: {'; '.join(faults)}. Trim to the scores around the "
            "cutoff, narrow its interval, or ask for more draws.",
        )
    mixing = [row for name, row in draws.mixing.items() if name != "cutoff"]
    shape = draws.health.pareto_k
    return ok(
        f"The sampler gave at least {min(row.ess for row in mixing):,.0f} effective draws, with "
        f"R-hat at most {max(row.r_hat for row in mixing):.3f}, {draws.health.divergences:,} "
        f"divergences and {f'Pareto k {shape:.2f}' if math.isfinite(shape) else 'equal weights'}."
    )


def compliance_at_bound(fit: "Fit") -> Verdict:
    if not fit.design.models_treatment:
        return skipped("In a sharp design everyone complies.")
    ordered, eta = np.sort(fit.draws.posterior["compliance"], axis=None), fit.settings.eta
    bounds, width = summary.bounds(fit.design, "compliance"), density.bandwidth(ordered)
    if width == 0:
        return skipped("The draws of the compliance are too few to tell.")
    peak = density.mode(ordered, bounds)
    at_bound, at_peak = (
        sum(np.exp(-0.5 * ((x - place) / width) ** 2).sum() for x in (ordered, 2 * eta - ordered))
        for place in (eta, peak)
    )
    ratio = min(at_bound / at_peak, 1)
    found = f"its density there is {ratio:.0%} of its peak"
    if ratio <= limits.BOUND_DENSITY:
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


def models_agree(fit: "Fit") -> Verdict:
    if fit.design.known:
        return cutoff.KNOWN
    if fit.design.variant != "joint":
        return skipped("In this model the outcome has no say in the cutoff, so nothing can differ.")
    if (alone := fit.treatment_fit) is None:
        return skipped("This needs a fit of the treatment alone, which checks() runs.")
    if alone.draws.faults():
        return warn("The treatment-only fit mixed poorly, so it cannot be compared. Add draws.")
    middle, drawn = np.median(cutoff.splits(fit)), cutoff.splits(alone)
    tail = float(min(np.mean(drawn <= middle), np.mean(drawn >= middle)))
    gap = abs(fit.estimates["compliance"].median - alone.estimates["compliance"].median)
    gap /= alone.estimates["compliance"].sd

    def story(one: "Fit") -> str:
        place, jump = (
            wording.value(one, name, one.estimates[name].median)
            for name in ("cutoff", "compliance")
        )
        return f"cutoff {place} and compliance {jump}"

    found = f"take-up alone gives median {story(alone)}, and with the outcome {story(fit)}"
    if tail < limits.AGREEMENT_TAIL or gap > limits.AGREEMENT_SDS:
        return warn(
            f"The models disagree: {found}. The outcome may jump for another reason, or fit "
            "badly: look at its curve, and compare with model='cut'."
        )
    return ok(f"The models agree: {found}.")


def effect_unimodal(fit: "Fit") -> Verdict:
    if not fit.design.models_outcome:
        return skipped("This model estimates no effect.")
    ordered = np.sort(fit.draws.posterior["effect"], axis=None)
    low, high = np.quantile(ordered, [0.005, 0.995])
    if low == high:
        return skipped("The draws of the effect are too few to tell.")
    width = max(density.bandwidth(ordered), (high - low) / 200)
    place, height = density.smooth(ordered, width, (low, high))
    # Beside each place, the lower of the highest peaks to its left and to its right.
    rim = np.minimum(np.maximum.accumulate(height), np.maximum.accumulate(height[::-1])[::-1])
    left = np.searchsorted(ordered, place) / ordered.size
    lesser = np.where(height < limits.SECOND_MODE_DIP * rim, np.minimum(left, 1 - left), 0)
    dip = int(np.where(lesser >= limits.SECOND_MODE_MASS, height, np.inf).argmin())
    if lesser[dip] < limits.SECOND_MODE_MASS:
        return ok("The effect has one mode.")
    modes = place[height[:dip].argmax()], place[dip + height[dip:].argmax()]
    first, second = (wording.value(fit, "effect", mode) for mode in modes)
    return warn(
        f"The effect has two modes, near {first} and {second}, and the lesser holds "
        f"{lesser[dip]:.0%}. Look at the effect given each cutoff before you quote one number."
    )
