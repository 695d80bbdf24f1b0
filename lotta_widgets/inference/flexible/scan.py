"""Search one side's rows for steps in a column."""

from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.core import noise
from lotta_widgets.inference.core.layout import Layout, ties
from lotta_widgets.inference.flexible.steps import LEAST_BINS, Binned

_MOST_BINS, _LEAST_UNITS = 80, 8
# The gain that one step needs, and that two need together.
_ONE, _TWO = 14.0, 21.0
# How far before the side's start a logarithm is taken from, in median distances.
_LOG_ORIGINS = (2.0, 0.3)
# The gain that a logarithm needs over the score itself, or it would smooth true steps away.
_OTHER_AXIS = 6.0


class Step(NamedTuple):
    """The two rows that a step lies between, and how much the column rises, going outwards."""

    rows: tuple[int, int]
    size: float
    error: float


def find(side: Layout, column: Floats) -> list[Step] | None:
    """Up to two steps that no bend explains. None if the rows are too few to tell."""
    place, first = np.sort(side.place), np.append(0, np.bincount(side.unit).cumsum()[:-1])
    count, runs = max(min(first.size // _LEAST_UNITS, _MOST_BINS), 1), ties(place)
    wanted = first[np.arange(count) * first.size // count]
    starts = np.unique(runs[np.searchsorted(runs, wanted, "right") - 1])
    if starts.size < LEAST_BINS:
        return None
    layout = side.rebinned(starts)
    values = column[layout.rows]
    # A bin's own scatter covers an outlier, or noise that changes quickly along the score.
    own = noise.scatter(layout, layout.residuals(values)) * ~layout.cells.alone / layout.mass**2
    found = noise.estimate(layout, values, noise.Limits.of(column))
    variance = np.max([found.variance, found.realised, own], axis=0)
    tried = [Binned(axis, layout.means(values), variance) for axis in _axes(layout)]
    bins, steps = _steps(tried)
    return [Step(_rows(layout, values, at, size), size, bins.steps.error[at]) for at, size in steps]


def _axes(layout: Layout) -> list[Floats]:
    """The bins' places along the score, and along its logarithm from near either end.

    Along a skewed score a curve bends fast where the rows crowd, and hardly in the long tail. No
    one roughness suits both, so the bend would pass for steps. A true step is one on any axis.
    """
    z, end = layout.bin_z, layout.z.max() * (1 + 1e-3)
    return [z, *(np.log(z + near) for near in _LOG_ORIGINS), -np.log(end - z)]


def _steps(tried: list[Binned]) -> tuple[Binned, list[tuple[int, float]]]:
    """The axis that shows them best, and the bin that each step follows, with its size.

    The best curve with steps is held against the best without, each on its own axis.
    """
    plain = tried[0]
    cost = {bins: bins.deviance + _OTHER_AXIS * (bins is not plain) for bins in tried}
    lead = {bins: min(cost.values()) - cost[bins] for bins in tried}
    one = max(tried, key=lambda bins: lead[bins] + bins.steps.gain[1:-1].max())
    # Pairs are slow to search, so two axes must do.
    two = max(one, plain, key=lambda bins: lead[bins] + bins.best_pair.gain)
    best, pair = int(one.steps.gain[1:-1].argmax()) + 1, two.best_pair
    gain = lead[one] + one.steps.gain[best]
    if lead[two] + pair.gain > max(_TWO, gain + _TWO - _ONE):
        return two, list(zip(pair.after, pair.sizes, strict=True))
    return one, [(best, one.steps.size[best])] * bool(gain > _ONE)


def _rows(layout: Layout, values: Floats, after: int, size: float) -> tuple[int, int]:
    """Where the two bins around an edge part best into a lower level and a higher one."""
    both = np.arange(layout.starts[after], layout.starts[after + 2])
    both = both[np.lexsort((layout.z[both], layout.unit[both]))]
    near, weights = values[both], layout.weights[both]
    walk = np.cumsum(weights * (np.average(near, weights=weights) - near) * size)[:-1]
    last = np.where(np.diff(layout.place[both]) > 0, walk, -np.inf).argmax()
    return int(layout.rows[both[last]]), int(layout.rows[both[last + 1]])
