"""Does a binned curve step at one of its edges, or does it only bend?

The curve is a line whose slope wanders, as a smoothing spline's does (Wahba 1978). Its roughness,
and any noise beyond the bins' own, are fitted afresh with and without each step.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats

#: A line takes two bins and a step one. The rest show the roughness.
LEAST_BINS = 7
_ROUGHNESSES = 40


class Steps(NamedTuple):
    """For the step after each bin: twice its gain in log likelihood, its size, and that's sd."""

    gain: Floats
    size: Floats
    error: Floats


class Pair(NamedTuple):
    """Two steps in one direction: their joint gain, the bins that they follow, and their sizes."""

    gain: float
    after: tuple[int, int]
    sizes: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Binned:
    """Bins in the order of their `place`, each with a mean and that mean's variance."""

    place: Floats
    mean: Floats
    variance: Floats

    @cached_property
    def steps(self) -> Steps:
        """(bins − 1,) For whitened means y and a step x: the size xᵀy / xᵀx, at its best gain."""
        data, shapes = self._whitened
        information, score = (shapes**2).sum(axis=1), (data * shapes).sum(axis=1)
        gain, excess = self._gain(score**2 / information)
        best = gain.argmax(axis=0), np.arange(self.place.size - 1)
        return Steps(gain[best], (score / information)[best], np.sqrt(excess / information)[best])

    @cached_property
    def best_pair(self) -> Pair:
        """Two steps together pass for roughness, and so hide each other from `steps`."""
        data, shapes = self._whitened
        gram, score = shapes.mT @ shapes, (data * shapes).sum(axis=1)
        i, j = (index + 1 for index in np.triu_indices(self.place.size - 3, 2))
        determinant = gram[:, i, i] * gram[:, j, j] - gram[:, i, j] ** 2
        first = (gram[:, j, j] * score[:, i] - gram[:, i, j] * score[:, j]) / determinant
        second = (gram[:, i, i] * score[:, j] - gram[:, i, j] * score[:, i]) / determinant
        explained = first * score[:, i] + second * score[:, j]
        gain = self._gain(np.where(first * second > 0, explained, 0))[0]
        best = np.unravel_index(gain.argmax(), gain.shape)
        return Pair(gain[best], (i[best[1]], j[best[1]]), (first[best], second[best]))

    @cached_property
    def deviance(self) -> float:
        """Of the best curve without a step. It compares axes on which the same bins might lie."""
        contrasts, spread = self._contrasts
        squares = ((self.mean @ contrasts) ** 2 / spread).sum(axis=1, keepdims=True)
        return float(self._deviance(squares)[0].min())

    def _gain(self, explained: Floats) -> tuple[Floats, Floats]:
        """By roughness, over the best curve without a step. And the factor on the noise."""
        squares = (self._whitened[0] ** 2).sum(axis=1)
        deviance, excess = self._deviance(np.maximum(squares - explained, 0))
        return self.deviance - deviance, excess

    def _deviance(self, squares: Floats) -> tuple[Floats, Floats]:
        """Σ log spread + m log s + squares / s for m contrasts, and the noise's factor s ≥ 1."""
        spread = self._contrasts[1]
        count, volume = spread.shape[1], np.log(spread).sum(axis=1, keepdims=True)
        excess = np.maximum(squares / count, 1)
        return volume + count * np.log(excess) + squares / excess, excess

    @cached_property
    def _whitened(self) -> tuple[Floats, Floats]:
        """The means, and a unit step after each bin, by roughness and contrast."""
        contrasts, spread = self._contrasts
        columns = np.column_stack([self.mean, np.tri(self.place.size, self.place.size - 1, -1)])
        whitened = contrasts.T @ columns / np.sqrt(spread)[:, :, None]
        return whitened[..., :1], whitened[..., 1:]

    @cached_property
    def _contrasts(self) -> tuple[Floats, Floats]:
        """(bins, bins − 2) Contrasts that cancel the line, and by roughness their variances."""
        z, sd = (self.place - self.place[0]) / np.ptp(self.place), np.sqrt(self.variance)[:, None]
        cancelling = np.linalg.qr(np.vander(z, 2) / sd, mode="complete")[0][:, 2:] / sd
        spectrum, turn = np.linalg.eigh(cancelling.T @ np.abs(z[:, None] - z) ** 3 @ cancelling)
        spectrum = np.maximum(spectrum / spectrum[-1], 1e-12)
        # From too smooth for any contrast to notice, to so rough that all are swamped.
        roughness = np.geomspace(1, 1e3 / spectrum[0], _ROUGHNESSES)
        return cancelling @ turn, 1 + roughness[:, None] * spectrum
