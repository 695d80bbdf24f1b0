"""Other estimators of the same effect, side by side."""

from collections.abc import Callable, Generator, Iterable
from dataclasses import replace
from functools import partial
from itertools import chain
from threading import Event
from typing import Any

import pandas as pd

from lotta_widgets.common.printing import printable_table
from lotta_widgets.errors import LottaError, reason
from lotta_widgets.inference.estimators import ESTIMATORS, PARAMETRIC, Estimator
from lotta_widgets.model.design import Design
from lotta_widgets.model.estimands import EFFECT, FIRST_STAGE, INTENTION_TO_TREAT
from lotta_widgets.outputs import wording
from lotta_widgets.workflows import local_linear, plug_in, sampling
from lotta_widgets.workflows.fit import Fit, Fits
from lotta_widgets.workflows.local_linear import Interval

Row = dict[str, Any]

_QUANTITIES = EFFECT, FIRST_STAGE, INTENTION_TO_TREAT
_COLUMNS = ["cutoff", *(q.name + end for q in _QUANTITIES for end in ("", "_low", "_high")), "note"]
_PLUG_IN = "Ignores the doubt about the cutoff, so its interval may be too narrow."
_LEGEND = (
    "Local linear rows are rdrobust's bias-corrected estimates with its robust intervals, at its "
    "default bandwidth and triangular kernel."
)
_LOCAL = "Local linear"
_LOCAL_METHOD = (
    "Local linear regression by rdrobust, with its default bandwidth and a triangular kernel: "
    "bias-corrected estimates, with robust 95% confidence intervals."
)
_OWN_BANDWIDTH = (
    " Their intention to treat has its own bandwidth, so it is not effect times first stage."
)
_TWO_CONSTANTS = (
    " The two-constants cutoff is where take-up is best fitted by one level on each side."
)
_CENSORED = " rdrobust cannot censor, so it gets the same censoring-weighted outcome as the curves."


def compare(fit: Fit | Fits) -> pd.DataFrame:
    """Set other estimators beside a fit, or beside each of several, on the same observations.

    Returns:
        A row per estimator, with its `cutoff`, the `effect`, the first stage (`compliance`) and
        the intention to treat (`jump`) with their 95% intervals, and a `note`. LoTTA and flexible
        curves give the modes and credible intervals of `Fit.summary`. Local linear regression gives
        the bias-corrected estimates and robust intervals of `rdrobust`, which is in the extra
        `classic`, with the fit's clusters, weights, covariates and donut; its `jump` has a
        bandwidth of its own, and its warnings are in the `note`. A row that cannot be filled says
        why. For `Fits`, the labels are the index's first level.

    Examples:
        >>> fit = lw.fit(lw.datasets.scenario("1A"), seed=1)
        >>> list(lw.compare(fit).index)
        ['LoTTA at the given cutoff', 'Flexible curves', 'Local linear at the given cutoff']
    """
    if isinstance(fit, Fits):
        return stacked(fit, compare)
    *_, table = stream(fit, Event())
    return printable_table(table)


def stacked(fits: Fits, table_of: Callable[[Fit], pd.DataFrame]) -> pd.DataFrame:
    """Each fit's table under its label. One that could not be fitted has a row with the reason."""
    tables = {label: table_of(fit) for label, fit in fits.items()}
    first = next(iter(tables.values()))
    index = pd.Index([""], name=first.index.name)
    tables |= {label: pd.DataFrame({"note": why}, index) for label, why in fits.failures.items()}
    labels = list(fits._collection.asked)
    table = pd.concat(
        [tables[label] for label in labels], keys=labels, names=[fits._collection.level]
    )
    table.attrs = first.attrs
    return printable_table(table[first.columns])


def stream(fit: Fit, cancel: Event) -> Generator[pd.DataFrame, None, None]:
    """Yield the table so far after each estimator, until `cancel` is set."""
    require_finished(fit, "compare")
    rows = {}
    for name, estimate in _estimators(fit, cancel).items():
        try:
            rows[name] = estimate()
        except LottaError as refusal:
            rows[name] = {"note": reason(refusal)}
        if cancel.is_set():
            return
        index = pd.Index(list(rows), name="estimator")
        table = pd.DataFrame(list(rows.values()), index=index, columns=_COLUMNS)
        table.attrs["legend"] = _LEGEND + _OWN_BANDWIDTH * fit._result.kind.has_first_stage
        table.attrs["legend"] += _TWO_CONSTANTS * _has_other_cutoffs(fit._result.design)
        table.attrs["legend"] += _CENSORED * (fit._result.design.times is not None)
        own = _OWN_BANDWIDTH * fit._result.kind.has_first_stage
        table.attrs["methods"] = {_LOCAL: _LOCAL_METHOD + own}  # for a journal's table
        yield table


