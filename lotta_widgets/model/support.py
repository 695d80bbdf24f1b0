"""A cutoff prior laid on one study's score: point masses, and a continuous slab."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data import ScoreAxis
from lotta_widgets.model.cutoff_prior import CutoffPrior


class Slab(NamedTuple):
    """A Beta(a, b) stretched from `low` to `high`, which holds `mass` of the prior."""

    low: float
    high: float
    a: float
    b: float
    mass: float


@dataclass(frozen=True, eq=False)
class Support:
    """Where the cutoff may lie, in numbers on the score's axis."""

    points: Floats
    log_mass: Floats
    slab: Slab | None = None

    @property
    def low(self) -> float:
        return self.slab.low if self.slab else float(self.points[0])

    @property
    def high(self) -> float:
        return self.slab.high if self.slab else float(self.points[-1])

    def histogram(self, edges: Floats) -> Floats:
        """(bins,) The prior probability between each two of the `edges`."""
        mass = np.histogram(self.points, edges, weights=np.exp(self.log_mass))[0].astype(float)
        if slab := self.slab:
            place = np.clip((edges - slab.low) / (slab.high - slab.low), 0, 1)
            mass += slab.mass * np.diff(special.betainc(slab.a, slab.b, place))
        return mass


def lay_out(prior: CutoffPrior, axis: ScoreAxis) -> Support:
    """Spread a numeric prior over its interval or, on a grid, over the grid's values there."""
    if prior.kind == "weights":
        values, weights = np.array(prior.points).T
        return _normalised(values, np.log(weights))
    if prior.low == prior.high:
        return Support(np.array([prior.low]), np.zeros(1))
    if axis.step is None:
        slab = Slab(prior.low, prior.high, prior.a, prior.b, 1 - prior.mass)
        if prior.kind == "spike":
            return Support(np.array([prior.at]), np.log([prior.mass]), slab)
        return Support(np.empty(0), np.empty(0), slab)
    first, last = axis.indices_within(prior.low, prior.high)
    grid = axis.grid_value(np.arange(first, last + 1))
    if prior.kind == "spike":
        values = np.union1d(grid, [prior.at])
        rest = (1 - prior.mass) / max(values.size - 1, 1)
        return _normalised(values, np.log(np.where(values == prior.at, prior.mass, rest)))
    if prior.kind == "beta":  # the beta-binomial
        below = np.arange(grid.size)
        above = below[::-1]
        ways = -special.betaln(below + 1, above + 1)
        return _normalised(grid, ways + special.betaln(below + prior.a, above + prior.b))
    return _normalised(grid, np.zeros(grid.size))


def _normalised(values: Floats, log_weights: Floats) -> Support:
    return Support(values, log_weights - np.logaddexp.reduce(log_weights))
