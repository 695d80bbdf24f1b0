"""Round places along an axis, and their labels."""

import math

import numpy as np
import pandas as pd

from lotta_widgets.data import ScoreAxis
from lotta_widgets.data.score.axis import days

# pandas' frequency, its length in days, and the label's format.
_CALENDAR = (
    *((f"{n}s", n / 86400, "%H:%M:%S") for n in (1, 10)),
    *((f"{n}min", n / 1440, "%H:%M") for n in (1, 5, 15)),
    *((f"{n}h", n / 24, "%d %b %H:%M") for n in (1, 3, 12)),
    *((f"{n}D", n, "%Y-%m-%d") for n in (1, 2, 7, 14)),
    *((f"{n}MS", 30 * n, "%b %Y") for n in (1, 2, 3, 6)),
    *((f"{n}YS", 365 * n, "%Y") for n in (1, 2, 5, 10, 50, 200)),
)


def round_ticks(low: float, high: float, most: int, least_step: float = 0.0) -> dict[float, str]:
    """At most about `most` round numbers from `low` to `high`."""
    rough = max((high - low) / most, least_step) or 1.0
    exponent = math.floor(math.log10(rough))
    step = next(f * 10.0**exponent for f in (1, 2, 5, 10) if f * 10.0**exponent >= rough * 0.999)
    places = step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return {float(place): f"{round(place, 1 - exponent) + 0.0:.12g}" for place in places}


def score_ticks(axis: ScoreAxis, low: float, high: float, most: int) -> dict[float, str]:
    """The same along the score, on the calendar if it holds dates."""
    if not axis.is_date:
        return round_ticks(low, high, most, min(axis.step or 0.0, (high - low) / 2))
    rough = max((high - low) / most, axis.step or 0.0)
    frequency, length, style = next((unit for unit in _CALENDAR if unit[1] >= rough), _CALENDAR[-1])
    start = axis.from_number(low).ceil(frequency if length < 1 else "D")
    moments = pd.Series(pd.date_range(start, axis.from_number(high), freq=frequency))
    return dict(zip(days(moments).tolist(), moments.dt.strftime(style), strict=True))
