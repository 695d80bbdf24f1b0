"""A design's rows in the model's units, ready to be pooled."""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.data.sample import Sample
from lotta_widgets.inference.s2_binning.points import Pool
from lotta_widgets.model.design import Design, Scaling
from lotta_widgets.model.families import BERNOULLI

#: Up to this many distinct scores, stage 7 pools none. See docs/sampler.md for the error beyond.
MOST_EXACT = 20_000
_FINE_BINS = 4_000
_ROWS_PER_EVENT = 10


class Exact(NamedTuple):
    """The points of stage 7, and for each the number of distinct scores before its bin."""

    block: Floats
    rank: Ints

    def split(self, distinct_left: Ints) -> Ints:
        """How many points lie left of cutoffs with so many distinct scores on their left."""
        return np.searchsorted(self.rank, distinct_left)


class PooledRows:
    """What depends on the rows alone, and so outlasts a change of η or of the cutoff's prior."""

    def __init__(self, rows: Sample, scaling: Scaling, binary: bool) -> None:
        self._rows, self._scaling, self._binary = rows, scaling, binary
        self._starts = np.flatnonzero(np.diff(rows.score, prepend=-np.inf))
        self._score = scaling.score.to_model(rows.score)
        #: The distinct scores, in the user's units.
        self.distinct = rows.score[self._starts]
        #: How many rows come before each of them, and how many there are in all.
        self.before = np.append(self._starts, rows.score.size)

    @cached_property
    def treatment(self) -> Pool:
        values = self._scaling.treatment.to_model(self._rows.treatment)
        return Pool(self._score, values, self._starts, binary=True)

    @cached_property
    def outcome(self) -> Pool:
        values = self._scaling.outcome.to_model(self._rows.outcome)
        return Pool(self._score, values, self._starts, binary=self._binary)

    @cached_property
    def outcome_rows(self) -> int:
        """The rows that the outcome is worth. A rare one's error in a bin grows with its events."""
        count = self._rows.score.size
        if not self._binary:
            return count
        events = int(np.sum(self._scaling.outcome.to_model(self._rows.outcome)))
        return min(count, _ROWS_PER_EVENT * min(events, count - events))

    def exact(self, pool: Pool, splits: Ints) -> Exact:
        """Every distinct score, or in a large study fine bins that no candidate's split cuts."""
        count = self.distinct.size
        edges = np.arange(count + 1)
        if count > MOST_EXACT:
            by_distance = np.linspace(self.distinct[0], self.distinct[-1], _FINE_BINS // 2)
            outward = np.geomspace(1, count, _FINE_BINS // 4).astype(int)
            parts = [
                np.linspace(0, count, _FINE_BINS // 2).astype(int),
                np.searchsorted(self.distinct, by_distance),
                *(splits.min() - outward, splits, splits.max() + outward),
            ]
            edges = np.unique(np.concatenate(parts).clip(0, count))
        block = pool.between(edges)
        _, size, _, _ = block
        return Exact(np.ascontiguousarray(block[:, size > 0]), edges[:-1].repeat(2)[size > 0])


_latest = lru_cache(maxsize=1)(PooledRows)


def of(design: Design) -> PooledRows:
    """The design's rows. The latest are kept, for the next move of a slider."""
    return _latest(design.rows, design.scaling, design.family.likelihood == BERNOULLI)
