"""Search one side's rows for steps in a column."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.flexible import noise
from lotta_widgets.inference.flexible.jump import Column
from lotta_widgets.inference.flexible.layout import Layout
from lotta_widgets.inference.flexible.sides import Side
from lotta_widgets.inference.flexible.steps import LEAST_BINS, Binned

_MOST_BINS, _LEAST_UNITS = 80, 8
# The gain that one step needs, and that two need together.
_ONE, _TWO = 14.0, 21.0


class Step(NamedTuple):
    """The side's first row beyond a step, and how much the column rises there, going outwards."""

    row: int
    size: float
    error: float


def find(side: Side, column: Column) -> list[Step] | None:
    """Up to two steps that no bend explains. None if the rows are too few to tell."""
    z, rows = side.layout.z, column.values[side.rows]
    count = max(min(z.size // _LEAST_UNITS, _MOST_BINS), 1)
    # Means of equal scores can differ in their last digits.
    starts = np.unique(np.searchsorted(z, z[np.arange(count) * z.size // count] - 1e-12 * z[-1]))
    if starts.size < LEAST_BINS:
        return None
    layout = replace(side.layout, starts=starts)
    units = layout.unit_means(rows)
    # A bin's own scatter covers an outlier, or noise that changes quickly along the score.
    own = layout.bin_sums((layout.share * noise.residuals(layout, units)) ** 2) * ~layout.alone
    variance = noise.estimate(layout, rows, column.floor, binary=column.binary).variance
    bins = Binned(layout.bin_z, layout.bin_means(units), np.maximum(variance, own))
    best, pair = int(bins.steps.gain[1:-1].argmax()) + 1, bins.best_pair
    found = [(best, bins.steps.size[best])] * bool(bins.steps.gain[best] > _ONE)
    if pair.gain > max(_TWO, bins.steps.gain[best] + _TWO - _ONE):
        found = list(zip(pair.after, pair.sizes, strict=True))
    return [Step(_row(layout, units, at, size), size, bins.steps.error[at]) for at, size in found]


def _row(layout: Layout, units: Floats, after: int, size: float) -> int:
    """Where the two bins around an edge part best into a lower level and a higher one."""
    start, stop = layout.starts[after], layout.starts[after + 2]
    near, mass = units[start:stop], layout.mass[start:stop]
    walk = np.cumsum(mass * (np.average(near, weights=mass) - near) * size)[:-1]
    unit = start + 1 + np.where(np.diff(layout.z[start:stop]) > 0, walk, -np.inf).argmax()
    return int(unit) if layout.unit is None else max(int(np.argmax(layout.unit == unit)), 1)
