"""Dates that a statistical package stores as a count of some unit since some day."""

from typing import Any

import numpy as np

from lotta_widgets.common.arrays import Floats

SECONDS_PER_DAY = 86_400
# Beyond the years 0 to 10,000, a count is a code for "missing" or a fault.
_MOST_DAYS = 3_700_000


def from_days(days: Floats, epoch: str) -> Any:
    """To the millisecond, and with NaT for NaN."""
    valid = np.abs(days) < _MOST_DAYS
    elapsed = np.rint(np.where(valid, days, 0) * (1000 * SECONDS_PER_DAY)).astype("timedelta64[ms]")
    return np.where(valid, np.datetime64(epoch, "ms") + elapsed, np.datetime64("NaT", "ms"))


def from_months(months: Floats, epoch: str) -> Any:
    """The first day of each."""
    valid = np.abs(months) < _MOST_DAYS / 31
    elapsed = np.floor(np.where(valid, months, 0)).astype("timedelta64[M]")
    first = (np.datetime64(epoch, "M") + elapsed).astype("datetime64[ms]")
    return np.where(valid, first, np.datetime64("NaT", "ms"))
