"""A finished fit as strict JSON, for `lotta fit --json`."""

import json
import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from lotta_widgets.common.muting import muted
from lotta_widgets.errors import LottaError, reason
from lotta_widgets.outputs import collection, stacking, wording
from lotta_widgets.results.parts import Subgroups
from lotta_widgets.results.pooling import ALL, Groups
from lotta_widgets.workflows.cutoffs import Cutoffs
from lotta_widgets.workflows.fit import Fit
from lotta_widgets.workflows.groups import GroupFits
from lotta_widgets.workflows.questions import COMPLIERS, Question


def as_json(fit: Fit | GroupFits | Cutoffs, asked: Sequence[Question] = ()) -> str:
    if isinstance(fit, Cutoffs):
        record = {"statement": stacking.cutoffs(fit._register)} | _sites(fit)
    else:
        record = _one(fit) if isinstance(fit, Fit) else _groups(fit)
    for one in asked:
        assert isinstance(fit, Fit)
        try:
            with muted(UserWarning):  # the record says the same
                answer = _answer(fit, one)
        except LottaError as refusal:
            answer = {"refusal": reason(refusal)}
        record[one if isinstance(one, str) else "subgroups"] = answer
    return json.dumps(record | {"notes": fit.study.notes}, indent=2, allow_nan=False)


def _one(fit: Fit) -> dict[str, Any]:
    result = fit._result
    effects = fit.effects().groupby(level=0, sort=False) if result.design.models_outcome else ()
    return {
        "rows": fit.n_rows,
        "seed": fit.settings.seed,
        "curves": result.estimator.name,
        "statement": wording.meaning(fit._extended),
        "summary": _rows(fit.summary()),
        "effects": {curves: _rows(table.droplevel(0)) for curves, table in effects},
        "checks": fit.checks().to_dict("index"),
    } | (_sites(fit.cutoffs) if fit.cutoffs else {})


def _sites(found: Cutoffs) -> dict[str, Any]:
    table = found.summary().drop(columns="note").rename(index=str)
    return {"sites": _rows(table), "failures": {str(k): why for k, why in found.failures.items()}}


def _answer(fit: Fit, question: Question) -> dict[str, Any]:
    if question == COMPLIERS:
        return _rows(fit.compliers())
    fits = fit.outcomes() if isinstance(question, str) else fit.by(*question)
    summary, split = fits.summary().drop(columns="note"), fits._collection
    record = {
        "summary": {str(label): _rows(summary.loc[[label]].droplevel(0)) for label in fits},
        "failures": {str(label): why for label, why in fits.failures.items()},
        "checks": fits.checks().to_dict("index"),
    }
    if not isinstance(split, Subgroups):
        return record
    first = split.reference
    differences = {str(one): _rows(fits.contrast(one, first)) for one in fits if one != first}
    return record | {
        "column": split.split.column,
        "reference": str(first),
        "contrasts": differences,
    }


def _groups(fits: GroupFits) -> dict[str, Any]:
    groups = fits._collection
    assert isinstance(groups, Groups)
    first = groups.lead
    pooled = fits.effects().loc[[ALL]].droplevel(0) if groups.pooled else None
    return {
        "seed": first.settings.seed,
        "curves": first.estimator.name,
        "statement": collection.meaning(fits._extended),
        "groups": {str(label): _one(fit) for label, fit in fits.items()},
        "failures": {str(label): reason for label, reason in fits.failures.items()},
        "pooled": {} if pooled is None else _rows(pooled),
        "checks": fits.checks().to_dict("index"),
    }


def _rows(table: pd.DataFrame) -> dict[Any, Any]:
    return {
        name: {column: _strict(value) for column, value in row.items()}
        for name, row in table.to_dict("index").items()
    }


def _strict(value: Any) -> Any:
    if isinstance(value, float | int):
        return value if math.isfinite(value) else None
    return None if pd.isna(value) else value.isoformat()
