"""The widest trim within which the model's shapes would suit the rows, found without a fit."""

from typing import Any, TypeAlias

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.data.sample import within
from lotta_widgets.errors import LottaError
from lotta_widgets.inference.core.layout import LEAST_BINS
from lotta_widgets.model import feasible
from lotta_widgets.results import jumps
from lotta_widgets.results.result import Result, once_per_fit

Changes: TypeAlias = dict[str, tuple[Any, ...]]

# The shares of a side's rows that a trim may keep.
_SHARES = (1, 0.97, 0.93, 0.87, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.15, 0.1, 0.05)
_BINS, _LEAST_ROWS = 15, 20
# The p-value that is sought, and that which will do. The checks will bin the rows in another way.
_LEVELS = (0.05, 0.005)
# A trim stops at this share of the way to another jump.
_SHORT_OF_JUMP = 0.9
# With less than this share of the rows, or of any group's, it would be another study that passed.
_LEAST_KEPT = 0.5


@once_per_fit
def settings(result: Result) -> Changes:
    """A trim in round numbers, and a narrower cutoff interval if that trim needs one.

    Empty if it would drop most of the rows, or of any group's, or a likely cutoff.
    """
    if jumps.left_out(result) or jumps.under_eta(result):  # the fit may be at the wrong place
        return {}
    design, axis = result.design, result.study.axis
    split = int(design.count_left(design.rows.score, result.steady_cutoff))
    outwards = np.arange(split)[::-1], np.arange(split, design.n_rows)
    for low, high in zip(*(_far_ends(result, rows) for rows in outwards), strict=True):
        if found := _in_round_numbers(result, low, high):
            ends = {name: [axis.to_number(at, name) for at in two] for name, two in found.items()}
            if _keeps_most(result, ends["trim"]) and _keeps_cutoffs(result, **ends):
                return found
    return {}


def _keeps_most(result: Result, trim: list[float]) -> bool:
    rows, record = result.design.rows, result.study.record
    group = (
        record.group_places[rows.place] if record.facts.group else np.zeros(rows.score.size, int)
    )
    kept = np.bincount(group, within(rows.score, (trim[0], trim[1])))
    return bool((kept >= _LEAST_KEPT * np.bincount(group)).all())


def _keeps_cutoffs(result: Result, trim: list[float], cutoff: list[float] | None = None) -> bool:
    """Whether every place where the cutoff may well lie is still allowed.

    Those are its 95% interval and, within the prior, the guideline and any jump into treatment.
    In a study with groups, a jump outside the prior may be some group's cutoff too.
    """
    design, support, rivals = result.design, result.design.support, jumps.rivals(result)
    likely = [one.place for one in rivals if result.study.group]
    if not design.known:
        stated = result.study.record.facts.guideline
        named = [one.place for one in rivals] + ([] if stated is None else [stated])
        likely += [place for place in named if support.low <= place <= support.high]
        likely += [result.cutoff.hdi_low, result.cutoff.hdi_high]
    low, high = cutoff or trim
    return all(low <= place <= high for place in likely)


def _in_round_numbers(result: Result, low: float, high: float) -> Changes:
    design, axis, cutoff = result.design, result.study.axis, result.steady_cutoff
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


def _far_ends(result: Result, outwards: Ints) -> list[float]:
    """The last score to keep on one side, or NaN: as is sought, and as will just do."""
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
    good, passable = ([float(score[kept - 1]) for kept in p if p[kept] > at] for at in _LEVELS)
    return [[*good, *passable, np.nan][0], [*passable, np.nan][0]]


def _suitability(result: Result, rows: Ints, distance: Floats) -> float:
    """A p-value. On bins, a broken line stands in for take-up and a cubic for the outcome."""
    design, count = result.design, min(_BINS, rows.size // _LEAST_ROWS)
    starts = np.unique(np.searchsorted(distance, distance[np.arange(count) * rows.size // count]))
    sizes, z = np.diff(starts, append=rows.size), distance / (distance[-1] or 1)

    def means(values: Floats) -> Floats:
        return np.asarray(np.add.reduceat(values, starts) / sizes)

    found = []
    if design.kind.has_takeup:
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
