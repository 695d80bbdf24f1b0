"""One side's curve at every roughness: a quadratic, and random bends that fade with distance."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.flexible.layout import Layout
from lotta_widgets.inference.flexible.noise import Noise

#: The values of log(τ / σ).
LOG_ROUGHNESS = np.arange(-0.8, 12, 0.35)
# Gauss and Legendre's two nodes on (0, 1).
_NODES = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)


class Height(NamedTuple):
    """The curve's normal posterior, with a row per roughness and a column per place.

    Attributes:
        noise: The part of its variance that comes from the bins' noise.
        bias: The part that comes from bends which the bins cannot show.
    """

    mean: Floats
    noise: Floats
    bias: Floats


class Bends(NamedTuple):
    """Independent kicks to the curvature, each of sd τ × `size`: Brownian motion, by quadrature."""

    place: Floats
    size: Floats

    @classmethod
    def along(cls, layout: Layout) -> "Bends":
        edges = np.concatenate([[0], layout.bin_z, layout.z[-1:]])
        widths = np.diff(edges).clip(0)
        place = (edges[:-1, None] + widths[:, None] * _NODES).ravel()
        return cls(place, np.sqrt(np.repeat(widths, 2) / 2) / (1 + place))

    def at(self, z: Floats) -> Floats:
        """What each kick adds to the curve, with a row per place."""
        return np.asarray(np.maximum(z[:, None] - self.place, 0) ** 2 * (self.size / 2))


@dataclass(frozen=True, eq=False)
class Smoother:
    """The bins' means, each over its sd, in contrasts that cancel the quadratic.

    Attributes:
        bent: What each kick adds to each bin.
        quadratic: Takes the bins to the quadratic's least-squares coefficients.
        basis: The contrasts, which are independent at any τ.
        roughness: τ², in a column.
        spread: For each τ, the variance of each contrast.
    """

    sd: Floats
    means: Floats
    bends: Bends
    bent: Floats
    quadratic: Floats
    basis: Floats
    roughness: Floats
    spread: Floats

    @classmethod
    def of(cls, layout: Layout, means: Floats, noise: Noise) -> "Smoother":
        z, z_squared, sd = layout.bin_z, layout.bin_means(layout.z_squared), np.sqrt(noise.variance)
        # Two points with the mean and variance of a bin's rows stand for them.
        bends, width = Bends.along(layout), np.sqrt(np.maximum(z_squared - z * z, 0))
        bent = (bends.at(z - width) + bends.at(z + width)) / (2 * sd[:, None])
        trend = np.column_stack([np.ones_like(z), z, z_squared]) / sd[:, None]
        rotation, triangle = np.linalg.qr(trend, mode="complete")
        contrasts = rotation[:, 3:]
        factor = contrasts.T @ bent
        spectrum, turn = np.linalg.eigh(factor @ factor.T)
        roughness = noise.scale * np.exp(2 * LOG_ROUGHNESS)[:, None]
        return cls(
            sd=sd,
            means=means / sd,
            bends=bends,
            bent=bent,
            quadratic=np.linalg.solve(triangle[:3], rotation[:, :3].T),
            basis=contrasts @ turn,
            roughness=roughness,
            spread=1 + roughness * np.maximum(spectrum, 0),
        )

    @cached_property
    def log_evidence(self) -> Floats:
        """For each roughness, up to a constant."""
        squares = (self.means @ self.basis) ** 2
        return np.asarray(-0.5 * (np.log(self.spread) + squares / self.spread).sum(axis=1))

    def fitted(self, belief: Floats) -> Floats:
        """The curve at the bins, averaged over the roughness."""
        unexplained = (self.means @ self.basis) * (belief @ (1 / self.spread))
        return np.asarray((self.means - self.basis @ unexplained) * self.sd)

    def influence(self, belief: Floats) -> Floats:
        """Of each bin's mean on the height at the cutoff, averaged over the roughness."""
        plain, _, with_error = self._quadratic_at(np.zeros(1))
        gain = belief @ (self.roughness / self.spread)
        return np.asarray((plain[0] + self.basis @ (gain * with_error[:, 0])) / self.sd)

    def height(self, z: Floats) -> Height:
        """The curve at these stretched distances."""
        plain, of_error, with_error = self._quadratic_at(z)
        gain = self.roughness / self.spread
        mean = plain @ self.means + (gain * (self.means @ self.basis)) @ with_error
        added_noise = gain**2 @ with_error**2
        left_over = self.roughness * (of_error - gain @ with_error**2)
        return Height(
            mean, (plain**2).sum(axis=1) + added_noise, np.maximum(left_over - added_noise, 0)
        )

    def _quadratic_at(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        """Least squares' weights; at τ = 1, its error's variance, and covariance with contrasts."""
        plain = np.vander(z, 3, increasing=True) @ self.quadratic
        error = self.bends.at(z) - plain @ self.bent
        return plain, (error**2).sum(axis=1), self.basis.T @ (self.bent @ error.T)
