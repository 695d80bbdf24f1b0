"""Checks that hold the model's shapes against the binned rows."""

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Ints
from lotta_widgets.inference.estimators.parametric import Curves, thin
from lotta_widgets.model.families import FAMILIES
from lotta_widgets.results import dependence, digits, jumps, trims
from lotta_widgets.results.checks import remedies
from lotta_widgets.results.checks.registry import check
from lotta_widgets.results.result import Result, once_per_fit
from lotta_widgets.results.verdict import Verdict, ok, skipped, warn

# The p-value below which the data contradict the model.
_SIGNIFICANCE = 0.005
# The model misses take-up's jump if flexible curves put it so many standard errors away.
_STRAY_ERRORS = 3.0
_BINS, _LEAST_ROWS = 30, 20
_DRAWS, _GROUPS = 100, 1500


@check("1.1", "Does take-up move one way?")
def monotone_takeup(result: Result) -> Verdict:
    design, score = result.design, result.terms.score
    if not design.models_treatment:
        return skipped("A sharp design has no take-up to check.")
    if not design.kind.has_takeup:
        return skipped(f"A {design.kind.name} design assumes no direction.")
    starts, trend = _bin_starts(result), "fall" if design.flipped else "rise"
    rows = np.diff(starts, append=design.n_rows)
    p = trims.rising_p(np.add.reduceat(design.model_treatment, starts) / rows, rows)
    if p >= _SIGNIFICANCE:
        return ok(
            f"Take-up {trend}s with {score}, as the model assumes ({digits.p_value(p)}).", p=p
        )
    found = f"Take-up does not {trend} steadily with {score} ({digits.p_value(p)})."
    if result.estimator.robust and (design.known or _at_clear_jump(result)):
        return ok(found, "Flexible curves do not need it to, since the cutoff is clear.", p=p)
    return _mend_takeup(result, found, p)


@check("3.1", "Do the curves fit the data?")
def curve_fit(result: Result) -> Verdict:
    design = result.design
    if not result.estimator.parametric:
        return skipped(
            f"This is for parametric shapes, and the fit follows {result.estimator.label}."
        )
    if dependence.of(result).found:
        said = "Correlated errors make bins stray from any curve"
        return skipped(said + remedies.see("rows_independent"))
    names = ["take-up"] * design.models_treatment + ["outcome"] * design.models_outcome
    p, name = min((_predictive_p(result, name), name) for name in names)
    if p >= _SIGNIFICANCE:
        return ok(f"The bins scatter around the curves as predicted ({digits.p_value(p)}).", p=p)
    found = f"The binned {name} strays from its curve beyond chance ({digits.p_value(p)})."
    if name == "take-up":
        return _mend_takeup(result, found, p)
    way = "Refit with " + remedies.spelt(remedies.FLEXIBLE) + "."
    # Second, since a trim can hide a bend from this check and leave its bias.
    if trim := remedies.trim(result):
        way += " To keep the parametric curves, refit with " + remedies.spelt(trim) + "."
    return warn(found, way, *remedies.FLEXIBLE, *trim, p=p)


def outcome_strays(result: Result) -> bool:
    """Whether the binned outcome contradicts the parametric curves."""
    return _predictive_p(result, "outcome") < _SIGNIFICANCE


def _mend_takeup(result: Result, found: str, p: float) -> Verdict:
    """A trim, unless take-up strays at the cutoff itself, where a trim would only hide it."""
    clear, modelled = jumps.clear_in_takeup(result), result.first_stage.median
    at_cutoff = clear and abs(clear.size - modelled) > _STRAY_ERRORS * clear.error
    grouped = remedies.by_group(result)
    if not at_cutoff and (trim := remedies.trim(result)):
        way = "Nearer the cutoff the model suits it: refit with " + remedies.spelt(trim) + "."
        return warn(found, grouped + way, *trim, p=p)
    if clear and result.design.models_outcome and result.estimator.parametric:
        way = "Refit with " + remedies.spelt(remedies.FLEXIBLE) + ", which assume no shape for it."
        return warn(found, grouped + way, *remedies.FLEXIBLE, p=p)
    doubt = "Check that the cutoff interval holds the jump, and on which side treatment is given."
    if clear and not result.design.models_outcome:
        doubt = "Its jump is clear, but take the size of that from flexible curves"
        return warn(found, grouped + doubt + remedies.see("first_stage"), p=p)
    return warn(found, grouped + doubt, p=p)


def _at_clear_jump(result: Result) -> bool:
    _, size, error = jumps.in_takeup(result.design, result.steady_cutoff)
    return bool(size > jumps.CLEAR_IF_SOUGHT * error)


def _bin_starts(result: Result) -> Ints:
    """Bins of about equal counts, which split no tie and do not straddle the modal cutoff."""
    score = result.design.rows.score
    size = max(score.size / _BINS, _LEAST_ROWS)
    split = int(result.design.count_left(score, result.modal_cutoff))
    marks = []
    for low, high in (0, split), (split, score.size):
        count = max(round((high - low) / size), 1)
        marks += [low, *(low + np.arange(1, count) * (high - low) / count)]
    return np.unique(np.searchsorted(score, score[np.array(marks, dtype=int)]))


@once_per_fit
def _predictive_p(result: Result, name: str) -> float:
    """The posterior predictive p-value of the bins' squared, standardised residuals.

    The mean over draws of P(χ² on the bins > Σ residual²), after Gelman, Meng and Stern (1996).
    """
    design, starts = result.design, _bin_starts(result)
    # The curves are evaluated on small groups of rows, so that a large study costs no more.
    groups = np.union1d(np.linspace(0, design.n_rows, _GROUPS, endpoint=False).astype(int), starts)
    sizes = np.diff(groups, append=design.n_rows)
    ends = design.rows.score[groups], design.rows.score[groups + sizes - 1]
    scores = (np.add.reduceat(design.rows.score, groups) / sizes).clip(*ends)
    drawn = Curves(design, thin(result.draws.posterior, _DRAWS), scores)
    if name == "take-up":
        values, mean, family = design.rows.treatment, drawn.treatment(), FAMILIES["binary"]
    else:
        values, mean, family = design.rows.outcome, drawn.outcome(), design.family
    assert values is not None
    first = np.searchsorted(groups, starts)
    expected = np.add.reduceat(mean * sizes, first, axis=1)
    observed, rows = np.add.reduceat(values, starts), np.diff(starts, append=design.n_rows)
    noise = drawn.noise_sd() if family.has_noise else np.zeros_like(mean)
    variance = np.add.reduceat(noise**2 * sizes, first, axis=1)
    squares = family.misfit(observed, expected, rows, variance)
    return float(special.chdtrc(starts.size, squares.sum(axis=1)).mean())
