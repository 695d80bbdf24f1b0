"""Who is in a fit: the way from the table's rows to its own, and those near the cutoff."""

import math
from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Bools, Floats, Ints
from lotta_widgets.data.sample import within
from lotta_widgets.results import curves
from lotta_widgets.results.panels.bins import LEAST_ROWS
from lotta_widgets.results.result import Result

# Near the cutoff lie at least this share of the rows, and so many on each side if it has them.
_NEAR_SHARE, _NEAR_ROWS = 0.25, 50


class BySide(NamedTuple):
    """Counts of rows on each side of the likeliest cutoff."""

    below: int
    above: int


class Flow(NamedTuple):
    """Each row is counted under the first reason that leaves it out.

    Attributes:
        table: All the rows of the study's table.
        elsewhere: Those of other subgroups.
        unplaced: Those without a score or, in a stack, without a distance.
        lacking: By column, the outcome first.
    """

    table: int
    elsewhere: int
    unplaced: int
    trimmed: BySide
    eligible: BySide
    lacking: dict[str, BySide]
    donut: BySide
    analysed: BySide


class Spread(NamedTuple):
    """Of the rows that have a value, weighted. NaN for so few that they could be told apart."""

    mean: float
    sd: float


def sides(result: Result) -> tuple[Ints, Ints]:
    """The places in the table of the rows that were analysed, below the cutoff and above it."""
    rows = result.design.rows
    left, right = result.design.outside_donut(rows.score, result.modal_cutoff)
    if not result.design.models_outcome:  # which alone has a donut
        left = right = int(result.design.count_left(rows.score, result.modal_cutoff))
    return rows.place[:left], rows.place[right:]


def flow(result: Result) -> Flow:
    record, facts = result.study.record, result.study.record.facts
    score = record.columns[facts.score]
    above, kept = (
        result.design.is_right(score, result.modal_cutoff),
        within(score, result.design.trim),
    )

    def count(rows: Bools) -> BySide:
        return BySide(int(np.sum(rows & ~above)), int(np.sum(rows & above)))

    trimmed, eligible, lacking = count(~kept & ~np.isnan(score)), count(kept), {}
    for name in dict.fromkeys([*facts.names("outcome"), *facts.required]):
        lacks = kept & np.isnan(record.columns[name])
        if lacks.any() or name == facts.outcome:
            lacking[name], kept = count(lacks), kept & ~lacks
    analysed = BySide(*(one.size for one in sides(result)))
    donut = BySide(*np.subtract(count(kept), analysed).tolist())
    table, unplaced = record.whole.columns[facts.score].size, int(np.isnan(score).sum())
    return Flow(table, table - score.size, unplaced, trimmed, eligible, lacking, donut, analysed)


def reach(result: Result) -> float:
    """A round distance from the cutoff, within which rows count as near it."""
    score = result.study.record.columns[result.study.score]
    each = [np.sort(np.abs(score[side] - result.modal_cutoff)) for side in sides(result)]
    needed = [one[:_NEAR_ROWS][-1] for one in each if one.size]
    least = max(float(np.quantile(np.concatenate(each), _NEAR_SHARE)), *needed)
    unit = 10.0 ** math.floor(math.log10(least)) / 2
    if result.study.axis.is_date and least > 1:
        unit = max(unit, 1)
    return float(f"{unit * math.ceil(least / unit - 1e-9):.12g}")


def near(result: Result, distance: float) -> Bools:
    """For every row of the table."""
    score = result.study.record.columns[result.study.score]
    return np.abs(score - result.modal_cutoff) <= distance * (1 + 1e-9)


def spread(values: Floats, weights: Floats) -> Spread:
    """The mean, and the root of Σ w (v − v̄)² / (1 − Σ w²), with weights w that sum to 1."""
    present = np.isfinite(values)
    if present.sum() < LEAST_ROWS:
        return Spread(math.nan, math.nan)
    values, shares = values[present], weights[present] / weights[present].sum()
    mean = float(shares @ values)
    return Spread(mean, math.sqrt(shares @ (values - mean) ** 2 / (1 - shares @ shares)))


def fitted_outcome(result: Result, *, above: bool) -> float | None:
    """The outcome's curve on one side of the cutoff, at the cutoff."""
    # Beyond every plausible cutoff, or the curve would be a blend of both sides'.
    end = np.quantile(result.draws.cutoff, 0.975 if above else 0.025)
    edge = np.nextafter([end], np.inf if above else -np.inf)
    fitted = curves.bands(result, edge, 0.95).get("outcome_median")
    return None if fitted is None else float(fitted[0])
