"""Everything that is settled before the first draw."""

from dataclasses import dataclass
from threading import Event, Lock
from typing import Any

import numpy as np
from scipy.special import softmax

from lotta_widgets.inference import candidates, cells, mixture, search
from lotta_widgets.inference.candidates import Candidates
from lotta_widgets.inference.mixture import Mixture
from lotta_widgets.inference.rows import Exact, Rows
from lotta_widgets.inference.survey import Effort, Survey, Surveyor
from lotta_widgets.model.arrays import Floats
from lotta_widgets.model.design import Design

# Components are dropped, lightest first, until they add up to this share.
_PRUNED_SHARE = 1e-5
# Their evidence is a lower bound. In the reported bound it may be this many times too low.
_UNDERESTIMATE = 20


@dataclass(frozen=True, eq=False)
class Plan:
    """The candidates kept, their approximations, and the exact points to weigh draws on.

    Attributes:
        mixture: All components kept. It has none in a sharp design.
        mass: Their approximate posterior shares.
        dropped_mass: An estimated bound on the share of everything else.
    """

    design: Design
    effort: Effort
    candidates: Candidates
    survey: Survey
    mixture: Mixture
    mass: Floats
    dropped_mass: float
    exact_treatment: Exact | None
    exact_outcome: Exact | None


def make(design: Design, effort: Effort, cancel: Event) -> Plan:
    """Run stages 1 to 5. Raises `search.Cancelled` once `cancel` is set."""
    rows = _rows_of(design)
    pieces = candidates.find(design, rows.distinct)
    surveyor = Surveyor(design, rows, pieces, effort)
    survey, unvisited = search.search(surveyor, cancel)
    components, mass, pruned = survey.components.ravel(), np.empty(0), 0.0
    if design.models_treatment:
        survey, components, mass, pruned = _prune(design, survey, pieces.log_prior[survey.index])
    if design.variant == "cut":
        survey = surveyor.with_outcome(survey)
    splits = pieces.split[survey.index]
    return Plan(
        design,
        effort,
        pieces,
        survey,
        Mixture(components, survey.treatment_bins, design.model_limits, design.settings.eta),
        mass,
        dropped_mass=unvisited + _UNDERESTIMATE * pruned,
        exact_treatment=rows.exact(rows.treatment, splits) if design.models_treatment else None,
        exact_outcome=rows.exact(rows.outcome, splits) if design.models_outcome else None,
    )


def target(plan: Plan) -> Mixture:
    """The mixture that NUTS samples. Stage 7 corrects it to the whole."""
    return mixture.stand_ins(plan.mixture, plan.mass, plan.effort.stand_ins)


def _prune(design: Design, survey: Survey, log_prior: Floats) -> tuple[Survey, Any, Floats, float]:
    outside = log_prior + survey.outcome_evidence
    components = survey.components.copy()
    components["candidate"] = np.arange(survey.index.size)[:, None]
    components = cells.resolved(components.ravel(), outside, survey.treatment_bins, design)

    candidate = components["candidate"].astype(int)
    log_mass = components["evidence"] + outside[candidate]
    log_volume = np.log(np.diagonal(components["root"], axis1=1, axis2=2)).sum(axis=1)
    components["log_weight"] = outside[candidate] + log_volume - log_mass.max()

    mass = softmax(log_mass)
    ascending = np.sort(mass)
    kept = mass >= ascending[np.searchsorted(ascending.cumsum(), _PRUNED_SHARE)]
    components = components[kept]
    used, components["candidate"] = np.unique(candidate[kept], return_inverse=True)
    return survey[used], components, mass[kept] / mass[kept].sum(), float(mass[~kept].sum())


_latest_rows: dict[Any, Rows] = {}
_latest_lock = Lock()


def _rows_of(design: Design) -> Rows:
    """The rows of the latest design serve the next, if only η or the cutoff's prior differs."""
    with _latest_lock:
        if design.rows_key not in _latest_rows:
            _latest_rows.clear()
            _latest_rows[design.rows_key] = Rows(design)
        return _latest_rows[design.rows_key]
