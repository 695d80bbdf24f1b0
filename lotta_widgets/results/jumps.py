"""Jumps in take-up or the outcome, wherever they lie and whatever the model assumed."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any, NamedTuple, TypeVar, cast
from weakref import WeakKeyDictionary

import numpy as np
from scipy import special

from lotta_widgets.errors import LottaError
from lotta_widgets.inference.draws import Draws
from lotta_widgets.inference.flexible import scan, sides
from lotta_widgets.inference.flexible.jump import Column, Jump, uniforms
from lotta_widgets.model.design import Design
from lotta_widgets.model.families import BERNOULLI
from lotta_widgets.results.result import Result

Function = TypeVar("Function", bound=Callable[..., Any])
_DRAWS = 1000
#: Real take-up is bumpy, so a step under this share of its jump at the cutoff does not count.
SLIGHT = 0.4
# The standard errors that tell a jump from none. A search for its place takes more.
CLEAR_IF_KNOWN, CLEAR_IF_SOUGHT = 3.0, 4.0
# A search places a slight jump only to within this share of the rows.
_BLUR = 0.025
# Across this share of the rows, flexible curves can take a neighbour's jump for the cutoff's own.
_NEARBY = 0.1


class Found(NamedTuple):
    """A jump from lower scores to higher, and its standard error."""

    place: float
    size: float
    error: float


def once_per_fit(function: Function) -> Function:
    """Remember what a function of a result gives, since several checks ask the same."""
    known: WeakKeyDictionary[Draws, dict[Any, Any]] = WeakKeyDictionary()

    @wraps(function)
    def remembering(result: Result, *arguments: Any) -> Any:
        answers = known.setdefault(result.draws, {})
        if arguments not in answers:
            answers[arguments] = function(result, *arguments)
        return answers[arguments]

    return cast(Function, remembering)


def column(design: Design, role: str) -> Column:
    binary = role == "treatment" or design.family.likelihood == BERNOULLI
    return Column.of(getattr(design.rows, role), binary=binary)


def at(design: Design, values: Column, cutoff: float) -> Found:
    """By flexible curves. Raises `LottaError` if the rows cannot carry them."""
    drawn = Jump.of(sides.around(design, cutoff), values).draw(uniforms(_DRAWS, 3))
    low, middle, high = np.quantile(drawn, special.ndtr([-2, 0, 2]))
    return Found(cutoff, middle, (high - low) / 4)


@once_per_fit
def elsewhere(result: Result, role: str) -> list[Found] | None:
    """Those away from the modal cutoff, from left to right. None if the rows cannot tell."""
    design = result.design
    try:
        both = sides.around(design, result.steady_cutoff)
    except LottaError:
        return None
    searched = [_on_side(design, side, role) for side in both]
    found = sorted(one for some in searched for one in some or [])
    if found and role == "treatment":
        slight = SLIGHT * abs(in_takeup(design, result.steady_cutoff).size)
        return found if any(abs(one.size) > slight for one in found) else []
    return None if searched == [None, None] else found


def left_out(result: Result) -> Found | None:
    """A jump into treatment that may be the cutoff itself, but for where its prior ends."""
    design, cutoff = result.design, result.steady_cutoff
    others = elsewhere(result, "treatment") if design.models_treatment else None
    for one in sorted(others or [], key=lambda one: abs(one.place - cutoff)):
        allowed = design.support.low <= one.place <= design.support.high
        between = np.ptp(np.searchsorted(design.rows.score, [one.place, cutoff]))
        near = between <= _NEARBY * design.n_rows
        if (
            not allowed
            and (one.size < 0) == design.flipped
            and (near or not clear_in_takeup(result))
        ):
            return one
    return None


def in_takeup(design: Design, cutoff: float) -> Found:
    """`at`, for take-up as the model codes it, which should jump upwards."""
    return at(design, Column.of(design.model_treatment, binary=True), cutoff)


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
    # A search assumes one smooth curve through the jump, and so can see a much smaller one.
    with suppress(LottaError):
        for place, size, error in _on_side(design, sides.whole(design), "treatment") or []:
            rise, allowed = -size if design.flipped else size, float(np.clip(place, low, high))
            between = np.ptp(np.searchsorted(design.rows.score, [place, allowed]))
            if rise > 0 and between <= _BLUR * design.n_rows:
                clear.append(Found(allowed, rise, error))
    return max(clear, key=lambda one: one.size, default=None)


def _on_side(design: Design, side: sides.Side, role: str) -> list[Found] | None:
    if (steps := scan.find(side, column(design, role))) is None:
        return None
    score, outwards = design.rows.score[side.rows], side.rows.step or 1
    tie = min if design.ties_below else max
    return [
        Found(float(tie(score[row - 1 : row + 1])), outwards * size, error)
        for row, size, error in steps
    ]
