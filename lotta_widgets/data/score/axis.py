"""The score's axis: numbers or dates, on a grid or not."""

import datetime
import math
import re
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from lotta_widgets.errors import LottaError

#: Scores lie on a grid if each is within this share of a step of one of its values.
GRID_TOLERANCE = 0.01

_EPOCH = pd.Timestamp("1970-01-01").as_unit("ms")
MILLISECONDS_PER_DAY = 86_400_000


@dataclass(frozen=True)
class ScoreAxis:
    """Converts between the user's scores and plain numbers. A date is its days since 1970.

    Attributes:
        step: The grid's step. None for a continuous score.
        origin: One of the grid's values.
        decimals: Rounding to this many decimals clears a grid value of floating-point noise.
        rounding: The most by which storage has moved a score off the grid. Studies that were
            saved in format 1 have None, and allow all of `GRID_TOLERANCE`.
    """

    is_date: bool = False
    step: float | None = None
    origin: float = 0.0
    decimals: int | None = None
    rounding: float | None = field(default=None, compare=False)

    def grid_value(self, index: Any) -> Any:
        """The grid's value or values at a whole number of steps from the origin."""
        value = self.origin + self.step * np.asarray(index, dtype=float)
        return (value if self.decimals is None else value.round(self.decimals)) + 0.0

    def indices_within(self, low: float, high: float) -> tuple[int, int]:
        """The first and last index of the grid's values from `low` to `high`."""
        assert self.step is not None
        # Division alone could land a hair off, so the grid's own values have the last word.
        first, last = (round((end - self.origin) / self.step) for end in (low, high))
        near_low, near_high = self.grid_value(np.array([first, last]))
        return first + int(near_low < low), last - int(near_high > high)

    def snap(self, scores: Any) -> Any:
        """Undo the rounding of stored scores. One that is off the grid on purpose stays."""
        if self.step is None:
            return scores
        nearest = self.grid_value(np.rint((scores - self.origin) / self.step))
        gap, most = np.abs(nearest - scores), GRID_TOLERANCE * self.step
        with np.errstate(over="ignore"):
            in_single_precision = (np.float32(nearest).astype(float) == scores) & (gap <= most)
        rounded = gap <= (most if self.rounding is None else self.rounding)
        return np.where(rounded | in_single_precision, nearest, scores)

    def to_number(self, value: Any, name: str) -> float:
        """A setting called `name`, such as a cutoff, as a number."""
        number = self._days(value, name) if self.is_date else self._plain(value, name)
        return float(self.snap(number))

    def from_number(self, number: float) -> Any:
        """A number as the user would write it: an int, a float or a date."""
        if self.is_date:
            return _EPOCH + np.timedelta64(round(number * MILLISECONDS_PER_DAY), "ms")
        return int(number) if float(number).is_integer() and abs(number) < 1e15 else float(number)

    def dates(self, numbers: Any) -> Any:
        """An array of numbers as an array of dates."""
        return np.rint(np.asarray(numbers) * MILLISECONDS_PER_DAY).astype("datetime64[ms]")

    def format(self, number: float, precision: float | None = None) -> str:
        """A score in words. Differences far below `precision` are rounded away."""
        if self.is_date:
            coarse = precision is not None and precision >= 1 and self.step is None
            moment = self.from_number(math.floor(number) if coarse else number).round("s")
            return str(moment).removesuffix(" 00:00:00")
        if precision and self.step is None:
            number = round(number, 1 - math.floor(math.log10(precision))) + 0.0
        elif self.step is not None and math.isfinite(number):
            number = self._shortened(number, roughly=bool(precision))
        return f"{number:.12g}"

    def _shortened(self, number: float, *, roughly: bool) -> float:
        """A grid's value in the fewest digits that give it, or `roughly` tell it from others."""
        assert self.step is not None
        nearest = float(self.grid_value(round((number - self.origin) / self.step)))
        if abs(number - nearest) > roughly * GRID_TOLERANCE * self.step:
            return number
        number = nearest
        first = -math.floor(math.log10(self.step))
        for decimals in range(first, first + 12):
            short = round(number, decimals) + 0.0
            has_no_end = roughly and decimals > first and round(self.step, first + 3) != self.step
            if has_no_end or self.snap(short) == number:
                return short
        return number

    @staticmethod
    def _plain(value: Any, name: str) -> float:
        if isinstance(value, bool) or not isinstance(value, Real | Decimal):
            raise LottaError(f"The {name} must be a number, as the score is, not {value!r}.")
        if not math.isfinite(value):
            raise LottaError(f"The {name} must be a finite number, not {value!r}.")
        return float(value)

    @staticmethod
    def _days(value: Any, name: str) -> float:
        year_first = isinstance(value, str) and re.match(r"\s*\d{4}-\d\d?(\D|$)", value)
        if year_first or isinstance(value, datetime.date | np.datetime64):
            moment = pd.to_datetime(value, errors="coerce")
            if not pd.isna(moment):
                return float(days(pd.Series([moment]))[0])
        raise LottaError(
            f"The score holds dates, so the {name} must be a date such as '2021-03-04', "
            f"not {value!r}."
        )


#: For a covariate that holds dates, whose means are given to the day.
DAYS = ScoreAxis(is_date=True)


def days(dates: "pd.Series[Any]") -> Any:
    """Dates as days since 1970 by the local clock, with NaN for a missing one."""
    moments = dates.dt.tz_localize(None).to_numpy("datetime64[ms]")
    return np.where(np.isnat(moments), np.nan, moments.astype(np.int64) / MILLISECONDS_PER_DAY)
