"""A fit as a table of text, as plain text and as HTML."""

import math
import re
import textwrap
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import Any, NamedTuple

import pandas as pd

from lotta_widgets.common.printing import printable
from lotta_widgets.common.words import counted
from lotta_widgets.data import Study
from lotta_widgets.model.estimands import EFFECT, Estimand
from lotta_widgets.outputs import palette, wording
from lotta_widgets.results import checks, digits
from lotta_widgets.results.checks import CHECKS, Check, across, remedies
from lotta_widgets.results.result import Result
from lotta_widgets.results.validation.checklist import Checklist
from lotta_widgets.results.validation.findings import Finding

#: These classes keep MathJax from reading a user's $x$ as a formula.
VERBATIM = "tex2jax_ignore mathjax_ignore"
_CELL = "text-align:left;vertical-align:top;padding:2px 14px 2px 4px"
_INTERVAL = re.compile(r"\([^\s<]+ to [^\s<]+\)")
#: What each check asks.
TITLES = {name: question.title for name, question in CHECKS.items()} | across.TITLES
_HEADINGS = ("", "Mode", "95% credible interval", "SD")
_TEST_HEADINGS = ("", "Test", "Of", "Estimate [95% interval]", "", "Reading")
TEST_LEGEND = (
    "Density, balance, attrition and placebos give a jump from lower scores to higher, whichever "
    "side is treated; that of the density is in the logarithm of the count. Heaping gives a count "
    "over its neighbours', and a donut the median effect. At a kink, balance and placebos give "
    "the change of slope."
)
_HEAPED_AT = re.compile(" at (the cutoff|round values)$")
_REMARKS = wording.earlier_method, wording.counts, wording.briefly
_FOLDED = wording.meaning, wording.choice, wording.simulation_error


def listed(result: Result) -> list[tuple[str, Result, Estimand]]:
    """Each estimate's title, its fit and its estimand. The effect comes by each estimator."""
    pairs = [(EFFECT, one) for one in result.by_estimator.values()]
    pairs += [pair for pair in result.shown.items() if pair[0] is not EFFECT]
    return [
        (one.label_in(fit.kind) + f", {wording.curves_label(fit)}" * bool(one.columns), fit, one)
        for one, fit in pairs
    ]


def estimate_rows(result: Result) -> list[Sequence[str]]:
    """The headings, and then the estimates, rounded."""
    rows = (
        (title, *digits.estimate(fit, one), "" if one.on_score else digits.sd(fit.estimate(one)))
        for title, fit, one in listed(result)
    )
    return [_HEADINGS, *rows]


def frame_rows(table: pd.DataFrame) -> list[Sequence[str]]:
    """The headings, and then any data frame's cells, as short text."""
    flat = table.reset_index(drop=not any(table.index.names))
    headings = [str(name).replace("_", " ").capitalize() for name in flat.columns]
    return [headings, *([_cell(value) for value in row] for row in flat.to_numpy(object))]


def html_table(rows: Sequence[Sequence[str]]) -> str:
    """Rows of text, of which the first holds the headings."""
    lines = (
        "".join(f'<{tag} style="{_CELL}">{escape(cell)}</{tag}>' for cell in row)
        for tag, row in zip(["th", *["td"] * len(rows)], rows, strict=False)
    )
    return _table(lines)


def html_estimates(rows: Sequence[Sequence[str]]) -> str:
    """As `html_table`. On a narrow page an interval goes beneath its estimate, in one piece."""
    return _INTERVAL.sub(r'<span style="white-space:nowrap">\g<0></span>', html_table(rows))


def html_frame(table: pd.DataFrame) -> str:
    rows, notes = narrow(table)
    return (
        f'{html_table(rows)}<p class="lotta-notes {VERBATIM}">{"<br>".join(map(escape, notes))}</p>'
    )


def narrow(table: pd.DataFrame) -> tuple[list[Sequence[str]], list[str]]:
    """Any data frame's rows and notes. An interval takes one column, and notes go beneath."""
    legend, table, notes = table.attrs.get("legend", ""), _with_intervals(table), []
    if "note" in table:
        said = [_cell(note) for note in table["note"]]
        notes = list(dict.fromkeys(filter(None, said)))
        table = table.assign(note=[f"({notes.index(n) + 1})" if n else "" for n in said])
    numbered = [f"({place}) {note}" for place, note in enumerate(notes, 1)]
    return frame_rows(table), list(filter(None, [*numbered, str(legend)]))


