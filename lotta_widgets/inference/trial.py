"""Student-t draws in place of NUTS. They make the sketch, and show what needs more care."""

from dataclasses import replace
from threading import Event

import numpy as np

from lotta_widgets.inference import completion, plan, resampling
from lotta_widgets.inference.completion import Chance, Weighted
from lotta_widgets.inference.exact import MOST_FINALISTS
from lotta_widgets.inference.plan import Plan
from lotta_widgets.inference.survey import Effort
from lotta_widgets.inference.treatment import DIMENSION
from lotta_widgets.model.arrays import Floats
from lotta_widgets.model.design import Design

_DRAWS = 1000
_COMPONENTS_PER_DRAW = 24
_DEGREES, _SCALE = 8.0, 1.05
_MOST_REFINEMENTS = 3
_GOOD_TAKEUP, _GOOD_OUTCOME = 0.9, 0.6
# The cut variant cannot weigh its outcome, so each draw picks from many.
_CUT_FINALISTS = 12


def run(design: Design, effort: Effort, cancel: Event) -> tuple[Plan, Weighted]:
    """Plan with this effort, and try the plan."""
    planned = plan.make(design, effort, cancel)
    rng = np.random.default_rng([design.settings.seed or 0, *b"trial"])
    radial = np.sqrt(_DEGREES / rng.chisquare(_DEGREES, (_DRAWS, 1)))
    unit = rng.normal(size=(_DRAWS, DIMENSION)) * radial
    proposed = -(_DEGREES + DIMENSION) / 2 * np.log1p((unit**2).sum(axis=1) / _DEGREES)
    chance = Chance.draw(rng, _DRAWS)
    return planned, completion.complete(
        planned, _SCALE * unit, proposed, chance, _COMPONENTS_PER_DRAW
    )


def refine(planned: Plan, tried: Weighted, cancel: Event) -> Plan:
    """Add care where the trial's weights are poor, until they are good or no care is left."""
    design = planned.design
    for _ in range(_MOST_REFINEMENTS):
        effort = _more_care(planned, tried)
        if effort == planned.effort:
            break
        planned, tried = run(design, effort, cancel)
    if design.variant == "cut":
        finalists = max(planned.effort.finalists, _CUT_FINALISTS)
        planned = replace(planned, effort=planned.effort._replace(finalists=finalists))
    return planned


def _more_care(planned: Plan, tried: Weighted) -> Effort:
    effort, base = planned.effort, resampling.truncated(tried.mixture)
    if _efficiency(base, tried.takeup) < _GOOD_TAKEUP:
        effort = effort._replace(treatment_bins=2 * effort.treatment_bins)
    if _efficiency(base, tried.outcome) < _GOOD_OUTCOME:
        effort = effort._replace(finalists=min(3 * effort.finalists, MOST_FINALISTS))
        if planned.design.binary:
            effort = effort._replace(tries=12, table_tries=200)
        if planned.effort.finalists > 1:
            effort = effort._replace(outcome_bins=2)
    return effort


def _efficiency(base: Floats, log_weight: Floats) -> float:
    """The share of effective draws that one part of the weights would leave."""
    valid = (base > 0) & (log_weight > -np.inf)
    if not valid.any():
        return 0.0
    base, log_weight = base[valid], log_weight[valid]
    weight = np.exp(log_weight - (log_weight + np.log(base)).max())
    return float((base @ weight) ** 2 / ((base * weight) @ weight))
