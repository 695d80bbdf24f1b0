"""The classic falsification tests, at the most probable cutoff."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from lotta_widgets.data.sample import within
from lotta_widgets.errors import LottaError
from lotta_widgets.workflows import local_linear
from lotta_widgets.workflows.comparison import require_finished
from lotta_widgets.workflows.fit import Fit

_LEVEL = 0.05
_FINDINGS = ["rows", "jump", "low", "high", "p_value", "status", "note"]


def validate(fit: Fit) -> pd.DataFrame:
    """Test the score's density and each covariate for a jump at the modal cutoff.

    The density test (`rddensity`) uses every row within the trim that has a score. A balance
    test (`rdrobust`) uses the fit's rows that have its covariate, with their clusters and weights.
    Both packages are in the extra `classic`.

    Returns:
        A row per `test` and `variable`, with the `rows` used, the `jump` from below to above the
        cutoff with its interval, the `p_value`, a `status` (`warn` below 0.05, `ok` or
        `skipped`) and a `note`. The p-values are not adjusted for their number.
    """
    require_finished(fit, "validate")
    tests: list[tuple[str, str, Callable[[], dict[str, Any]]]] = [
        ("density", fit.study.score, partial(_density, fit)),
        *(("balance", name, partial(_balance, fit, name)) for name in fit.study.covariates),
    ]
    rows = []
    for test, variable, run in tests:
        try:
            found = run()
        except LottaError as refusal:
            found = {"status": "skipped", "note": str(refusal)}
        cutoff = fit.study.axis.from_number(fit.modal_cutoff)
        rows.append({"test": test, "variable": variable, "cutoff": cutoff} | found)
    table = pd.DataFrame(rows, columns=["test", "variable", "cutoff", *_FINDINGS])
    return table.astype({"rows": "Int64"})


def _density(fit: Fit) -> dict[str, Any]:
    rddensity = local_linear.classic("rddensity").rddensity
    score = fit.study.record.columns[fit.study.score]
    score = np.sort(score[within(score, fit.design.trim)])
    x = local_linear.centred(fit.design, score, fit.modal_cutoff)
    try:
        with local_linear.quiet():
            p = float(rddensity(np.sort(x), c=0, bino_flag=False).test["p_jk"])
    except Exception as error:  # rddensity raises bare exceptions on data that it cannot use
        raise LottaError(f"rddensity could not test these scores: {error}") from error
    if not math.isfinite(p):
        raise LottaError("Does not apply: rddensity found too few distinct scores near the cutoff.")
    trouble = "The density jumps: people may have steered their score across the cutoff."
    return {"rows": score.size} | _verdict(p, trouble, "No sign of a jump in the density.")


def _balance(fit: Fit, name: str) -> dict[str, Any]:
    column = fit.study.record.columns[name]
    rows = fit.design.rows.where(np.isfinite(column[fit.design.rows.place]))
    score, values = rows.score, column[rows.place]
    if np.unique(values).size < 2:
        raise LottaError("Does not apply: the covariate does not vary in these rows.")
    order = np.lexsort((values, score))
    cluster, weights = (None if one is None else one[order] for one in (rows.cluster, rows.weights))
    found = local_linear.jump(
        fit.design, score[order], values[order], fit.modal_cutoff, cluster=cluster, weights=weights
    )
    jump, low, high = local_linear.signed(found.effect, -1 if fit.design.ties_below else 1)
    trouble = "It jumps at the cutoff. Unless by chance, the sides differ in more than treatment."
    verdict = _verdict(found.p_value, trouble, "No sign of imbalance.")
    return {"rows": score.size, "jump": jump, "low": low, "high": high} | verdict


def _verdict(p: float, trouble: str, fine: str) -> dict[str, Any]:
    return {
        "p_value": p,
        "status": "warn" if p < _LEVEL else "ok",
        "note": trouble if p < _LEVEL else fine,
    }
