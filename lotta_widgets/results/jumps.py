"""Jumps in take-up or the outcome, wherever they lie and whatever the model assumed."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data.kinds import SHARP, SHARP_KINK
from lotta_widgets.data.sample import Sample
from lotta_widgets.errors import LottaError
from lotta_widgets.inference.core.jump import uniforms
from lotta_widgets.inference.core.layout import Layout
from lotta_widgets.inference.flexible import ratios, scan, sides
from lotta_widgets.model.design import Design, Scale
from lotta_widgets.model.families import FAMILIES
from lotta_widgets.model.support import Support
from lotta_widgets.results.result import Result, once_per_fit

_DRAWS = 1000
#: Real take-up is bumpy, so a step under this share of its jump at the cutoff does not count.
SLIGHT = 0.4
# The standard errors that tell a jump from none. A search for its place takes more.
CLEAR_IF_KNOWN, CLEAR_IF_SOUGHT = 3.0, 4.0
#: The fewest of a first stage that can carry an effect: 99% of its posterior is then above 0.
LEAST_FIRST_STAGE = 2.33
# A search places a slight jump only to within this share of the rows.
_BLUR = 0.025
# Across this share of the rows, flexible curves can take a neighbour's jump for the cutoff's own.
_NEARBY = 0.1
# η rules out a jump that falls short of it by this many standard errors.
_BELOW_ETA = 2.0


class Found(NamedTuple):
    """A jump from lower scores to higher, and its standard error."""

    place: float
    size: float
    error: float


def at(both: sides.Around, values: Floats, cutoff: float, derivative: int = 0) -> Found:
    """By flexible curves, on the rows around this cutoff."""
    return of_draws(both.jump(values, derivative).draw(uniforms(_DRAWS, 3, 0.5 / _DRAWS)), cutoff)


def of_draws(draws: Floats, place: float) -> Found:
    """Their median, and a quarter of the interval that is four sds long for normal ones."""
    low, middle, high = np.quantile(draws, special.ndtr([-2, 0, 2]))
    return Found(place, middle, (high - low) / 4)


def tested(draws: Floats) -> tuple[float, float, float, float]:
    """The median between the 95% interval's ends, and a p-value: under 0.05 if that misses 0."""
    low, middle, high = map(float, np.quantile(draws, [0.025, 0.5, 0.975]))
    error = (middle - low if middle > 0 else high - middle) / special.ndtri(0.975)
    p = float(2 * special.ndtr(-abs(middle) / error)) if error else float(middle == 0)
    return low, middle, high, p


def over_cutoffs(
    result: Result, rows: Sample, values: Any, at: float | None = None, *, of_level: bool = False
) -> Floats:
    """Draws of the jump in any column, from below to above, with the rows' clusters and weights.

    They are averaged over the cutoff's posterior or, for a placebo, are those `at` one place.
    At a kink they are of the change of slope, unless `of_level`.
    """
    design, values = result.design, np.asarray(values, dtype=float)
    if not values.size or np.ptp(values) == 0:
        raise LottaError("Does not apply: the column does not vary in these rows.")
    sharp: Design = replace(
        design,
        variant="sharp",
        kind=SHARP_KINK if design.kind.derivative and not of_level else SHARP,
        rows=replace(rows, treatment=None, outcome=values, adjust=None, site=None),
        family=FAMILIES["binary" if np.isin(values, (0, 1)).all() else "continuous"],
        scaling=design.scaling._replace(treatment=Scale(0.0, 1.0)),
    )
    if at is not None:
        support, settings = Support(np.array([at]), np.zeros(1)), replace(design.settings, donut=0)
        sharp = replace(sharp, known=True, support=support, settings=settings)
    return ratios.estimate(sharp, result.sampled).effect


def named(result: Result, place: float) -> str:
    """A score, with the digits that tell it from the cutoff."""
    fine = result.design.middle_half / 50
    return result.study.axis.format(place, min(fine, abs(place - result.steady_cutoff) or fine))


