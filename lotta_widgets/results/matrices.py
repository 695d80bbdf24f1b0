"""Powers of covariance matrices."""

import numpy as np

from lotta_widgets.common.arrays import Floats

# An eigenvalue under this share of the largest is a rounding error.
_RANK = 1e-10


def power(matrix: Floats, exponent: float) -> Floats:
    """Of a covariance matrix, within the directions in which it varies."""
    values, vectors = np.linalg.eigh(np.atleast_2d(matrix))
    kept = values > _RANK * max(values[-1], 0)
    return np.asarray(vectors[:, kept] * values[kept] ** exponent @ vectors[:, kept].T)
