"""The estimates and figures as files for a paper."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from lotta_widgets.errors import LottaError
from lotta_widgets.model.estimands import EFFECT, INTENTION_TO_TREAT, Estimand
from lotta_widgets.outputs import collection, wording
from lotta_widgets.results import digits, scope, summary
from lotta_widgets.results.collection import Collection
from lotta_widgets.results.pooling import ALL, Groups
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate

_IMAGES = ("png", "svg", "pdf")
_LATEX = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "η": r"$\eta$",
    "\n": " ",
    "\r": " ",
}


def content(shown: Result | Collection, suffix: str, panel: str = "overview") -> bytes:
    """The table as `csv` or `tex`, or a panel as `png`, `svg` or `pdf`."""
    if (kind := suffix.lower().lstrip(".")) in _IMAGES:
        from lotta_widgets.outputs import figures  # matplotlib is slow to import

        return figures.image(
            figures.plot(shown, panel)
            if isinstance(shown, Result)
            else figures.forests(shown, panel),
            kind,
        )
    if kind == "csv":
        table = _table(shown) if isinstance(shown, Result) else _labelled(shown)
        # Without the mark, Excel garbles accents.
        return table.to_csv(lineterminator="\r\n").encode("utf-8-sig")
    if kind == "tex":
        return _latex(shown).encode()
    raise LottaError(
        "End the file's name in .csv or .tex for the table, or in .png, .svg or .pdf for a figure."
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


def _latex(shown: Result | Collection) -> str:
    if isinstance(shown, Result):
        kind = "highest-density" if not shown.closed_forms else "credible"
        rows: list[Sequence[str]] = [
            (scope.tag(shown.study), "Posterior mode", f"95% {kind} interval")
        ]
        rows += [(_title(fit, one), *digits.estimate(fit, one)) for one, fit in shown.shown.items()]
        rows[2:2] = [
            (f"The same by {wording.curves_label(one)}", *digits.in_full(one.effect))
            for one in shown.others
        ]
        said = [wording.caution(shown), wording.earlier_method(shown)]
        said += [
            *map(wording.no_estimate, shown.by_estimator.values()),
            f"LoTTA, {wording.description(shown)}.",
        ]
    else:
        rows, said = collection.rows(shown), [collection.caution(shown), collection.meaning(shown)]
        said += [f"{label}: {words}." for label, words in _scopes(shown).items() if words]
    lines = [" & ".join([_text(title), *map(_number, cells)]) + r" \\" for title, *cells in rows]
    lines = [
        r"\begin{table}",
        r"\centering",
        rf"\begin{{tabular}}{{l{'r' * (len(rows[0]) - 1)}}}",
        r"\hline",
        lines[0],
        r"\hline",
        *lines[1:],
        r"\hline",
        r"\end{tabular}",
        rf"\caption{{{_text(' '.join(filter(None, map(str, said))))}}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _text(words: str) -> str:
    """A line that starts with a bracket or a star would be read as part of the break before it."""
    return "{}" * words.startswith(("[", "*")) + words.translate(str.maketrans(_LATEX))


def _number(cell: str) -> str:
    """With minus signs, which the hyphens of a date or a word are not."""
    return re.sub(r"(?<!\w)-|(?<=\de)-", "$-$", cell.translate(str.maketrans(_LATEX)))
