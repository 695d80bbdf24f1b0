"""Find the candidates that hold the posterior, coarse to fine, and bound what is left out."""

import math
from threading import Event

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.s5_mixture.approximation import Approximation, Approximator

_FIRST_VISITS = 13
_MOST_VISITS = 6000
#: A stretch is left unvisited once even its upper bound is less than this share.
_NEGLIGIBLE = 1e-5
# From row to row the log marginal likelihood moves like a random walk, by well under one nat a
# step. This many nats per root of a row is more than such a walk climbs between two known ends.
_WANDER = 1.2
_STEP_ROWS = 20


class Cancelled(Exception):
    """The caller no longer wants the result."""


def search(approximator: Approximator, cancel: Event) -> tuple[Approximation, float]:
    """The candidates visited, and an estimated bound on the posterior share of all others."""
    log_prior = approximator.candidates.log_prior
    visited = approximator.visit(_first_visits(approximator))
    while visited.index.size < log_prior.size:
        if cancel.is_set():
            raise Cancelled
        total = np.logaddexp.reduce(visited.log_marginal + log_prior[visited.index])
        bound = _upper_bounds(approximator, visited) - total
        promising = np.flatnonzero(bound > math.log(_NEGLIGIBLE))
        if not promising.size or visited.index.size > _MOST_VISITS:
            return visited, math.exp(min(np.logaddexp.reduce(bound), 0))
        # The best first: what they find may settle the rest.
        promising = promising[np.argsort(-bound[promising])[: max(visited.index.size // 2, 16)]]
        middles = (visited.index[promising] + visited.index[promising + 1]) // 2
        visited = visited.merged(approximator.visit(middles))
    return visited, 0.0


def _first_visits(approximator: Approximator) -> Ints:
    """Even steps, the prior's favourite, and the sharpest steps in the data."""
    design, candidates = approximator.design, approximator.candidates
    visits = [*np.linspace(0, candidates.size - 1, _FIRST_VISITS), candidates.log_prior.argmax()]
    row = approximator.rows.before[candidates.split]
    before, after = (row - _STEP_ROWS).clip(0), (row + _STEP_ROWS).clip(0, design.n_rows)
    # A step in a precise outcome makes a peak so narrow that even steps could miss it.
    for values in design.rows.treatment, design.rows.outcome if design.variant == "joint" else None:
        if values is not None:
            sums = np.append(0, values.cumsum())
            step = (sums[after] - sums[row]) / (after - row)
            step -= (sums[row] - sums[before]) / (row - before)
            visits.append(np.abs(step / np.ptp(values)).round(9).argmax())
    return np.unique(np.array(visits, dtype=np.int64))


def _upper_bounds(approximator: Approximator, visited: Approximation) -> Floats:
    """(visits − 1,) For the stretch between each two, the most that its log mass might be.

    It is the log prior mass, plus the top of a tent on the ends' heights, plus 1.2 √rows.
    """
    index, height = visited.index, visited.log_marginal
    log_prior = approximator.candidates.log_prior
    prior = np.exp(log_prior - log_prior.max())
    prior[index] = 0
    with np.errstate(divide="ignore"):
        between = np.log(np.add.reduceat(prior, index)[:-1]) + log_prior.max()

    rows = np.diff(approximator.rows.before[approximator.candidates.split[index]]) + 1
    slopes = np.pad(np.abs(np.diff(height)) / rows, 1)
    steepest = np.max([slopes[:-2], slopes[1:-1], slopes[2:]], axis=0)
    tent = (height[1:] + height[:-1] + 1.5 * steepest * rows) / 2
    return np.asarray(between + tent + _WANDER * np.sqrt(rows))
