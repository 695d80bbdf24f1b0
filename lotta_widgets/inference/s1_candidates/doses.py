"""Where a dose jumps, in closed form. See docs/flexible.md.

    mean dose at x = f(x) + δ 1{x ≥ c},    δ ~ Normal(0, the dose's variance)

f is a broken line whose slope wanders, as a smoothing spline's does (Wahba 1978). Given its
roughness, both f and δ integrate out, which leaves the evidence for each cutoff c.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference import closed_form
from lotta_widgets.inference.draws import Draws
from lotta_widgets.inference.s1_candidates import partition
from lotta_widgets.model.design import Design

_KNOTS, _ROUGHNESSES = 40, 24
# The noise beside a score is that of so many rows to one side of it, at the least.
_LEAST_NEAR = 30
# No score's variance is under this share of the whole dose's, or of the mean noise.
_LEAST_NOISE, _POOLED_SHARE = 1e-8, 0.05
_SCORES_AT_ONCE = _FIRST_PLACES = 20_000


def draw_cutoffs(design: Design) -> Draws:
    """Independent draws from the posterior. Like LoTTA's, it ignores clusters and weights."""
    dose = design.model_treatment
    dose = (dose - dose.mean()) / dose.std()
    score, starts, rows = np.unique(design.rows.score, return_index=True, return_counts=True)
    means, candidates = np.add.reduceat(dose, starts) / rows, partition.find(design, score)
    splits, split_of = np.unique(candidates.split, return_inverse=True)

    # The noise is learnt about a first fit, which takes it to be the same everywhere.
    basis, scatter = (
        _Basis.of(score, rows),
        np.add.reduceat((dose - means.repeat(rows)) ** 2, starts),
    )
    variance = np.full(score.size, scatter.sum() / dose.size or np.mean(np.diff(means) ** 2) / 2)
    fit = _Fit.of(basis, means, rows / (variance + _LEAST_NOISE))
    some = splits[:: 1 + splits.size // _FIRST_PLACES]
    curve = fit.curve(int(some[fit.log_evidence(some).argmax()]))
    variance = _noise(scatter + rows * (means - curve) ** 2, rows)
    fit = _Fit.of(basis, means, rows / (variance + _LEAST_NOISE))

    log_mass = candidates.log_prior + fit.log_evidence(splits)[split_of]
    rng = np.random.default_rng([design.settings.seed or 0, *b"dose"])
    shape = closed_form.shape(design)
    chosen = rng.choice(candidates.size, shape[0] * shape[1], p=special.softmax(log_mass))
    cutoffs = candidates.draw(chosen, rng.random(chosen.size)).reshape(shape)
    return Draws({"cutoff": cutoffs}, "done", planned=cutoffs.size, rests_on=())


@dataclass(frozen=True, eq=False)
class _Basis:
    """Tent functions at k knots, for m distinct scores.

    Attributes:
        piece: (m,) The knot at or before each score.
        share: (m,) How far it lies towards the next.
        bends: (k − 2, k) Takes heights at the knots to changes of slope, each over its prior sd.
    """

    piece: Ints
    share: Floats
    bends: Floats

    @classmethod
    def of(cls, score: Floats, rows: Ints) -> "_Basis":
        ranks = np.linspace(0, rows.sum() - 1, _KNOTS)
        knots = score[np.unique(np.searchsorted(rows.cumsum(), ranks, "right"))]
        piece = np.searchsorted(knots[1:-1], score, "right")
        widths = np.diff(knots) / np.ptp(knots)
        slopes = np.diff(np.eye(knots.size), axis=0) / widths[:, None]
        # Where rows are sparse the slope wanders no more from knot to knot than elsewhere.
        bends = np.diff(slopes, axis=0) * np.sqrt(np.maximum(widths[1:], widths[:-1]))[:, None]
        return cls(piece, (score - knots[piece]) / np.diff(knots)[piece], bends)

    def at(self, scores: slice) -> Floats:
        """(scores, k)"""
        piece, share = self.piece[scores], self.share[scores]
        found, row = np.zeros((piece.size, self.bends.shape[1])), np.arange(piece.size)
        found[row, piece], found[row, piece + 1] = 1 - share, share
        return found

    @property
    def batches(self) -> list[slice]:
        return [slice(n, n + _SCORES_AT_ONCE) for n in range(0, self.piece.size, _SCORES_AT_ONCE)]


@dataclass(frozen=True, eq=False)
class _Fit:
    """The scores' means y, of precision w, in a basis that is orthonormal and diagonalises bends.

    Attributes:
        turn: (k, k) Takes the tents to that basis.
        kept: (roughnesses, k) The share of each coefficient that the smoother keeps.
        seen: (k,) The coefficients of y.
    """

    basis: _Basis
    means: Floats
    precision: Floats
    turn: Floats
    kept: Floats
    seen: Floats

    @classmethod
    def of(cls, basis: _Basis, means: Floats, precision: Floats) -> "_Fit":
        gram, sums = np.zeros((basis.bends.shape[1],) * 2), np.zeros(basis.bends.shape[1])
        for some in basis.batches:
            weighted = (tents := basis.at(some)).T * precision[some]
            gram, sums = gram + weighted @ tents, sums + weighted @ means[some]
        root = np.linalg.inv(np.linalg.cholesky(gram)).T
        _, stiffness, rotation = np.linalg.svd(basis.bends @ root)
        stiffness = np.append(stiffness**2, [0, 0])  # a line is free
        # From a roughness that leaves all but a line, to one that leaves every knot free.
        roughness = np.geomspace(
            stiffness[:-2].min(initial=1) / 10, 10 * stiffness.max(initial=1e-9), _ROUGHNESSES
        )
        turn = root @ rotation.T
        return cls(
            basis, means, precision, turn, 1 / (1 + stiffness / roughness[:, None]), sums @ turn
        )

    def log_evidence(self, splits: Ints) -> Floats:
        """(splits,) For a step after so many scores, over all roughnesses and up to a constant."""
        found = (special.logsumexp(self._evidence(*one), axis=1) for one in self._steps(splits))
        return np.concatenate(list(found))

    def curve(self, split: int) -> Floats:
        """(m,) The best fit with a step there."""
        [(information, score)] = self._steps(np.array([split]))
        best = self._evidence(information, score)[0].argmax()
        step = (score / information)[0, best] * (np.arange(self.means.size) < split)
        rest, batches = self.precision * (self.means - step), self.basis.batches
        sums = np.sum([rest[some] @ self.basis.at(some) for some in batches], axis=0)
        heights = self.turn @ (self.kept[best] * (sums @ self.turn))
        return np.asarray(
            np.concatenate([self.basis.at(some) @ heights for some in batches]) + step
        )

    def _evidence(self, information: Floats, score: Floats) -> Floats:
        """(splits, roughnesses) −½ [log det + m log s + squares / s].

        The m means may scatter more than their rows explain, by a factor s ≥ 1 that is fitted too.
        """
        squares = np.maximum(self._squares - score**2 / information, 0)
        count = max(self.means.size - 2, 1)
        excess = np.maximum(squares / count, 1)
        volume = np.log(information) - np.log1p(-self.kept[:, :-2]).sum(axis=1)
        return np.asarray(-0.5 * (volume + count * np.log(excess) + squares / excess))

    @cached_property
    def _squares(self) -> Floats:
        """(roughnesses,) yᵀ P y, where P is the precision that is left once f is integrated out."""
        return np.asarray(self.precision @ self.means**2 - self.kept @ self.seen**2)

    def _steps(self, splits: Ints) -> Iterator[tuple[Floats, Floats]]:
        """In batches, with s marking the scores before each split: 1 + sᵀ P s, and sᵀ P y."""
        mass, total = (np.cumsum(self.precision * y)[:, None] for y in (1, self.means))
        before = np.zeros(self.seen.size)
        for some in self.basis.batches:
            running = before + np.cumsum(self.basis.at(some) * self.precision[some, None], axis=0)
            last, before = splits[(some.start < splits) & (splits <= some.stop)] - 1, running[-1]
            if last.size:
                shapes = running[last - some.start] @ self.turn
                information = 1 + np.maximum(mass[last] - shapes**2 @ self.kept.T, 0)
                yield information, total[last] - shapes @ (self.kept * self.seen).T


def _noise(squares: Floats, rows: Ints) -> Floats:
    """(m,) A row's variance near each score: the larger of those to its left and to its right.

    A mean of both would be too sure of a cutoff that has a quiet side and a noisy one.
    """
    before, total = np.append(0, rows.cumsum()), np.append(0, squares.cumsum())
    near = max(_LEAST_NEAR, before[-1] ** 0.75 / 3)
    ends = (before[1:] - near - rows, before[1:]), (before[:-1], before[:-1] + near + rows)
    local = [
        np.diff(np.interp(pair, before, total), axis=0)[0]
        / np.diff(np.clip(pair, 0, before[-1]), axis=0)[0]
        for pair in ends
    ]
    return np.asarray(np.maximum(*local) + _POOLED_SHARE * total[-1] / before[-1])
