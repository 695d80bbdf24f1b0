"""The fits of a study's groups, and the effect pooled over their compliers. See docs/pooling.md."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data import Study
from lotta_widgets.inference.draws import Mixing
from lotta_widgets.inference.estimators import Estimator
from lotta_widgets.inference.flexible import ratios
from lotta_widgets.model.estimands import CUTOFF, EFFECT, Estimand
from lotta_widgets.results import scope, summary
from lotta_widgets.results.collection import Collection, Entry
from lotta_widgets.results.matrices import power
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate

#: The label of the pooled effect.
ALL = "all"
_POOLED_DRAWS = 20_000
# The k of `search_bias`, for rows whose selection into treatment is strong.
_SEARCH_BIAS = 0.55


class Pooled(NamedTuple):
    """(2, count) Draws of the two pooled jumps, and their diagnostics."""

    jumps: Floats
    mixing: Mixing


@dataclass(frozen=True, eq=False)
class Groups(Collection):
    """The value behind `GroupFits`.

    Attributes:
        saved: By estimator, the pooled draws that came from a file.
    """

    level = noun = "group"

    saved: Mapping[Estimator, Pooled] = field(default_factory=dict)

    def study_for(self, label: Any) -> Study:
        return self.study.subgroup(label)

    @property
    def heading(self) -> str:
        return self.study.called.group

    def called(self, label: Any) -> str:
        return scope.value(self.heading, label)

    @property
    def details(self) -> list[Estimand]:
        """With the cutoff, even where it is known."""
        return list(dict.fromkeys([CUTOFF, *super().details]))

    def entries(self, prob: float = 0.95) -> Iterator[Entry]:
        own = list(super().entries(prob))
        yield from own
        for estimator in self.pooled:
            doubts = (one.doubt for one in own if one.estimator is estimator and one.doubt)
            yield Entry(ALL, estimator, self.effect(estimator, prob), next(doubts, ""))

    def effect(self, estimator: Estimator, prob: float = 0.95) -> Estimate:
        design, ((a, b), mixing) = self.lead.design, self.pooled[estimator]
        if estimator.parametric:
            return summary.estimate(design, EFFECT, a / b, mixing, prob)
        # The last bits of `correlated` depend on the computer's LAPACK.
        return summary.ratio(a, b, EFFECT.bounds(design), mixing, prob, steady=self.share_clusters)

    @cached_property
    def pooled(self) -> dict[Estimator, Pooled]:
        """By each estimator that every group has at hand. A few survivors are not pooled."""
        if self.has_few_survivors and not self.saved:
            return {}
        own = [fit.by_estimator for fit in self.results.values()]
        shared = (one for one in own[0] if all(one in each for each in own))
        return {one: self.saved.get(one) or self._pool(one) for one in shared}

    @cached_property
    def has_few_survivors(self) -> bool:
        """Whether most groups, with most of the rows, could not be fitted."""
        kept = sum(one.study.rows.score.size for one in self.results.values())
        lost = 2 * len(self.refusals) > len(self.asked) and 2 * kept < self.study.rows.score.size
        return lost and self.lead.design.models_outcome

    @cached_property
    def search_bias(self) -> float:
        """How far finding each cutoff in its own rows may move the pooled effect, in its errors.

        A search favours places where chance put treated rows. That moves a group's effect by
        about k / z of its standard error, with z its first stage over that one's error. Pooling
        keeps the shift and shrinks the error, which gives k Σ (√n / z) / √(Σ n).
        """
        total = 0.0
        for one in self.results.values():
            searched = one.kind.has_takeup and one.design.models_outcome and not one.design.known
            if searched and one.status == "done":
                stage = one.robust.first_stage if one.robust else None
                total += math.sqrt(one.design.n_rows) / max(
                    stage.median / stage.sd if stage else 1, 1
                )
        rows = sum(one.design.n_rows for one in self.results.values())
        return _SEARCH_BIAS * total / math.sqrt(rows) * (len(self.results) > 1)

    @cached_property
    def densities(self) -> Floats:
        """Each group's rows at its cutoff, per unit of score. Weights count, and trims do not.

        (groups,) f = Σ_i w_i exp(−(x_i − c)² / 2h²) / h, a kernel estimate up to a constant.
        """
        found = []
        for result in self.results.values():
            rows = result.study.rows
            distance = rows.score - result.modal_cutoff
            # Half of Silverman's width, but never so narrow as to fall between a grid's values.
            middle = np.ptp(np.quantile(distance, [0.25, 0.75])) / 1.34 or math.inf
            width = 0.45 * min(distance.std(), middle) * distance.size**-0.2
            width = max(width, self.study.axis.step or 0)
            kernel = np.exp(-0.5 * (distance / width) ** 2) / width
            found.append(kernel.sum() if rows.weights is None else kernel @ rows.weights)
        return np.maximum(found, np.finfo(float).tiny)

    def _pool(self, estimator: Estimator) -> Pooled:
        """Σ f a and Σ f b, with f each group's density and a and b its two jumps.

        The Monte Carlo error of their ratio is that of the groups' own, and its R-hat their worst.
        """
        fits = [result.by_estimator[estimator] for result in self.results.values()]
        # A saved file's groups may have their draws tied together by the seed that they share.
        rng, drawn = np.random.default_rng(self.lead.settings.seed), []
        for one, density in zip(fits, self.densities / self.densities.sum(), strict=True):
            jumps = _towards_more(one) * one.draws.jumps.reshape(2, -1)
            picks = np.linspace(0, one.draws.count, _POOLED_DRAWS, False).astype(int)
            # In the order of their values, which no change of units alters.
            drawn.append(density * jumps[:, np.argsort(jumps[0])[rng.permutation(picks)]])
        shared = self.share_clusters  # which the parametric curves never have
        a, b = total = (
            correlated(drawn, self._influences(estimator)) if shared else np.sum(drawn, axis=0)
        )
        own = [one.effect for one in fits]
        shares = np.mean(drawn, axis=2)[:, 1] / b.mean()
        mcse = math.hypot(*(shares * [one.draws.mixing[EFFECT.name].mcse for one in fits]))
        # Without a floor under its denominator, a ratio has no variance.
        ess = (a / b).var() / mcse**2 if estimator.parametric else min(row.ess for row in own)
        return Pooled(total, Mixing(ess, max(row.r_hat for row in own), mcse))

    @cached_property
    def share_clusters(self) -> bool:
        """Whether some cluster has rows in several groups."""
        if self.lead.study.cluster is None:
            return False
        own = np.concatenate([np.unique(labels) for labels in self._clusters])
        return bool(np.unique(own).size < own.size)

    @property
    def _clusters(self) -> list[Floats]:
        """The cluster of each row of each fit, as the whole study numbers them."""
        return [
            one.study.record.columns[str(one.study.cluster)][one.design.rows.place]
            for one in self.results.values()
        ]

    def _influences(self, estimator: Estimator) -> list[Floats]:
        """For each group, (2, clusters) the influences on its jumps."""
        every, found = np.unique(np.concatenate(self._clusters)), []
        for one, labels in zip(self.results.values(), self._clusters, strict=True):
            # Files before format 6 lack them.
            own = one.by_estimator[estimator].draws.ratios
            jumps = (own or ratios.estimate(one.design, one.sampled).ratios)[EFFECT.name]
            cluster, sign = np.searchsorted(every, labels), _towards_more(one)
            found.append(
                np.array(
                    [np.bincount(cluster, sign * row, every.size) for row in jumps.influence], float
                )
            )
        return found


def _towards_more(fit: Result) -> int:
    """A dose may rise in one group and fall in another, whose jumps would then cancel."""
    either_way = fit.kind.has_first_stage and not fit.kind.has_compliers
    return -1 if either_way and fit.first_stage.hdi_high < 0 else 1


def correlated(draws: Sequence[Floats], influences: Sequence[Floats]) -> Floats:
    """(k, count) Draws of the sum, with the covariance that shared clusters give it.

    With V_g the covariance of a group's draws and U_g its influences, the sum's covariance is

        Σ_g V_g + Σ_{g ≠ h} Ũ_g Ũ_hᵀ,    Ũ_g = V_g^½ (U_g U_gᵀ)^−½ U_g.

    So the influences give the correlations, and the draws the sizes, doubt about curves and cutoff
    included. The independent draws' sum is then stretched about its mean to that covariance.

    Args:
        draws: For each group, (k, count) draws of its k jumps, independent of the others'.
        influences: For each group, (k, clusters) the influences on those jumps, summed by cluster.
    """
    total = np.sum(draws, axis=0)
    centre, unit = total.mean(axis=1, keepdims=True), total.std(axis=1, keepdims=True)
    unit[unit == 0] = 1  # roots of matrices hang on the jumps' units
    scaled = [
        power(np.cov(own / unit), 0.5) @ power((one / unit) @ (one / unit).T, -0.5) @ (one / unit)
        for own, one in zip(draws, influences, strict=True)
    ]
    summed, independent = np.sum(scaled, axis=0), np.cov(total / unit)
    shared = summed @ summed.T - sum(one @ one.T for one in scaled)
    stretch = power(independent + shared, 0.5) @ power(independent, -0.5)
    return np.asarray(centre + unit * (stretch @ ((total - centre) / unit)))
