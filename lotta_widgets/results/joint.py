"""The joint posterior of several flexible estimates, and what follows. See docs/pooling.md."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.data.record import Record
from lotta_widgets.inference.draws import Draws, Mixing
from lotta_widgets.inference.flexible import cutoffs, ratios
from lotta_widgets.model.estimands import EFFECT, INTENTION_TO_TREAT, Bounds, Estimand
from lotta_widgets.results import overlap, summary
from lotta_widgets.results.matrices import power
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate

_DRAWS, _ANGLES = 20_000, 721


@dataclass(frozen=True, eq=False)
class Joint:
    """Draws of k fits' jumps, paired by their cutoff and correlated as their influences are.

    Attributes:
        jumps: (k, 2, draws) Each fit's intention to treat a, and first stage b.
        assumed: As `Overlap.assumed`.
    """

    fits: Sequence[Result]
    jumps: Floats
    assumed: bool

    @classmethod
    def of(cls, fits: Sequence[Result], grouped: Record) -> "Joint":
        """A draw is its cutoff's mean plus an error, and only the errors need correlating.

        With V_g the covariance of a fit's errors and U_g its influences by unit, that between
        two fits is U_g U_hᵀ. Doubt about the curves' bends counts as each fit's own.
        """
        from scipy import sparse  # slow to import

        units, assumed = overlap.of(fits, grouped)
        size, rng = (
            1 + max(own.max() for own in units),
            np.random.default_rng(fits[0].settings.seed),
        )
        picks: dict[bytes, Ints] = {}
        centres, roots, errors, influences = [], [], [], []
        for fit, own in zip(fits, units, strict=True):
            # Files before format 6 lack the influences.
            draws = fit.draws if fit.draws.ratios else ratios.estimate(fit.design, fit.sampled)
            evenly = rng.permutation(np.linspace(0, draws.count, _DRAWS, False).astype(int))
            centre, error = _split(
                fit, draws, picks.setdefault(draws.cutoff.tobytes(), evenly), rng
            )
            unit = error.std(axis=1, keepdims=True)
            unit[unit == 0] = 1  # roots of matrices hang on the jumps' units
            covariance = np.cov(error / unit)
            whiten = power(covariance, -0.5) / unit.T
            by_unit = sparse.csr_array(
                (np.ones(own.size), (np.arange(own.size), own)), (own.size, size)
            )
            summed = sparse.csr_array(whiten @ draws.ratios[EFFECT.name].influence) @ by_unit
            centres.append(centre)
            roots.append(unit * power(covariance, 0.5))
            errors.append(whiten @ error)
            influences.append(
                sparse.csr_array(_within_unit((summed @ summed.T).toarray())) @ summed
            )
        stacked = sparse.vstack(influences)
        correlation = (stacked @ stacked.T).toarray()
        for place in range(0, len(correlation), 2):
            correlation[place : place + 2, place : place + 2] = np.eye(2)
        tied = (power(correlation, 0.5) @ np.vstack(errors)).reshape(len(fits), 2, -1)
        return cls(fits, np.array(centres) + np.array(roots) @ tied, assumed)

    def differences(self, one: int, other: int, prob: float) -> dict[Estimand, Estimate]:
        """Of one fit less another. a₁/b₁ − a₂/b₂ is a ratio too, and has Fieller's interval."""
        (a1, b1), (a2, b2) = self.jumps[[one, other]]
        pair = self.fits[one], self.fits[other]
        own = [fit.draws.mixing[EFFECT.name] for fit in pair]
        mixing = Mixing(min(row.ess for row in own), max(row.r_hat for row in own))

        def ends(estimand: Estimand) -> Bounds:
            first, second = (estimand.bounds(fit.design) for fit in pair)
            return first[0] - second[1], first[1] - second[0]

        parts = {EFFECT: (a1 * b2 - a2 * b1, b1 * b2), INTENTION_TO_TREAT: (a1 - a2, b1 * 0 + 1)}
        return {
            estimand: summary.ratio(a, b, ends(estimand), mixing, prob, steady=True)
            for estimand, (a, b) in parts.items()
        }

    def agreement(self) -> float:
        """The p-value of one effect e for all: min over e of rᵀ V(e)⁻¹ r, with r = a − e b.

        That is χ² on k − 1 even if first stages are weak (Hansen, Heaton and Yaron 1996).
        """
        a, b = self.jumps.transpose(1, 0, 2)
        count, parts = len(a), np.vstack([a, b])
        mean, covariance = parts.mean(axis=1), np.cov(parts)
        (aa, ab), (ba, bb) = (np.hsplit(half, 2) for half in np.vsplit(covariance, 2))
        # Along an angle, which is fine near the pooled effect, and reaches every other.
        weights = 1 / np.diag(aa) * mean[count:]
        middle = weights @ mean[:count] / (weights @ mean[count:])
        spread = np.diag(aa - middle * (ab + ba) + middle**2 * bb)
        unit = 10 * np.sum(mean[count:] ** 2 / spread) ** -0.5
        least = math.inf
        for effect in middle + unit * np.tan(np.linspace(-1.57, 1.57, _ANGLES)):
            rest = mean[:count] - effect * mean[count:]
            variance = aa - effect * (ab + ba) + effect**2 * bb
            least = min(least, rest @ np.linalg.solve(variance, rest))
        return float(special.chdtrc(count - 1, least))

    def simultaneous(self, prob: float) -> float:
        """What each interval must hold, for all to hold at once with probability `prob`.

        It follows from the most extreme rank in each draw (Besag et al. 1995).
        """
        a, b = self.jumps.transpose(1, 0, 2)
        rest = a - np.median(a / b, axis=1, keepdims=True) * b
        rank = (rest.argsort(axis=1).argsort(axis=1) + 0.5) / _DRAWS
        tail = 2 * np.quantile(np.minimum(rank, 1 - rank).min(axis=0), 1 - prob)
        return 1 - float(np.clip(tail, (1 - prob) / len(a), 1 - prob))


def _split(
    fit: Result, draws: Draws, picks: Ints, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """(2, picks) The mean jumps at each picked draw's cutoff, and one of the errors about them.

    Each fit shuffles its own errors, since one seed may have tied two fits' together.
    """
    jumps, (centre, error) = draws.jumps.reshape(2, -1), np.empty((2, 2, picks.size))
    for node in cutoffs.nodes(fit.design, draws.cutoff, draws.status):
        own, at = jumps[:, node.members], np.isin(picks, node.members)
        # In the order of their values, which no change of units alters.
        own = own[:, np.argsort(own[0])]
        centre[:, at] = mean = own.mean(axis=1, keepdims=True)
        chosen = np.linspace(0, node.members.size, at.sum(), False).astype(int)
        error[:, at] = own[:, rng.permutation(chosen)] - mean
    return centre, error


def _within_unit(gram: Floats) -> Floats:
    """(2, 2) What shrinks whitened influences that would explain more than the whole variance."""
    values, vectors = np.linalg.eigh(gram)
    return np.asarray(vectors / np.sqrt(np.maximum(values, 1)) @ vectors.T)
