"""Where bins begin and end."""

import math

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data import ScoreAxis


def along_score(axis: ScoreAxis, low: float, high: float, n_bins: int) -> Floats:
    """Edges of about `n_bins` equal bins. On a grid each holds a whole number of its values."""
    if axis.step is None:
        return np.linspace(low, high, n_bins + 1)
    first, last = (round((end - axis.origin) / axis.step) for end in (low, high))
    values = last - first + 1
    per_bin = math.ceil(values / n_bins)
    index = first - 0.5 + per_bin * np.arange(math.ceil(values / per_bin) + 1)
    return np.asarray(axis.origin + axis.step * index, dtype=float)


def rounded(low: float, high: float, n_bins: int) -> Floats:
    """At most about `n_bins` bins with round edges, which stay put as draws come in."""
    rough = ((high - low) or abs(low) or 1.0) / n_bins
    power = 10.0 ** math.floor(math.log10(rough))
    width = next(power * factor for factor in (1, 2, 2.5, 5, 10) if power * factor >= rough)
    return width * np.arange(math.floor(low / width), math.floor(high / width) + 2, dtype=float)
