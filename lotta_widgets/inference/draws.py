"""What the sampler hands back, and whether it can be trusted."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.model.estimands import EFFECT, ESTIMANDS, FIRST_STAGE

Status: TypeAlias = Literal["sketch", "partial", "done"]

MIN_ESS = 400
MAX_R_HAT = 1.01
MAX_PARETO_K = 0.7
#: A heavy tail is a fault only if it shows: if one draw outweighs two of the 400 needed.
MAX_HEAVIEST = 2 / MIN_ESS
MAX_DIVERGENT = 0.005
MAX_DROPPED_MASS = 0.001
MAX_UNMATCHED = 0.01


class Mixing(NamedTuple):
    """How well one quantity was sampled. NaN where that cannot be said."""

    ess: float = math.nan
    r_hat: float = math.nan
    mcse: float = math.nan

    @classmethod
    def of_independent(cls, values: Floats) -> "Mixing":
        if np.ptp(values) == 0:
            return cls()
        return cls(float(values.size), 1.0, float(values.std(ddof=1)) / math.sqrt(values.size))


@dataclass(frozen=True)
class Health:
    """What the sampler saw of its own work.

    Attributes:
        divergences: Divergent NUTS transitions after warm-up.
        pareto_k: The tail shape of the importance weights. NaN if they have no tail.
        heaviest: The largest share of the weight that one draw had, before smoothing.
        weight_efficiency: The share of the draws that the weights leave in effect.
        dropped_mass: An estimated bound on the posterior mass of the cutoffs left out.
        unmatched: In the cut variant, the share of draws whose compliance was too small
            for any jump in the outcome that the data allow.
    """

    divergences: int = 0
    pareto_k: float = math.nan
    heaviest: float = 0.0
    weight_efficiency: float = 1.0
    dropped_mass: float = 0.0
    unmatched: float = 0.0


class Jumps(NamedTuple):
    """The jumps in an estimand's numerator and denominator. A sharp design's second is 1.

    Attributes:
        draws: (2, chain, draw) Not cut to what is possible, which would bias any sum of them.
        influence: (2, rows) Each row's influence on them.
    """

    draws: Floats
    influence: Floats


@dataclass(frozen=True, eq=False)
class Draws:
    """Equally weighted draws in the user's units, each of shape (chain, draw).

    Attributes:
        posterior: Always holds `cutoff`, even a known one. `model.units` gives the other names.
        planned: How many draws, over all chains, the sampler means to reach for now.
        rests_on: None for the sampler's own draws. For those of a closed form, which cannot mix
            poorly by themselves, any of the sampler's that went into them.
        ratios: By estimand, for a closed form. Files before format 6 have none: their first
            stage was cut to η.
        bands: By role, the curves as a saved file has them. See `results.curves.tabulated`.
    """

    posterior: Mapping[str, Floats]
    status: Status
    health: Health = field(default_factory=Health)
    planned: int = 0
    rests_on: "tuple[Draws, ...] | None" = None
    ratios: Mapping[str, Jumps] = field(default_factory=dict)
    bands: Mapping[str, Floats] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for values in self.posterior.values():
            values.flags.writeable = False

    @property
    def cutoff(self) -> Floats:
        return self.posterior["cutoff"]

    @property
    def effect(self) -> Floats:
        return self.posterior[EFFECT.name]

    @property
    def first_stage(self) -> Floats:
        """It is 1 in a sharp design."""
        return self.posterior.get(FIRST_STAGE.name, np.ones_like(self.cutoff))

    @property
    def jumps(self) -> Floats:
        """(2, chain, draw) The effect's two parts: the intention to treat, and the first stage."""
        if self.ratios:
            return self.ratios[EFFECT.name].draws
        return np.array([self.effect * self.first_stage, self.first_stage])

    def rotated(self, rng: np.random.Generator) -> "Draws":
        """The same draws and diagnostics, with each chain started at a random one of its draws."""
        chains, length = self.cutoff.shape
        order = (np.arange(length) + rng.integers(length, size=(chains, 1))) % length
        moved = {name: np.take_along_axis(one, order, 1) for name, one in self.posterior.items()}
        return replace(self, posterior=moved).diagnosed(self.mixing)

    def diagnosed(self, mixing: Mapping[str, Mixing]) -> "Draws":
        """A copy whose diagnostics are these, which are known already."""
        found = replace(self)
        vars(found)["mixing"] = mixing
        return found

    @property
    def count(self) -> int:
        return self.cutoff.size

    @cached_property
    def mixing(self) -> Mapping[str, Mixing]:
        """Diagnostics by estimand. Only finished draws have any."""
        names = [name for name in ESTIMANDS if name in self.posterior]
        return {name: self.mixing_of(self.posterior[name]) for name in names}

    def mixing_of(self, values: Floats) -> Mixing:
        """The same for any function of these draws."""
        return _mixing(values) if self.status == "done" else Mixing()

    @property
    def diverged(self) -> bool:
        """Whether too many did."""
        return self.health.divergences > MAX_DIVERGENT * self.count

    def shortfalls(self) -> list[str]:
        """What more draws could mend, as phrases."""
        found = []
        for name, mixing in self.mixing.items():
            if name != "cutoff" and not mixing.ess >= MIN_ESS:
                count = 1 if math.isnan(mixing.ess) else math.floor(mixing.ess)
                found.append(f"the {name} has {count} effective draws, short of {MIN_ESS}")
            if mixing.r_hat > MAX_R_HAT:
                found.append(f"R-hat of the {name} is {mixing.r_hat:.3f}, above {MAX_R_HAT}")
        if (shape := self.health.pareto_k) > MAX_PARETO_K and self.health.heaviest > MAX_HEAVIEST:
            found.append(f"the weights' Pareto k is {shape:.2f}, above {MAX_PARETO_K}")
        if self.diverged:
            found.append(f"{self.health.divergences:,} of {self.count:,} draws diverged")
        return found

    def faults(self) -> list[str]:
        """Every reason not to trust finished draws, as phrases. Empty if there is none."""
        if self.rests_on is not None:
            return [fault for draws in self.rests_on for fault in draws.faults()]
        found = self.shortfalls()
        if (dropped := self.health.dropped_mass) > MAX_DROPPED_MASS:
            found.append(f"cutoffs that were left out may hold {dropped:.1%} of the posterior")
        if (unmatched := self.health.unmatched) > MAX_UNMATCHED:
            found.append(f"in {unmatched:.0%} of the draws the outcome jumps by more than take-up")
        return found


def _mixing(values: Floats) -> Mixing:
    """Of (chain, draw) values: ESS and R-hat by Vehtari et al. (2021), and sd / √ESS."""
    if np.ptp(values) == 0:
        return Mixing()
    from arviz_stats.base import array_stats  # slow to import, and sketches do without

    spread = float(values.std(ddof=1))
    standard = (values - values.mean()) / spread  # ArviZ has absolute tolerances
    with np.errstate(divide="ignore", invalid="ignore"):
        ess = min(float(array_stats.ess(standard, method=kind)) for kind in ("bulk", "mean"))
        # A lone chain is compared with itself, half against half.
        half = standard.shape[1] // 2
        chains = standard if len(standard) > 1 else standard[0, : 2 * half].reshape(2, half)
        r_hat = float(array_stats.rhat(chains))
    return Mixing(ess, r_hat, spread / math.sqrt(ess))
