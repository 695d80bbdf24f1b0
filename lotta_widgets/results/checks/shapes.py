"""Checks that hold the model's shapes against the binned rows."""

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Ints
from lotta_widgets.model.families import FAMILIES
from lotta_widgets.results import curves, digits, jumps, sharing, trims
from lotta_widgets.results.checks import remedies
from lotta_widgets.results.checks.registry import Verdict, check, ok, skipped, warn
from lotta_widgets.results.result import Result

# The p-value below which the data contradict the model.
_SIGNIFICANCE = 0.005
# The model misses take-up's jump if flexible curves put it so many standard errors away.
_STRAY_ERRORS = 3.0
_BINS, _LEAST_ROWS = 30, 20
_DRAWS, _GROUPS = 100, 1500


@check("1.1", "Does take-up move one way?")
def monotone_takeup(result: Result) -> Verdict:
    design, score = result.design, result.study.score
    if not design.models_treatment:
        return skipped("A sharp design has no take-up to check.")
    starts, trend = _bin_starts(result), "fall" if design.flipped else "rise"
    rows = np.diff(starts, append=design.n_rows)
    p = trims.rising_p(np.add.reduceat(design.model_treatment, starts) / rows, rows)
    if p >= _SIGNIFICANCE:
        return ok(f"Take-up {trend}s with {score}, as the model assumes ({digits.p_value(p)}).")
    found = f"Take-up does not {trend} steadily with {score} ({digits.p_value(p)})."
    if design.curves == "flexible" and (design.known or _at_clear_jump(result)):
        return ok(f"{found} Flexible curves do not need it to, since the cutoff is clear.")
    return _mend_takeup(result, found)


@check("3.1", "Do the curves fit the data?")
def curve_fit(result: Result) -> Verdict:
    design = result.design
    if design.curves == "flexible":
        return skipped("Flexible curves bend with the data, and widen the interval as they do.")
    if sharing.of(result).found:
        return skipped(
            "Rows share their noise, so bins stray from any curve: see rows_independent."
        )
    names = ["take-up"] * design.models_treatment + ["outcome"] * design.models_outcome
    p, name = min((_predictive_p(result, name), name) for name in names)
    if p >= _SIGNIFICANCE:
        return ok(f"The bins scatter around the curves as predicted ({digits.p_value(p)}).")
    found = f"The binned {name} strays from its curve beyond chance ({digits.p_value(p)})."
    if name == "take-up":
        return _mend_takeup(result, found)
    # Second, since a trim can hide a bend from this check and leave its bias.
    settings = trims.advice(result)
    trim = f" To keep the paper's curves, refit with {settings}." * bool(settings)
    return warn(
        f"{found} Refit with curves='flexible'.{trim}", remedies.FLEXIBLE + remedies.trim(result)
    )


def outcome_strays(result: Result) -> bool:
    """Whether the binned outcome contradicts the paper's curves."""
    return _predictive_p(result, "outcome") < _SIGNIFICANCE


def _mend_takeup(result: Result, found: str) -> Verdict:
    """A trim, unless take-up strays at the cutoff itself, where a trim would only hide it."""
    clear, modelled = jumps.clear_in_takeup(result), result.estimates["compliance"].median
    at_cutoff = clear and abs(clear.size - modelled) > _STRAY_ERRORS * clear.error
    if not at_cutoff and (settings := trims.advice(result)):
        way = f"Nearer the cutoff the model suits it: refit with {settings}."
        return warn(f"{found} {way}", remedies.trim(result))
    flexible = result.design.models_outcome and result.design.curves == "paper"
    if clear and flexible:
        way = "Refit with curves='flexible', which assume no shape for it."
        return warn(f"{found} {way}", remedies.FLEXIBLE)
    way = "Check that the cutoff interval holds the jump, and on which side treatment is given."
    return warn(f"{found} {way}")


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


@jumps.once_per_fit
def _predictive_p(result: Result, name: str) -> float:
    """The posterior predictive p-value of the bins' squared, standardised residuals."""
    design, starts = result.design, _bin_starts(result)
    # The curves are evaluated on small groups of rows, so that a large study costs no more.
    groups = np.union1d(np.linspace(0, design.n_rows, _GROUPS, endpoint=False).astype(int), starts)
    sizes = np.diff(groups, append=design.n_rows)
    ends = design.rows.score[groups], design.rows.score[groups + sizes - 1]
    scores = (np.add.reduceat(design.rows.score, groups) / sizes).clip(*ends)
    drawn = curves.Curves(design, curves.thin(result.draws.posterior, _DRAWS), scores)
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
