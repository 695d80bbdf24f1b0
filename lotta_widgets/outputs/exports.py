"""The estimates and figures as files for a paper."""

from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

import pandas as pd

from lotta_widgets.errors import LottaError
from lotta_widgets.model.estimands import EFFECT, INTENTION_TO_TREAT, Estimand
from lotta_widgets.outputs import collection, wording
from lotta_widgets.outputs.tables import estimates, formats, latex
from lotta_widgets.results import scope, summary
from lotta_widgets.results.collection import Collection
from lotta_widgets.results.pooling import ALL, Groups
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate

IMAGES = ("png", "svg", "pdf")


def content(
    shown: Result | Collection, name: PurePath, panel: str = "overview", **options: Any
) -> bytes:
    """What a file of this name is to hold. `options` are those of `Fit.plot`."""
    if (kind := name.suffix.lower().lstrip(".")) in IMAGES:
        from lotta_widgets.outputs import figures  # matplotlib is slow to import

        return figures.image(
            figures.plot(shown, panel, **options)
            if isinstance(shown, Result)
            else figures.forests(shown, panel),
            kind,
        )
    if kind == "csv":
        table = _table(shown) if isinstance(shown, Result) else _labelled(shown)
        # Without the mark, Excel garbles accents.
        return table.to_csv(lineterminator="\r\n").encode("utf-8-sig")
    if kind == "tex":  # the documents that take this file need not load booktabs
        return latex.of(estimates.of(shown), name.stem, latex.PLAIN_RULES).encode()
    if kind in formats.WRITERS:
        return formats.content(estimates.of(shown), kind)
    raise LottaError(
        "End the file's name in .csv or .tex, .docx, .html or .md for the table, or in .png, .svg "
        "or .pdf for a figure."
    )


def _title(fit: Result, estimand: Estimand) -> str:
    named = estimand.columns and not fit.estimator.parametric
    return estimand.describe(fit.terms) + f", {fit.estimator.label}" * bool(named)


def _table(result: Result) -> pd.DataFrame:
    table = summary.table(result.estimates(), result.study.axis).rename_axis("quantity")
    table["description"] = [
        scope.appended(_title(fit, one), fit.study) for one, fit in result.sources.items()
    ]
    if caution := str(wording.caution(result)):
        table["caution"] = caution
    if (
        note := wording.no_estimate(result)
        or wording.earlier_method(result) * result.estimator.robust
    ):
        table.loc[result.headline.name, "note"] = note
    others = _columns((one, one.effect, str(wording.caution(one))) for one in result.others)
    if INTENTION_TO_TREAT in result.shown:
        row = result.estimate(INTENTION_TO_TREAT)._asdict()
        others |= {f"{INTENTION_TO_TREAT.name}_{name}": cell for name, cell in row.items()}
    return _beside(table, {EFFECT.name: others})


def _columns(effects: Iterable[tuple[Result, Estimate, str]]) -> dict[str, Any]:
    """Effects, each with its fit and its doubt, as `flexible_map` and the like."""
    found: dict[str, Any] = {}
    for fit, row, doubt in effects:
        earlier = wording.earlier_method(fit) * fit.estimator.robust
        note = doubt or wording.no_estimate(fit, row) or earlier
        cells = row._asdict() | ({"note": note} if note else {})
        found |= {f"{fit.estimator.name}_{name}": cell for name, cell in cells.items()}
    return found


def _beside(table: pd.DataFrame, more: Mapping[Any, Mapping[str, Any]]) -> pd.DataFrame:
    """With more columns, last. More rows would upset programs that read a row for each effect."""
    names = dict.fromkeys(name for cells in more.values() for name in cells)
    rows = [more.get(row, {}) for row in table.index]
    return table.join(pd.DataFrame(rows, table.index, list(names)))


def _other_effects(fits: Collection) -> dict[tuple[Any, str], dict[str, Any]]:
    """Once any row needs an estimator's columns, every row fills them."""
    own = {label: fit.by_estimator for label, fit in fits.results.items()}
    wanted = {one.estimator for fit in fits.results.values() for one in fit.others}
    if isinstance(fits, Groups):
        own[ALL] = fits.lead.by_estimator
    entries = [one for one in fits.entries() if one.estimator in wanted]
    return {
        (label, EFFECT.name): _columns(
            (by[one.estimator], one.estimate, one.doubt)
            for one in entries
            if one.label == label and one.estimator and one.estimate
        )
        for label, by in own.items()
    }


def _scopes(fits: Collection) -> dict[Any, str]:
    """The labels of groups say this already, but a user's own labels need not."""
    found = {label: scope.clause(fit.study) for label, fit in fits.results.items()}
    return found if any(found.values()) and not isinstance(fits, Groups) else {}


def _labelled(fits: Collection) -> pd.DataFrame:
    """A spreadsheet would run a label that starts as a formula does, unless it is quoted."""
    table = collection.table(fits, 0.95)
    curves = {label: one.estimator.name for label, one in fits.results.items()}
    table["curves"] = [curves.get(label, fits.lead.estimator.name) for label, _ in table.index]
    if scopes := _scopes(fits):
        table["observations"] = [scopes.get(label) for label, _ in table.index]
    table = _beside(table, _other_effects(fits))
    risky = (
        one for one in fits.asked if isinstance(one, str) and one.lstrip()[:1] in tuple("=+-@")
    )
    return table.rename(index={one: f"'{one}" for one in risky}, level=0)
