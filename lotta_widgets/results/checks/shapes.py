"""Checks that hold the model's shapes against the binned rows."""

from typing import Any

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.model.families import FAMILIES
from lotta_widgets.results import curves
from lotta_widgets.results.checks.registry import Verdict, check, ok, skipped, warn
from lotta_widgets.results.result import Result

# The p-value below which the data contradict the model.
_SIGNIFICANCE = 0.005
# A second jump must reach this size, and this many standard errors.
_SECOND_JUMP, _SECOND_JUMP_ERRORS = 0.1, 4.0
_BINS, _LEAST_ROWS = 30, 20
_MOST_STRAY_BINS = 4
_SHIFTS = (0.0, 0.25, -0.25, 0.5)  # in bins
# A line through three equal bins, extended to their edge.
_TO_EDGE = np.array([13, 4, -5]) / 12
_DRAWS, _GROUPS = 100, 1500


@check("1.1", "Does take-up move one way, with one jump?")
def monotone_takeup(result: Result) -> Verdict:
    design, axis = result.design, result.study.axis
    if not design.models_treatment:
        return skipped("A sharp design has no take-up to check.")
    starts = _bin_starts(result)
    share, rows = _binned_takeup(result, starts)
    trend = "fall" if design.flipped else "rise"

    def score(row: Any) -> str:
        return axis.format(design.rows.score[row], np.ptp(design.rows.score) / 100)

    if (p := _monotone_p(share, rows)) < _SIGNIFICANCE:
        found = f"Take-up does not {trend} steadily with {result.study.score} ({_p_value(p)})"
        drops = sorted(np.ndindex(_MOST_STRAY_BINS + 1, _MOST_STRAY_BINS + 1), key=sum)
        for first, last in ((low, share.size - 1 - high) for low, high in drops):
            kept = slice(first, last + 1)
            if last - first > 2 and _monotone_p(share[kept], rows[kept]) > 10 * _SIGNIFICANCE:
                start, end = score(starts[first]), score(starts[last] + rows[last] - 1)
                return warn(f"{found}: its ends stray. Trim to about {start} to {end}.")
        return warn(f"{found}. Check the direction of treatment, or trim to where it does.")
    # A jump inside a bin is blurred, so the bins are tried in several places.
    jump, place = max(_second_jump(result, _bin_starts(result, shift)) for shift in _SHIFTS)
    if jump:
        return warn(
            f"Take-up also jumps by about {jump:.2f} near {score(place)}, and the model allows "
            "one jump. Trim that one away, or move the cutoff interval to it."
        )
    return ok(f"Take-up {trend}s with {result.study.score}, with no second jump ({_p_value(p)}).")


@check("3.1", "Do the curves fit the data?")
def curve_fit(result: Result) -> Verdict:
    design = result.design
    if design.curves == "flexible":
        return skipped("Flexible curves bend with the data, and widen the interval as they do.")
    names = ["take-up"] * design.models_treatment + ["outcome"] * design.models_outcome
    p, name = min((_predictive_p(result, name), name) for name in names)
    if p < _SIGNIFICANCE:
        return warn(
            f"The binned {name} strays from its curve by more than chance ({_p_value(p)}). "
            "Trim to the scores around the cutoff, and see whether the estimates hold."
            + " Or use curves='flexible'."
            * (name == "outcome")
        )
    return ok(f"The binned data scatter around the curves as the model predicts ({_p_value(p)}).")


def outcome_strays(result: Result) -> bool:
    """Whether the binned outcome contradicts the paper's curves."""
    return _predictive_p(result, "outcome") < _SIGNIFICANCE


def _p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"


def _bin_starts(result: Result, shift: float = 0.0) -> Ints:
    """Bins of about equal counts, which split no tie and do not straddle the modal cutoff."""
    score = result.design.rows.score
    size = max(score.size / _BINS, _LEAST_ROWS)
    split = int(result.design.count_left(score, result.modal_cutoff))
    marks = []
    for low, high in (0, split), (split, score.size):
        count = max(round((high - low) / size), 1)
        marks += [low, *(low + (np.arange(1, count) + shift) * (high - low) / count)]
    return np.unique(np.searchsorted(score, score[np.array(marks, dtype=int)]))


def _binned_takeup(result: Result, starts: Ints) -> tuple[Floats, Ints]:
    rows = np.diff(starts, append=result.design.n_rows)
    return np.add.reduceat(result.design.model_treatment, starts) / rows, rows


def _monotone_p(share: Floats, rows: Ints) -> float:
    """The likelihood-ratio test of the best rising steps against free ones."""
    from scipy.optimize import isotonic_regression  # slow to import

    rising = isotonic_regression(share, weights=rows).x.clip(0, 1)
    deviance = (
        2 * rows @ (special.rel_entr(share, rising) + special.rel_entr(1 - share, 1 - rising))
    )
    freedom = share.size - np.unique(rising).size
    return float(special.chdtrc(freedom, max(deviance, 0))) if freedom else 1.0


def _second_jump(result: Result, starts: Ints) -> tuple[float, int]:
    """The largest step up between bins, away from the cutoff, and its row. A step of 0 if none."""
    share, rows = _binned_takeup(result, starts)
    split = result.design.count_left(result.design.rows.score, result.modal_cutoff)
    reach, cutoff_bin, found = _TO_EDGE.size, np.searchsorted(starts, split), (0.0, 0)
    for edge in range(reach, share.size - reach + 1):
        if abs(edge - cutoff_bin) >= reach:
            near, weights = slice(edge - reach, edge + reach), np.append(-_TO_EDGE[::-1], _TO_EDGE)
            level, jump = share[near].mean(), float(weights @ share[near])
            error = np.sqrt(level * (1 - level) * weights**2 @ (1 / rows[near]))
            if jump > max(_SECOND_JUMP, _SECOND_JUMP_ERRORS * error, found[0]):
                found = jump, int(starts[edge])
    return found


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
