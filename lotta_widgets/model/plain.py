"""LoTTA as a plain PyMC model, written to be read beside docs/model.md."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from lotta_widgets.common import stack
from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError
from lotta_widgets.model import curves
from lotta_widgets.model.design import Design
from lotta_widgets.model.preparation import prepare
from lotta_widgets.model.settings import Settings
from lotta_widgets.model.support import Support
from lotta_widgets.model.units import SIDES

with stack.quiet_imports():
    import pymc as pm
    import pytensor.tensor as pt

_PYTENSOR = SimpleNamespace(where=pt.where, clip=pt.clip, expit=pt.sigmoid, logit=pm.math.logit)


def pymc_model(study: Study, **settings: Any) -> pm.Model:
    """Return the model as a plain `pm.Model`, to inspect or extend.

    `effect`, `cutoff` and `compliance` are in the user's units. The other variables carry the
    symbols and the scaled units of the manual's page on the model. The likelihood is a step
    function of the cutoff, so NUTS mixes poorly on this model; `fit` samples it another way.

    Args:
        study: The data.
        **settings: As for `fit`. The cut variant is no single model, and is refused.

    Examples:
        >>> model = lw.pymc_model(lw.datasets.scenario("2A"), cutoff=(-0.5, 0.2))
        >>> {"effect", "cutoff", "compliance"} <= set(model.named_vars)
        True
    """
    design = prepare(study, Settings.from_keywords(**settings))
    if design.curves != "paper":
        raise LottaError(
            "Flexible curves are found in closed form, so they have no PyMC model. Leave out "
            "curves, cluster, weights, adjust and donut, or use model='treatment'."
        )
    if design.variant == "cut":
        raise LottaError(
            "The cut variant is two models in sequence, so it has no single PyMC model. "
            "Use model='joint' or model='treatment'."
        )
    with pm.Model() as model:
        rows = _Rows(design, _cutoff(design.support))
        jump = _outcome(design, rows) if design.models_outcome else None
        compliance = _treatment(design, rows, jump) if design.models_treatment else 1.0
        if jump is not None:
            sign = -1 if design.flipped else 1
            pm.Deterministic("effect", sign * design.scaling.outcome.unit * jump / compliance)
    return model


class _Rows:
    """The rows as seen from the cutoff, in the model's units."""

    def __init__(self, design: Design, cutoff: Any) -> None:
        limits, scale = design.model_limits, design.scaling.score
        c = scale.to_model(cutoff)
        self.right = (pt.gt if design.ties_below else pt.ge)(design.rows.score, cutoff)
        self.distance = pt.abs(scale.to_model(design.rows.score) - c)
        self.min_width = limits.min_width
        self.room = {"left": c - limits.inner_low, "right": limits.inner_high - c}
        self.reach = {"left": c - limits.lowest, "right": limits.highest - c}

    def width(self, name: str, side: str) -> Any:
        """A knot or a window."""
        return pm.Uniform(f"{name}_{side}", self.min_width, self.room[side])

    def pick(self, by_side: dict[str, Any]) -> Any:
        """For each row, the value of its own side."""
        return pt.where(self.right, by_side["right"], by_side["left"])


def _cutoff(support: Support) -> Any:
    points, slab = pt.as_tensor(support.points), support.slab
    if slab is None:
        known = support.points.size == 1
        index = 0 if known else pm.Categorical("cutoff_index", p=np.exp(support.log_mass))
        return pm.Deterministic("cutoff", points[index])
    cutoff = slab.low + (slab.high - slab.low) * pm.Beta("cutoff_place", slab.a, slab.b)
    if support.points.size:
        cutoff = pt.where(pm.Bernoulli("cutoff_on_spike", 1 - slab.mass), points[0], cutoff)
    return pm.Deterministic("cutoff", cutoff)


def _treatment(design: Design, rows: _Rows, jump: Any) -> Any:
    least = np.float64(design.settings.eta)
    low, high = design.model_bounds
    if jump is not None and np.isfinite(high - low):
        least = pt.maximum(least, pt.abs(jump) / (high - low))
    j = pm.Uniform("compliance", least, 1)
    rise = pm.Uniform("rise", 0, 1 - j)
    p0 = pm.Uniform("p0", 0, 1 - j - rise)
    p1 = p0 + rise
    p2 = pm.Uniform("p2", p1, 1 - j)
    p3 = p2 + j
    p4 = pm.Uniform("p4", p3, 1)
    p5 = pm.Uniform("p5", p4, 1)
    heights = {"left": (p2, p1, p0), "right": (p3, p4, p5)}
    takeup = {}
    for side in SIDES:
        k, reach = rows.width("k", side), rows.reach[side]
        takeup[side] = curves.takeup_side(rows.distance, heights[side], k, reach, _PYTENSOR)
    pm.Bernoulli("treatment", rows.pick(takeup), observed=design.model_treatment.astype(int))
    return j


def _outcome(design: Design, rows: _Rows) -> Any:
    """Add the outcome's model, and return its jump at the cutoff."""
    priors, family = design.settings.priors, design.family
    intercept, mean, precision = {}, {}, {}
    for side in SIDES:
        w = rows.width("w", side)
        if np.isfinite(family.bounds).all():
            gamma0 = pm.Uniform(f"gamma0_{side}", *design.model_bounds)
        else:
            gamma0 = pm.Normal(f"gamma0_{side}", 0, priors.coefficient_sd)
        gamma1 = family.slope_prior(pm, f"gamma1_{side}", gamma0, w, priors)
        gamma2 = pm.Normal(f"gamma2_{side}", 0, priors.coefficient_sd / pt.sqrt(w))
        gamma3 = pm.Normal(f"gamma3_{side}", 0, priors.coefficient_sd / pt.sqrt(w))

        opening = curves.gate(rows.distance, w, _PYTENSOR)
        intercept[side] = gamma0
        mean[side] = family.mean(
            rows.distance, (gamma0, gamma1, gamma2, gamma3), opening, _PYTENSOR
        )
        if family.has_noise:
            rho = pm.Gamma(f"rho_{side}", *np.array(priors.precision))
            precision[side] = rho * (1 - (1 - pm.Uniform(f"r_{side}", 0, 1)) * opening)

    noise = rows.pick(precision) if family.has_noise else None
    family.observe(pm, "outcome", design.model_outcome, rows.pick(mean), noise)
    return intercept["right"] - intercept["left"]
