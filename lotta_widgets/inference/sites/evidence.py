"""How well each of several hypotheses explains a site's take-up, by Laplace's method.

    1 − P(treated) = (1 − u(z)) (1 − s(z))^a(z)

u is the usual practice: the logistic function of a line plus slow waves. s is the share of the
rest that a rule treats, which may drift with the distance from its cutoff. A hypothesis is its
*exposure* a: 0 without a rule, a step at a cutoff, or a ramp for a rise that is steep but smooth.
The C coefficients θ of u and s have one normal prior, and are integrated out at their mode
(Tierney and Kadane 1986).

Arrays hold S sites, B bins and H hypotheses at once, in single precision: that is what makes
thousands of small fits quick.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.sites.bins import Bins

_WAVES, _REACH = np.arange(1, 7), 3.0
#: A rule treats at least this share, or it could not be told from none.
LEAST_SHARE = 0.15
_LEAST_HAZARD = -float(np.log1p(-LEAST_SHARE))
# No curve is exactly right, so a bin counts for this many rows at the most.
_MOST_ROWS = 300
_MOST_STEPS, _LONGEST_STEP = 30, 2.0
# What may be left to gain in log evidence, on average over a site's likely hypotheses.
_NEAR_ENOUGH = 0.15


class Normal(NamedTuple):
    """Of θ: the level, the slope and the waves of u, and then the level and the drift of s."""

    mean: Floats
    covariance: Floats


#: Before the sites have taught each other anything.
VAGUE = Normal(
    np.array([-1.5, 0, *0 * _WAVES, 0, 0]),
    np.diag(np.array([2, 0.8, *0.9 * _WAVES**-1.25, 1.5, 0.3]) ** 2),
)


class Hypotheses(NamedTuple):
    """(S, B, H) Each bin's exposure, and its distance from the cutoff, along which s drifts."""

    exposure: Floats
    distance: Floats


@dataclass(frozen=True, eq=False)
class _Model:
    """What does not depend on θ.

    Attributes:
        basis: (S, B, C − 2) That of u.
        exposure: As in `Hypotheses`, as is `distance`.
        rows: (S, B, 1) What each bin counts for, as do its `treated`.
    """

    basis: Floats
    exposure: Floats
    distance: Floats
    rows: Floats
    treated: Floats

    @classmethod
    def of(cls, bins: Bins, hypotheses: Hypotheses) -> "_Model":
        counts = (_single(worth(bins) * one)[..., None] for one in (bins.rows, bins.treated))
        return cls(_single(_basis(bins.z)), *map(_single, hypotheses), *counts)

    @cached_property
    def pairs(self) -> Floats:
        """(S, B, (C − 2)²) The products of the basis."""
        return (self.basis[..., None] * self.basis[..., None, :]).reshape(*self.rows.shape[:2], -1)

    def at(self, modes: Floats) -> "_Curves":
        """For (C, S, H) coefficients."""
        # Not log1p and expm1, which take six times as long. The bounds keep these exact enough.
        usual = 1 + np.exp((self.basis @ modes[:-2].transpose(1, 0, 2)).clip(-9, 20))
        ruled = 1 + np.exp((modes[-2, :, None] + modes[-1, :, None] * self.distance).clip(-9, 20))
        hazard = np.log(usual) + self.exposure * (_LEAST_HAZARD + np.log(ruled))
        by_share, takeup = self.exposure - self.exposure / ruled, 1 - np.exp(-hazard)
        return _Curves(hazard, takeup, 1 - 1 / usual, by_share, by_share * self.distance)

    def log_likelihood(self, curves: "_Curves") -> Floats:
        """(S, H)"""
        treated, untreated = (
            one.transpose(0, 2, 1) for one in (self.treated, self.rows - self.treated)
        )
        return np.asarray(treated @ np.log(curves.takeup) - untreated @ curves.hazard)[:, 0]

    def along(self, curves: "_Curves", values: Floats) -> Floats:
        """(C, S, H) Σ_b values ∇Λ, of (S, B, H) values."""
        usual = self.basis.transpose(0, 2, 1) @ (values * curves.by_usual)
        others = [np.einsum("sbh,sbh->sh", values, one) for one in curves[-2:]]
        return np.concatenate([usual.transpose(1, 0, 2), others])

    def information(self, curves: "_Curves") -> Floats:
        """(C, C, S, H) Fisher's: Σ_b n (1 − p) / p ∇Λ ∇Λᵀ."""
        weight, size = self.rows / curves.takeup - self.rows, self.basis.shape[2]
        usual = self.pairs.transpose(0, 2, 1) @ (weight * curves.by_usual**2)
        found = np.empty((size + 2, size + 2, *usual.shape[::2]), usual.dtype)
        found[:size, :size] = usual.transpose(1, 0, 2).reshape(size, size, *usual.shape[::2])
        for place in -2, -1:
            found[place] = found[:, place] = self.along(curves, weight * curves[place])
        return found

    def variance(self, curves: "_Curves", covariances: Floats) -> Floats:
        """(S, B, H) ∇Λᵀ V ∇Λ, for (C, C, S, H) covariances V."""
        usual = covariances[:-2, :-2].reshape(-1, *covariances.shape[2:])
        found = self.pairs @ usual.transpose(1, 0, 2) * curves.by_usual**2
        for one in -2, -1:
            across = 2 * curves.by_usual * (self.basis @ covariances[one, :-2].transpose(1, 0, 2))
            own = sum(covariances[one, other, :, None] * curves[other] for other in (-2, -1))
            found += curves[one] * (across + own)
        return np.asarray(found)


