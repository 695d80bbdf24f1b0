"""Adapt one proposal to nearby settings. It can miss a mode, so it serves sketches alone."""

import math

import numpy as np

from lotta_widgets.inference.s1_candidates import steps
from lotta_widgets.inference.s4_variational import knot_cells
from lotta_widgets.inference.s5_mixture.approximation import Approximator
from lotta_widgets.inference.s5_mixture.proposal import Proposal, assemble
from lotta_widgets.model.design import Design

# Settings are near if η moves by at most this much, and the rows and their range by this share.
_NEAR_ETA, _NEAR_SHARE = 0.1, 0.25
# The lightest components are left behind, up to this share. At least half must stay allowed.
_LEFT_BEHIND, _LEAST_KEPT = 0.003, 0.5
# The most that a rough look may find among the cutoffs which the last settings ruled out.
_MOST_UNSEEN = 0.01


def adapted(last: Proposal, design: Design) -> Proposal | None:
    """The heavy components of `last`, fitted again from where they stand. None if it is too far."""
    if not (design.models_treatment and _is_near(last.design, design)):
        return None
    approximator = Approximator.of(design, last.accuracy)
    pieces, before = approximator.candidates, last.design.support
    unseen = (pieces.high < before.low) | (before.high < pieces.low)
    if unseen.any() and steps.probabilities(design, pieces)[unseen].sum() > _MOST_UNSEEN:
        return None

    components, ascending = last.mixture.components, np.sort(last.mass)
    place = last.candidates.centre(last.visited.index[components["candidate"].astype(int)])
    kept = (design.support.low <= place) & (place <= design.support.high)
    kept &= last.mass >= ascending[np.searchsorted(ascending.cumsum(), _LEFT_BEHIND)]
    if last.mass[kept].sum() < _LEAST_KEPT:
        return None
    nearest = np.searchsorted(pieces.high, place[kept]).clip(max=pieces.size - 1)
    index, candidate = np.unique(nearest, return_inverse=True)
    visited, components = approximator.without_gaussians(index), components[kept]
    components["candidate"], components["cutoff"] = candidate, visited.cutoff[candidate]
    components = knot_cells.fitted(components[:, None], visited.treatment_bins, design)
    return assemble(approximator, visited, components.ravel(), math.nan)


def _is_near(last: Design, design: Design) -> bool:
    shapes = (getattr(one.settings.cutoff, "kind", "uniform") for one in (last, design))
    return (
        (last.variant, last.settings.priors) == (design.variant, design.settings.priors)
        and set(shapes) == {"uniform"}  # another prior can favour cutoffs that were left behind
        and abs(last.settings.eta - design.settings.eta) <= _NEAR_ETA
        and math.isclose(last.n_rows, design.n_rows, rel_tol=_NEAR_SHARE)
        and math.isclose(last.scaling.score.unit, design.scaling.score.unit, rel_tol=_NEAR_SHARE)
    )
