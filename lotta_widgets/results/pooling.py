"""The sum of several groups' jumps, whose errors are correlated where clusters span the groups."""

from collections.abc import Sequence

import numpy as np

from lotta_widgets.common.arrays import Floats

# An eigenvalue under this share of the largest is a rounding error.
_RANK = 1e-10


def correlated(draws: Sequence[Floats], influences: Sequence[Floats]) -> Floats:
    """(k, count) Draws of the sum, with the covariance that shared clusters give it.

    With V_g the covariance of a group's draws and U_g its influences, the sum's covariance is

        Σ_g V_g + Σ_{g ≠ h} Ũ_g Ũ_hᵀ,    Ũ_g = V_g^½ (U_g U_gᵀ)^−½ U_g.

    So the influences give the correlations, and the draws the sizes, doubt about curves and cutoff
    included. The independent draws' sum is then stretched about its mean to that covariance.

    Args:
        draws: For each group, (k, count) draws of its k jumps, independent of the others'.
        influences: For each group, (k, clusters) the influences on those jumps, summed by cluster.
    """
    total = np.sum(draws, axis=0)
    centre, unit = total.mean(axis=1, keepdims=True), total.std(axis=1, keepdims=True)
    unit[unit == 0] = 1  # roots of matrices hang on the jumps' units
    scaled = [
        _power(np.cov(own / unit), 0.5) @ _power((one / unit) @ (one / unit).T, -0.5) @ (one / unit)
        for own, one in zip(draws, influences, strict=True)
    ]
    summed, independent = np.sum(scaled, axis=0), np.cov(total / unit)
    shared = summed @ summed.T - sum(one @ one.T for one in scaled)
    stretch = _power(independent + shared, 0.5) @ _power(independent, -0.5)
    return np.asarray(centre + unit * (stretch @ ((total - centre) / unit)))


def _power(matrix: Floats, exponent: float) -> Floats:
    """Of a covariance matrix, within the directions in which it varies."""
    values, vectors = np.linalg.eigh(np.atleast_2d(matrix))
    kept = values > _RANK * max(values[-1], 0)
    return np.asarray(vectors[:, kept] * values[kept] ** exponent @ vectors[:, kept].T)
