"""Stage 4: the outcome's evidence for each candidate and side, as a profile over the window."""

import random
from typing import Any

import numpy as np

from lotta_widgets.inference import binary, continuous, profile
from lotta_widgets.inference.jit import helper, inlined, kernel
from lotta_widgets.inference.numerics import copy
from lotta_widgets.inference.outcome import COEFFICIENTS, Prior
from lotta_widgets.inference.points import Side, binned_side
from lotta_widgets.inference.profile import Profile
from lotta_widgets.inference.treatment import room
from lotta_widgets.model.arrays import Floats, Ints
from lotta_widgets.model.design import Limits

_FIRST_NODES = 13
_MOST_NODES = 48
_TOLERANCE = 0.25

#: The evidence at windows whose `place` is a share of their range, and its integral.
WINDOWS = np.dtype(
    [
        ("place", float, _MOST_NODES),
        ("height", float, _MOST_NODES),
        ("mode", float, (_MOST_NODES, COEFFICIENTS)),  # a binary outcome's, to start from
        ("nodes", np.int64),
        ("evidence", float),
    ]
)


@inlined
def profile_of(windows: Any) -> Profile:
    return Profile(windows.place, windows.height, windows.nodes)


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
    """Fill `table[candidate, side]`. With `tries`, a binary outcome's evidence is sampled."""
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
    binary.first_guess(side, windows.mode[_FIRST_NODES])
    for node in range(_FIRST_NODES - 1, -1, -1):
        windows.place[node] = (node / (_FIRST_NODES - 1)) ** 1.5
        copy(windows.mode[node + 1], windows.mode[node])
        _measure(windows, node, side, least + span * windows.place[node], prior, tries)
    while True:
        node = profile.add_node(profile_of(windows), _TOLERANCE)
        if node == 0:
            break
        for later in range(windows.nodes, node, -1):
            copy(windows.mode[later - 1], windows.mode[later])
        if windows.height[node - 1] > windows.height[node + 1]:
            copy(windows.mode[node - 1], windows.mode[node])
        windows.nodes += 1
        _measure(windows, node, side, least + span * windows.place[node], prior, tries)
    windows.evidence = profile.log_integral(profile_of(windows))


@helper
def _measure(windows: Any, node: int, side: Side, window: float, prior: Prior, tries: int) -> None:
    if prior.binary:
        windows.height[node] = binary.propose(side, window, prior, windows.mode[node], tries)[2]
    else:
        windows.height[node] = continuous.propose(side, window, prior, False)[1]
