"""The fits of a study's groups, and the effect pooled over their compliers."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data import Study
from lotta_widgets.data.groups import Label
from lotta_widgets.inference.draws import Mixing
from lotta_widgets.model.settings import Settings
from lotta_widgets.results import summary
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
        score = self.study.rows.score
        # Half of Silverman's width, but never so narrow as to fall between a grid's values.
        spread = min(score.std(), np.ptp(np.quantile(score, [0.25, 0.75])) / 1.34 or math.inf)
        width = max(
            0.45 * spread * (score.size / len(self.asked)) ** -0.2, self.study.axis.step or 0
        )
        found = []
        for result in self.results.values():
            rows, cutoff = result.study.rows, result.modal_cutoff
            kernel = np.exp(-0.5 * ((rows.score - cutoff) / width) ** 2)
            found.append(kernel.sum() if rows.weights is None else kernel @ rows.weights)
        return np.maximum(found, np.finfo(float).tiny)

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        """The pooled effect under each outcome model, with its 95% interval."""
        return {curves: self.pooled(curves, 0.95) for curves in self.curves}

    def compliers(self, curves: str) -> tuple[Floats, Floats]:
        """Draws of each group's share of all compliers, and of its effect, with a row per group."""
        # The groups share a seed, which would tie their draws together if they kept their order.
        rng, effects, counts = np.random.default_rng(self.first.settings.seed), [], []
        for result, density in zip(self.results.values(), self.densities, strict=True):
            posterior = result.by_curves[curves].draws.posterior
            effect = posterior["effect"].ravel()
            picks = rng.permutation(np.linspace(0, effect.size, _POOLED_DRAWS, False).astype(int))
            effects.append(effect[picks])
            counts.append(
                density * np.ravel(posterior.get("compliance", np.ones(effect.size)))[picks]
            )
        return np.array(counts) / np.sum(counts, axis=0), np.array(effects)

    def pooled(self, curves: str, prob: float = 0.95) -> Estimate:
        """Its Monte Carlo error is that of the groups' own, and its R-hat their worst."""
        shares, effects = self.compliers(curves)
        own = [result.by_curves[curves].estimates["effect"] for result in self.results.values()]
        draws = (shares * effects).sum(axis=0)
        mcse = math.hypot(*(shares.mean(axis=1) * [row.mcse for row in own]))
        mixing = Mixing(draws.var() / mcse**2, max(row.r_hat for row in own), mcse)
        return summary.estimate(self.first.design, "effect", draws, mixing, prob)
