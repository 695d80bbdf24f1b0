"""The slopes of the outcome on the treatment and the covariates, near the cutoff."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.errors import LottaError
from lotta_widgets.inference.flexible import noise
from lotta_widgets.inference.flexible.sides import Side

_UNITS_PER_SLOPE = 20
# Keeps a slope near 0 where its regressor hardly varies at a given score.
_RIDGE = 1e-4


class Adjustment(NamedTuple):
    """Each regressor's slope, and the factor on the variance for having fitted them."""

    slopes: Floats
    inflation: float


def fit(sides: Sequence[Side], outcome: Floats, regressors: Sequence[Floats]) -> Adjustment:
    """Regress the outcome's residuals on the regressors', with most weight at the cutoff."""
    blocks, weights, count = [], [], len(regressors)
    for side in sides:
        layout = side.layout
        nearness = noise.nearness(layout, _UNITS_PER_SLOPE * (count + 1))[0]
        weight = layout.by_unit(nearness) * layout.squared_weight
        near = layout.by_unit(nearness) > 1e-3
        residuals = (
            noise.residuals(layout, layout.unit_means(np.asarray(column[side.rows], dtype=float)))
            for column in (*regressors, outcome)
        )
        blocks.append(np.column_stack([found[near] for found in residuals]))
        weights.append(weight[near] / weight.sum())
    table, weight = np.vstack(blocks), np.concatenate(weights) / 2
    used = count * (weight @ weight)  # the share of the effective units that the slopes use up
    if used > 0.5:
        raise LottaError(
            f"There are too few independent rows or clusters near the cutoff for {count} slopes, "
            "one for each number and each category. Adjust for fewer, or join categories."
        )
    scale = np.array([np.std(column) or 1.0 for column in regressors])
    scaled = table[:, :-1] / scale
    gram = (scaled.T * weight) @ scaled + _RIDGE * np.eye(count)
    slopes = np.linalg.solve(gram, (scaled.T * weight) @ table[:, -1]) / scale
    return Adjustment(slopes, float((1 + used) / (1 - used)))
