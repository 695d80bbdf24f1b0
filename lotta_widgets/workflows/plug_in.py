"""The two simple estimators that the paper sets beside LoTTA."""

import numpy as np
from scipy import special

from lotta_widgets.inference.s1_candidates import partition
from lotta_widgets.model.design import Design
from lotta_widgets.workflows.local_linear import Interval


def two_constants(design: Design) -> float:
    """The most probable cutoff if take-up were one constant on each side, uniform a priori.

    It maximises p(c) Π over sides of B(1 + treated, 1 + untreated).
    """
    distinct, before = np.unique(design.rows.score, return_index=True)
    pieces = partition.find(design, distinct)
    left = np.append(before, design.n_rows)[pieces.split]
    treated = np.append(0, design.model_treatment.cumsum())
    log_marginal = sum(
        special.betaln(1 + ones, 1 + rows - ones)
        for rows, ones in (
            (left, treated[left]),
            (design.n_rows - left, treated[-1] - treated[left]),
        )
    )
    # A mode compares densities, so a piece of a slab gets no credit for being wide.
    width = np.where(pieces.in_slab, (pieces.high - pieces.low) / design.limits.min_width, 1)
    best = np.argmax(log_marginal + pieces.log_prior - np.log(width), keepdims=True)
    return float(pieces.draw(best, np.array([0.5]))[0])


def global_cubic(design: Design, cutoff: float) -> Interval:
    """The jump between two least-squares cubics, ± t(n − 8) × √Σ s² (XᵀX)⁻¹₀₀ over the sides."""
    assert design.rows.outcome is not None
    right = design.is_right(design.rows.score, cutoff)
    intercepts, variance, degrees_of_freedom = [], 0.0, design.n_rows - 8
    for side in ~right, right:
        powers = np.vander(
            (design.rows.score[side] - cutoff) / design.scaling.score.unit, 4, increasing=True
        )
        inverse = np.linalg.pinv(powers)
        coefficients = inverse @ design.rows.outcome[side]
        residuals = design.rows.outcome[side] - powers @ coefficients
        intercepts.append(coefficients[0])
        variance += residuals @ residuals / (side.sum() - 4) * (inverse[0] @ inverse[0])
    jump = float(intercepts[1] - intercepts[0]) * (-1 if design.flipped else 1)
    half = float(special.stdtrit(degrees_of_freedom, 0.975) * np.sqrt(variance))
    return Interval(jump, jump - half, jump + half)
