"""Checks that flexible curves make possible: of the parametric ones, and of the covariates."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Floats
from lotta_widgets.errors import LottaError, reason
from lotta_widgets.inference.estimators import PARAMETRIC
from lotta_widgets.inference.flexible import sides
from lotta_widgets.results import dependence, digits, jumps
from lotta_widgets.results.checks import remedies
from lotta_widgets.results.checks.cutoff import AWAITS_TAKEUP
from lotta_widgets.results.checks.registry import check
from lotta_widgets.results.checks.shapes import outcome_strays
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import SDS_PER_INTERVAL
from lotta_widgets.results.verdict import Verdict, ok, skipped, warn

# The two estimates share their rows, so their gap varies less than the wider of them does.
_MOST_ERRORS = 1.7
# How many standard errors an end of the interval may move with the way the cutoff is found.
_MOST_SWAY = 0.5
# The probability that covariates without a jump are flagged.
_FALSE_ALARMS = 0.02
# Of a column's categories, only so many of the commonest are tested, if they have so many rows.
_MOST_CATEGORIES, _LEAST_ROWS = 30, 20


@check("3.1", "Do both kinds of curves give one effect?")
def curves_agree(result: Result) -> Verdict:
    if not result.design.models_outcome:
        return skipped("This model estimates no effect.")
    if result.awaited:
        return skipped(remedies.needs(result.awaited[0].label))
    if not ((rigid := result.parametric) and (robust := result.robust)):
        return skipped(" ".join(result.refusals.values()) or PARAMETRIC.refusal(result.design))
    if dependence.of(result).found:
        return skipped("Correlated errors mislead both" + remedies.see("rows_independent"))
    if rigid.draws.faults():
        return skipped("The fit of the parametric curves mixed poorly, so it cannot be compared.")
    one, other = rigid.effect, robust.effect
    if other.unbounded:
        said = "By flexible curves the data cannot bound the effect"
        return skipped(said + remedies.see("first_stage"))
    longer = max(row.hdi_high - row.hdi_low for row in (one, other))
    errors = abs(one.median - other.median) * SDS_PER_INTERVAL / (longer or math.inf)
    medians = [digits.number(row.median, longer) for row in (one, other)]
    found = (
        f"The median effect is {medians[0]} by {rigid.estimator.label} and {medians[1]} by "
        f"flexible ones, a gap of {errors:.1f} times the larger standard error"
    )
    if errors > _MOST_ERRORS:
        remedy = remedies.FLEXIBLE * (result is not robust)
        way = "with " + remedies.spelt(remedy) if remedy else "as this fit does"
        found += ", so the parametric curves probably miss a bend."
        return warn(found, "Report the flexible estimate, " + way + ".", *remedy, errors=errors)
    caveat = "This test has little power, so it does not show that the parametric curves are right."
    return ok(f"{found}, as chance allows.", caveat, errors=errors)


@check("3.1", "Does the flexible estimate hold if take-up alone locates the cutoff?")
def cutoff_unswayed(result: Result) -> Verdict:
    rigid, robust, design = result.parametric, result.robust, result.design
    if design.variant != "joint" or design.known or not (rigid and robust):
        return skipped("This is for flexible curves whose cutoff the parametric ones helped find.")
    if (alone := result.treatment_only) is None:
        return AWAITS_TAKEUP
    if not outcome_strays(rigid):
        return ok("The parametric curves fit the outcome, so they can help to locate the cutoff.")
    try:
        draws = robust.estimator.estimate(robust.design, alone.draws)
    except LottaError as refusal:
        return skipped(reason(refusal))
    unswayed = replace(robust, closed_forms={robust.estimator.name: draws})
    if robust.effect.unbounded and unswayed.effect.unbounded:
        return skipped("Wherever the cutoff lies, the data cannot bound the flexible estimate.")
    # In a straight line about one effect, since a weak first stage flings a ratio's far end about.
    ends, others = (
        np.quantile((a - robust.effect.median * b) / np.median(b), [0.025, 0.975])
        for a, b in (robust.draws.jumps, draws.jumps)
    )
    sway = np.abs(others - ends).max() * SDS_PER_INTERVAL / np.ptp(ends)
    found = "The parametric curves miss the outcome, yet helped to locate the cutoff."
    without = f"Without them the median flexible effect is {digits.median(unswayed.effect)}"
    if sway > _MOST_SWAY:
        remedy = remedies.FLEXIBLE_AND_CUT
        way = f"{without}, not {digits.median(robust.effect)}. Refit with " + remedies.spelt(remedy)
        return warn(found, way + ".", *remedy, errors=sway)
    return ok(found, f"{without}, much the same.", errors=sway)


@check("3.2", "Do the covariates that are adjusted for run smoothly through the cutoff?")
def covariates_smooth(result: Result) -> Verdict:
    design = result.design
    if not (design.adjust and design.models_outcome):
        return skipped("Nothing is adjusted for.")
    assert design.rows.adjust is not None
    both, tests = sides.around(design, result.steady_cutoff), []
    for (name, categorical), column in zip(
        design.adjust.items(), design.rows.adjust.T, strict=True
    ):
        if np.ptp(column) == 0:  # as within one group of a study
            continue
        for values in _commonest(column) if categorical else [column]:
            _, size, error = jumps.at(both, values, result.steady_cutoff, design.kind.derivative)
            tests.append((abs(size) / error, name, size, 4 * error))
    if not tests:
        return skipped(
            f"No covariate varies here, or has a category of {_LEAST_ROWS} observations."
        )
    errors, name, middle, width = max(tests)
    what = "share of a category" if design.adjust[name] else "mean"
    what += f" of {result.study.record.label(name)}"
    found = f"by {digits.number(middle, width)}, or {errors:.1f} standard errors"
    if errors > -special.ndtri(_FALSE_ALARMS / 2 / len(tests)):
        return warn(
            f"The {what} {design.kind.changes} at the cutoff, {found}.",
            "If treatment changes it, adjusting for it biases the effect; if not, the sides differ "
            "in more than treatment. Leave it out of "
            + remedies.ADJUST
            + ", and report both fits.",
            errors=errors,
        )
    return ok(
        "No covariate jumps beyond chance.", f"The {what} comes nearest, {found}.", errors=errors
    )


def _commonest(column: Floats) -> list[Floats]:
    """For each category that is tested, whether a row is in it. Of two, one says all."""
    labels, rows = np.unique(column, return_counts=True)
    order = np.argsort(-rows, kind="stable")[: 1 if labels.size == 2 else _MOST_CATEGORIES]
    return [
        (column == labels[place]).astype(float) for place in order if rows[place] >= _LEAST_ROWS
    ]
