"""Checks that flexible curves make possible: of the paper's curves, and of the covariates."""

import math

import numpy as np
from scipy import special

from lotta_widgets.inference.flexible import sides
from lotta_widgets.inference.flexible.jump import Column, Jump, uniforms
from lotta_widgets.results import digits
from lotta_widgets.results.checks.registry import Verdict, check, ok, skipped, warn
from lotta_widgets.results.result import Result

# The two estimates share their rows, so their gap's variance is the difference of theirs, but at
# least this share of the larger. It is flagged beyond so many standard errors.
_LEAST_VARIANCE, _MOST_ERRORS = 0.3, 2.3
_SDS_PER_INTERVAL = 3.92
# The chance that covariates without a jump are flagged.
_FALSE_ALARMS, _DRAWS = 0.02, 1000


@check("3.1", "Do both kinds of curves give one effect?")
def curves_agree(result: Result) -> Verdict:
    if not result.design.models_outcome:
        return skipped("This model estimates no effect.")
    if result.awaits_paper:
        return skipped("This needs a fit of the paper's curves, which checks() runs.")
    if result.other is None:
        return skipped(result.no_flexible or "The paper's curves do not apply to this fit.")
    paper, flexible = result.by_curves.values()
    if paper.draws.faults():
        return skipped("The fit of the paper's curves mixed poorly, so it cannot be compared.")
    errors = disagreement(result)
    medians = [
        digits.value(one, "effect", one.estimates["effect"].median) for one in (paper, flexible)
    ]
    found = (
        f"The median effect is {medians[0]} by the paper's curves and {medians[1]} by flexible "
        f"ones, {errors:.1f} standard errors apart"
    )
    if errors > _MOST_ERRORS:
        way = "as this fit does" if result is flexible else "with curves='flexible'"
        return warn(
            f"{found}, so the paper's curves probably miss a bend. Report the flexible "
            f"estimate, {way}."
        )
    return ok(
        f"{found}, as chance allows. This test has little power, so it does not show that the "
        "paper's curves are right."
    )


def disagreement(result: Result) -> float:
    """Hausman's statistic for the two outcome models' effects."""
    rows = [one.estimates["effect"] for one in result.by_curves.values()]
    least, most = sorted(((row.hdi_high - row.hdi_low) / _SDS_PER_INTERVAL) ** 2 for row in rows)
    error = math.sqrt(max(most - least, _LEAST_VARIANCE * most))
    return abs(rows[0].median - rows[1].median) / (error or math.inf)


@check("3.2", "Do the covariates that are adjusted for run smoothly through the cutoff?")
def covariates_smooth(result: Result) -> Verdict:
    design = result.design
    if not (design.adjust and design.models_outcome):
        return skipped("Nothing is adjusted for.")
    both, uniform, tests = sides.around(design, result.modal_cutoff), uniforms(_DRAWS, 3), []
    for name, columns in design.covariates.items():
        for values in columns:
            column = Column.of(values.astype(float), binary=design.adjust[name])
            jump = Jump.of(both, column)
            low, middle, high = np.quantile(jump.draw(uniform), special.ndtr([-2, 0, 2]))
            tests.append((abs(middle) / (high - low) * 4, name, middle, high - low))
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
