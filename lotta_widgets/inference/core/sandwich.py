"""What the bins' own noise leaves out of a jump's variance: clusters across bins, and adjusting."""

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.core import noise
from lotta_widgets.inference.core.sides import Sides

#: With fewer degrees of freedom, the clusters' variance is itself mostly noise.
LEAST_DEGREES_OF_FREEDOM = 10


def design_effect(
    sides: Sides, plain: Floats, coefficients: Floats, residuals: Floats, influence: Floats
) -> tuple[float, float]:
    """The jump's variance over that of independent bins, and its degrees of freedom.

    It is the cluster-robust sandwich Σ_g (Σ_{i in g} influence_i)², over the same sum by cell
    as the bins' noise has it. Both use the same residuals, so their errors mostly cancel.
    See Liang and Zeger (1986) for the sandwich, and Kish (1965) for the design effect.

    Args:
        sides: Of n rows.
        plain: (n,) Each row's coefficient in the jump of the adjusted column.
        coefficients: (n,) That in the jump of the column itself.
        residuals: (n,) About the fitted curves.
        influence: (n,) Of each row.
    """
    if sides.cluster is None and sides.adjustment is None:
        return 1.0, np.inf
    by_cell = sum(
        (layout.sums(plain[layout.rows]) / layout.mass) ** 2
        @ noise.scatter(layout, residuals[layout.rows])
        for layout in sides.layouts
    )
    if not by_cell:
        return 1.0, np.inf
    inflation = 1.0 if sides.adjustment is None else sides.adjustment.inflation
    effect = float(np.sum(sides.by_cluster(influence) ** 2) / (by_cell * inflation))
    degrees = _degrees_of_freedom(sides, coefficients, residuals)
    effect *= 1 + 1 / degrees
    if degrees >= LEAST_DEGREES_OF_FREEDOM:
        return effect, degrees
    if sides.adjustment is None and not any(one.cells.spanning.any() for one in sides.layouts):
        return 1.0, np.inf  # a shock that only lies across the cutoff can but lower the variance
    return max(effect, 1.0), degrees


def _degrees_of_freedom(sides: Sides, coefficients: Floats, residuals: Floats) -> float:
    """Satterthwaite's (1946) count of the clusters that the design effect rests on, less one.

    It is (Σ s)² / Σ s², where s is a cluster's share in the variance: the sum of its cells'
    squared coefficients if they are independent, and the squared sum on each side if they are one.
    """
    if sides.cluster is None:
        return float(max((coefficients**2).sum() ** 2 / np.square(coefficients**2).sum() - 1, 1))
    parts = []
    for place, layout in enumerate(sides.layouts):
        cells, rows = layout.cells, layout.rows
        mean = cells.totals(layout.weights * residuals[rows]) / cells.mass
        half = 2 * sides.cluster[rows][cells.first] + place
        parts.append((half, cells.totals(coefficients[rows]), mean))
    half, coefficient, residual = map(np.concatenate, zip(*parts, strict=True))
    cluster, correlation = half // 2, _correlation(half, residual)
    shared = (np.bincount(cluster) > 1) | (sides.adjustment is not None)
    if not shared.any():
        return np.inf
    together = np.bincount(half, coefficient, 2 * shared.size).reshape(-1, 2)
    share = correlation * (together**2).sum(axis=1)
    share += (1 - correlation) * np.bincount(cluster, coefficient**2)
    return float(max(share.sum() ** 2 / (share[shared] ** 2).sum() - 1, 1))


def _correlation(group: Ints, residuals: Floats) -> float:
    """Between two (n,) residuals of one group: their mean product, over the mean square."""
    sizes, squares = np.bincount(group), residuals @ residuals
    products = np.sum(np.bincount(group, residuals) ** 2) - squares
    expected = squares / residuals.size * (sizes @ (sizes - 1))
    return float(np.clip(products / expected, 0, 1)) if expected else 0.0
