"""Checks that flexible curves make possible: of the paper's curves, and of the covariates."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Floats
from lotta_widgets.errors import LottaError, reason
from lotta_widgets.inference.flexible import effect, sides
from lotta_widgets.results import digits, jumps, sharing, summary
from lotta_widgets.results.checks import remedies
from lotta_widgets.results.checks.registry import Verdict, check, ok, skipped, warn
from lotta_widgets.results.checks.shapes import outcome_strays
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import SDS_PER_INTERVAL

# The two estimates share their rows, so their gap varies less than the wider of them does.
_MOST_ERRORS = 1.7
# How many standard errors an end of the interval may move with the way the cutoff is found.
_MOST_SWAY = 0.5
# The chance that covariates without a jump are flagged.
_FALSE_ALARMS = 0.02
# Of a column's categories, only so many of the commonest are tested, if they have so many rows.
_MOST_CATEGORIES, _LEAST_ROWS = 30, 20


@check("3.1", "Do both kinds of curves give one effect?")
def curves_agree(result: Result) -> Verdict:
    if not result.design.models_outcome:
        return skipped("This model estimates no effect.")
    if result.awaits_paper:
        return skipped("This needs a fit of the paper's curves, which checks() runs.")
    if result.other is None:
        return skipped(result.no_flexible or "The paper's curves do not apply to this fit.")
    if sharing.of(result).found:
        return skipped("Rows share their noise, which misleads both: see rows_independent.")
    paper, flexible = result.by_curves.values()
    if paper.draws.faults():
        return skipped("The fit of the paper's curves mixed poorly, so it cannot be compared.")
    one, other = (fit.estimates["effect"] for fit in (paper, flexible))
    if other.unbounded:
        return skipped("By flexible curves the data cannot bound the effect: see first_stage.")
    longer = max(row.hdi_high - row.hdi_low for row in (one, other))
    errors = abs(one.median - other.median) * SDS_PER_INTERVAL / (longer or math.inf)
    medians = [digits.number(row.median, longer) for row in (one, other)]
    found = (
        f"The median effect is {medians[0]} by the paper's curves and {medians[1]} by flexible "
        f"ones, a gap of {errors:.1f} times the larger standard error"
    )
    if errors > _MOST_ERRORS:
        way = "as this fit does" if result is flexible else "with curves='flexible'"
        return warn(
            f"{found}, so the paper's curves probably miss a bend. Report the flexible "
            f"estimate, {way}.",
            () if result is flexible else remedies.FLEXIBLE,
        )
    return ok(
        f"{found}, as chance allows. This test has little power, so it does not show that the "
        "paper's curves are right."
    )


@check("3.1", "Does the flexible estimate hold if take-up alone locates the cutoff?")
def cutoff_unswayed(result: Result) -> Verdict:
    if result.design.variant != "joint" or result.design.known or result.other is None:
        return skipped("This is for flexible curves whose cutoff the paper's curves helped find.")
    if (alone := result.treatment_only) is None:
        return skipped("This needs a fit of the treatment alone, which checks() runs.")
    paper, flexible = result.by_curves.values()
    if not outcome_strays(paper):
        return ok("The paper's curves fit the outcome, so they can help to locate the cutoff.")
    try:
        unswayed = replace(flexible, flexible=effect.estimate(flexible.design, alone.draws))
    except LottaError as refusal:
        return skipped(reason(refusal))
    if all(one.estimates["effect"].unbounded for one in (flexible, unswayed)):
        return skipped("Wherever the cutoff lies, the data cannot bound the flexible estimate.")
    # In a straight line about one effect, since a weak first stage flings a ratio's far end about.
    middle, drawn = flexible.estimates["effect"].median, (flexible.draws, unswayed.draws)
    ends, others = (
        np.quantile((a - middle * b) / np.median(b), [0.025, 0.975])
        for a, b in map(summary.jumps, drawn)
    )
    found = (
        "The paper's curves miss the outcome, yet helped to locate the cutoff. Without them the "
        f"median flexible effect is {digits.median(unswayed, 'effect')}"
    )
    if np.abs(others - ends).max() > _MOST_SWAY * np.ptp(ends) / SDS_PER_INTERVAL:
        return warn(
            f"{found}, not {digits.median(flexible, 'effect')}. Refit with model='cut' and "
            "curves='flexible'.",
            remedies.FLEXIBLE_AND_CUT,
        )
    return ok(f"{found}, much the same.")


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
            _, size, error = jumps.at(both, values, result.steady_cutoff)
            tests.append((abs(size) / error, name, size, 4 * error))
    if not tests:
        return skipped(
            f"No covariate varies here, or has a category of {_LEAST_ROWS} rows to test."
        )
    errors, name, middle, width = max(tests)
    what = f"share of a category of {name}" if design.adjust[name] else f"mean of {name}"
    found = f"by {digits.number(middle, width)}, or {errors:.1f} standard errors"
    if errors > -special.ndtri(_FALSE_ALARMS / 2 / len(tests)):
        return warn(
            f"The {what} jumps at the cutoff, {found}. If treatment changes it, adjusting for it "
            "biases the effect; if not, the sides differ in more than treatment. Leave it out of "
            "`adjust`, and report both fits."
        )
    return ok(f"No covariate jumps beyond chance. The {what} comes nearest, {found}.")


def _commonest(column: Floats) -> list[Floats]:
    """For each category that is tested, whether a row is in it. Of two, one says all."""
    labels, rows = np.unique(column, return_counts=True)
    order = np.argsort(-rows, kind="stable")[: 1 if labels.size == 2 else _MOST_CATEGORIES]
    return [
        (column == labels[place]).astype(float) for place in order if rows[place] >= _LEAST_ROWS
    ]
