"""Step 4: validate and report."""

import io
from functools import partial
from html import escape

import pandas as pd

from lotta_widgets.outputs import display, exports, wording
from lotta_widgets.outputs.archive import container
from lotta_widgets.results import checks, digits
from lotta_widgets.results.result import Result
from lotta_widgets.results.validation.checklist import Checklist
from lotta_widgets.results.variations import Variations
from lotta_widgets.widgets.job import JobView
from lotta_widgets.widgets.panels.chart import Chart
from lotta_widgets.widgets.panels.posteriors import EffectByCutoffPanel
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import replace_children, row, text
from lotta_widgets.workflows import comparison
from lotta_widgets.workflows.fit import Fit

_FILES = {
    "Report": "lotta-report.html",
    "CSV": "lotta-estimates.csv",
    "LaTeX": "lotta-estimates.tex",
    "PNG": "lotta-figure.png",
    "SVG": "lotta-figure.svg",
    "Script": "lotta-fit.py",
    "Saved fit": "fit.lotta",
}
_ESTIMATORS = "Other estimators"
_SUMMARY = (
    f'<div class="{display.VERBATIM}"><h4>What to report</h4><p><b>{{}}</b> {{}}</p><p>{{}}</p>'
    '<p class="lotta-hint">{}</p><p class="lotta-hint">{}</p></div>'
)


class ReportTab(JobView):
    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        self._tables: dict[str, pd.DataFrame] = {}
        self._estimates = text(classes="lotta-grow")
        self._extra, self._tests = text(classes="lotta-scroll"), text(classes="lotta-scroll")
        self._pictures = row(classes="lotta-top")
        boxes = (
            EffectByCutoffPanel(live)
            if None not in (live.study.treatment, live.study.outcome)
            else None
        )
        more = (
            self._starter("Compare estimators", self._compare),
            self._starter("Run validation tests", self._validate),
        )
        files = (
            self._starter(label, partial(self._export, name), name)
            for label, name in _FILES.items()
        )
        self._show(
            row(self._estimates, boxes, classes="lotta-top"),
            row(text("<b>Export</b>"), *files),
            row(*more, self._cancel, self._progress),
            self._extra,
            self._tests,
            self._pictures,
        )

    def _refresh(self) -> None:
        super()._refresh()
        if self.live.fit is not None:
            fit = self.live.fit.result
            meaning = wording.meaning(fit, on_screen=True)
            caution = wording.caution(fit) or _warned(self.live.fit)
            notes = caution, meaning, _second(fit), wording.description(fit), _digits(fit)
            self._estimates.value = _SUMMARY.format(*map(escape, notes))
        self._mark_stale(self._estimates)

    def _clear(self) -> None:
        self._tables, self._extra.value = {}, ""
        if self._tests.value:
            self._tests.value = ""
            replace_children(self._pictures, [])

    def _compare(self) -> None:
        work = partial(comparison.stream, self._finished_fit())
        self._run("Fitting the other estimators…", work, partial(self._keep, _ESTIMATORS))

    def _validate(self) -> None:
        fit = self._finished_fit()
        self._run("Testing…", lambda _: [fit.checklist()], self._show_tests)

    def _show_tests(self, checklist: Checklist) -> None:
        self._tests.value = f"<h4>Validation tests</h4>{display.html_checklist(checklist)}"
        caution = wording.caution(self.live.fit.result)
        charts = (Chart.of(one, checklist.axis, caution=caution) for one in checklist.pictures)
        replace_children(self._pictures, [chart.boxed("lotta-picture") for chart in charts])

    def _keep(self, title: str, table: pd.DataFrame) -> None:
        self._tables[title] = table
        self._extra.value = "".join(
            f"<h4>{name}</h4>{display.html_frame(one)}" for name, one in self._tables.items()
        )

    def _export(self, name: str) -> None:
        fit = self._finished_fit()
        self._download(
            name, partial(_content, fit, name, self._tables, self.live._comparisons(fit))
        )


def _warned(fit: Fit) -> str:
    count = len(checks.worst_first(fit.known_checks()))
    return f"First read the warning{'s' * (count > 1)} on tab 2." * bool(count)


def _second(result: Result) -> str:
    if (other := result.other) is None:
        return ""
    row = other.estimates["effect"]
    found = f"By {wording.curves_label(other)} it is {digits.bracketed(row, on_screen=True)}. "
    return (
        f"{found * (not row.unbounded)}{wording.choice(result)} The exports are of the curves "
        "that the panels follow."
    )


def _digits(result: Result) -> str:
    if digits.draws_for_another_digit(result) is None:
        return ""
    return f"The screen drops a last digit that the files give. {wording.simulation_error(result)}"


def _content(
    fit: Fit, name: str, tables: dict[str, pd.DataFrame], varied: list[Variations]
) -> bytes:
    kind = name.rpartition(".")[2]
    if kind == "html":
        return fit.report_html(tables, varied).encode()
    if kind == "py":
        return fit.code().encode()
    if kind == "lotta":
        container.write(fit.result, buffer := io.BytesIO())
        return buffer.getvalue()
    return exports.content(fit.result, kind)
