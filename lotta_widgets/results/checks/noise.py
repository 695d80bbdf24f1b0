"""Checks of whether rows share their noise, and whether clusters can allow for that."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.flexible import sides
from lotta_widgets.inference.flexible.clusters import LEAST_FREEDOM
from lotta_widgets.inference.flexible.jump import Column, Jump
from lotta_widgets.model.families import BERNOULLI
from lotta_widgets.results.checks.registry import Verdict, check, ok, skipped, warn
from lotta_widgets.results.result import Result

# Take-up that is this many times as noisy by cluster as by row misleads the cutoff's posterior.
_MOST_SHARING = 2.0
# Differences over five scores cancel a cubic. They overlap, so each counts for this much.
_WINDOW, _WORTH = 5, 0.38
_LEAST_WINDOWS, _LEAST_RATIO, _SIGNIFICANCE = 8, 1.5, 0.005
_ROUNDING = 1e-18


@check("3.2", "Are there enough clusters?")
def enough_clusters(result: Result) -> Verdict:
    design, name = result.design, result.study.cluster
    if name is None:
        return skipped("The study names no clusters.")
    if not design.models_outcome:
        return warn(
            f"Take-up alone is fitted as if rows were independent, whatever their {name}, so its "
            "intervals may be too narrow. With an outcome, the compliance allows for clusters."
        )
    assert design.rows.outcome is not None
    both = sides.around(design, result.modal_cutoff)
    outcome = Column.of(design.rows.outcome, binary=design.family.likelihood == BERNOULLI)
    freedom = Jump.of(both, outcome).freedom
    found = f"Near the cutoff, the clusters of {name} give {int(freedom):,} degrees of freedom"
    if freedom < LEAST_FREEDOM:
        return warn(
            f"{found}, under {LEAST_FREEDOM}. The interval is widened by Student's t, but with so "
            "few it may still be too narrow. Say so, or find data with more clusters."
        )
    if design.rows.treatment is not None and not design.known:
        sharing = Jump.of(both, Column.of(design.rows.treatment, binary=True)).sharing
        if sharing > _MOST_SHARING:
            return warn(
                f"Rows of one {name} share their take-up, which makes it {sharing:.1f} times as "
                "noisy as the cutoff's posterior assumes, so that is too narrow. Sweep over known "
                "cutoffs around it, and see whether the effect holds."
            )
    return ok(f"{found}, enough to estimate their noise.")


@check("3.2", "Do rows with one score share their noise?")
def rows_independent(result: Result) -> Verdict:
    design, study = result.design, result.study
    if not design.models_outcome or study.cluster is not None:
        return skipped("This is for an outcome whose rows have no clusters.")
    assert design.rows.outcome is not None
    score, outcome = design.rows.score, design.rows.outcome
    left, right = design.outside_donut(score, result.modal_cutoff)
    parts = [_scatter(score[rows], outcome[rows]) for rows in (slice(left), slice(right, None))]
    seen, expected = np.hstack(parts)
    if seen.size < _LEAST_WINDOWS:
        return skipped("Too few scores are shared by several rows to tell.")
    if seen.mean() < _ROUNDING * outcome.var():
        return skipped("The outcome has no noise.")
    ratio = seen.sum() / expected.sum() if expected.any() else np.inf
    sizes = expected if expected.any() else seen
    freedom = _WORTH * sizes.sum() ** 2 / (sizes @ sizes)
    found = f"The mean outcome at each {study.score} scatters " + (
        f"{ratio:.1f} times as much as its rows explain"
        if ratio < 1e3
        else "though its rows hardly differ"
    )
    if ratio > _LEAST_RATIO and special.chdtrc(freedom, freedom * ratio) < _SIGNIFICANCE:
        return warn(
            f"{found}, so rows with one score share their noise, and the intervals are wrong. "
            f"Use Study(..., cluster={study.score!r})."
        )
    return ok(f"{found}, so rows with one score show no shared noise.")


def _scatter(score: Floats, values: Floats) -> Floats:
    """Squared fourth differences of the means by score, and what independent rows would give."""
    starts = np.flatnonzero(np.diff(score, prepend=-np.inf))
    if not _WINDOW <= starts.size <= score.size / 2:
        return np.empty((2, 0))
    rows = np.diff(starts, append=score.size)
    means = np.add.reduceat(values, starts) / rows
    squares = np.add.reduceat((values - np.repeat(means, rows)) ** 2, starts)
    place, rows, means, squares = (
        sliding_window_view(each, _WINDOW) for each in (score[starts], rows, means, squares)
    )
    place = (place - place[:, :1]) / (place[:, -1:] - place[:, :1])
    weights = 1 / (place[:, :, None] - place[:, None, :] + np.eye(_WINDOW)).prod(axis=2)
    seen = (weights * means).sum(axis=1) ** 2 / (weights**2 / rows).sum(axis=1)
    spare = rows.sum(axis=1) - _WINDOW
    return np.array([seen, squares.sum(axis=1) / np.maximum(spare, 1)])[:, spare >= _WINDOW]
