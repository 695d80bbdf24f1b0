"""Every group's fit, as forest plots and a table."""

from functools import partial
from html import escape
from pathlib import PurePath

from lotta_widgets.errors import LottaError
from lotta_widgets.outputs import collection, display, exports
from lotta_widgets.results.checks import across
from lotta_widgets.results.collection import Collection
from lotta_widgets.results.panels import forest
from lotta_widgets.widgets.job import JobView
from lotta_widgets.widgets.panels.chart import Chart
from lotta_widgets.widgets.readouts.status import html_check
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import replace_children, row, text

_WORD_TABLE = "lotta-groups-table.docx"
_FILES = {
    "Report": "lotta-groups.html",
    "Report in Word": "lotta-groups.docx",
    "CSV": "lotta-groups.csv",
    "LaTeX": "lotta-groups.tex",
    "Table in Word": _WORD_TABLE,
    "Script": "lotta-groups.py",
    "Saved analysis": "analysis.lotta",
}


class GroupsTab(JobView):
    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        self._drawn: Collection | None = None
        self._charts: list[Chart] = []
        self._forests, self._checks = row(classes="lotta-top"), text()
        self._table = text(
            "<p>Each group's estimates appear here.</p>", "lotta-scroll lotta-groups"
        )
        self._files = [
            self._button(label, partial(self._export, name), name) for label, name in _FILES.items()
        ]
        files = row(text("<b>Export all groups</b>"), *self._files, self._cancel, self._progress)
        self._show(self._table, self._forests, self._checks, files)

    def _refresh(self) -> None:
        super()._refresh()
        showing = self.live._store.showing
        result = showing.pooling.result
        if result is not None and result is not self._drawn:
            self._draw(result)
        elif result is None:
            self._drawn = None
            for one in self._charts:
                one.remark("out of date")
        for file in self._files:
            file.disabled = self._busy or result is None or not showing.settled
        for part in self._table, self._forests, self._checks:
            (part.remove_class if result else part.add_class)("lotta-stale")

    def _draw(self, result: Collection) -> None:
        self._drawn, caution = result, collection.caution(result, on_screen=True)
        plots = forest.plots(result).values()
        self._charts = [Chart.of(one, result.study.axis, caution=caution.flag) for one in plots]
        replace_children(self._forests, [chart.boxed("lotta-picture") for chart in self._charts])
        told = [c for c in across.run(result) if c.name == "groups_agree" or c.verdict.is_flagged]
        meaning = collection.meaning(result, on_screen=True)
        self._table.value = display.html_estimates(collection.rows(result, on_screen=True))
        self._checks.value = (
            f'<p class="{display.VERBATIM}"><b>{escape(str(caution))}</b> {escape(meaning)}</p>'
            f"{''.join(map(html_check, told))}"
        )

    def _export(self, name: str) -> None:
        store = self.live._store
        if (fits := store.showing.pooling.fits) is None:
            raise LottaError("Wait for the groups' fits to finish first.")
        if name == _WORD_TABLE:
            self._offer(name, partial(exports.content, fits._extended, PurePath(name)))
        else:
            self._download(name, fits, {}, store.shelf.beside_each(store.analysis))
