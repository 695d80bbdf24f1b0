"""The proposal distribution: everything that is settled before the first draw."""

from dataclasses import dataclass
from threading import Event
from typing import Any

import numpy as np
from scipy.special import softmax

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.s1_candidates.partition import Candidates
from lotta_widgets.inference.s2_binning.pooled import Exact
from lotta_widgets.inference.s4_variational import knot_cells
from lotta_widgets.inference.s5_mixture import mixture, search
from lotta_widgets.inference.s5_mixture.approximation import Accuracy, Approximation, Approximator
from lotta_widgets.inference.s5_mixture.mixture import Mixture
from lotta_widgets.model.design import Design
from lotta_widgets.model.families import BERNOULLI

# Components are dropped, lightest first, until they add up to this share.
_PRUNED_SHARE = 1e-5
# Their mass comes from a lower bound. The reported bound allows for it being this much too low.
_UNDERESTIMATE = 20


@dataclass(frozen=True, eq=False)
class Proposal:
    """The candidates kept, their approximations, and the exact points to weigh draws on.

    Attributes:
        mixture: All components kept. It has none in a sharp design.
        mass: Their approximate posterior shares.
        dropped_mass: An estimated bound on the share of everything else.
    """

    design: Design
    accuracy: Accuracy
    candidates: Candidates
    visited: Approximation
    mixture: Mixture
    mass: Floats
    dropped_mass: float
    exact_treatment: Exact | None
    exact_outcome: Exact | None

    @property
    def screens(self) -> bool:
        """Whether the outcome's particles compete on the bins, and only the pick meets the rows.

        The cut variant keeps no weight to mend such a pick, and a normal outcome has particles
        mainly where its bins are poor.
        """
        return self.design.variant != "cut" and self.design.family.likelihood == BERNOULLI


def build(design: Design, accuracy: Accuracy, cancel: Event) -> Proposal:
    """Run stages 1 to 5. Raises `search.Cancelled` once `cancel` is set."""
    approximator = Approximator.of(design, accuracy)
    visited, unvisited = search.search(approximator, cancel)
    components = visited.components.copy()
    if design.models_treatment:
        outside, bins = _outside(approximator, visited), visited.treatment_bins
        components["candidate"] = np.arange(visited.index.size)[:, None]
        components = knot_cells.restarted(components, outside, bins, design)
        components = knot_cells.resolved(components.ravel(), outside, bins, design)
    return assemble(approximator, visited, components.ravel(), unvisited)


def assemble(
    approximator: Approximator, visited: Approximation, components: Any, unvisited: float
) -> Proposal:
    """From fitted components, whose `candidate` is a row of `visited`."""
    design, rows, pieces = approximator.design, approximator.rows, approximator.candidates
    mass, pruned = np.empty(0), 0.0
    if design.models_treatment:
        outside = _outside(approximator, visited)
        visited, components, mass, pruned = _prune(visited, components, outside)
    if design.variant == "cut":
        visited = approximator.with_outcome(visited)
    splits = pieces.split[visited.index]
    return Proposal(
        design,
        approximator.accuracy,
        pieces,
        visited,
        Mixture(components, visited.treatment_bins, design.model_limits, design.settings.eta),
        mass,
        dropped_mass=unvisited + _UNDERESTIMATE * pruned,
        exact_treatment=rows.exact(rows.treatment, splits) if design.models_treatment else None,
        exact_outcome=rows.exact(rows.outcome, splits) if design.models_outcome else None,
    )


def nuts_target(proposal: Proposal) -> Mixture:
    """The mixture that NUTS samples. Stage 7 corrects it to the whole."""
    return mixture.reduced(proposal.mixture, proposal.mass, proposal.accuracy.components)


def _outside(approximator: Approximator, visited: Approximation) -> Floats:
    """(candidates,) log(π_k M_kL M_kR): the weight from all but the take-up."""
    return approximator.candidates.log_prior[visited.index] + visited.outcome_log_marginal


def _prune(
    visited: Approximation, components: Any, outside: Floats
) -> tuple[Approximation, Any, Floats, float]:
    """Those that are kept, their (components,) mass ∝ π_k M_kL M_kR exp ELBO, and the rest's."""
    candidate = components["candidate"].astype(int)
    log_mass = components["elbo"] + outside[candidate]
    log_volume = np.log(np.diagonal(components["root"], axis1=1, axis2=2)).sum(axis=1)
    components["log_weight"] = outside[candidate] + log_volume - log_mass.max()

    mass = softmax(log_mass)
    ascending = np.sort(mass)
    kept = mass >= ascending[np.searchsorted(ascending.cumsum(), _PRUNED_SHARE)]
    components = components[kept]
    used, components["candidate"] = np.unique(candidate[kept], return_inverse=True)
    return visited[used], components, mass[kept] / mass[kept].sum(), float(mass[~kept].sum())
