"""Dates that a statistical package stores as a count of some unit since some day."""

from typing import Any

import numpy as np

from lotta_widgets.common.arrays import Floats

SECONDS_PER_DAY = 86_400
# Beyond the years 0 to 10,000, a count is a code for "missing" or a fault.
_MOST_DAYS = 3_700_000


def durations(days: Floats) -> Any:
    """To the millisecond, and with NaT for NaN."""
    valid = np.where(np.abs(days) < _MOST_DAYS, days, np.nan)
    return np.rint(valid * (1000 * SECONDS_PER_DAY)).astype("timedelta64[ms]")


def from_days(days: Floats, epoch: str) -> Any:
    return np.datetime64(epoch, "ms") + durations(days)


def from_months(months: Floats, epoch: str) -> Any:
    """The first day of each."""
    valid = np.where(np.abs(months) < _MOST_DAYS / 31, months, np.nan)
    return (np.datetime64(epoch, "M") + np.floor(valid).astype("timedelta64[M]")).astype("M8[ms]")
