"""A rough posterior of the cutoff, by least squares. It serves previews, never a result."""

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.s1_candidates import partition
from lotta_widgets.inference.s1_candidates.partition import Candidates
from lotta_widgets.model.design import Design

_KNOTS = (0.15, 0.38, 0.62, 0.85)
_DRAWS = 1000


def probabilities(design: Design, candidates: Candidates) -> Floats:
    """(candidates,) ∝ prior × RSS^(−n / 2), which is the profile likelihood of normal noise.

    RSS is what a broken line, with one step up at the candidate, leaves of take-up's squares.
    """
    score, takeup = design.scaling.score.to_model(design.rows.score), design.model_treatment
    hinges = np.maximum(score[:, None] - np.unique(np.quantile(score, _KNOTS)), 0)
    basis = np.linalg.qr(np.column_stack([np.ones_like(score), score, hinges]))[0]
    residuals = takeup - basis @ (takeup @ basis)
    # A step is the indicator of the rows on its left, less its own fit by the broken line.
    left = np.append(np.unique(score, return_index=True)[1], score.size)[candidates.split]
    rise = np.maximum(-residuals.cumsum()[left - 1], 0)
    length = np.maximum(left - (basis.cumsum(axis=0)[left - 1] ** 2).sum(axis=1), 1e-9)
    unexplained = np.maximum(residuals @ residuals - rise**2 / length, 1e-9)
    return np.asarray(special.softmax(candidates.log_prior - score.size / 2 * np.log(unexplained)))


def draw_cutoffs(design: Design) -> Floats:
    if design.known:
        return np.full(_DRAWS, design.support.low)
    candidates = partition.find(design, np.unique(design.rows.score))
    rng = np.random.default_rng([design.settings.seed or 0, *b"steps"])
    chosen = rng.choice(candidates.size, _DRAWS, p=probabilities(design, candidates))
    return candidates.draw(chosen, rng.random(_DRAWS))
