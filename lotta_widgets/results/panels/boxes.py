"""The effect, given each cutoff."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.results import density
from lotta_widgets.results.panels import edges

if TYPE_CHECKING:
    from lotta_widgets.results.fit import Fit

_MOST_BOXES = 20
_LEAST_DRAWS = 20
_SHOWN_MASS = 0.99


class Boxes(NamedTuple):
    """A box for each cutoff, or bin of cutoffs, that has enough draws for one.

    Attributes:
        cutoff: The middle of each bin.
        width: The width of every bin.
        mass: The posterior probability of each bin: the histogram under the boxes.
        low: The effect's 2.5% quantile. The others are at 25%, 50%, 75% and 97.5%.
    """

    cutoff: Floats
    width: float
    mass: Floats
    low: Floats
    lower_quartile: Floats
    median: Floats
    upper_quartile: Floats
    high: Floats

    def floor(self) -> tuple[float, Floats]:
        """Where the cutoff's histogram stands under the boxes, and its heights on their scale."""
        extent = float(self.high.max() - self.low.min()) or 1.0
        return float(self.low.min()) - 0.4 * extent, 0.33 * extent * self.mass / self.mass.max()


def effect_by_cutoff(fit: "Fit") -> Boxes | None:
    """Boxes over the plausible cutoffs. None unless both effect and cutoff are estimated."""
    if not {"effect", "cutoff"} <= set(fit.design.estimands):
        return None
    cutoff, effect = (fit.draws.posterior[name].ravel() for name in ("cutoff", "effect"))
    low, high = density.hdi(np.sort(cutoff), _SHOWN_MASS)
    if low == high and fit.study.axis.step is None:
        places = low + fit.design.limits.min_width * np.array([-0.5, 0.5])
    else:
        places = edges.along_score(fit.study.axis, low, high, _MOST_BOXES)
    member = np.searchsorted(places[1:-1], cutoff, "right")
    member[(cutoff < places[0]) | (cutoff > places[-1])] = -1
    counts = np.bincount(member[member >= 0], minlength=places.size - 1)
    shown = np.flatnonzero(counts >= min(_LEAST_DRAWS, counts.max()))
    levels = [0.025, 0.25, 0.5, 0.75, 0.975]
    quantiles = np.array([np.quantile(effect[member == box], levels) for box in shown])
    centres = (places[shown] + places[shown + 1]) / 2
    return Boxes(centres, float(places[1] - places[0]), counts[shown] / cutoff.size, *quantiles.T)
