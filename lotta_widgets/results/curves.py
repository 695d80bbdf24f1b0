"""The pointwise quantiles of the posterior's take-up and outcome curves."""

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data.sample import within
from lotta_widgets.inference.estimators import PARAMETRIC
from lotta_widgets.inference.flexible import cutoffs
from lotta_widgets.results.result import Result, once_per_fit

FINISHED_DRAWS = 4000
_CELLS_AT_ONCE = 500_000
_ENDS = ("low", "median", "high")
# A table is exact for the usual 50%, 80%, 90%, 95% and 99%, and at this many of the rows' scores.
_TAILS = np.array([0, 0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35])
_LEVELS, _MOST_SCORES = np.concatenate([_TAILS, [0.5], 1 - _TAILS[::-1]]), 200


def bands(result: Result, scores: Floats, prob: float) -> dict[str, Floats]:
    """The columns of `Fit.bands`. The model says nothing of scores beyond its rows."""
    limits, columns = result.design.limits, dict[str, Floats]()
    slack = 1e-6 * (limits.highest - limits.lowest)
    fitted = within(scores, (limits.lowest - slack, limits.highest + slack))
    for role in _roles(result):
        # From the table that a saved file will hold, so that saving changes no digit.
        table = tabulated(result).get(role)
        rows = np.where(
            fitted, quantiles(result, role, scores, prob, result.draws.count, table), np.nan
        )
        columns |= {f"{role}_{end}": row for end, row in zip(_ENDS, rows, strict=True)}
    return columns


def quantiles(
    result: Result, role: str, scores: Floats, prob: float, most: int, table: Floats | None = None
) -> Floats:
    """(3, scores) The low, median and high `treatment` or `outcome`, from `most` draws.

    A table is interpolated linearly: along the score, and in the levels' normal quantiles.
    """
    levels = np.array([(1 - prob) / 2, 0.5, (1 + prob) / 2])
    if (table := result.draws.bands.get(role, table)) is None:
        return _drawn(result, role, scores, levels, most)
    wanted, known = (special.ndtri(some.clip(1e-4, 1 - 1e-4)) for some in (levels, table[1:, 0]))
    weights = np.transpose([np.interp(wanted, known, row) for row in np.eye(known.size)])
    return np.array([np.interp(scores, table[0, 1:], row) for row in weights @ table[1:, 1:]])


@once_per_fit
def tabulated(result: Result) -> dict[str, Floats]:
    """By role, the curves that are no plain function of the draws, in a form that needs no method.

    Each is (1 + levels, 1 + scores): quantiles, under a row of scores and beside their levels.
    """
    design, draws = result.design, result.draws
    if draws.bands or result.estimator.parametric:
        return dict(draws.bands)
    distinct = np.unique(design.rows.score)
    observed = distinct[np.linspace(0, distinct.size - 1, _MOST_SCORES).astype(int)]
    steps = np.array([node.cutoff for node in cutoffs.nodes(design, draws.cutoff, draws.status)])
    beside = np.nextafter(steps, [[-np.inf], [np.inf]])
    scores = np.unique(np.concatenate([observed, places(result).ravel(), steps, *beside]))
    return {
        role: np.block(
            [[0, scores], [_LEVELS[:, None], _drawn(result, role, scores, _LEVELS, FINISHED_DRAWS)]]
        )
        for role in _roles(result)
        if getattr(design.rows, role) is not None
    }


def places(result: Result) -> Floats:
    """(2, 40) Scores at which to draw each side. They crowd towards the cutoff, as bends do."""
    limits, share = result.design.limits, np.linspace(0, 1, 40) ** 1.5
    # The median curve jumps at the median cutoff, so the break takes that in too.
    middle = [result.modal_cutoff, *np.quantile(result.draws.cutoff, [0.25, 0.75])]
    start, stop = min(middle), max(middle)
    left = start - (start - limits.lowest) * share[::-1]
    right = stop + (limits.highest - stop) * share
    left[-1], right[0] = np.nextafter(start, -np.inf), np.nextafter(stop, np.inf)
    return np.array([left, right])


def _roles(result: Result) -> tuple[str, ...]:
    return ("treatment", "outcome")[: 1 + result.design.models_outcome]


def _drawn(result: Result, role: str, scores: Floats, levels: Floats, most: int) -> Floats:
    """(levels, scores) NaN for an estimator that offers no curves."""
    design, count = result.design, min(most, result.draws.count)
    is_step = getattr(design.rows, role) is None  # a sharp design's take-up, by any estimator
    curve = (PARAMETRIC if is_step else result.estimator).curve(design, result.draws, role, count)
    if curve is None:
        return np.full((levels.size, scores.size), np.nan)
    parts = np.array_split(scores, 1 + scores.size * count // _CELLS_AT_ONCE)
    return np.hstack([_column_quantiles(curve(part), levels) for part in parts])


def _column_quantiles(values: Floats, levels: Floats) -> Floats:
    # Equal to np.quantile, whose partial sorts take several times as long as one full sort.
    ordered = np.sort(values.T, axis=1)
    place = levels * (len(values) - 1)
    below, above = ordered[:, np.floor(place).astype(int)], ordered[:, np.ceil(place).astype(int)]
    return np.asarray((below + (above - below) * (place % 1)).T)