def require_finished(fit: Any, function: str) -> None:
    if not isinstance(fit, Fit) or fit.status != "done":
        raise LottaError(f"{function}() needs a finished fit, from fit() or the explorer's wait().")


def _estimators(fit: Fit, cancel: Event) -> dict[str, Callable[[], Row]]:
    study, axis, design = fit.study, fit.study.axis, fit._result.design
    known, fuzzy = design.known, fit._result.kind.has_first_stage

    def guideline() -> float:
        if study.record.facts.guideline is None:
            raise LottaError("The study states no guideline.")
        return study.record.facts.guideline

    def treatment_mode() -> float:
        extended = fit._extend_by(sampling.with_treatment_model, cancel)
        return (extended.treatment_only or extended).modal_cutoff

    def lotta_at(cutoff: Callable[[], float], note: str) -> Row:
        return lotta(note, model="joint", cutoff=axis.from_number(cutoff()))

    def local_at(cutoff: Callable[[], float], note: str) -> Row:
        found = local_linear.effect_at(design, cutoff())
        intention = local_linear.intention_at(design, cutoff()) if fuzzy else found
        warned = (f"rdrobust warns: {one}" for one in found.warnings + intention.warnings)
        said = " ".join(dict.fromkeys([*warned, note])).strip()
        intervals = found.effect, found.first_stage, intention.effect
        return _row(axis.from_number(cutoff()), intervals, said)

    lotta = partial(_ours, fit, cancel, PARAMETRIC)
    estimators: dict[str, Callable[[], Row]] = {
        f"LoTTA, {model}": partial(lotta, "", model=model) for model in ("joint", "cut") * fuzzy
    }
    places = {
        "given cutoff" if known else "modal cutoff": (
            lambda: fit.modal_cutoff,
            "" if known else _PLUG_IN,
        ),
        "guideline": (guideline, ""),
    }
    at_guideline = known and study.record.facts.guideline == fit.modal_cutoff
    if at_guideline:
        del places["guideline"]
    if not (at_guideline and estimators):  # or the joint fit would come twice
        estimators |= {f"LoTTA at the {n}": partial(lotta_at, *at) for n, at in places.items()}
    if PARAMETRIC.refusal(design):
        estimators.clear()
    model = fit.settings.model if design.models_outcome else "joint"
    for one in (one for one in ESTIMATORS.values() if not one.parametric):
        estimators[one.label.capitalize()] = partial(_ours, fit, cancel, one, "", model=model)
    if _has_other_cutoffs(design):
        places["two-constants cutoff"] = (lambda: plug_in.two_constants(design), _PLUG_IN)
        places["treatment model's cutoff"] = (treatment_mode, _PLUG_IN)
    return estimators | {f"{_LOCAL} at the {n}": partial(local_at, *at) for n, at in places.items()}


def _has_other_cutoffs(design: Design) -> bool:
    """Those that take-up gives by other means. A part has the whole study's."""
    return not design.known and design.kind.has_takeup and design.whole is None


def _ours(fit: Fit, cancel: Event, estimator: Estimator, note: str, **changes: Any) -> Row:
    settings = replace(fit.settings, **changes)
    other = fit._extended.by_estimator.get(estimator) if settings == fit.settings else None
    other = other or sampling.run(fit.study, replace(settings, curves=estimator.name), cancel)
    if other is None:
        return {}
    rows = (other.estimate(one) if one.applies(other.design) else None for one in _QUANTITIES)
    earlier = wording.earlier_method(other) * estimator.robust
    said = str(wording.caution(other)) or wording.no_estimate(other) or earlier or note
    return _row(fit.study.axis.from_number(other.modal_cutoff), map(Interval.of, rows), said)


def _row(cutoff: Any, intervals: Iterable[Interval], note: str) -> Row:
    return dict(zip(_COLUMNS, (cutoff, *chain(*intervals), note), strict=True))
