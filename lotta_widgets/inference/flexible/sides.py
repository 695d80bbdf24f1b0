"""The rows on the two sides of one cutoff, without those in the donut."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lotta_widgets.common.arrays import Ints
from lotta_widgets.errors import LottaError
from lotta_widgets.inference.flexible.layout import LEAST_BINS, Layout
from lotta_widgets.model.design import Design


@dataclass(frozen=True, eq=False)
class Side:
    """One side's rows, from the cutoff outwards."""

    rows: slice
    layout: Layout
    cluster: Ints | None

    @cached_property
    def unit_cluster(self) -> Ints:
        """Each unit's cluster, or -1 for a unit that is a whole cluster already."""
        assert self.cluster is not None
        if (unit := self.layout.unit) is None:
            return self.cluster
        found = np.empty(self.layout.z.size, dtype=int)
        found[unit] = self.cluster
        return np.where(np.bincount(unit) > 1, -1, found)


def around(design: Design, cutoff: float) -> tuple[Side, Side]:
    """The left side and the right.

    Raises:
        LottaError: If one cannot carry a curve.
    """
    left, right = design.outside_donut(design.rows.score, cutoff)
    outwards = slice(left - 1, None, -1) if left else slice(0), slice(right, None)
    return _side(design, cutoff, outwards[0], "below"), _side(design, cutoff, outwards[1], "above")


def whole(design: Design) -> Side:
    """All rows as one side, from the lowest score up."""
    return _side(design, design.limits.lowest, slice(None), "around")


def _side(design: Design, cutoff: float, rows: slice, where: str) -> Side:
    sample = design.rows
    distance = np.abs(sample.score[rows] - cutoff)
    distinct = np.count_nonzero(np.diff(distance, prepend=-1))
    if distinct < LEAST_BINS:
        way = "Make the donut smaller" if design.settings.donut else "Widen any trim"
        raise _too_few(f"distinct scores, and there are {distinct} {where} it", way)
    weights: Any = np.ones(distance.size)
    if sample.weights is not None:
        weights = sample.weights[rows] / sample.weights[rows].mean()
    cluster = None if sample.cluster is None else sample.cluster[rows].astype(int)
    if cluster is not None and np.ptp(cluster) == 0:
        raise LottaError(
            f"All rows {where} the cutoff are in one cluster, so its own shock cannot be told "
            "from the jump. Use smaller clusters, or leave `cluster` out."
        )
    layout = Layout.of(distance, weights, cluster)
    if (bins := layout.starts.size) < LEAST_BINS:
        what = f"clusters at different scores, and there are {bins} {where} it"
        raise _too_few(what, "Widen any trim, or use smaller clusters")
    return Side(rows, layout, cluster)


def _too_few(what: str, way: str) -> LottaError:
    return LottaError(
        f"On each side of the cutoff, flexible curves need at least {LEAST_BINS} {what}. {way}, "
        "or else these data cannot show how the curves bend."
    )
