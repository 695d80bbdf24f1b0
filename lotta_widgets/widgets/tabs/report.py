"""Step 4: validate and report."""

from functools import partial
from html import escape

import pandas as pd

from lotta_widgets.outputs import display, wording
from lotta_widgets.results import checks, digits
from lotta_widgets.results.result import Result
from lotta_widgets.results.validation.checklist import Checklist
from lotta_widgets.widgets.job import JobView
from lotta_widgets.widgets.panels.chart import Chart
from lotta_widgets.widgets.panels.posteriors import EffectByCutoffPanel
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.tabs.exports import Exports, stem_of
from lotta_widgets.widgets.view import replace_children, row, text
from lotta_widgets.workflows import checklist, comparison

_FILES = {
    "Report": "lotta-report.html",
    "Report in Word": "lotta-report.docx",
    "Unrounded estimates": "lotta-summary.csv",
    "Script": "lotta-fit.py",
    "Saved analysis": "analysis.lotta",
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
        has_one = self._kind.locates_cutoff and not live._analysis.register
        boxes = EffectByCutoffPanel(live) if has_one and live.study.outcome else None
        more = (
            self._starter("Compare estimators", self._compare),
            self._starter("Run validation tests", self._validate),
        )
        files = (
            self._starter(label, partial(self._export, name), name)
            for label, name in _FILES.items()
        )
        whose = "".join(f" {escape(str(label))}" for _, label in live.study.record.conditions)
        self._show(
            row(self._estimates, boxes, classes="lotta-top"),
            row(text(f"<b>Export{whose}</b>", display.VERBATIM), *files),
            Exports(live),
            row(*more, self._cancel, self._progress),
            self._extra,
            self._tests,
            self._pictures,
        )

    def _refresh(self) -> None:
        super()._refresh()
        if (fit := self.live._result) is not None:
            meaning = wording.meaning(fit, on_screen=True)
            caution = str(wording.caution(fit)) or _warned(fit)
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
        self._run("Testing…", lambda _: [checklist.run(fit._extended)], self._show_tests)

    def _show_tests(self, tests: Checklist) -> None:
        self._tests.value = (
            f"<h4>Validation tests</h4>{display.html_checklist(tests, self._study.record.label)}"
        )
        caution = wording.caution(self.live.fit._result).flag
        charts = (Chart.of(one, tests.axis, caution=caution) for one in tests.pictures)
        replace_children(self._pictures, [chart.boxed("lotta-picture") for chart in charts])

    def _keep(self, title: str, table: pd.DataFrame) -> None:
        self._tables[title] = table
        self._extra.value = "".join(
            f"<h4>{name}</h4>{display.html_frame(one)}" for name, one in self._tables.items()
        )

    def _export(self, name: str) -> None:
        fit = self._finished_fit()
        stem, _, kind = name.partition(".")
        stem = stem if kind == "lotta" else stem_of(stem, fit.study)
        beside = self.live._store.showing.beside(fit)
        self._download(f"{stem}.{kind}", fit, self._tables, beside, self.live._analysis.split)


def _warned(fit: Result) -> str:
    count = len(checks.worst_first(checks.run(fit)))
    return f"First read the warning{'s' * (count > 1)} on tab 2." * bool(count)


def _second(result: Result) -> str:
    said = [
        wording.also(one, one.effect, on_screen=True)
        for one in result.others
        if not one.effect.unbounded
    ]
    said += [wording.choice(result), "The exports are of the curves that the panels follow."]
    return " ".join(said) if result.others else ""


def _digits(result: Result) -> str:
    if digits.draws_for_last_digit(result) is None:
        return ""
    return wording.simulation_error(result, on_screen=True)
