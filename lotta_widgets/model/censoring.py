"""Censored times as a column whose mean is the chance of lasting past a horizon h.

With G the chance of not yet being censored, γ its hazard, and Q(u) the chance of lasting past h
having lasted past u, a row's value is that of augmented inverse probability weighting:

    1{lasted past h} / G(h) + Σ_{u < h} Q(u) [1{censored at u} − 1{followed at u} γ(u)] / G(u)

(Robins and Rotnitzky 1992). Without censoring it is the indicator itself. G and Q are Kaplan and
Meier's, for each side and treatment, from rows near the cutoff. Its bias is the product of their
errors, so neither need be exact, and their own noise adds nothing to the first order.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Bools, Floats, Ints
from lotta_widgets.data.sample import Sample

# A horizon needs this chance of being followed so long, and so many rows and share that were.
_LEAST_FOLLOWED, _LEAST_REACHING, _LEAST_SHARE = 0.1, 20, 0.01
# The kernel's width is this power of a side's rows, so that its bias fades as they grow, and at
# least so many. Far rows keep a little weight.
_NEAR_POWER, _LEAST_NEAR, _FAR = 0.8, 300, 1e-3
# An arm with fewer effective rows takes the curves of its whole side.
_LEAST_IN_ARM = 20
_DOSE_LEVELS = 3


class _Arm(NamedTuple):
    """Some rows, and at each distinct time the hazards of ending and of being censored."""

    rows: Ints
    times: Floats
    ending: Floats
    leaving: Floats


@dataclass(frozen=True, eq=False)
class FollowUp:
    """The (n,) times of some rows, and whether each ended. An end comes before a tied censoring."""

    times: Floats
    ended: Bools
    arms: tuple[_Arm, ...]

    @classmethod
    def of(cls, rows: Sample, times: Floats, split: int | None) -> "FollowUp":
        """`split` counts the rows below the cutoff. While that is unknown, there are no sides."""
        assert rows.event is not None
        ended, arms = rows.event > 0, []
        for side, weights in _sides(rows, split):
            for own in _by_treatment(rows, side):
                enough = weights[own].sum() ** 2 >= _LEAST_IN_ARM * (weights[own] @ weights[own])
                used = own if enough else slice(None)
                hazards = _hazards(times[side[used]], ended[side[used]], weights[used])
                arms.append(_Arm(side[own], *hazards))
        return cls(times, ended, tuple(arms))

    @property
    def longest(self) -> float:
        """The last horizon that enough rows reach."""
        count = max(_LEAST_REACHING, int(_LEAST_SHARE * self.times.size))
        reached = np.sort(self.times)[-min(count, self.times.size)]
        lost = (arm.times[np.cumprod(1 - arm.leaving) < _LEAST_FOLLOWED] for arm in self.arms)
        return float(min([reached, *(some[0] for some in lost if some.size)]))

    def lasting(self, horizon: float) -> Floats:
        """(n,) The column. A row that is censored at the horizon itself has lasted."""
        found = np.empty(self.times.size)
        for rows, times, ending, leaving in self.arms:
            last = np.searchsorted(times, horizon, "right")
            leaving = leaving[:last] * (times[:last] < horizon)
            # Index j is just before the j-th time, and `last` is the horizon.
            followed = np.cumprod(np.append(1, 1 - leaving)).clip(_LEAST_FOLLOWED**2)
            ahead = np.append(np.cumprod(1 - ending[:last][::-1])[::-1], [1, 1])[1:]
            owed = np.append(0, np.cumsum(ahead[:-1] * leaving / followed[1:]))
            at = np.minimum(np.searchsorted(times, self.times[rows]), last)
            failed = self.ended[rows] & (self.times[rows] <= horizon)
            found[rows] = ~failed * ahead[at] / followed[at] - owed[at]
        return found


def _sides(rows: Sample, split: int | None) -> Iterator[tuple[Ints, Floats]]:
    """Each side's rows, with their weights times a Gaussian kernel on their rank outwards."""
    every = np.arange(rows.score.size)
    weights = np.ones(every.size) if rows.weights is None else rows.weights / rows.weights.mean()
    if split is None:
        yield every, weights
        return
    for side, outwards in (every[:split][::-1], -1), (every[split:], 1):
        distance = outwards * rows.score[side]
        rank = np.searchsorted(distance, distance) / max(side.size**_NEAR_POWER, _LEAST_NEAR)
        yield side, weights[side] * (np.exp(-0.5 * rank**2) + _FAR)


def _by_treatment(rows: Sample, side: Ints) -> list[Bools]:
    """The treated and the untreated or, of a dose, its thirds."""
    level = np.zeros(side.size) if rows.treatment is None else rows.treatment[side]
    if np.unique(level).size > _DOSE_LEVELS:
        edges = np.quantile(level, np.linspace(0, 1, _DOSE_LEVELS + 1)[1:-1])
        level = np.searchsorted(edges, level).astype(float)
    return [level == one for one in np.unique(level)]


def _hazards(times: Floats, ended: Bools, weights: Floats) -> tuple[Floats, Floats, Floats]:
    distinct, place = np.unique(times, return_inverse=True)
    ends, leaves = (np.bincount(place, weights * which) for which in (ended, ~ended))
    later = np.append(np.cumsum((ends + leaves)[::-1])[::-1][1:], 0)
    return distinct, ends / (ends + leaves + later), leaves / (leaves + later).clip(1e-300)
