"""The fits of a study's groups, and the effect pooled over their compliers."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data import Study
from lotta_widgets.data.roles.groups import Label
from lotta_widgets.inference.draws import Mixing
from lotta_widgets.inference.flexible import effect
from lotta_widgets.model.settings import Settings
from lotta_widgets.results import pooling, summary
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate

#: The label of the pooled effect.
ALL = "all"
_POOLED_DRAWS = 20_000


@dataclass(frozen=True, eq=False)
class Groups:
    """The value behind `GroupFits`. At least one group has a result.

    Attributes:
        asked: Every group's settings, as they were given but with a seed.
        refusals: Why the groups without a result have none.
    """

    study: Study
    asked: dict[Label, Settings]
    results: dict[Label, Result]
    refusals: dict[Label, str]

    @property
    def first(self) -> Result:
        """For what the groups have in common: their model, and the curves that they follow."""
        return next(iter(self.results.values()))

    @property
    def curves(self) -> list[str]:
        """The outcome models that every group has at hand, the paper's first."""
        fits = self.results.values()
        return [kind for kind in self.first.by_curves if all(kind in f.by_curves for f in fits)]

    @cached_property
    def densities(self) -> Floats:
        """Each group's rows at its cutoff, per unit of score. Weights count, and trims do not."""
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

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        """The pooled effect under each outcome model, with its 95% interval."""
        return {curves: self.pooled(curves, 0.95) for curves in self.curves}

    def pooled(self, curves: str, prob: float = 0.95) -> Estimate:
        """Σ f a / Σ f b, with f each group's density and a and b its two jumps.

        Its Monte Carlo error is that of the groups' own, and its R-hat their worst.
        """
        fits = [result.by_curves[curves] for result in self.results.values()]
        # A saved file's groups may have their draws tied together by the seed that they share.
        rng, drawn = np.random.default_rng(self.first.settings.seed), []
        for one, density in zip(fits, self.densities / self.densities.sum(), strict=True):
            jumps = np.reshape(summary.jumps(one.draws), (2, -1))
            picks = np.linspace(0, one.draws.count, _POOLED_DRAWS, False).astype(int)
            # In the order of their values, which no change of units alters.
            drawn.append(density * jumps[:, np.argsort(jumps[0])[rng.permutation(picks)]])
        a, b = np.sum(drawn, axis=0)
        if curves == "flexible" and self.share_clusters:
            a, b = pooling.correlated(drawn, self._influences)
        design, own = self.first.design, [one.draws.mixing["effect"] for one in fits]
        shares = np.mean(drawn, axis=2)[:, 1] / b.mean()
        mcse = math.hypot(*(shares * [row.mcse for row in own]))
        mixing = Mixing((a / b).var() / mcse**2, max(row.r_hat for row in own), mcse)
        if curves == "paper":
            return summary.estimate(design, "effect", a / b, mixing, prob)
        mixing = mixing._replace(ess=min(row.ess for row in own))  # a ratio has no variance
        return summary.ratio(a, b, summary.bounds(design, "effect"), mixing, prob)

    @cached_property
    def share_clusters(self) -> bool:
        """Whether some cluster has rows in several groups."""
        if self.first.study.cluster is None:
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

    @cached_property
    def _influences(self) -> list[Floats]:
        """For each group, (2, clusters) the influences on its jumps."""
        every, found = np.unique(np.concatenate(self._clusters)), []
        for one, labels in zip(self.results.values(), self._clusters, strict=True):
            # Files before format 6 lack them.
            jumps = one.draws.jumps or effect.estimate(one.design, one.sampled).jumps
            assert jumps is not None
            cluster = np.searchsorted(every, labels)
            found.append(
                np.array([np.bincount(cluster, row, every.size) for row in jumps.influence], float)
            )
        return found
