"""From weighted draws to equally weighted ones, without hiding what the weights cost."""

import math

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.common.muting import muted
from lotta_widgets.errors import LottaError

_LEAST_FOR_SMOOTHING = 100


def normalised(log_weight: Floats) -> Floats:
    """(draws,) w = W / Σ W, from log W."""
    if not np.isfinite(log_weight).any():
        raise LottaError(
            "No draw fits both columns: the outcome jumps by more than the take-up can explain, "
            "or lies on its bounds. Check the treatment column and the outcome's bounds."
        )
    weight = np.exp(log_weight - log_weight.max())
    return np.asarray(weight / weight.sum())


def efficiency(weight: Floats) -> float:
    """1 / (n Σ w²), for (n,) normalised weights: Kish's (1965) effective share of the draws."""
    return float(1 / (weight.size * (weight**2).sum()))


def truncated(log_weight: Floats) -> Floats:
    """(n,) w ∝ min(w, 1 / 2√n), after Ionides (2008). Quick, steady, and a little biased."""
    weight = np.minimum(normalised(log_weight), 0.5 / math.sqrt(log_weight.size))
    return np.asarray(weight / weight.sum())


def smoothed(log_weight: Floats) -> tuple[Floats, float]:
    """(draws,) Pareto-smoothed weights, and their tail's shape k (Vehtari et al. 2024).

    The largest become the quantiles of a generalised Pareto distribution that is fitted to them.
    """
    from arviz_stats.base import array_stats  # slow to import, and sketches do without

    weight, valid = normalised(log_weight), np.isfinite(log_weight)
    if valid.sum() < _LEAST_FOR_SMOOTHING or np.ptp(log_weight[valid]) < 1e-6:
        return weight, math.nan
    with muted(), np.errstate(all="ignore"):
        try:
            # ArviZ expects a log likelihood to leave out, whose negative is the log weight.
            smooth, shape = array_stats.psislw(-log_weight[valid])
        except ValueError:  # the largest weights tie, and so have no tail
            return weight, math.nan
    if not np.isfinite(smooth).all():
        return weight, math.inf
    weight[valid] = normalised(smooth)
    return weight, float(shape)


def systematic(weight: Floats, offset: float) -> Ints:
    """(n,) The draws in whose cumulative weight (i + offset) / n falls (Kitagawa 1996).

    Copies of a draw stay side by side, so the usual effective sample size counts their cost.
    """
    cumulative = weight.cumsum()
    marks = (np.arange(weight.size) + offset) / weight.size * cumulative[-1]
    picks = np.searchsorted(cumulative, marks, "right")
    return np.asarray(picks.clip(max=np.flatnonzero(weight)[-1]))