class _Curves(NamedTuple):
    """(S, B, H) Λ = −log(1 − p), the take-up p, and the derivatives of Λ."""

    hazard: Floats
    takeup: Floats
    by_usual: Floats
    by_share: Floats
    by_drift: Floats


@dataclass(frozen=True, eq=False)
class Evidence:
    """Each hypothesis at its mode.

    Attributes:
        modes: (C, S, H) θ.
        covariances: (C, C, S, H) About those.
        log: (S, H) The log marginal likelihoods.
    """

    modes: Floats
    covariances: Floats
    log: Floats

    @classmethod
    def of(cls, bins: Bins, hypotheses: Hypotheses, prior: Normal, start: Floats) -> "Evidence":
        """By Fisher scoring from (C, S, H) `start`. A step that has overshot is halved."""
        model, precision = _Model.of(bins, hypotheses), _single(np.linalg.inv(prior.covariance))
        modes = best = _single(start)
        highest, gain, step = np.full_like(modes[0], -np.inf), 0 * modes[0], 0 * modes
        for _ in range(_MOST_STEPS):
            curves, offset = model.at(modes), _single(prior.mean)[:, None, None] - modes
            pull = np.tensordot(precision, offset, 1)
            height = model.log_likelihood(curves) - (pull * offset).sum(axis=0) / 2
            score = model.along(curves, model.treated / curves.takeup - model.rows) + pull
            covariances, log_det = _inverse(model.information(curves) + precision[..., None, None])
            full, better = np.einsum("cdsh,dsh->csh", covariances, score), height > highest
            gain = np.where(better, (full * score).sum(axis=0) / 2, gain / 2)
            full /= np.maximum(np.abs(full).max(axis=0) / _LONGEST_STEP, 1)
            step, best = np.where(better, full, step / 2), np.where(better, modes, best)
            modes, highest = best + step, np.maximum(height, highest)
            log = highest + (np.linalg.slogdet(precision)[1] - log_det) / 2
            if ((special.softmax(log + gain, axis=1) * gain).sum(axis=1) < _NEAR_ENOUGH).all():
                break
        return cls(modes, covariances, (log + gain).astype(float))

    def without_one(self, bins: Bins, hypotheses: Hypotheses) -> Floats:
        """(S, 2, B, H) `log`, had a bin lacked one untreated row, or one treated.

        With v the posterior variance of the bin's Λ, and ℓ, g and w the row's log likelihood,
        score and information, that adds −ℓ + g² v / 2 (1 − w v) − log(1 − w v) / 2.
        """
        model, each = _Model.of(bins, hypotheses), _single(worth(bins))[..., None]
        curves = model.at(self.modes)
        variance, odds = model.variance(curves, self.covariances), 1 / curves.takeup - 1
        rest = np.maximum(1 - each * odds * variance, 0.05)
        shift, occam = each**2 * variance / rest / 2, np.log(rest) / 2
        changes = shift + each * curves.hazard, shift * odds**2 - each * np.log(curves.takeup)
        log = _single(self.log - self.log.max(axis=1, keepdims=True))[:, None] - occam
        return np.stack([log + one for one in changes], axis=1)

    def jumps(self, centre: Floats) -> Floats:
        """(S, H) s (1 − u) at each hypothesis' cutoff: the jump in take-up, if that is a step."""
        usual = np.einsum("csh,shc->sh", self.modes[:-2], _basis(centre))
        share = 1 - (1 - LEAST_SHARE) / (1 + np.exp(self.modes[-2]))
        return np.asarray(share / (1 + np.exp(usual)))


def worth(bins: Bins) -> Floats:
    """(S, B) What one row of each bin counts for."""
    return np.asarray(1 / np.hypot(1, bins.rows / _MOST_ROWS))


def _single(values: Any) -> Floats:
    return np.asarray(values, np.float32)


def _basis(z: Floats) -> Floats:
    angle = np.pi * (z[..., None].clip(-_REACH, _REACH) + _REACH) / (2 * _REACH)
    return np.concatenate([np.ones_like(angle), z[..., None], np.cos(angle * _WAVES)], axis=-1)


def _inverse(matrices: Floats) -> tuple[Floats, Floats]:
    """Of (C, C, ...) positive definite ones, in place, and their log determinants.

    This is the sweep operator (Goodnight 1979). LAPACK would take them one by one.
    """
    log_det = np.zeros_like(matrices[0, 0])
    for k in range(len(matrices)):
        row = matrices[k].copy()
        log_det += np.log(row[k])
        scaled = row / row[k]
        matrices -= scaled[:, None] * row
        matrices[k] = matrices[:, k] = scaled
        matrices[k, k] = -1 / row[k]
    return -matrices, log_det
