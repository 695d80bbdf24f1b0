"""Fit the subgroups or the outcomes of a finished fit. None of it runs the sampler."""

from dataclasses import replace
from threading import Event
from typing import Any, TypeVar

from lotta_widgets.common.arrays import Floats
from lotta_widgets.common.words import listing
from lotta_widgets.data import Study, parts
from lotta_widgets.data.record import Record
from lotta_widgets.errors import LottaError, reason
from lotta_widgets.inference.estimators import ROBUST
from lotta_widgets.model.preparation import prepare_part
from lotta_widgets.results.parts import Outcomes, Parts, Split, Subgroups
from lotta_widgets.results.result import Result
from lotta_widgets.workflows import sampling

Some = TypeVar("Some", bound=Parts)


def split(study: Study, column: Any, bins: Any = None) -> Split:
    """As far as it can be checked without a fit."""
    record = study.record
    found = Split(parts.find_column(record.facts, column), parts.checked_bins(bins))
    _listed(record, found, record.columns[found.column])
    return found


def subgroups(base: Result, asked: Split, cancel: Event | None = None) -> Subgroups:
    record = base.study.record
    by_label = _listed(record, asked, record.columns[asked.column][base.design.rows.place])
    return _fitted(Subgroups(base.study, {}, base=base, parts=by_label, split=asked), cancel)


def outcomes(base: Result, cancel: Event | None = None) -> Outcomes:
    names = filter(None, [base.study.outcome, *base.study.secondary])
    by_name = {name: parts.Outcome(name) for name in names}
    return _fitted(Outcomes(base.study, {}, base=base, parts=by_name), cancel)


def _listed(record: Record, asked: Split, values: Floats) -> dict[Any, parts.Subgroup]:
    column, bins = asked
    found = parts.subgroups(record.facts, column, values, record.words(column), bins)
    return {one.label: one for one in found}


def _fitted(plan: Some, cancel: Event | None) -> Some:
    """With every answer, unless `cancel` was set first."""
    base, answers = plan.base, dict[Any, Result | str]()
    if not base.design.models_outcome:
        raise LottaError(
            "This fit leaves the outcome out, so it has no effect to compare. Fit a study that "
            "has an outcome, with model='joint'."
        )
    cutoffs = None if base.design.known else base.sampled
    for label in plan.parts:
        if cancel is not None and cancel.is_set():
            break
        try:
            study = plan.study_for(label)
            answers[label] = sampling.result_of(study, prepare_part(base.design, study), cutoffs)
        except LottaError as refusal:
            answers[label] = reason(refusal)
    settings = replace(base.settings, curves=ROBUST.name)
    found = replace(plan, asked=dict.fromkeys(plan.parts, settings)).answered(answers)
    if found.is_finished and not found.results:
        label, why = next(iter(found.refusals.items()))
        raise LottaError(f"No {plan.noun} could be fitted. In {listing([label])}: {why}")
    return found
