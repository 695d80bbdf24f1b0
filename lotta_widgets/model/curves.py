"""The curves' parameters, the take-up's formula, and the gate to the outcome's tail.

The formulas are those of docs/model.md. They take NumPy arrays or PyTensor variables of any shapes
that broadcast, so that the plain PyMC model and the posterior's bands share them.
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
    """Straight lines through (0, at the cutoff), (knot, at the knot) and (reach, at the end)."""
    at_cutoff, at_knot, at_end = heights
    inner = at_cutoff + (at_knot - at_cutoff) * distance / knot
    outer = at_knot + (at_end - at_knot) * (distance - knot) / (reach - knot)
    return ops.where(distance <= knot, inner, outer)


def gate(distance: Any, window: Any, ops: Any = NUMPY) -> Any:
    """G = expit(100 (distance − window)), in the model's units: near 1 beyond the window."""
    return ops.expit(GATE_STEEPNESS * (distance - window))
