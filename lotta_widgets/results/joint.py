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

_DRAWS, _ANGLES = 12_000, 721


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
        units, assumed = overlap.of(fits, grouped)
        size = 1 + max(own.max() for own in units)
        shared = np.sum([np.bincount(own, minlength=size) > 0 for own in units], axis=0) > 1
        rng, picks = np.random.default_rng(fits[0].settings.seed), dict[bytes, Ints]()
        centres, roots, errors, influences = [], [], [], []
        for fit, own in zip(fits, units, strict=True):
            # Files before format 6 lack the influences.
            draws = fit.draws if fit.draws.ratios else ratios.estimate(fit.design, fit.sampled)
            if (key := draws.cutoff.tobytes()) not in picks:
                picks[key] = _evenly(draws.count, _DRAWS, rng)
            centre, error = _split(fit, draws, picks[key], rng)
            unit = error.std(axis=1, keepdims=True)
            unit[unit == 0] = 1  # roots of matrices hang on the jumps' units
            covariance = np.cov(error / unit)
            whiten = power(covariance, -0.5) / unit.T
            by_row = whiten @ draws.ratios[EFFECT.name].influence
            summed = np.array([np.bincount(own, row, size) for row in by_row])
            centres.append(centre)
            roots.append(unit * power(covariance, 0.5))
            errors.append(whiten @ error)
            influences.append(_within_unit(summed @ summed.T) @ summed.compress(shared, axis=1))
        stacked = np.vstack(influences)
        own_block = np.kron(np.eye(len(fits)), np.ones((2, 2))) > 0
        correlation = np.where(own_block, np.eye(len(stacked)), stacked @ stacked.T)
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
        effects = np.array([[fit.effect.median] for fit in self.fits])
        order, rank = (a - effects * b).argsort(axis=1), np.empty(a.shape)
        np.put_along_axis(rank, order, (np.arange(_DRAWS) + 0.5) / _DRAWS, axis=1)
        tail = 2 * np.quantile(np.minimum(rank, 1 - rank).min(axis=0), 1 - prob)
        return 1 - float(np.clip(tail, (1 - prob) / len(a), 1 - prob))


def _split(
    fit: Result, draws: Draws, picks: Ints, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """(2, picks) The mean jumps at each picked draw's cutoff, and one of the errors about them.

    Each fit shuffles its own errors, since one seed may have tied two fits' together.
    """
    jumps, nodes = draws.jumps.reshape(2, -1), cutoffs.nodes(fit.design, draws.cutoff, draws.status)
    node_of, means, taken = np.empty(draws.count, int), np.empty((2, len(nodes))), picks.copy()
    for place, node in enumerate(nodes):
        node_of[node.members], means[:, place] = place, jumps[:, node.members].mean(axis=1)
    picked = node_of[picks]
    for place, (_, members) in enumerate(nodes):
        # In the order of their values, which no change of units alters.
        ordered, at = members[np.argsort(jumps[0, members])], picked == place
        taken[at] = ordered[_evenly(members.size, int(at.sum()), rng)]
    centre = means.take(picked, axis=1)
    return centre, jumps.take(taken, axis=1) - centre


def _evenly(count: int, picks: int, rng: np.random.Generator) -> Ints:
    """Positions below `count`, each as often as any other, in a random order."""
    return rng.permutation(np.linspace(0, count, picks, False).astype(int))


def _within_unit(gram: Floats) -> Floats:
    """(2, 2) What shrinks whitened influences that would explain more than the whole variance."""
    values, vectors = np.linalg.eigh(gram)
    return np.asarray(vectors / np.sqrt(np.maximum(values, 1)) @ vectors.T)
