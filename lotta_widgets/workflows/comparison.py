"""Other estimators of the same effect, side by side."""

from collections.abc import Callable, Generator
from dataclasses import replace
from functools import partial
from threading import Event
from typing import Any

import pandas as pd

from lotta_widgets.common.printing import printable_table
from lotta_widgets.errors import LottaError, reason
from lotta_widgets.model.settings import CurveKind
from lotta_widgets.outputs import wording
from lotta_widgets.results import summary
from lotta_widgets.workflows import local_linear, plug_in, sampling
from lotta_widgets.workflows.fit import Fit
from lotta_widgets.workflows.local_linear import Interval

Row = dict[str, Any]

_COLUMNS = [
    "cutoff",
    *(name + end for name in ("effect", "compliance", "jump") for end in ("", "_low", "_high")),
    "note",
]
_PLUG_IN = "Ignores the doubt about the cutoff, so its interval may be too narrow."
_LEGEND = (
    "Local linear rows are rdrobust's bias-corrected estimates with its robust intervals, at its "
    "default bandwidth and triangular kernel."
)
_OWN_BANDWIDTH = (
    " Their jump has a bandwidth of its own, so it is not the effect times the compliance."
)
_TWO_CONSTANTS = (
    " The two-constants cutoff is where take-up is best fitted by one level on each side."
)


def compare(fit: Fit) -> pd.DataFrame:
    """Set other estimators beside a fit, on the same rows.

    Returns:
        A row per estimator, with its `cutoff`, the `effect`, `compliance` and the outcome's own
        `jump` with their 95% intervals, and a `note`. LoTTA, which has the paper's curves, and
        flexible curves give the modes and intervals of `Fit.summary`. Local linear regression gives
        the bias-corrected estimates and robust intervals of `rdrobust`, which is in the extra
        `classic`, with the fit's clusters, weights, covariates and donut; its `jump` has a
        bandwidth of its own. A row that cannot be filled says why.

    Examples:
        >>> fit = lw.fit(lw.datasets.scenario("1A"), seed=1)
        >>> list(lw.compare(fit).index)
        ['LoTTA at the given cutoff', 'Flexible curves', 'Local linear at the given cutoff']
    """
    *_, table = stream(fit, Event())
    return printable_table(table)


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
        table.attrs["legend"] = _LEGEND + _OWN_BANDWIDTH * (fit.study.treatment is not None)
        table.attrs["legend"] += _TWO_CONSTANTS * (not fit.design.known)
        yield table


def require_finished(fit: Any, function: str) -> None:
    if not isinstance(fit, Fit) or fit.status != "done":
        raise LottaError(f"{function}() needs a finished fit, from fit() or the explorer's wait().")


def _estimators(fit: Fit, cancel: Event) -> dict[str, Callable[[], Row]]:
    study, axis, known = fit.study, fit.study.axis, fit.design.known

    def guideline() -> float:
        if study.record.facts.guideline is None:
            raise LottaError("The study states no guideline.")
        return study.record.facts.guideline

    def treatment_mode() -> float:
        fit.fit_treatment_model(cancel)
        return (fit.result.treatment_only or fit).modal_cutoff

    def lotta_at(cutoff: Callable[[], float], note: str) -> Row:
        return _ours(fit, cancel, "paper", note, model="joint", cutoff=axis.from_number(cutoff()))

    def local_at(cutoff: Callable[[], float], note: str) -> Row:
        effect, compliance, _ = local_linear.effect_at(fit.design, cutoff())
        jump = local_linear.intention_at(fit.design, cutoff()) if study.treatment else effect
        return _row(axis.from_number(cutoff()), effect, compliance, jump, note)

    estimators = {"LoTTA, joint": partial(_ours, fit, cancel, "paper", "", model="joint")}
    if study.treatment is not None:
        estimators["LoTTA, cut"] = partial(_ours, fit, cancel, "paper", "", model="cut")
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
    if study.treatment is None:
        estimators.clear()
    if not (at_guideline and estimators):  # or the joint fit would come twice
        estimators |= {f"LoTTA at the {n}": partial(lotta_at, *at) for n, at in places.items()}
    if not fit.design.suits_paper:
        estimators.clear()
    model = fit.settings.model if fit.design.models_outcome else "joint"
    estimators["Flexible curves"] = partial(_ours, fit, cancel, "flexible", "", model=model)
    if not known:
        places["two-constants cutoff"] = (lambda: plug_in.two_constants(fit.design), _PLUG_IN)
        places["treatment model's cutoff"] = (treatment_mode, _PLUG_IN)
    return estimators | {
        f"Local linear at the {n}": partial(local_at, *at) for n, at in places.items()
    }


def _ours(fit: Fit, cancel: Event, curves: CurveKind, note: str, **changes: Any) -> Row:
    settings = replace(fit.settings, **changes)
    other = fit.result.by_curves.get(curves) if settings == fit.settings else None
    other = other or sampling.run(fit.study, replace(settings, curves=curves), cancel)
    if other is None:
        return {}
    rows = [other.estimates.get(name) for name in ("effect", "compliance")]
    rows.append(rows[0] and summary.of(other.design, other.draws, "jump", 0.95))
    effect, compliance, jump = (
        Interval(row.map, row.hdi_low, row.hdi_high) if row else Interval() for row in rows
    )
    cutoff = fit.study.axis.from_number(other.modal_cutoff)
    earlier = wording.earlier_method(other) * (curves == "flexible")
    said = wording.caution(other) or wording.no_estimate(other) or earlier or note
    return _row(cutoff, effect, compliance, jump, said)


def _row(cutoff: Any, effect: Interval, compliance: Interval, jump: Interval, note: str) -> Row:
    return dict(zip(_COLUMNS, (cutoff, *effect, *compliance, *jump, note), strict=True))
