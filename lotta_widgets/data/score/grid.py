"""Whether the scores lie on a grid, and on which."""

import math
from dataclasses import replace
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data.score.axis import GRID_TOLERANCE, MILLISECONDS_PER_DAY, ScoreAxis
from lotta_widgets.files.notes import Note, refusal

# A finer grid than this is the rounding of a continuous score.
_MOST_STEPS = 4_000_000
# Fewer tight clusters than this may be a continuous score with outliers.
_LEAST_CLUSTERS = 8
# Single precision rounds larger whole numbers.
_EXACT_IN_ANY_FILE = 2**24
# A run of scores has no gap of more steps than the first, and shows the step if it is so long.
_WIDEST_GAP, _SHORTEST_RUN = 3, 5
# A step may be a day of a year. Its multiples keep so many digits beyond its first.
_FINEST_FRACTION, _FRACTIONS_DIGITS = 366, 10


def find_axis(scores: Floats, grid: Any, *, is_date: bool, name: str) -> ScoreAxis:
    """The axis of the scores, given the `grid` option of `Study`."""
    distinct = np.unique(scores)
    continuous = ScoreAxis(is_date)
    if grid is False:
        return continuous
    if isinstance(grid, str) and grid == "auto":
        steps = (_refined(distinct, step) for step in _likely_steps(np.diff(distinct)))
        axes = (_axis(distinct, step, is_date) for step in steps if step)
        return next((a for a in axes if a and _keeps_whole_numbers(a, distinct)), continuous)
    if isinstance(grid, bool) or not isinstance(grid, Real) or not 0 < float(grid) < math.inf:
        said = f"grid must be 'auto', False or a step above 0, not {grid!r}."
        raise Note(said, option="grid", on_screen="Enter a step above 0, or none.").refusal()
    axis = _axis(distinct, float(grid), is_date)
    if axis is None:
        raise refusal(
            "grid",
            f"The values of {name!r} do not all lie on a grid with step {grid}.",
            "Give their true step, or grid=False to treat the score as continuous.",
            "Enter their true step, or none to treat the score as continuous.",
        )
    return axis


def _likely_steps(gaps: Floats) -> list[float]:
    """The median gap, but first the same without the gaps that look like rounding noise."""
    gaps = np.sort(gaps)
    breaks = np.flatnonzero(gaps[:-1] <= 2 * GRID_TOLERANCE * gaps[1:]) + 1
    starts = [*breaks[gaps.size - breaks >= _LEAST_CLUSTERS][::-1], 0]
    return [float(gaps[(start + gaps.size - 1) // 2]) for start in starts]


def _refined(distinct: Floats, step: float) -> float | None:
    extent = distinct[-1] - distinct[0]
    if extent > _MOST_STEPS * step:
        return None
    run = max(
        np.split(distinct, np.flatnonzero(np.diff(distinct) > _WIDEST_GAP * step) + 1), key=len
    )
    overall, _ = _fitted(distinct, step)
    if run.size < _SHORTEST_RUN or run[-1] - run[0] < step:
        return overall
    # A far score fixes the step more finely, but may not bend it beyond what the close ones allow.
    local, doubt = _fitted(run, step)
    return overall if abs(overall - local) <= doubt else local


def _fitted(distinct: Floats, step: float) -> tuple[float, float]:
    """The step that joins the first score to the last, and how far their rounding may move it."""
    index = np.append(0, np.rint(np.diff(distinct) / step).cumsum())
    step = float((distinct[-1] - distinct[0]) / max(index[-1], 1))
    rounding = np.abs(distinct[0] + step * index - distinct) + 2 * np.spacing(np.abs(distinct))
    return step, float(4 * rounding.max() / max(index[-1], 1))


def _keeps_whole_numbers(axis: ScoreAxis, distinct: Floats) -> bool:
    """Whole numbers are as they were meant: New Year's Days lie on no grid of 365.25 days."""
    whole = distinct[(distinct % 1 == 0) & (np.abs(distinct) < _EXACT_IN_ANY_FILE)]
    return 2 * whole.size < distinct.size or np.allclose(axis.snap(whole), whole, 0, 1e-8)


def _axis(distinct: Floats, step: float, is_date: bool) -> ScoreAxis | None:
    index = np.rint((distinct - distinct[0]) / step)

    def error(axis: ScoreAxis) -> float:
        return float(np.abs(axis.grid_value(index) - distinct).max())

    plain = ScoreAxis(is_date, step, float(distinct[0]))
    if not error(plain) <= GRID_TOLERANCE * step:
        return None
    # Prefer round values where they fit as well, so that 0.3 is not 0.30000000000000004.
    noise = 4 * error(plain) + 8 * float(np.spacing(np.abs(distinct).max()))
    coarsest = -math.floor(math.log10(step))
    for decimals in range(coarsest - 1, min(coarsest + 4, 20)):
        short = {"step": round(step, decimals), "origin": round(plain.origin, decimals)}
        axis = replace(plain, decimals=decimals, **short)  # type: ignore[arg-type]
        if error(axis) <= min(noise, GRID_TOLERANCE * step):
            return _with_rounding(axis, distinct, index)
    # Or simple fractions, so that an age in months can be 50, and not 50.0000017.
    fraction = Fraction(step).limit_denominator(_FINEST_FRACTION)
    if 0 < fraction < 1 and not is_date:
        origin = float(round(Fraction(plain.origin) / fraction) * fraction)
        axis = ScoreAxis(is_date, float(fraction), origin, coarsest + _FRACTIONS_DIGITS)
        if error(axis) <= min(noise, GRID_TOLERANCE * step):
            return _with_rounding(axis, distinct, index)
    return _with_rounding(plain, distinct, index)


def _with_rounding(axis: ScoreAxis, distinct: Floats, index: Floats) -> ScoreAxis:
    """Storage rounds most values a little. What moves a few much further was done on purpose."""
    assert axis.step is not None
    errors, largest = np.sort(np.abs(axis.grid_value(index) - distinct)), np.abs(distinct).max()
    usual = 16 * errors[(errors.size - 1) // 2]
    if (np.diff(index) == 0).any():  # to write one value in few digits gives one result
        usual = min(usual, 4 * np.finfo(np.float32).eps * largest)
    least = max(64 * np.spacing(largest), axis.is_date * 0.6 / MILLISECONDS_PER_DAY)
    return replace(axis, rounding=float(min(max(usual, least), GRID_TOLERANCE * axis.step)))
