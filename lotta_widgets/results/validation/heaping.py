"""Do rows pile up on the cutoff, or on round values?"""

from functools import partial

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.errors import LottaError
from lotta_widgets.inference.flexible.steps import LEAST_BINS
from lotta_widgets.results.density import most_frequent
from lotta_widgets.results.panels.bins import LEAST_ROWS
from lotta_widgets.results.result import Result
from lotta_widgets.results.validation import counts
from lotta_widgets.results.validation.counts import MANIPULATED, Counts
from lotta_widgets.results.validation.findings import Finding, Part

_NEARBY_LEVELS = 100
# A cubic through two neighbours on each side predicts the middle.
_FROM_NEIGHBOURS = np.array([1, -4, 6, -4, 1]) / np.sqrt(70)
# A heap holds this many times its neighbours' rows at the least, however sure a smaller one is.
_LEAST_EXCESS = 1.2


def test(result: Result) -> Part:
    score, name, cutoff = counts.scores(result), result.study.score, result.modal_cutoff
    levels = counts.levels(result, score)
    blank = Finding("heaping", name, cutoff, score.size)
    if levels is None:
        bins = counts.equal_bins(result, score, closer=10)
        return Part([_ties(result, score, blank)], counts.picture(result, "Heaping", bins))
    found = [blank.tried(partial(run, result, levels)) for run in (at_cutoff, _at_round)]
    return Part(found, counts.picture(result, "Heaping", levels.near(counts.SHOWN_BINS)))


def at_cutoff(result: Result, levels: Counts, blank: Finding) -> Finding:
    """The levels on both sides of the cutoff are tried, and the guideline's."""
    near, stated = levels.near(_NEARBY_LEVELS), result.study.record.facts.guideline
    excess = _standing_out(near)
    tried = np.union1d([near.split - 1, near.split], np.flatnonzero(near.place == stated))
    if not (tried := tried[np.isin(tried, np.flatnonzero(np.isfinite(excess)))]).size:
        raise LottaError("Does not apply: the cutoff lies at an end of the scores.")
    top = tried[excess[tried].argmax()]
    others = excess[np.isfinite(excess) & (np.abs(np.arange(excess.size) - top) > 2)]
    scatter = max(np.sqrt(np.mean(others**2)) if others.size else 1, 1)
    p = max(special.ndtr(-excess[top] / scatter), np.sum(others >= excess[top]) / (others.size + 1))
    p = min(tried.size * p, 1)
    times, axis = _times_neighbours(near, np.array([top])), result.study.axis
    step = np.diff(near.place).max()
    score = result.design.rows.score
    own = score[np.abs(score - near.place[top]) < (1 - 1e-6) * step]
    place = most_frequent(own) if own.size else near.place[top]  # it may be nudged off the grid
    radius = abs(near.place[top] - blank.cutoff) + step
    trouble = (
        f"{times:.1f} times as many observations lie at {axis.format(place)} as next to it: "
        f"scores were rounded to it, or {MANIPULATED}."
    )
    left_out = radius <= result.settings.donut * (1 + 1e-9)
    trouble += " The donut leaves them out." * bool(left_out)
    advice = f"Refit with donut={radius:.10g}." * (not left_out)
    found = blank._replace(variable=f"{blank.variable} at the cutoff", jump=times)
    fine = "No single score at the cutoff stands out from its neighbours."
    return found.judged(p if times > _LEAST_EXCESS else max(p, 0.5), trouble, fine, advice)


def _at_round(result: Result, levels: Counts, blank: Finding) -> Finding:
    """The multiples of 5, 10, 50 and 100 times the grid's last digit, each against the rest."""
    axis, blank = result.study.axis, blank._replace(variable=f"{blank.variable} at round values")
    if axis.step is None or (axis.is_date and axis.step != 1):
        return blank._replace(note="Does not apply: these scores have no round values.")
    excess, families = _standing_out(levels), {}
    if axis.is_date:
        days = axis.dates(levels.place).astype("datetime64[D]")
        day = (days - days.astype("datetime64[M]")).astype(int) + 1
        families = {"the 1st of a month": day == 1, "the 15th of a month": day == 15}
    else:
        digit = 10.0 ** np.floor(np.log10(axis.step * (1 + 1e-9)))
        for unit in digit * np.array([5, 10, 50, 100]):
            off = np.abs(levels.place / unit - np.rint(levels.place / unit))
            if unit > 2.5 * axis.step:
                families[f"multiples of {unit:.10g}"] = off < 1e-6
    # Sparse tails hold no information, and one heap by itself is no pattern.
    informed = np.isfinite(excess) & (np.convolve(levels.rows, np.ones(5), "same") > 0)
    tests = []
    for name, member in families.items():
        if (chosen := np.flatnonzero(member & informed)).size >= 2:
            own = excess[chosen]
            rest = excess[informed & ~member]
            scatter = max(np.sqrt(np.mean(rest**2)), own.std(ddof=1), 1)
            tests.append((own.mean() * np.sqrt(own.size) / scatter, name, chosen))
    if not tests:
        return blank._replace(note="Does not apply: the scores span too few round values.")
    z, name, chosen = max(tests, key=lambda test: test[0])
    times, p = _times_neighbours(levels, chosen), min(len(tests) * special.ndtr(-z), 1)
    trouble = (
        f"{times:.1f} times as many observations lie at {name} as next to them, so some scores "
        "were rounded. If those differ from the rest, they bias the effect."
    )
    p = p if times > _LEAST_EXCESS else max(p, 0.5)
    return blank._replace(jump=times).judged(
        p, trouble, "No heaps at round values.", "Refit without them."
    )


def _ties(result: Result, score: Floats, blank: Finding) -> Finding:
    """In a continuous score, any value that many rows share is a heap."""
    place, rows = np.unique(score, return_counts=True)
    heaps = rows >= max(LEAST_ROWS + 3 * np.quantile(rows, 0.9), score.size / 1000)
    if not heaps.any():
        return blank._replace(
            status="ok", note="No score is shared by far more observations than the rest."
        )
    nearest = place[heaps][np.abs(place[heaps] - blank.cutoff).argmin()]
    note = (
        f"{rows[heaps].sum():,} observations heap on {heaps.sum():,} of the scores, of which "
        f"{result.study.axis.format(nearest)} is nearest the cutoff. If those differ from the "
        "rest, they bias the effect."
    )
    return blank._replace(status="warn", note=note, advice="Refit with a donut, or without them.")


def _standing_out(levels: Counts) -> Floats:
    """(levels,) Twice the scaled fourth difference of the roots: sds. NaN at the ends."""
    if levels.place.size < LEAST_BINS:
        raise LottaError(f"Does not apply: it needs {LEAST_BINS} distinct scores.")
    excess = 2 * np.convolve(levels.roots, _FROM_NEIGHBOURS, "valid")
    return np.pad(excess, 2, constant_values=np.nan)


def _times_neighbours(levels: Counts, chosen: Ints) -> float:
    around = levels.rows[chosen - 1].sum() + levels.rows[chosen + 1].sum()
    return float(levels.rows[chosen].sum() / max(around / 2, 0.5))
