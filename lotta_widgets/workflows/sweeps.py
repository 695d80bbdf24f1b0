"""Fit one study under many settings."""

import math
import secrets
from collections.abc import Mapping, Sequence
from contextlib import closing
from itertools import product
from typing import Any

import pandas as pd

from lotta_widgets.common import arguments
from lotta_widgets.common.printing import printable_table
from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError, reason
from lotta_widgets.inference.estimators import ROBUST
from lotta_widgets.model.preparation import require_study
from lotta_widgets.model.settings import Settings
from lotta_widgets.outputs import collection
from lotta_widgets.results import summary
from lotta_widgets.results.collection import Collection
from lotta_widgets.results.result import Result
from lotta_widgets.workflows import progress
from lotta_widgets.workflows.fits import answers

Row = dict[str, Any]


def sweep(
    study: Study, over: Mapping[str, Sequence[Any]], executor: Any = None, **settings: Any
) -> pd.DataFrame:
    """Fit the study once for each value of a setting, or each combination of several.

    All fits share one seed, so the result does not depend on the executor.

    Args:
        study: The data.
        over: Values by setting, such as `{"eta": [0.05, 0.2], "trim": [None, (200, 500)]}`.
        executor: Any `concurrent.futures` executor, or a Dask client.
        **settings: The other settings, as for `fit`.

    Returns:
        A row per combination and quantity: the settings swept, `quantity`, the columns of
        `Fit.summary`, `n_rows`, `seed` and `note`. A combination that is refused gets one row,
        whose `note` says why. Compare rows by their medians, which are steadier than modes.

    Examples:
        >>> study = lw.datasets.clinic()
        >>> table = lw.sweep(study, over={"eta": [0.05, 0.2]}, cutoff=(300, 399), seed=1)
        >>> table.query("quantity == 'effect'")["median"].round(2).tolist()
        [0.51, 0.51]
    """
    combinations = plan(study, over, settings)
    asked, found = {}, {}
    for place, keywords in enumerate(combinations):
        try:
            asked[place] = Settings(**keywords)
        except LottaError as refusal:
            found[place] = rows_of(keywords, reason(refusal))
    arrivals = answers(Collection(study, asked), executor)
    with closing(arrivals), progress.bar("Sweeping", "fits", len(asked)) as bar:
        for place, fit in arrivals:  # only its rows are kept, since a sweep may be long
            found[place] = rows_of(combinations[place], fit)
            bar.update()
    return printable_table(table([row for n in sorted(found) for row in found[n]], list(over)))


def plan(study: Study, over: Any, settings: Mapping[str, Any]) -> list[Row]:
    """The keywords of every fit."""
    require_study(study)
    if not isinstance(over, Mapping) or not over:
        raise LottaError(f"Say what to sweep, as in over={{'eta': [0.1, 0.2]}}, not {over!r}.")
    Settings.check_names(over)
    for name, values in over.items():
        if not arguments.is_sequence(values) or not len(values):
            raise LottaError(f"Give the values of {name!r} as a list, not as {values!r}.")
    fixed = Settings.from_keywords(
        **{k: v for k, v in settings.items() if k not in over}
    ).keywords()
    if fixed["seed"] is None:
        fixed["seed"] = secrets.randbelow(2**31)
    if "donut" in over and fixed["curves"] is None:  # or a radius of 0 would change the model too
        fixed["curves"] = ROBUST.name
    return [fixed | dict(zip(over, values, strict=True)) for values in product(*over.values())]


def rows_of(keywords: Row, fit: Result | str) -> list[Row]:
    """Of a fit under these settings, or of the reason why there is none."""
    used = {} if isinstance(fit, str) else {"n_rows": fit.design.n_rows, "seed": fit.settings.seed}
    rows = collection.records(fit).items()
    return [keywords | {"quantity": name or math.nan} | row | used for name, row in rows]


def table(rows: list[Row], swept: list[str]) -> pd.DataFrame:
    columns = dict.fromkeys(
        [*swept, "quantity", *summary.Estimate._fields, "n_rows", "seed", "note"]
    )
    return pd.DataFrame(rows, columns=list(columns)).astype({"n_rows": "Int64"})
