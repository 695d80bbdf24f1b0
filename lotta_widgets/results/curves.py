"""The posterior's take-up and outcome curves, and their pointwise quantiles."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data.sample import within
from lotta_widgets.model.curves import gate, takeup_side
from lotta_widgets.model.design import Design

_CELLS_AT_ONCE = 500_000
_ENDS = ("low", "median", "high")


def takeup(design: Design, posterior: Mapping[str, Floats], scores: Floats) -> Floats:
    """The share treated, with a row per draw and a column per score."""
    draws = _Columns(posterior)
    right = design.is_right(scores, draws["cutoff"])
    if not design.models_treatment:
        return np.asarray(right != design.flipped, dtype=float)
    heights = [draws.sided(f"takeup_at_{place}", right) for place in ("cutoff", "knot", "end")]
    end = np.where(right, design.limits.highest, design.limits.lowest)
    distance, reach = np.abs(scores - draws["cutoff"]), np.abs(end - draws["cutoff"])
    return np.asarray(takeup_side(distance, heights, draws.sided("knot", right), reach))


def outcome(design: Design, posterior: Mapping[str, Floats], scores: Floats) -> Floats:
    """The mean outcome, with a row per draw and a column per score."""
    draws = _Columns(posterior)
    right = design.is_right(scores, draws["cutoff"])
    coefficients = [draws.sided(n, right) for n in ("intercept", "slope", "quadratic", "cubic")]
    opening = _opening(design, draws, scores)
    return np.asarray(design.family.mean(scores - draws["cutoff"], coefficients, opening))


def noise_sd(design: Design, posterior: Mapping[str, Floats], scores: Floats) -> Floats:
    """The scatter of an outcome that has noise around its mean, shaped as `outcome`."""
    draws = _Columns(posterior)
    right = design.is_right(scores, draws["cutoff"])
    opening = _opening(design, draws, scores)
    inner, outer = draws.sided("noise_sd", right), draws.sided("tail_noise_sd", right)
    return np.asarray(((1 - opening) / inner**2 + opening / outer**2) ** -0.5)


class _Columns:
    """A posterior's draws as columns, to broadcast against a row of scores."""

    def __init__(self, posterior: Mapping[str, Floats]) -> None:
        self._posterior = posterior

    def __getitem__(self, name: str) -> Floats:
        return self._posterior[name].reshape(-1, 1)

    def sided(self, name: str, right: Any) -> Floats:
        return np.where(right, self[f"{name}_right"], self[f"{name}_left"])


def _opening(design: Design, draws: _Columns, scores: Floats) -> Floats:
    window = draws.sided("window", design.is_right(scores, draws["cutoff"]))
    unit = design.scaling.score.unit
    return np.asarray(gate(np.abs(scores - draws["cutoff"]) / unit, window / unit))


def thin(posterior: Mapping[str, Floats], most: int) -> dict[str, Floats]:
    """At most `most` draws, taken evenly from all chains."""
    count = posterior["cutoff"].size
    chosen = np.linspace(0, count - 1, min(most, count)).astype(int)
    return {name: values.ravel()[chosen] for name, values in posterior.items()}


def bands(
    design: Design, posterior: Mapping[str, Floats], scores: Floats, prob: float
) -> dict[str, Floats]:
    """The columns of `Fit.bands`. The model says nothing of scores beyond its rows."""
    limits, columns = design.limits, dict[str, Floats]()
    slack = 1e-6 * (limits.highest - limits.lowest)
    fitted = within(scores, (limits.lowest - slack, limits.highest + slack))
    for role in ("treatment", "outcome")[: 1 + design.models_outcome]:
        rows = np.where(fitted, quantiles(design, posterior, role, scores, prob), np.nan)
        columns |= {f"{role}_{end}": row for end, row in zip(_ENDS, rows, strict=True)}
    return columns


def quantiles(
    design: Design, posterior: Mapping[str, Floats], role: str, scores: Floats, prob: float
) -> Floats:
    """The low, median and high rows of the `treatment` or `outcome` curve, a column per score."""
    curve = takeup if role == "treatment" else outcome
    levels = [(1 - prob) / 2, 0.5, (1 + prob) / 2]
    pieces = 1 + scores.size * posterior["cutoff"].size // _CELLS_AT_ONCE
    return np.hstack(
        [
            _column_quantiles(curve(design, posterior, part), levels)
            for part in np.array_split(scores, pieces)
        ]
    )


def _column_quantiles(values: Floats, levels: list[float]) -> Floats:
    # Equal to np.quantile, whose partial sorts take several times as long as one full sort.
    ordered = np.sort(values.T, axis=1)
    place = np.array(levels) * (len(values) - 1)
    below, above = ordered[:, np.floor(place).astype(int)], ordered[:, np.ceil(place).astype(int)]
    return np.asarray((below + (above - below) * (place % 1)).T)