@once_per_fit
def elsewhere(result: Result, role: str) -> list[Found] | None:
    """Those away from the modal cutoff, from left to right. None if the rows cannot tell."""
    design = result.design
    try:
        kept, both = sides.around(design, result.steady_cutoff)
    except LottaError:
        return None
    score, values = design.rows.score[kept], getattr(design.rows, role)[kept]
    searched = [
        _on_side(design, side, score, values, outwards)
        for side, outwards in zip(both.layouts, (-1, 1), strict=True)
    ]
    found = sorted(one for some in searched for one in some or [])
    if found and role == "treatment":
        # A kink has no jump of its own to hold them against.
        own = (
            values.std() if design.kind.derivative else in_takeup(design, result.steady_cutoff).size
        )
        slight = SLIGHT * abs(own)
        return found if any(abs(one.size) > slight for one in found) else []
    return None if searched == [None, None] else found


def rivals(result: Result) -> list[Found]:
    """Take-up's other jumps into treatment, each of a positive size."""
    design = result.design
    others = elsewhere(result, "treatment") if design.kind.locates_cutoff else None
    into = (one for one in others or [] if (one.size < 0) == design.flipped)
    return [one._replace(size=abs(one.size)) for one in into]


def left_out(result: Result) -> Found | None:
    """A jump into treatment that may be the cutoff itself, but for where its prior ends."""
    design, cutoff = result.design, result.steady_cutoff
    for one in sorted(rivals(result), key=lambda one: abs(one.place - cutoff)):
        allowed = design.support.low <= one.place <= design.support.high
        between = np.ptp(np.searchsorted(design.rows.score, [one.place, cutoff]))
        if not allowed and (between <= _NEARBY * design.n_rows or not clear_in_takeup(result)):
            return one
    return None


def under_eta(result: Result) -> Found | None:
    """The largest jump that could be the cutoff, if η clearly rules out that and every other.

    The sampler then puts the cutoff wherever so large a jump does least harm.
    """
    design = result.design
    if design.known or not design.kind.has_takeup:
        return None
    found = list(filter(None, [clear_in_takeup(result)]))
    for rival in rivals(result):  # a search overstates how sure a jump is
        with suppress(LottaError):
            found.append(in_takeup(design, rival.place))
    if any(one.size + _BELOW_ETA * one.error > result.settings.eta for one in found):
        return None
    allowed = (one for one in found if design.support.low <= one.place <= design.support.high)
    clear = (one for one in allowed if one.size > LEAST_FIRST_STAGE * one.error)
    return max(clear, key=lambda one: one.size, default=None)


def in_takeup(design: Design, cutoff: float) -> Found:
    """For take-up as the model codes it, which should jump upwards.

    Raises:
        LottaError: If the rows cannot carry flexible curves.
    """
    return at(sides.around(design, cutoff), design.model_treatment, cutoff)


@once_per_fit
def first_stage(result: Result) -> Floats:
    """Draws of that jump over the cutoff's posterior, which the flexible estimate divides by."""
    if (robust := result.robust) and robust.draws.ratios:
        return robust.draws.first_stage
    return over_cutoffs(result, result.design.rows, result.design.model_treatment)


@once_per_fit
def clear_in_takeup(result: Result) -> Found | None:
    """Take-up's jump into treatment, if it is clear. It owes nothing to η, nor does its place."""
    design, low, high = result.design, result.design.support.low, result.design.support.high
    found, needed = [], CLEAR_IF_KNOWN if design.known else CLEAR_IF_SOUGHT
    for place in result.study.record.facts.guideline, result.steady_cutoff:
        if place is not None and low <= place <= high:
            with suppress(LottaError):
                found.append(in_takeup(design, place))
    if clear := [one for one in found if one.size > needed * one.error]:
        return max(clear, key=lambda one: one.size / one.error)
    # A search assumes one smooth curve through the jump, and so can place a much smaller one.
    # Only the place is taken from it: under a steep rise it overstates how sure the jump is.
    with suppress(LottaError):
        score, whole = design.rows.score, sides.whole(design)
        for place, rise, _ in _on_side(design, whole, score, design.model_treatment, 1) or []:
            allowed = float(np.clip(place, low, high))
            if rise > 0 and np.ptp(np.searchsorted(score, [place, allowed])) <= _BLUR * score.size:
                clear.append(in_takeup(design, allowed))
    clear = [one for one in clear if one.size > LEAST_FIRST_STAGE * one.error]
    return max(clear, key=lambda one: one.size, default=None)


def _on_side(
    design: Design, side: Layout, score: Floats, values: Floats, outwards: int
) -> list[Found] | None:
    if (steps := scan.find(side, values)) is None:
        return None
    tie = min if design.ties_below else max
    return [
        Found(float(tie(score[list(rows)])), outwards * size, error) for rows, size, error in steps
    ]
