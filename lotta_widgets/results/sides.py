"""The rows of a fit on each side of its cutoff, in a few numbers."""

from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.results import curves
from lotta_widgets.results.panels.bins import LEAST_ROWS
from lotta_widgets.results.result import Result


class Side(NamedTuple):
    """Its counts, each column's weighted mean, and the outcome's fitted mean at the cutoff."""

    rows: int
    clusters: int | None
    means: dict[str, float]
    outcome_at_cutoff: float | None


def describe(result: Result) -> tuple[Side, Side]:
    """Below and above the modal cutoff, without the donut's rows."""
    design, cutoff = result.design, result.modal_cutoff
    left, right = design.outside_donut(design.rows.score, cutoff)
    # Beyond every plausible cutoff, or a curve would be a blend of both sides'.
    ends = np.quantile(result.draws.cutoff, [0.025, 0.975])
    below, above = np.nextafter(ends, [-np.inf, np.inf])
    return _side(result, slice(left), below), _side(result, slice(right, None), above)


def _side(result: Result, kept: slice, edge: float) -> Side:
    design, record = result.design, result.study.record
    rows, facts = design.rows, record.facts
    weights = np.ones(design.n_rows) if rows.weights is None else rows.weights
    # The mean of censored times would mislead.
    names = [
        facts.treatment,
        facts.event or facts.outcome,
        *result.study.adjust,
        *result.study.covariates,
    ]
    means = {
        name: _mean(record.columns[name][rows.place[kept]], weights[kept])
        for name in names
        if name is not None and name not in facts.nominal
    }
    fitted = curves.bands(result, np.array([edge]), 0.95).get("outcome_median")
    return Side(
        rows.score[kept].size,
        None if rows.cluster is None else np.unique(rows.cluster[kept]).size,
        means,
        None if fitted is None else float(fitted[0]),
    )


def _mean(values: Floats, weights: Floats) -> float:
    """None is given of so few rows that it would give one away."""
    present = np.isfinite(values)
    if present.sum() < LEAST_ROWS:
        return np.nan
    return float(np.average(values[present], weights=weights[present]))
