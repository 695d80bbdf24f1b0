"""Draws of the effect under flexible curves, given draws of the cutoff."""

import math
from collections.abc import Hashable
from itertools import chain

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.draws import Draws
from lotta_widgets.inference.flexible import adjustment, cutoffs, sides
from lotta_widgets.inference.flexible.jump import Column, Jump, uniforms
from lotta_widgets.model.design import Design
from lotta_widgets.model.families import BERNOULLI

_LEAST_DRAWS = 1000


def estimate(design: Design, sampled: Draws | None) -> Draws:
    """One draw for each of the sampler's. A known cutoff needs none of those.

    Raises:
        LottaError: If the rows cannot carry the curves.
    """
    settings, status = design.settings, sampled.status if sampled else "done"
    if design.known:
        length = max(settings.draws, math.ceil(_LEAST_DRAWS / settings.chains))
        shape = (settings.chains, length)
        if sampled is not None and status != "done":
            shape = (1, sampled.count)
        cutoff = np.full(shape, design.support.low)
    else:
        assert sampled is not None
        cutoff = sampled.posterior["cutoff"]
    nodes = cutoffs.nodes(design, cutoff, status)
    likeliest = max(nodes, key=lambda node: node.members.size)
    model = (_Model if status == "done" else _recent_model)(design, likeliest.cutoff)
    rng = np.random.default_rng([settings.seed or 0, *b"flexible"])
    posterior = {name: np.empty(cutoff.shape) for name in variables(design)} | {"cutoff": cutoff}
    for node in nodes:
        uniform = uniforms(node.members.size, 6, rng.random((6, 1)))
        members = rng.permutation(node.members)
        for name, values in model.draw(node.cutoff, settings.eta, uniform).items():
            posterior[name].flat[members] = values
    planned = sampled.planned if sampled and status != "done" else cutoff.size
    return Draws(posterior, status, planned=planned, rests_on=foundation(design, sampled))


def foundation(design: Design, sampled: Draws | None) -> tuple[Draws, ...]:
    """The draws whose faults are also those of the flexible ones."""
    return () if design.known or sampled is None else (sampled,)


def variables(design: Design) -> list[str]:
    """The names in the posterior."""
    return ["effect", "cutoff", *["compliance"] * design.models_treatment, "jump"]


class _Model:
    """The columns whose jumps make the effect.

    With b the treatment's slope, Δ the jump in the outcome less its regressors and j that in
    take-up, the effect is b + Δ / j. Taking b out leaves Δ nearly independent of j.
    """

    def __init__(self, design: Design, cutoff: float) -> None:
        central = sides.around(design, cutoff)
        outcome, treatment = design.rows.outcome, design.rows.treatment
        assert outcome is not None
        self._design, self._slope, self._inflation = design, 0.0, 1.0
        regressors = [] if treatment is None else [treatment]
        regressors += chain.from_iterable(design.covariates.values())
        if regressors:
            slopes, self._inflation = adjustment.fit(central, outcome, regressors)
            for slope, column in zip(slopes, regressors, strict=True):
                outcome = outcome - slope * column
            self._slope = 0.0 if treatment is None else float(slopes[0])
        # So that each jump runs from the untreated side to the treated one.
        sign = -1 if design.flipped else 1
        self._rest = Column.of(sign * outcome, binary=design.family.likelihood == BERNOULLI)
        self._takeup = None if treatment is None else Column.of(sign * treatment, binary=True)
        self._jumps = {cutoff: self._fit(central)}

    def _fit(self, here: tuple[sides.Side, sides.Side]) -> tuple[Jump, Jump | None]:
        takeup = None if self._takeup is None else Jump.of(here, self._takeup)
        return Jump.of(here, self._rest, self._inflation), takeup

    def draw(self, cutoff: float, eta: float, uniform: Floats) -> dict[str, Floats]:
        if cutoff not in self._jumps:
            self._jumps[cutoff] = self._fit(sides.around(self._design, cutoff))
        rest, takeup = self._jumps[cutoff]
        low, high = self._design.family.bounds
        most, slope = high - low, self._slope
        if takeup is None:
            effect = rest.draw(uniform[:3], -most, most)
            return {"effect": effect, "jump": effect}
        compliance = takeup.draw(uniform[3:], eta, 1.0)
        allowed = (-most - slope) * compliance, (most - slope) * compliance
        return {
            "effect": slope + rest.draw(uniform[:3], *allowed) / compliance,
            "compliance": compliance,
            # The outcome's own jump owes nothing to η.
            "jump": (slope * takeup.draw(uniform[3:]) + rest.draw(uniform[:3])).clip(-most, most),
        }


_RECENT: dict[Hashable, _Model] = {}


def _recent_model(design: Design, cutoff: float) -> _Model:
    """Previews share their curves, which η and the cutoff's prior do not change."""
    rules = design.family.bounds, design.family.likelihood, design.flipped, design.ties_below
    key = design.rows, cutoff, design.settings.donut, *rules, *design.adjust.items()
    if (model := _RECENT.get(key)) is None:
        _RECENT.clear()
        model = _RECENT[key] = _Model(design, cutoff)
    return model
