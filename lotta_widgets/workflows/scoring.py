"""Score simulated estimates against the truth, as the paper's tables do."""

import math
from typing import Any

import numpy as np
import pandas as pd

from lotta_widgets.common.arrays import Floats
from lotta_widgets.simulated import scenarios
from lotta_widgets.workflows.replication import QUANTITIES


def simulation_summary(results: pd.DataFrame) -> pd.DataFrame:
    """Summarise what `simulate` returns, or several such tables end to end.

    Returns:
        A row per scenario, estimator and quantity. It counts the `replications`, those that
        `failed`, were `doubtful` or had their prior `clipped`, and gives `rmse`, `bias`,
        `median_bias`, `median_error`, `mean_length`, `median_length`, `coverage` and
        `correct_sign`. Each measure has its Monte Carlo error in a column ending in `_mcse`.

    Examples:
        >>> results = lw.simulate("1A", replications=20, seed=1, estimators=["cubic"])
        >>> scores = lw.simulation_summary(results).iloc[0]
        >>> print(f"{scores['coverage']:.0%} of the intervals hold the truth")
        90% of the intervals hold the truth
    """
    rows = {}
    for (scenario, estimator), group in results.groupby(["scenario", "estimator"], sort=False):
        curves = scenarios.find(str(scenario))[1]
        truths = zip(QUANTITIES, (curves.effect, 0.0, curves.compliance), strict=True)
        every = [(one.name, truth) for one, truth in truths]
        # An estimator that always failed still gets a row, to show that it did.
        for name, truth in [pair for pair in every if group[pair[0]].notna().any()] or every[:1]:
            rows[scenario, estimator, name] = _score(group, name, truth)
    table = pd.DataFrame(list(rows.values()), index=pd.MultiIndex.from_tuples(list(rows)))
    return table.rename_axis(["scenario", "estimator", "quantity"])


def _score(group: pd.DataFrame, quantity: str, truth: float) -> dict[str, Any]:
    found = group[group[quantity].notna()]
    row: dict[str, Any] = {
        "truth": truth,
        "replications": len(group),
        "failed": len(group) - len(found),
        "doubtful": int((found["note"].fillna("") != "").sum()),
        "clipped": int(group["clipped"].sum()),
    }
    estimate, low, high = (found[quantity + end].to_numpy(float) for end in ("", "_low", "_high"))
    error, length = estimate - truth, high - low
    no_interval: Any = np.where(np.isnan(length + truth), np.nan, 0.0)  # or no truth
    square, square_mcse = _mean(error**2)
    signed = np.sign(truth) * np.array([low, high]) > 0
    measures = {
        "rmse": (math.sqrt(square), square_mcse / (2 * math.sqrt(square) or 1)),
        "bias": _mean(error),
        "median_bias": _median(error),
        "median_error": _median(np.abs(error)),
        "mean_length": _mean(length),
        "median_length": _median(length),
        "coverage": _mean(((low <= truth) & (truth <= high)) + no_interval),
        "correct_sign": _mean(signed.all(axis=0) + no_interval + (0 if truth else np.nan)),
    }
    for name, (value, mcse) in measures.items():
        row |= {name: value, f"{name}_mcse": mcse}
    return row


def _mean(values: Floats) -> tuple[float, float]:
    if values.size < 2:
        return (float(values[0]) if values.size else math.nan), math.nan
    if np.isinf(values).any():  # the length of an interval that has no ends
        return math.inf, math.nan
    return float(values.mean()), float(values.std(ddof=1) / math.sqrt(values.size))


def _median(values: Floats) -> tuple[float, float]:
    """The error is half the gap between the quantiles that lie one standard error away in rank."""
    if values.size < 2:
        return _mean(values)
    step = 0.5 / math.sqrt(values.size)
    levels = [0.5 - step, 0.5, 0.5 + step]
    method: Any = "nearest" if np.isinf(values).any() else "linear"
    below, median, above = np.quantile(values, levels, method=method).tolist()
    return median, (above - below) / 2
