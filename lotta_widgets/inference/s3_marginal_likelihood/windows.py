"""The outcome's marginal likelihood for each candidate and side, by quadrature over the window."""

from typing import Any

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.compiled.jit import helper, inlined, kernel
from lotta_widgets.inference.compiled.numerics import copy
from lotta_widgets.inference.s2_binning.points import Side, binned_side, room
from lotta_widgets.inference.s3_marginal_likelihood import bernoulli_mode, likelihoods, quadrature
from lotta_widgets.inference.s3_marginal_likelihood.bernoulli_mode import ALWAYS, BY_MARGIN, NEVER
from lotta_widgets.inference.s3_marginal_likelihood.outcome import COEFFICIENTS, Prior
from lotta_widgets.inference.s3_marginal_likelihood.quadrature import LogLinear
from lotta_widgets.model.design import Limits
from lotta_widgets.model.families import BERNOULLI

_FIRST_NODES = 13
# An outcome rarer than its line's margin can have a peak among windows narrower than the gate.
# So a binary one gets more nodes there, each at a quarter of the next one's place.
_NARROW_NODES = 3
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
    thorough: bool,
) -> None:
    """Fill `table[candidate, side]` with log m_k(w), and M_k = ∫ m_k(w) p(w | c_k) dw.

    `cutoffs` is (candidates,), and `bins` is from `Pool.around`. With `thorough`, a binary
    outcome's every window is fitted from several starts.
    """
    for candidate in chosen:
        for side in range(2):
            points = binned_side(bins, candidate, cutoffs[candidate], side)
            span = room(limits, cutoffs[candidate], side)
            _fill(table[candidate, side], points, limits.min_width, span, prior, thorough)


@helper
def _fill(
    windows: Any, side: Side, least: float, span: float, prior: Prior, thorough: bool
) -> None:
    narrow = _NARROW_NODES if prior.likelihood == BERNOULLI else 0
    windows.nodes = _FIRST_NODES + narrow
    search = ALWAYS if thorough else BY_MARGIN
    # The widest window is nearly a straight line, and each fit starts from the one before.
    bernoulli_mode.first_guess(side, windows.mode[windows.nodes])
    for node in range(windows.nodes - 1, -1, -1):
        if 0 < node <= narrow:
            windows.place[node] = windows.place[node + 1] / 4
        else:
            windows.place[node] = (max(node - narrow, 0) / (_FIRST_NODES - 1)) ** 1.5
        copy(windows.mode[node + 1], windows.mode[node])
        window, mode = least + span * windows.place[node], windows.mode[node]
        windows.height[node] = likelihoods.log_marginal(side, window, prior, mode, search)
    search = ALWAYS if thorough else NEVER  # a later node starts from its higher neighbour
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
        windows.height[node] = likelihoods.log_marginal(side, window, prior, mode, search)
    windows.log_marginal = quadrature.log_integral(density_of(windows))
