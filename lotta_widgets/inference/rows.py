"""A design's rows in the model's units, ready to be pooled."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from lotta_widgets.inference.points import Pool
from lotta_widgets.model.arrays import Floats, Ints
from lotta_widgets.model.design import Design

#: Up to this many distinct scores, stage 7 pools none. See docs/sampler.md for the error beyond.
MOST_EXACT = 20_000
_FINE_BINS = 4_000


class Exact(NamedTuple):
    """The points of stage 7, and for each the number of distinct scores before its bin."""

    block: Floats
    rank: Ints

    def split(self, distinct_left: Ints) -> Ints:
        """How many points lie left of cutoffs with so many distinct scores on their left."""
        return np.searchsorted(self.rank, distinct_left)


class Rows:
    """What depends on the rows alone, and so outlasts a change of η or of the cutoff's prior."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self._starts = np.flatnonzero(np.diff(design.score, prepend=-np.inf))
        self._score = design.score_scale.to_model(design.score)
        #: The distinct scores, in the user's units.
        self.distinct = design.score[self._starts]
        #: How many rows come before each of them, and how many there are in all.
        self.before = np.append(self._starts, design.n_rows)

    @cached_property
    def treatment(self) -> Pool:
        return Pool(self._score, self._design.model_treatment, self._starts, binary=True)

    @cached_property
    def outcome(self) -> Pool:
        design = self._design
        return Pool(self._score, design.model_outcome, self._starts, binary=design.binary)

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
