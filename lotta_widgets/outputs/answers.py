"""A fit's subgroups, outcomes and compliers in words and a picture, for screens and reports."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from lotta_widgets.data.score.axis import DAYS
from lotta_widgets.inference.estimators import ROBUST
from lotta_widgets.model.compliers import RATIO
from lotta_widgets.model.estimands import EFFECT, Estimand
from lotta_widgets.outputs import collection, display, wording
from lotta_widgets.results import checks, compliers, digits
from lotta_widgets.results.checks import across
from lotta_widgets.results.panels import available, forest
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.results.parts import Parts, Subgroups
from lotta_widgets.results.result import Result
from lotta_widgets.results.verdict import Verdict, skipped


class Answer(NamedTuple):
    """All plain text and marks, so a saved analysis can hold it as it was shown.

    Attributes:
        rows: The headings, and then the table's lines.
        findings: Each with its status.
    """

    title: str
    rows: Sequence[Sequence[str]] = ()
    findings: Sequence[tuple[str, str]] = ()
    meaning: str = ""
    picture: Picture | None = None

    def as_html(self) -> str:
        said = "".join(
            f"<p>{display.html_mark(status)} {escape(words)}</p>" for status, words in self.findings
        )
        table = display.html_estimates(self.rows) if self.rows else ""
        meaning = f'<p class="lotta-notes lotta-hint">{escape(self.meaning)}</p>'
        return f'<div class="{display.VERBATIM}">{table}{said}{meaning}</div>'

    def as_text(self) -> str:
        said = [f"{status}: {words}" for status, words in self.findings]
        table = [display.text_table(self.rows)] if self.rows else []
        return "\n".join([self.title, *table, *map(display.wrapped, [*said, self.meaning])])


def of_parts(fits: Parts, *, on_screen: bool = False) -> Answer:
    told = []
    if isinstance(fits, Subgroups):
        lacking = across.unlabelled(fits, skipped(""))
        told = [across.subgroups_agree(fits), *[lacking] * lacking.is_flagged]
    findings = [
        *_caution(collection.caution(fits)),
        *(_said(one, on_screen) for one in told),
        *(("warn", f"{label} was not fitted. {why}") for label, why in fits.refusals.items()),
    ]
    title = f"The effect by {fits.heading}" if isinstance(fits, Subgroups) else "Every outcome"
    rows, picture = collection.rows(fits, on_screen=on_screen), forest.plots(fits)[EFFECT.name]
    return Answer(title, rows, findings, collection.meaning(fits), picture)


def of_compliers(result: Result, *, on_screen: bool = False) -> Answer:
    found, fuzzy = compliers.estimates(result), result.kind.has_first_stage
    rows: list[Sequence[str]] = [("", "Mode", "95% credible interval")]
    spell = digits.in_words if on_screen else digits.in_full
    traits = {one: trait for trait, (one, _) in compliers.traits(result).items()}
    for one, row in found.items():
        trait = traits.get(one)
        is_date = trait and result.study.record.facts.is_date(trait.column)
        mode, interval = spell(row, DAYS if is_date else None)
        if one is RATIO and row.unbounded and row.hdi_low > 0:
            least = digits.number(row.hdi_low, row.hdi_low)
            interval = f"at least {least}" if least else "no estimate"
        rows.append((_of_trait(result, trait) if trait else _heading(result, one), mode, interval))
    meaning = (
        f"For {result.kind.population}{result.kind.defined}, by {ROBUST.label}. Each line is "
        "estimated by itself, so the first two give the others only roughly."
    )
    picture = Picture.of_panel(result, "survival") if "survival" in available(result) else None
    findings = [*_caution(wording.caution(result)), *(_said(v, on_screen) for v in doubts(result))]
    return Answer(
        "The compliers" if fuzzy else "Those at the cutoff", rows, findings, meaning, picture
    )


def doubts(result: Result) -> list[Verdict]:
    """Why the compliers' means cannot be taken as they stand."""
    return [
        one.verdict
        for one in checks.run(result)
        if one.name in ("first_stage", "risks_possible") and one.verdict.is_flagged
    ]


def _heading(result: Result, estimand: Estimand) -> str:
    study = result.study
    is_risk = study.outcome_type == "binary"
    if estimand in compliers.ARMS:
        what = result.terms.outcome
        what = (
            what[:1].upper() + what[1:]
            if study.event
            else f"{'Risk of' if is_risk else 'Mean'} {what}"
        )
        return f"{what}, {estimand.label.lower()}"
    if estimand is EFFECT:
        return f"Effect ({result.design.measure})"
    return "Risk ratio" if is_risk else "Ratio, with treatment over without"


def _of_trait(result: Result, trait: compliers.Trait) -> str:
    record = result.study.record
    if trait.number is None:
        return f"Mean {record.label(trait.column)}"
    return f"Share with {record.label(trait.column)}: {record.words(trait.column)[trait.number]}"


def _said(verdict: Verdict, on_screen: bool) -> tuple[str, str]:
    return verdict.status, verdict.words.on_screen if on_screen else verdict.message


def _caution(caution: wording.Caution) -> list[tuple[str, str]]:
    return [("fail", str(caution))] if caution.flag else []
