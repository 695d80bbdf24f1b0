"""The density of the standard vector: a sum over components, each whitened in its own way."""

import math
from typing import Any, NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.compiled.jit import kernel, scratch
from lotta_widgets.inference.compiled.numerics import exp, log, log_add
from lotta_widgets.inference.s4_variational import takeup
from lotta_widgets.inference.s4_variational.gaussian import cell_of, unwhiten, whitened_density
from lotta_widgets.inference.s4_variational.takeup import DIMENSION
from lotta_widgets.model.design import Limits

_LIGHT_CELL = 0.002


class Mixture(NamedTuple):
    """Components, and the treatment's bins for the candidates that they refer to."""

    components: Any
    bins: Floats
    limits: Limits
    eta: float


@kernel
def log_density(standard: Floats, mixture: Mixture, gradient: Floats) -> float:
    """log g(u) = log Σ_a g_a(u) at an (8,) vector, which NUTS samples. Fills its gradient."""
    own_gradient, peak, total = scratch(DIMENSION), -1e300, 0.0
    for i in range(DIMENSION):
        gradient[i] = 0.0
    for component in mixture.components:
        cell = cell_of(component, mixture.bins, mixture.limits, mixture.eta)
        term = whitened_density(component.centre, component.root, standard, cell, own_gradient)
        term += component.log_weight
        if term > -math.inf:
            new_peak = max(peak, term)
            earlier, share = exp(peak - new_peak), exp(term - new_peak)
            peak, total = new_peak, total * earlier + share
            for i in range(DIMENSION):
                gradient[i] = gradient[i] * earlier + share * own_gradient[i]
    if total == 0:
        return -math.inf
    for i in range(DIMENSION):
        gradient[i] /= total
    return peak + log(total)


@kernel
def choose(
    draws: Ints,
    standard: Floats,
    uniform: Floats,
    mixture: Mixture,
    inclusion: Floats,
    chosen: Ints,
    log_total: Floats,
) -> None:
    """For (draws, 8) vectors u, pick a component in proportion to g_a(u), and fill log ĝ(u).

    ĝ = Σ g_a / π_a, over a systematic sample with the (components,) `inclusion` probabilities π.
    So light ones cost little, and ĝ has no bias (Horvitz and Thompson 1952).
    """
    z = scratch(DIMENSION)
    for draw in draws:
        turn, pick = uniform[draw, 0], uniform[draw, 1]
        total, chosen[draw] = -math.inf, 0
        for index, component in enumerate(mixture.components):
            turn += inclusion[index]
            if turn < 1:
                continue
            turn -= 1
            cell = cell_of(component, mixture.bins, mixture.limits, mixture.eta)
            unwhiten(component.centre, component.root, standard[draw], z)
            term = takeup.log_density(z, cell, None)
            if term > -math.inf:
                term += component.log_weight - log(inclusion[index])
                total = log_add(total, term)
                share = min(exp(term - total), 1.0)
                # What is left of one uniform number after each choice is uniform again.
                if pick < share:
                    chosen[draw], pick = index, pick / share
                else:
                    pick = (pick - share) / (1 - share)
        log_total[draw] = total


def inclusion_probabilities(mass: Floats, budget: int) -> Floats:
    """(components,) π ∝ √mass, but at most 1, with Σ π about `budget`."""
    inclusion = np.sqrt(mass)
    if mass.size <= budget:
        return np.ones_like(mass)
    for _ in range(8):
        inclusion = np.minimum(inclusion * budget / inclusion.sum(), 1)
    return inclusion


def reduced(mixture: Mixture, mass: Floats, budget: int) -> Mixture:
    """A smaller mixture, in which one component stands for each run of light neighbours.

    Once whitened, the same knot cells of neighbouring candidates have nearly one shape.
    """
    components = mixture.components
    if mass.size <= budget:
        return mixture
    _, cell = np.unique(
        components["knot_start"] + 2 * components["knot_width"], axis=0, return_inverse=True
    )
    # Cells of next to no mass share their representatives.
    cell = np.where(np.bincount(cell.ravel(), mass) < _LIGHT_CELL, -1, np.arange(cell.max() + 1))[
        cell.ravel()
    ]
    order = np.lexsort((components["cutoff"], cell))
    claim = mass[order] ** 0.7
    run = (budget * claim.cumsum() / claim.sum()).astype(int) + cell[order]
    groups = np.split(order, np.flatnonzero(np.diff(run)) + 1)
    heaviest = np.array([group[mass[group].argmax()] for group in groups])
    kept = components[heaviest]
    kept["log_weight"] += np.log([mass[group].sum() for group in groups] / mass[heaviest])
    used, kept["candidate"] = np.unique(kept["candidate"].astype(int), return_inverse=True)
    return mixture._replace(components=kept, bins=mixture.bins[used])
