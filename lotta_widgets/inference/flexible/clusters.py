"""What clusters that reach across bins do to the variance of a jump."""

from collections.abc import Sequence

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.flexible.sides import Side
from lotta_widgets.inference.flexible.smoother import Smoother

#: With fewer degrees of freedom, the clusters' variance is itself mostly noise.
LEAST_FREEDOM = 10


def design_effect(
    sides: Sequence[Side],
    units: Sequence[Floats],
    smoothers: Sequence[Smoother],
    beliefs: Sequence[Floats],
) -> tuple[float, float]:
    """The jump's variance over that with independent units, and its degrees of freedom."""
    group = np.concatenate([side.unit_cluster for side in sides])
    group = np.where(group < 0, group.max() + 1 + np.arange(group.size), group)
    shared = np.bincount(group) > 1
    if not shared.any():
        return 1.0, np.inf
    influences, residuals = [], []
    for side, values, smoother, belief in zip(sides, units, smoothers, beliefs, strict=True):
        layout = side.layout
        influences.append(layout.by_unit(smoother.influence(belief)) * layout.share)
        residuals.append(values - layout.line_through(smoother.fitted(belief)))
    influence = np.concatenate([-influences[0], influences[1]])
    # Satterthwaite's count of clusters, which is the lower the more noise their units share.
    on_left = np.arange(group.size) < influences[0].size
    squared_sums = sum(np.bincount(group, influence * own) ** 2 for own in (on_left, ~on_left))
    correlation = _correlation(2 * group + on_left, np.concatenate(residuals))
    share = correlation * squared_sums + (1 - correlation) * np.bincount(group, influence**2)
    count = share.sum() ** 2 / (share[shared] ** 2).sum()
    freedom = max(float(count) - 1, 1.0)
    pulls = influence * np.concatenate(residuals)
    effect = np.sum(np.bincount(group, pulls) ** 2) / ((pulls @ pulls) or 1) * (1 + 1 / freedom)
    return float(max(effect, 1) if freedom < LEAST_FREEDOM else effect), freedom


def _correlation(group: Ints, residuals: Floats) -> float:
    """Between two residuals of one group."""
    sizes, squares = np.bincount(group), residuals @ residuals
    products = np.sum(np.bincount(group, residuals) ** 2) - squares
    expected = squares / residuals.size * (sizes @ (sizes - 1))
    return float(np.clip(products / expected, 0, 1)) if expected else 0.0
