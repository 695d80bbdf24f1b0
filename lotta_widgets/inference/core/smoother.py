"""One side's curve at every roughness: a quadratic, and random bends that fade with distance.

    ȳ ~ Normal(f, v),    f(z) = β0 + β1 z + β2 z² + τ ∫₀ᶻ (z − s)² / 2 · dB(s) / (1 + s)

β is flat and B is Brownian motion. This is Gaussian process regression with explicit basis
functions (Rasmussen and Williams 2006, §2.7), and its evidence is the restricted likelihood.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.core.layout import Layout
from lotta_widgets.inference.core.noise import Noise

#: The values of log(τ / σ).
LOG_ROUGHNESS = np.arange(-0.8, 12, 0.35)
# Gauss and Legendre's two nodes on (0, 1).
_NODES = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)


class Posterior(NamedTuple):
    """The normal posterior of some values of the curve. Each part is (roughnesses, values).

    Attributes:
        noise: The part of its variance that comes from the bins' noise.
        bias: The part that comes from bends which the bins cannot show.
    """

    mean: Floats
    noise: Floats
    bias: Floats


class Target(NamedTuple):
    """Some linear functions of the curve, such as its heights at given places.

    Attributes:
        powers: (values, 3) What each makes of 1, z and z².
        increments: (values, increments) What each makes of the bends.
    """

    powers: Floats
    increments: Floats


class Bends(NamedTuple):
    """Independent increments of the curvature, of sd τ × `size`: Brownian motion, by quadrature."""

    place: Floats
    size: Floats

    @classmethod
    def along(cls, layout: Layout) -> "Bends":
        edges = np.concatenate([[0], layout.bin_z, [layout.z.max()]])
        widths = np.diff(edges).clip(0)
        place = (edges[:-1, None] + widths[:, None] * _NODES).ravel()
        return cls(place, np.sqrt(np.repeat(widths, 2) / 2) / (1 + place))

    def at(self, z: Floats) -> Floats:
        """(places, increments) What each increment adds to the curve."""
        return np.asarray(np.maximum(z[:, None] - self.place, 0) ** 2 * (self.size / 2))


@dataclass(frozen=True, eq=False)
class Smoother:
    """The bins' means, each over its sd, in contrasts that cancel the quadratic.

    Attributes:
        sd: (bins,) Of each mean.
        means: (bins,) Over their sd.
        basis: (bins, increments) What each increment adds to each bin.
        quadratic: (3, bins) Takes the bins to the quadratic's least-squares coefficients.
        contrasts: (bins, bins − 3) They are independent at any τ.
        roughness: (roughnesses, 1) τ².
        spread: (roughnesses, bins − 3) For each τ, the variance of each contrast.
    """

    sd: Floats
    means: Floats
    bends: Bends
    basis: Floats
    quadratic: Floats
    contrasts: Floats
    roughness: Floats
    spread: Floats

    @classmethod
    def of(cls, layout: Layout, means: Floats, noise: Noise) -> "Smoother":
        z, sd = layout.bin_z, np.sqrt(noise.variance)
        # Two points with the mean and variance of a bin's rows stand for them.
        bends, width = Bends.along(layout), np.sqrt(layout.means(layout.offset**2))
        basis = (bends.at(z - width) + bends.at(z + width)) / (2 * sd[:, None])
        trend = np.column_stack([np.ones_like(z), z, z * z + width**2]) / sd[:, None]
        rotation, triangle = np.linalg.qr(trend, mode="complete")
        factor = rotation[:, 3:].T @ basis
        spectrum, turn = np.linalg.eigh(factor @ factor.T)
        roughness = noise.scale * np.exp(2 * LOG_ROUGHNESS)[:, None]
        return cls(
            sd=sd,
            means=means / sd,
            bends=bends,
            basis=basis,
            quadratic=np.linalg.solve(triangle[:3], rotation[:, :3].T),
            contrasts=rotation[:, 3:] @ turn,
            roughness=roughness,
            spread=1 + roughness * np.maximum(spectrum, 0),
        )

    @cached_property
    def log_evidence(self) -> Floats:
        """(roughnesses,) −½ Σ (log spread + contrast² / spread), up to a constant."""
        squares = (self.means @ self.contrasts) ** 2
        return np.asarray(-0.5 * (np.log(self.spread) + squares / self.spread).sum(axis=1))

    def heights(self, z: Floats) -> Target:
        """The curve at these stretched distances."""
        return Target(np.vander(z, 3, increasing=True), self.bends.at(z))

    def at_cutoff(self, derivative: int) -> Target:
        """The curve's height there, or its slope in z. The bends start with neither."""
        return Target(np.eye(3)[[derivative]], np.zeros((1, self.bends.place.size)))

    def fitted(self, probability: Floats) -> Floats:
        """(bins,) The curve at the bins, averaged over roughnesses of this probability."""
        unexplained = (self.means @ self.contrasts) * (probability @ (1 / self.spread))
        return np.asarray((self.means - self.contrasts @ unexplained) * self.sd)

    def coefficients(self, target: Target, probability: Floats) -> Floats:
        """(bins,) Of each bin's mean in the posterior mean of one value, likewise averaged."""
        plain, _, with_error = self._least_squares(target)
        gain = probability @ (self.roughness / self.spread)
        return np.asarray((plain[0] + self.contrasts @ (gain * with_error[:, 0])) / self.sd)

    def posterior(self, target: Target) -> Posterior:
        """The least-squares value, plus the regression of its error on the contrasts."""
        plain, of_error, with_error = self._least_squares(target)
        gain = self.roughness / self.spread
        mean = plain @ self.means + (gain * (self.means @ self.contrasts)) @ with_error
        added_noise = gain**2 @ with_error**2
        left_over = self.roughness * (of_error - gain @ with_error**2)
        return Posterior(
            mean, (plain**2).sum(axis=1) + added_noise, np.maximum(left_over - added_noise, 0)
        )

    def _least_squares(self, target: Target) -> tuple[Floats, Floats, Floats]:
        """Its coefficients; at τ = 1, its error's variance, and covariance with the contrasts."""
        plain = target.powers @ self.quadratic
        error = target.increments - plain @ self.basis
        return plain, (error**2).sum(axis=1), self.contrasts.T @ (self.basis @ error.T)
