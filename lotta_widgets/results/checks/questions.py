"""Checks of what compliers' risks, and a kink, take for granted."""

import numpy as np
from scipy import special

from lotta_widgets.errors import LottaError, reason
from lotta_widgets.inference.core import fieller
from lotta_widgets.inference.flexible import sides
from lotta_widgets.model.estimands import UNBOUNDED
from lotta_widgets.results import compliers, digits, jumps
from lotta_widgets.results.checks.registry import check
from lotta_widgets.results.result import Result
from lotta_widgets.results.verdict import Phrase, Verdict, ok, skipped, warn

# The probability that a sound design is flagged, at the most.
_FALSE_ALARMS = 0.02


@check("3.2", "Do the compliers' risks, or means, lie within their possible range?")
def risks_possible(result: Result) -> Verdict:
    """They must, if the design holds (Balke and Pearl 1997; Kitagawa 2015)."""
    applies = result.kind.has_takeup and result.design.models_outcome
    least, most = compliers.ARMS[0].bounds(result.design) if applies else UNBOUNDED
    if np.isinf(least):
        return skipped("This is for a fuzzy design whose outcome has bounds, or is never negative.")
    possible = f"{least:g} to {most:g}" if np.isfinite(most) else f"{least:g} and above"
    found = []
    for arm in compliers.ARMS:
        try:
            a, b = compliers.at_cutoff(result, arm).draws
        except LottaError as refusal:
            return skipped(reason(refusal))
        low, high = fieller(a, b, 1 - _FALSE_ALARMS)
        found.append(
            (max(least - high, low - most), arm.label.lower(), np.median(a / b), high - low)
        )
    beyond, which, middle, width = max(found)
    if np.isinf(width):
        return skipped("The first stage is too weak to tell.")
    if beyond <= 0:
        return ok(f"The compliers' means, treated and untreated, may both lie within {possible}.")
    return warn(
        f"Among compliers {which}, the mean of {result.terms.outcome} comes to "
        f"{digits.number(middle, width)}, clearly outside {possible}.",
        "That contradicts the design: something besides treatment changes at the cutoff, or "
        "crossing it moves some away from treatment. Report the intention to treat alone.",
        beyond=beyond,
    )


@check("3.2", "At a kink, does only the slope change?", first=True)
def only_a_kink(result: Result) -> Verdict:
    if not result.kind.derivative:
        return skipped("This is for a kink.")
    study, cutoff = result.study, result.modal_cutoff
    both, tests = sides.around(result.design, cutoff), []
    for role in ("treatment", "outcome")[not result.kind.has_first_stage :]:
        values = getattr(result.design.rows, role)
        _, size, error = jumps.at(both, values, cutoff)
        # A rule without noise has errors far below any jump that could matter.
        tests.append(
            (abs(size) / max(error, 1e-3 * values.std()), getattr(study.called, role), size, error)
        )
    errors, name, size, error = max(tests)
    found = f"by {digits.number(size, 4 * error)}, or {errors:.1f} standard errors"
    if errors > -special.ndtri(_FALSE_ALARMS / 2 / len(tests)):
        way = Phrase("leave out kink=True", "choose a level on tab 2")
        return warn(
            f"The level of {name} jumps at the cutoff too, {found}.",
            "The change of slope then mixes the effect with how the jump's own effect varies. If "
            "the treatment jumps, "
            + way
            + "; if only the outcome does, find out what else changes.",
            errors=errors,
        )
    return ok(
        "No level jumps at the cutoff.", f"That of {name} comes nearest, {found}.", errors=errors
    )
