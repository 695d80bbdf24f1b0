"""On which side of the cutoff treatment is given."""

import numpy as np

from lotta_widgets.common.arrays import Floats

# A step is the difference in take-up between this share of the rows on its two sides.
_WINDOW_SHARE, _LEAST_ROWS = 1 / 30, 40
# To overrule the trend, a step against it needs so many standard errors, and must be so many
# times the largest step with it.
_LEAST_ERRORS, _LEAST_LEAD = 6.0, 1.5


def falls(score: Floats, treatment: Floats) -> bool:
    """Whether take-up falls at its jump. It follows the trend, unless it clearly jumps against it.

    Both go by rank, so that outliers have no say.
    """
    member, rows = np.unique(score, return_inverse=True, return_counts=True)[1:]
    treated = np.bincount(member, treatment)
    before, treated_before = np.append(0, rows.cumsum()), np.append(0, treated.cumsum())
    rank = before[:-1] + rows / 2
    trend_falls = bool(rank @ treated / treated.sum() < score.size / 2)
    window = max(int(_WINDOW_SHARE * score.size), _LEAST_ROWS)
    edges = before[(window <= before) & (before <= score.size - window)]
    low, middle, high = (np.interp(edges + k * window, before, treated_before) for k in (-1, 0, 1))
    with_trend = (high - 2 * middle + low) / window * (-1 if trend_falls else 1)
    error = np.sqrt(0.5 / window)  # at most
    needed = max(_LEAST_ERRORS * error, _LEAST_LEAD * with_trend.max(initial=0))
    return trend_falls != bool(-with_trend.min(initial=0) > needed)
