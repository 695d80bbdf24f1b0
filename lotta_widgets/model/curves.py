"""The curves' parameters, the take-up's formula, and the gate to the outcome's tail.

The formulas take NumPy arrays or PyTensor variables, so that the plain PyMC
model and the posterior's bands share them.
"""

from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from scipy import special

GATE_STEEPNESS = 100.0

NUMPY = SimpleNamespace(where=np.where, clip=np.clip, expit=special.expit, logit=special.logit)


class TakeupCurve(NamedTuple):
    """One side's three heights, and how far from the cutoff the last two lie. Floats or draws."""

    at_cutoff: Any
    at_knot: Any
    at_end: Any
    knot: Any
    reach: Any


class OutcomeCurve(NamedTuple):
    """One side's γ0 to γ3, w, ρ and r, as floats or draws. Only noise uses the last two."""

    intercept: Any
    slope: Any
    quadratic: Any
    cubic: Any
    window: Any
    precision: Any
    tail_ratio: Any


def takeup_side(distance: Any, heights: Any, knot: Any, reach: Any, ops: Any = NUMPY) -> Any:
    """Take-up on one side, from its heights at the cutoff, the knot and the far end."""
    at_cutoff, at_knot, at_end = heights
    inner = at_cutoff + (at_knot - at_cutoff) * distance / knot
    outer = at_knot + (at_end - at_knot) * (distance - knot) / (reach - knot)
    return ops.where(distance <= knot, inner, outer)


def gate(distance: Any, window: Any, ops: Any = NUMPY) -> Any:
    """Near 0 inside the linear window, near 1 beyond it. Lengths are in the model's units."""
    return ops.expit(GATE_STEEPNESS * (distance - window))
