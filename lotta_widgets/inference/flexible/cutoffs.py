"""A few cutoffs that stand for all the draws of the cutoff."""

import math
from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.draws import Status
from lotta_widgets.model.design import Design

_MOST = {"sketch": 2, "partial": 2, "done": 16}
# A shift of the cutoff matters in proportion to the root of the rows. This many cutoffs go to a
# posterior as wide as the middle half of the scores, over that root.
_RESOLUTION = 24


class Node(NamedTuple):
    """A cutoff, and the positions of the draws that it stands for."""

    cutoff: float
    members: Ints


def nodes(design: Design, draws: Floats, status: Status) -> list[Node]:
    """Groups that are narrow both in probability and along the score, each at its median."""
    order = np.argsort(draws, axis=None, kind="stable")
    ordered = draws.ravel()[order]
    low, high = ordered[[ordered.size // 200, -1 - ordered.size // 200]]
    width = (high - low) / design.middle_half * math.sqrt(design.n_rows)
    count = min(math.ceil(_RESOLUTION * width), _MOST[status])
    if count <= 1:
        return [Node(float(ordered[ordered.size // 2]), order)]
    rank = np.searchsorted(ordered, ordered) / ordered.size
    progress = (rank + (ordered.clip(low, high) - low) / (high - low)) / 2
    groups = np.split(order, np.flatnonzero(np.diff((count * progress).astype(int))) + 1)
    return [Node(float(draws.flat[members[members.size // 2]]), members) for members in groups]
