"""The outcome's marginal likelihood for each candidate and side, by quadrature over the window."""

import random
from typing import Any

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.compiled.jit import helper, inlined, kernel
from lotta_widgets.inference.compiled.numerics import copy
from lotta_widgets.inference.s2_binning.points import Side, binned_side, room
from lotta_widgets.inference.s3_marginal_likelihood import bernoulli, likelihoods, quadrature
from lotta_widgets.inference.s3_marginal_likelihood.outcome import COEFFICIENTS, Prior
from lotta_widgets.inference.s3_marginal_likelihood.quadrature import LogLinear
from lotta_widgets.model.design import Limits

_FIRST_NODES = 13
_MOST_NODES = 48
_TOLERANCE = 0.25

#: The log marginal likelihood at windows whose `place` is a share of their range, and its integral.
WINDOWS = np.dtype(
    [
        ("place", float, _MOST_NODES),
        ("height", float, _MOST_NODES),
        ("mode", float, (_MOST_NODES, COEFFICIENTS)),  # a binary outcome's, to start from
        ("nodes", np.int64),
        ("log_marginal", float),
    ]
)


@inlined
def density_of(windows: Any) -> LogLinear:
    return LogLinear(windows.place, windows.height, windows.nodes)


@kernel
def tabulate(
    chosen: Ints,
    table: Any,
    cutoffs: Floats,
    bins: Floats,
    limits: Limits,
    prior: Prior,
    tries: int,
) -> None:
    """Fill `table[candidate, side]` with log m_k(w), and M_k = ∫ m_k(w) p(w | c_k) dw.

    `cutoffs` is (candidates,), and `bins` is from `Pool.around`. With `tries`, a binary outcome's
    m_k is sampled.
    """
    for candidate in chosen:
        if tries:
            random.seed(0)  # the same table for every seed, thread and order of work
        for side in range(2):
            points = binned_side(bins, candidate, cutoffs[candidate], side)
            span = room(limits, cutoffs[candidate], side)
            _fill(table[candidate, side], points, limits.min_width, span, prior, tries)


@helper
def _fill(windows: Any, side: Side, least: float, span: float, prior: Prior, tries: int) -> None:
    windows.nodes = _FIRST_NODES
    # The widest window is nearly a straight line, and each fit starts from the one before.
    bernoulli.first_guess(side, windows.mode[_FIRST_NODES])
    for node in range(_FIRST_NODES - 1, -1, -1):
        windows.place[node] = (node / (_FIRST_NODES - 1)) ** 1.5
        copy(windows.mode[node + 1], windows.mode[node])
        window, mode = least + span * windows.place[node], windows.mode[node]
        windows.height[node] = likelihoods.log_marginal(side, window, prior, mode, tries)
    while True:
        node = quadrature.add_node(density_of(windows), _TOLERANCE)
        if node == 0:
            break
        for later in range(windows.nodes, node, -1):
            copy(windows.mode[later - 1], windows.mode[later])
        if windows.height[node - 1] > windows.height[node + 1]:
            copy(windows.mode[node - 1], windows.mode[node])
        windows.nodes += 1
        window, mode = least + span * windows.place[node], windows.mode[node]
        windows.height[node] = likelihoods.log_marginal(side, window, prior, mode, tries)
    windows.log_marginal = quadrature.log_integral(density_of(windows))
