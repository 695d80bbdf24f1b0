"""A Gaussian fit to the treatment model in each cell of each candidate.

The fit maximises the evidence lower bound over 16 fixed points, by damped Newton steps. It
decides what is sampled and how fast, and never the answer.
"""

import math
from typing import Any

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.compiled.jit import helper, inlined, kernel, scratch, scratch_square
from lotta_widgets.inference.compiled.numerics import (
    LOG_TWO_PI,
    cholesky,
    copy,
    log,
    solve_lower,
    solve_upper,
)
from lotta_widgets.inference.s4_variational import takeup
from lotta_widgets.inference.s4_variational.takeup import DIMENSION, Cell
from lotta_widgets.model.design import Limits

#: A candidate with a cell for each knot. It maps a standard vector to `centre + root @ vector`.
#: All fields are floats, because PyMC's data containers carry nothing else.
COMPONENT = np.dtype(
    [
        ("centre", float, DIMENSION),
        ("root", float, (DIMENSION, DIMENSION)),
        ("candidate", float),
        ("cutoff", float),
        ("knot_start", float, 2),
        ("knot_width", float, 2),
        ("elbo", float),  # the evidence lower bound
        ("log_weight", float),  # prior mass × outcome's marginal likelihood × det(root)
    ]
)

# Plus and minus the rows of a Hadamard matrix have a standard normal's first three moments.
_SIGNS = np.array([[1.0, 1.0], [1.0, -1.0]])
_POINTS = np.kron([[1.0], [-1.0]], np.kron(_SIGNS, np.kron(_SIGNS, _SIGNS)))
_ENTROPY = DIMENSION * (1 + LOG_TWO_PI) / 2
_MOST_STEPS = 80
_TOLERANCE = 0.03


@inlined
def cell_of(component: Any, bins: Floats, limits: Limits, eta: float) -> Cell:
    candidate, start, width = int(component.candidate), component.knot_start, component.knot_width
    return Cell(bins, candidate, component.cutoff, start, width, limits, eta)


@inlined
def unwhiten(centre: Floats, root: Floats, standard: Floats, z: Floats) -> None:
    """Fill (8,) z = μ + L u, with μ the `centre`, L the (8, 8) `root` and u `standard`."""
    for row in range(DIMENSION):
        value = centre[row]
        for column in range(DIMENSION):
            value += root[row, column] * standard[column]
        z[row] = value


@inlined
def whitened_density(
    centre: Floats, root: Floats, standard: Floats, cell: Cell, by: Floats
) -> float:
    """log f_a(μ + L u). Its (8,) gradient by u, which is Lᵀ ∇ log f_a, goes in `by`."""
    z, by_z = scratch(DIMENSION), scratch(DIMENSION)
    unwhiten(centre, root, standard, z)
    density = takeup.log_density(z, cell, by_z)
    for column in range(DIMENSION):
        value = 0.0
        for row in range(DIMENSION):
            value += root[row, column] * by_z[row]
        by[column] = value if density > -math.inf else 0.0
    return density


@kernel
def fit(chosen: Ints, components: Any, bins: Floats, limits: Limits, eta: float) -> None:
    """Improve the Gaussians in the chosen rows of `components` in place, and set their ELBO."""
    for row in chosen:
        best = -math.inf
        # Long knots first: they usually hold the mass.
        for index in range(components.shape[1] - 1, -1, -1):
            component = components[row, index]
            component.elbo = _ascend(component, cell_of(component, bins, limits, eta), best)
            best = max(best, component.elbo)


@helper
def _ascend(component: Any, cell: Cell, rival: float) -> float:
    centre, slope, new_slope = scratch(DIMENSION), scratch(DIMENSION), scratch(DIMENSION)
    root = scratch_square(DIMENSION)
    curvature = scratch_square(DIMENSION)
    new_curvature = scratch_square(DIMENSION)
    bound = _lower_bound(component.centre, component.root, cell, slope, curvature)
    rate = 0.8
    for _ in range(_MOST_STEPS):
        _step(component, slope, curvature, rate, centre, root)
        gain = _lower_bound(centre, root, cell, new_slope, new_curvature) - bound
        if gain > 0:
            bound += gain
            copy(centre, component.centre)
            copy(new_slope, slope)
            for row in range(DIMENSION):
                copy(root[row], component.root[row])
                copy(new_curvature[row], curvature[row])
        # A cell far behind its rival needs no polish.
        if abs(gain) < rate * max(_TOLERANCE, 0.005 * (rival - bound)) or rate < 0.002:
            break
        rate = min(1.5 * rate, 0.8) if gain > 0 else rate / 3
    return bound


@helper
def _lower_bound(
    centre: Floats, root: Floats, cell: Cell, slope: Floats, curvature: Floats
) -> float:
    """ELBO = E log f_a(μ + L u) + log det L + 4 log(2πe), over the 16 points u.

    Fills the (8,) mean gradient and, by Stein's (1981) lemma, the (8, 8) mean negative Hessian.
    """
    gradient, count = scratch(DIMENSION), len(_POINTS)
    bound = _ENTROPY
    for row in range(DIMENSION):
        bound += log(root[row, row])
        slope[row] = 0.0
        for column in range(DIMENSION):
            curvature[row, column] = 0.0
    for point in range(count):
        bound += whitened_density(centre, root, _POINTS[point], cell, gradient) / count
        for row in range(DIMENSION):
            slope[row] += gradient[row] / count
            for column in range(DIMENSION):
                curvature[row, column] -= _POINTS[point, row] * gradient[column] / count
    return bound


@helper
def _step(
    component: Any, slope: Floats, curvature: Floats, rate: float, centre: Floats, root: Floats
) -> None:
    """With P = (1 − rate) I + rate × curvature: μ + rate L P⁻¹ slope, and a root of L P⁻¹ Lᵀ.

    The present precision is I in whitened terms. This is the natural gradient (Khan and Rue 2023).
    """
    factor, move = scratch_square(DIMENSION), scratch(DIMENSION)
    for row in range(DIMENSION):
        move[row] = rate * slope[row]
        for column in range(row + 1):
            factor[row, column] = rate * curvature[row, column]
        factor[row, row] += 1 - rate
    cholesky(factor, DIMENSION, 0.25)
    solve_lower(factor, DIMENSION, move)
    solve_upper(factor, DIMENSION, move)
    unwhiten(component.centre, component.root, move, centre)
    longest = 0.0
    for row in range(DIMENSION):
        longest = max(longest, abs(centre[row] - component.centre[row]))
    for row in range(DIMENSION):
        # The link bends within one unit, so a longer step cannot be trusted.
        centre[row] += (1 / max(longest, 1.0) - 1) * (centre[row] - component.centre[row])
        copy(component.root[row], root[row])
        solve_lower(factor, DIMENSION, root[row])
