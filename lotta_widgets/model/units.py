"""Parameters in the model's units become a posterior in the user's."""

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.model.curves import OutcomeCurve, TakeupCurve
from lotta_widgets.model.design import Design

SIDES = ("left", "right")


def to_user_units(
    design: Design, cutoff: Floats, takeup: list[TakeupCurve], outcome: list[OutcomeCurve]
) -> dict[str, Floats]:
    """Name and rescale the draws. Each list holds the left and right side, or is empty."""
    posterior = {}
    compliance = takeup[1].at_cutoff - takeup[0].at_cutoff if takeup else np.ones_like(cutoff)
    if outcome:
        jump = (outcome[1].intercept - outcome[0].intercept) * design.scaling.outcome.unit
        posterior["effect"] = (-jump if design.flipped else jump) / compliance
    posterior["cutoff"] = cutoff
    if takeup:
        posterior["compliance"] = compliance
    for side, heights in zip(SIDES, takeup, strict=False):
        posterior |= {f"{name}_{side}": value for name, value in _takeup(design, heights).items()}
    for side, curve in zip(SIDES, outcome, strict=False):
        named = _outcome(design, curve, -1 if side == "left" else 1)
        posterior |= {f"{name}_{side}": value for name, value in named.items()}
    return posterior


def variables(design: Design) -> list[str]:
    """The names in a design's posterior."""
    one = np.ones(1)
    takeup = [TakeupCurve(one * at, *[one] * 4) for at in (0, 1)] * design.models_treatment
    outcome = [OutcomeCurve(*[one] * len(OutcomeCurve._fields))] * 2 * design.models_outcome
    return list(to_user_units(design, one, takeup, outcome))


def _takeup(design: Design, side: TakeupCurve) -> dict[str, Floats]:
    heights = {
        "takeup_at_cutoff": side.at_cutoff,
        "takeup_at_knot": side.at_knot,
        "takeup_at_end": side.at_end,
    }
    if design.flipped:
        heights = {name: 1 - height for name, height in heights.items()}
    return heights | {"knot": side.knot * design.scaling.score.unit}


def _outcome(design: Design, side: OutcomeCurve, direction: int) -> dict[str, Floats]:
    # The model measures distance from the cutoff; users expect powers of score - cutoff.
    step = direction * design.scaling.score.unit
    offset, unit = design.scaling.outcome
    named = {
        "intercept": side.intercept * unit + offset,
        "slope": side.slope * unit / step,
        "quadratic": side.quadratic * unit / step**2,
        "cubic": side.cubic * unit / step**3,
        "window": side.window * design.scaling.score.unit,
    }
    if design.family.has_noise:
        named["noise_sd"] = unit / np.sqrt(side.precision)
        named["tail_noise_sd"] = unit / np.sqrt(side.precision * side.tail_ratio)
    return named