def html_mark(status: str) -> str:
    colour, mark = palette.STATUS_COLOURS[status], palette.STATUS_MARKS[status]
    return f'<b style="color:{colour}" title="{status}">{mark}</b>'


def finding_cells(
    checklist: Checklist, one: Finding, label: Callable[[str], str] = str
) -> tuple[str, str, str]:
    """What a test is of, its estimate and its p-value. `label` words a column's name."""
    name, place = one.variable, ""
    if one.test == "heaping" and (where := _HEAPED_AT.search(name)):
        name, place = name[: where.start()], where[0]
    what = {
        "placebo": f"{label(name)} at {checklist.axis.format(one.cutoff, checklist.fine)}",
        "donut": f"radius {one.donut:.4g}",
    }.get(one.test, label(name) + place)
    found = "" if math.isnan(one.jump) else digits.number(one.jump, abs(one.jump))
    found += "×" * bool(found and one.test == "heaping")
    if math.isfinite(one.low):
        found = digits.interval(one.low, one.jump, one.high)
    return what, found, "" if math.isnan(one.p_value) else digits.p_value(one.p_value)


def html_checklist(checklist: Checklist, label: Callable[[str], str] = str) -> str:
    """A line for each test, and how many flags chance would give."""
    cell = f'<td style="{_CELL}">'
    lines = ["".join(f'<th style="{_CELL}">{heading}</th>' for heading in _TEST_HEADINGS)]
    for one in checklist.ordered:
        what, *numbers = finding_cells(checklist, one, label)
        words = [one.test.title(), what, *(t.replace(" ", "\u00a0") for t in numbers), one.message]
        cells = [f"{html_mark(one.status)}&nbsp;{one.status}", *map(escape, words)]
        lines.append("".join(f"{cell}{text}</td>" for text in cells))
    return f'<p>{checklist.chance}</p>{_table(lines)}<p class="lotta-notes">{TEST_LEGEND}</p>'


def html_checks(checks: Iterable[Check]) -> str:
    """Each by its question, over the name that `checks()` and the manual know it by."""
    return _table(
        f'<td style="{_CELL};white-space:nowrap">{html_mark(check.status)} {check.status}</td>'
        f'<td style="{_CELL};width:28%">{escape(TITLES[check.name])}<br>'
        f'<small style="opacity:0.7">{check.name}</small></td>'
        f'<td style="{_CELL}">{escape(check.message)}</td>'
        for check in checks
    )


def html_checks_run(checks: Iterable[Check]) -> str:
    """The same, with those that do not apply folded away."""
    checks = list(checks)
    skipped = [one for one in checks if one.status == "skipped"]
    title = f"<summary>Checks that do not apply: {len(skipped)}</summary>"
    folded = f'<details class="lotta-notes">{title}{html_checks(skipped)}</details>'
    return html_checks(one for one in checks if one not in skipped) + folded * bool(skipped)


def html_notes(study: Study) -> str:
    return "".join(
        f'<p class="{VERBATIM}">{html_mark("warn")} {escape(note)}</p>' for note in study.notes
    )


