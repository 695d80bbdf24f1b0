"""The take-up and outcome curves.

The formulas for one side take NumPy arrays or PyTensor variables, so that the plain PyMC
model and the posterior's bands share them.
"""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import special

from lotta_widgets.model.arrays import Floats
from lotta_widgets.model.design import Design

GATE_STEEPNESS = 100.0
#: A binary outcome's line ends this far inside (0, 1).
LINE_MARGIN = 0.01
#: Past the window a binary outcome's curve can leave (0, 1) by a hair, and is clipped to this.
PROBABILITY_FLOOR = 1e-12

NUMPY = SimpleNamespace(where=np.where, clip=np.clip, expit=special.expit, logit=special.logit)


def takeup_side(
    distance: Any,
    heights: tuple[Any, Any, Any],
    knot: Any,
    reach: Any,
    ops: Any = NUMPY,
) -> Any:
    """Take-up on one side, from its heights at the cutoff, the knot and the far end."""
    at_cutoff, at_knot, at_end = heights
    inner = at_cutoff + (at_knot - at_cutoff) * distance / knot
    outer = at_knot + (at_end - at_knot) * (distance - knot) / (reach - knot)
    return ops.where(distance <= knot, inner, outer)


def gate(distance: Any, window: Any, ops: Any = NUMPY) -> Any:
    """Near 0 inside the linear window, near 1 beyond it. Lengths are in the model's units."""
    return ops.expit(GATE_STEEPNESS * (distance - window))


def outcome_side(
    offset: Any,
    coefficients: tuple[Any, Any, Any, Any],
    opening: Any,
    binary: bool,
    ops: Any = NUMPY,
) -> Any:
    """The mean outcome on one side, given how far the gate is open."""
    intercept, slope, quadratic, cubic = coefficients
    line = intercept + slope * offset
    bend = (quadratic + cubic * offset) * offset * offset
    if not binary:
        return line + opening * bend
    tail = ops.expit(ops.logit(intercept) + slope * offset / (intercept * (1 - intercept)) + bend)
    mean = (1 - opening) * line + opening * tail
    return ops.clip(mean, PROBABILITY_FLOOR, 1 - PROBABILITY_FLOOR)


def takeup(design: Design, posterior: Mapping[str, Floats], scores: Floats) -> Floats:
    """The share treated, with a row per draw and a column per score."""
    draws = _Columns(posterior)
    right = design.is_right(scores, draws["cutoff"])
    if not design.models_treatment:
        return np.asarray(right != design.flipped, dtype=float)
    heights = (
        draws.sided("takeup_at_cutoff", right),
        draws.sided("takeup_at_knot", right),
        draws.sided("takeup_at_end", right),
    )
    end = np.where(right, design.limits.highest, design.limits.lowest)
    distance, reach = np.abs(scores - draws["cutoff"]), np.abs(end - draws["cutoff"])
    return np.asarray(takeup_side(distance, heights, draws.sided("knot", right), reach))


def outcome(design: Design, posterior: Mapping[str, Floats], scores: Floats) -> Floats:
    """The mean outcome, with a row per draw and a column per score."""
    draws = _Columns(posterior)
    right = design.is_right(scores, draws["cutoff"])
    coefficients = (
        draws.sided("intercept", right),
        draws.sided("slope", right),
        draws.sided("quadratic", right),
        draws.sided("cubic", right),
    )
    opening = _opening(design, draws, scores)
    return np.asarray(outcome_side(scores - draws["cutoff"], coefficients, opening, design.binary))


def noise_sd(design: Design, posterior: Mapping[str, Floats], scores: Floats) -> Floats:
    """The scatter of a continuous or bounded outcome around its mean, shaped as `outcome`."""
    draws = _Columns(posterior)
    right = design.is_right(scores, draws["cutoff"])
    opening = _opening(design, draws, scores)
    inner, outer = draws.sided("noise_sd", right), draws.sided("tail_noise_sd", right)
    return np.asarray(((1 - opening) / inner**2 + opening / outer**2) ** -0.5)


class _Columns:
    """A posterior's draws as columns, to broadcast against a row of scores."""

    def __init__(self, posterior: Mapping[str, Floats]) -> None:
        self._posterior = posterior

    def __getitem__(self, name: str) -> Floats:
        return self._posterior[name].reshape(-1, 1)

    def sided(self, name: str, right: Any) -> Floats:
        return np.where(right, self[f"{name}_right"], self[f"{name}_left"])


def _opening(design: Design, draws: _Columns, scores: Floats) -> Floats:
    window = draws.sided("window", design.is_right(scores, draws["cutoff"]))
    unit = design.score_scale.unit
    return np.asarray(gate(np.abs(scores - draws["cutoff"]) / unit, window / unit))
