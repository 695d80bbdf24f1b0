"""The widest trim within which the model's shapes would suit the rows, found without a fit."""

from typing import Any

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.errors import LottaError
from lotta_widgets.inference.core.layout import LEAST_BINS
from lotta_widgets.model import feasible
from lotta_widgets.results import jumps
from lotta_widgets.results.result import Result, once_per_fit

# The shares of a side's rows that a trim may keep.
_SHARES = (1, 0.97, 0.93, 0.87, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.15, 0.1, 0.05)
_BINS, _LEAST_ROWS = 15, 20
# The p-value that is sought, and that which will do. The checks will bin the rows in another way.
_LEVELS = (0.05, 0.005)
# A trim stops at this share of the way to another jump.
_SHORT_OF_JUMP = 0.9


@once_per_fit
def settings(result: Result) -> dict[str, tuple[Any, ...]]:
    """A trim in round numbers, and a narrower cutoff interval if that trim needs one."""
    if jumps.left_out(result):  # a trim would drop what may be the true cutoff
        return {}
    design, axis, cutoff = result.design, result.study.axis, result.steady_cutoff
    split = int(design.count_left(design.rows.score, cutoff))
    outwards = np.arange(split)[::-1], np.arange(split, design.n_rows)
    low, high = (_far_end(result, rows) for rows in outwards)
    if np.isnan([low, high]).any() or (low, high) == (design.limits.lowest, design.limits.highest):
        return {}
    fine = min(cutoff - low, high - cutoff) / 10 or (high - low) / 100

    def rounded(*places: float) -> tuple[Any, ...]:
        words = (axis.format(place, fine) for place in places)
        return tuple(word if axis.is_date else axis.from_number(float(word)) for word in words)

    trim = axis.from_number(low), axis.from_number(high)
    try:
        least, most = feasible.feasible_range(result.study, trim, result.settings.priors)
    except LottaError:
        return {}
    if least + fine <= design.support.low and design.support.high <= most - fine:
        return {"trim": rounded(low, high)}
    if not least < cutoff < most:
        return {}
    if design.known:
        return {"trim": rounded(low, high)}
    ends = np.clip([design.support.low, design.support.high], (3 * least + cutoff) / 4, None)
    ends = ends.clip(None, (3 * most + cutoff) / 4)
    if axis.step is not None:
        ends = axis.grid_value(np.rint((ends - axis.origin) / axis.step))
    return {"trim": rounded(low, high), "cutoff": rounded(*ends)}


def rising_p(share: Floats, rows: Ints) -> float:
    """The likelihood-ratio test of the best rising steps against free ones, for (bins,) shares.

    The deviance 2 Σ rows × KL(share ‖ isotonic fit) is taken as χ², on the bins less the steps.
    """
    from scipy.optimize import isotonic_regression  # slow to import

    rising = isotonic_regression(share, weights=rows).x.clip(0, 1)
    deviance = (
        2 * rows @ (special.rel_entr(share, rising) + special.rel_entr(1 - share, 1 - rising))
    )
    degrees = share.size - np.unique(rising).size
    return float(special.chdtrc(degrees, max(deviance, 0))) if degrees else 1.0


def _far_end(result: Result, outwards: Ints) -> float:
    """The last score to keep on one side, or NaN."""
    design, cutoff = result.design, result.steady_cutoff
    score = design.rows.score[outwards]
    distance = np.abs(score - cutoff)
    roles = ["treatment"] * design.models_treatment + ["outcome"] * design.models_outcome
    others = [one.place for role in roles for one in jumps.elsewhere(result, role) or []]
    ahead = [abs(at - cutoff) for at in others if (at - cutoff) * (score[-1] - cutoff) > 0]
    most = np.searchsorted(distance, _SHORT_OF_JUMP * min(ahead, default=np.inf))
    last = (np.array(_SHARES) * most - 1).astype(int).clip(0)
    p = {
        kept: _suitability(result, outwards[:kept], distance[:kept])
        for kept in np.searchsorted(distance, distance[last], "right")
        if kept >= 3 * _LEAST_ROWS and np.count_nonzero(np.diff(distance[:kept])) + 1 >= LEAST_BINS
    }
    suiting = [kept for level in _LEVELS for kept in p if p[kept] > level]
    return float(score[suiting[0] - 1]) if suiting else np.nan


def _suitability(result: Result, rows: Ints, distance: Floats) -> float:
    """A p-value. On bins, a broken line stands in for take-up and a cubic for the outcome."""
    design, count = result.design, min(_BINS, rows.size // _LEAST_ROWS)
    starts = np.unique(np.searchsorted(distance, distance[np.arange(count) * rows.size // count]))
    sizes, z = np.diff(starts, append=rows.size), distance / (distance[-1] or 1)

    def means(values: Floats) -> Floats:
        return np.asarray(np.add.reduceat(values, starts) / sizes)

    found = []
    if design.models_treatment:
        share = means(design.model_treatment[rows])
        shrunk, upwards = (share * sizes + 1) / (sizes + 2), np.argsort(rows[starts])
        lines = ([means(z), means(np.maximum(z - knot, 0))] for knot in means(z))
        found.append(rising_p(share[upwards], sizes[upwards]))
        found.append(max(_fit_p(share, shrunk * (1 - shrunk) / sizes, line) for line in lines))
    if design.models_outcome and result.estimator.parametric:
        outcome = design.model_outcome[rows]
        variance = np.mean((outcome - np.repeat(means(outcome), sizes)) ** 2) or 1.0
        found.append(_fit_p(means(outcome), variance / sizes, [means(z**k) for k in (1, 2, 3)]))
    return min(found, default=1.0)


def _fit_p(mean: Floats, variance: Floats, terms: list[Floats]) -> float:
    """The model's curve has four parameters, and is judged as if it had fitted all of them."""
    sd = np.sqrt(variance)
    columns = np.column_stack([np.ones_like(mean), *terms]) / sd[:, None]
    residuals = mean / sd - columns @ np.linalg.lstsq(columns, mean / sd)[0]
    return float(special.chdtrc(max(mean.size - 4, 1), residuals @ residuals))