class Page(NamedTuple):
    """What a fit, or several, show of themselves: in a notebook, or printed.

    Attributes:
        folded: More remarks, which only a notebook has room for.
        lists_all: Whether print has the checks that pass too, and not only their number.
    """

    study: Study
    caution: wording.Caution
    rows: Sequence[Sequence[str]]
    remarks: Sequence[str]
    checks: list[Check]
    footer: str = ""
    heading: str = ""
    folded: Sequence[str] = ()
    lists_all: bool = False

    @classmethod
    def of(cls, result: Result, checked: Result) -> "Page":
        """`checked` is the result with any second fits, whose warnings must not be hidden."""
        study, caution = result.study, wording.caution(result)
        subject = wording.subject(study, result.settings, of_effect=result.design.models_outcome)
        return cls(
            study,
            caution,
            estimate_rows(result),
            [" ".join(filter(None, (say(result) for say in _REMARKS)))],
            checks.run(checked) if result.status == "done" else [],
            wording.description(result),
            subject,
            [say(result) for say in _FOLDED],
        )

    def as_html(self) -> str:
        first, later, count = self._verdicts()
        passed = html_checks_run(one for one in self.checks if not one.verdict.is_flagged)
        folded = "".join(f"<p>{escape(remark)}</p>" for remark in self.folded if remark)
        parts = [
            f"<p>{html_mark('fail')} <b>{escape(str(self.caution))}</b></p>" * any(self.caution),
            html_checks(first) * bool(first),
            f"<p><b>{escape(self.heading)}</b></p>" * bool(self.heading),
            html_table(self.rows),
            html_notes(self.study),
            *(f"<p>{escape(remark)}</p>" for remark in self.remarks if remark),
            html_checks(later) * bool(later),
            f"<details><summary>In words</summary>{folded}</details>" * bool(folded),
            f"<details><summary>{count}</summary>{passed}</details>" * bool(self.checks),
            f"<p><small>{escape(self.footer)}</small></p>",
        ]
        return f'<div class="lotta-fit {VERBATIM}">{"".join(parts)}</div>'

    def as_text(self) -> str:
        first, later, count = self._verdicts()
        rest = f"{count} checks() lists them all." * bool(self.checks)
        if self.lists_all:
            rest = text_checks(one for one in self.checks if one.status == "ok")
        parts = [
            wrapped(str(self.caution)),
            text_checks(first),
            "\n".join(filter(None, [wrapped(self.heading), text_table(self.rows)])),
            "\n".join(wrapped(f"Note on the data: {note}") for note in self.study.notes),
            *(wrapped(remark) for remark in self.remarks),
            "\n".join(filter(None, [text_checks(later), rest])),
            wrapped(self.footer),
        ]
        return printable("\n\n".join(filter(None, parts)))

    def _verdicts(self) -> tuple[list[Check], list[Check], str]:
        """The flags that lead the page, the other flags, and a count of the rest."""
        flagged = checks.worst_first(self.checks)
        passed = counted(sum(one.status == "ok" for one in self.checks), "check")
        if waiting := sum(remedies.is_awaited(one.verdict) for one in self.checks):
            passed += (
                f" passed, and {waiting} more {'needs' if waiting == 1 else 'need'} a second fit."
            )
        else:
            passed += " passed."
        first = [one for one in flagged if one.leads]
        return first, [one for one in flagged if not one.leads], passed


def wrapped(words: str) -> str:
    return textwrap.fill(words, 100)


def text_table(rows: Sequence[Sequence[str]]) -> str:
    rows = [list(map(printable, row)) for row in rows]  # a plain spelling may be wider
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def text_checks(checks: Iterable[Check]) -> str:
    lines = (f"{check.status:<8}{check.name}: {check.message}" for check in checks)
    return "\n".join(textwrap.fill(line, 100, subsequent_indent=" " * 8) for line in lines)


def _with_intervals(table: pd.DataFrame) -> pd.DataFrame:
    """Join `x_low` and `x_high` to the column `x`, if there is one."""
    for name in table.columns:
        if set(ends := [f"{name}_low", f"{name}_high"]) <= set(table.columns):
            joined = [_interval(*cells) for cells in table[[name, *ends]].to_numpy(object)]
            table = table.drop(columns=ends).assign(**{name: joined})
    return table


def _interval(value: Any, low: Any, high: Any) -> str:
    if pd.isna(low):
        return _cell(value)
    if all(isinstance(one, float) and math.isfinite(one) for one in (value, low, high)):
        return digits.interval(low, value, high)
    ends = digits.UNBOUNDED if low == -math.inf else f"{_cell(low)}, {_cell(high)}"
    return f"{_cell(value)} [{ends}]"


def _table(rows: Iterable[str]) -> str:
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    style = "table-layout:auto;margin-left:0"
    return f'<table class="lotta-table {VERBATIM}" style="{style}">{body}</table>'


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float) and math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.3g}"
    return str(value).removesuffix(" 00:00:00")
