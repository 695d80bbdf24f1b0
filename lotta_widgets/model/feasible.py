"""Which rows a trim keeps, and where those rows allow the cutoff to lie."""

import math

import numpy as np

from lotta_widgets.common.arrays import Score
from lotta_widgets.data import ScoreAxis, Study
from lotta_widgets.data.sample import within
from lotta_widgets.errors import LottaError
from lotta_widgets.model.design import Limits
from lotta_widgets.model.settings import Priors

_MAX_GRID_VALUES = 5_000_000


def trim_ends(axis: ScoreAxis, trim: tuple[Score, Score] | None) -> tuple[float, float]:
    """A trim in numbers. Without one the ends are infinite."""
    if trim is None:
        return -math.inf, math.inf
    low, high = (axis.to_number(end, "trim") for end in trim)
    if low >= high:
        raise LottaError(f"The trim {span(axis, low, high)} is empty. Put the lower end first.")
    return low, high


def as_setting(axis: ScoreAxis, ends: tuple[float, float]) -> tuple[Score, Score] | None:
    """The way back from `trim_ends`."""
    return None if math.isinf(ends[0]) else (axis.from_number(ends[0]), axis.from_number(ends[1]))


def find_limits(study: Study, trim: tuple[Score, Score] | None, n_min: int) -> Limits:
    """The landmarks of the scores within the trim, unless those are too few."""
    score = study.rows.score[within(study.rows.score, trim_ends(study.axis, trim))]
    if score.size <= 2 * n_min:
        raise _too_few(study, trim, f"has {score.size} rows, and needs more than {2 * n_min}")
    if (distinct := np.count_nonzero(score[1:] > score[:-1]) + 1) < 3:
        raise _too_few(study, trim, f"takes only {distinct} distinct values")
    return Limits.of(score, n_min)


def feasible_range(
    study: Study, trim: tuple[Score, Score] | None = None, priors: Priors | None = None
) -> tuple[float, float]:
    """The lowest and highest cutoff that the rows within the trim allow, both included.

    On a gridded score both are values of the grid.
    """
    limits = find_limits(study, trim, (priors or Priors()).n_min)
    return usable_range(study, trim, limits)


def usable_range(
    study: Study, trim: tuple[Score, Score] | None, limits: Limits
) -> tuple[float, float]:
    """`feasible_range`, for landmarks that are at hand."""
    low, high = limits.open_range
    if study.axis.step is not None:
        low, high = study.axis.grid_value(np.array(study.axis.indices_within(low, high)))
    if low > high:
        raise _too_few(study, trim, "has too few distinct values between its outermost rows")
    return float(low), float(high)


def check_grid(axis: ScoreAxis, low: float, high: float) -> None:
    """Refuse a cutoff interval that holds none of the grid's values, or too many."""
    first, last = axis.indices_within(low, high)
    if first > last:
        raise LottaError(
            f"The cutoff interval {span(axis, low, high)} holds no value of the score's grid, "
            f"whose step is {axis.step:g}. Widen it, or give the cutoff as one number."
        )
    if last - first > _MAX_GRID_VALUES:
        raise LottaError(
            f"The cutoff interval holds {last - first + 1:,} values of the score's grid. "
            "Narrow it, or treat the score as continuous with Study(..., grid=False)."
        )


def span(axis: ScoreAxis, low: float, high: float) -> str:
    """An interval of scores, in words."""
    return axis.format(low) if low == high else f"{axis.format(low)} to {axis.format(high)}"


def rounded_inward(low: float, high: float) -> tuple[float, float]:
    """A range with short ends that are safe to copy from a message."""
    if low == high:
        return low, high
    digits = 3 - math.floor(math.log10(high - low))
    unit = 10.0**-digits
    return round(math.ceil(low / unit) * unit, digits), round(high // unit * unit, digits)


def _too_few(study: Study, trim: tuple[Score, Score] | None, lack: str) -> LottaError:
    where, way = (" within the trim", "Widen the trim") if trim else ("", "Add rows")
    return LottaError(
        f"No cutoff can be fitted: the score {study.score!r}{where} {lack}. {way}, or set "
        "aside fewer rows at each end with priors=Priors(n_min=...). At a known cutoff, "
        "curves='flexible' sets none aside."
    )
