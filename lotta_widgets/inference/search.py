"""Find the candidates that hold the posterior, coarse to fine, and bound what is left out."""

import math
from threading import Event

import numpy as np

from lotta_widgets.inference.survey import Survey, Surveyor
from lotta_widgets.model.arrays import Floats, Ints

_FIRST_VISITS = 13
_MOST_VISITS = 6000
#: A stretch is left unvisited once even a hopeful guess gives it less than this share.
_NEGLIGIBLE = 1e-5
# From row to row the evidence moves like a random walk, by well under one nat a step. This
# many nats per root of a row is more than such a walk climbs between two known ends.
_WANDER = 1.2
_STEP_ROWS = 20


class Cancelled(Exception):
    """The caller no longer wants the result."""


def search(surveyor: Surveyor, cancel: Event) -> tuple[Survey, float]:
    """The candidates visited, and a hopeful guess of the posterior share of all others."""
    log_prior = surveyor.candidates.log_prior
    survey = surveyor.visit(_first_visits(surveyor))
    while survey.index.size < log_prior.size:
        if cancel.is_set():
            raise Cancelled
        total = np.logaddexp.reduce(survey.evidence + log_prior[survey.index])
        hope = _hopes(surveyor, survey) - total
        promising = np.flatnonzero(hope > math.log(_NEGLIGIBLE))
        if not promising.size or survey.index.size > _MOST_VISITS:
            return survey, math.exp(min(np.logaddexp.reduce(hope), 0))
        # The best first: what they find may settle the rest.
        promising = promising[np.argsort(-hope[promising])[: max(survey.index.size // 2, 16)]]
        middles = (survey.index[promising] + survey.index[promising + 1]) // 2
        survey = survey.merged(surveyor.visit(middles, survey))
    return survey, 0.0


def _first_visits(surveyor: Surveyor) -> Ints:
    """Even steps, the prior's favourite, and the sharpest steps in the data."""
    design, candidates = surveyor.design, surveyor.candidates
    visits = [*np.linspace(0, candidates.size - 1, _FIRST_VISITS), candidates.log_prior.argmax()]
    row = surveyor.rows.before[candidates.split]
    before, after = (row - _STEP_ROWS).clip(0), (row + _STEP_ROWS).clip(0, design.n_rows)
    # A step in a precise outcome makes a peak so narrow that even steps could miss it.
    for values in design.treatment, design.outcome if design.variant == "joint" else None:
        if values is not None:
            sums = np.append(0, values.cumsum())
            step = (sums[after] - sums[row]) / (after - row) - (sums[row] - sums[before]) / (
                row - before
            )
            visits.append(np.abs(step / np.ptp(values)).round(9).argmax())
    return np.unique(np.array(visits, dtype=np.int64))


def _hopes(surveyor: Surveyor, survey: Survey) -> Floats:
    """For the stretch between each two visits, the most that its log posterior mass might be."""
    index, evidence = survey.index, survey.evidence
    log_prior = surveyor.candidates.log_prior
    prior = np.exp(log_prior - log_prior.max())
    prior[index] = 0
    with np.errstate(divide="ignore"):
        between = np.log(np.add.reduceat(prior, index)[:-1]) + log_prior.max()

    rows = np.diff(surveyor.rows.before[surveyor.candidates.split[index]]) + 1
    slopes = np.pad(np.abs(np.diff(evidence)) / rows, 1)
    steepest = np.max([slopes[:-2], slopes[1:-1], slopes[2:]], axis=0)
    tent = (evidence[1:] + evidence[:-1] + 1.5 * steepest * rows) / 2
    return np.asarray(between + tent + _WANDER * np.sqrt(rows))
