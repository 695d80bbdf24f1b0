"""Every group's fit under the present settings, as forest plots and a table."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from html import escape
from threading import Event

from lotta_widgets.data import Study
from lotta_widgets.model.settings import Settings
from lotta_widgets.outputs import collection, display
from lotta_widgets.results.checks import across
from lotta_widgets.results.panels import forest
from lotta_widgets.widgets.job import JobView
from lotta_widgets.widgets.panels.chart import Chart
from lotta_widgets.widgets.readouts.status import html_check
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import replace_children, row, text
from lotta_widgets.workflows import groups
from lotta_widgets.workflows.groups import GroupFits

_FILES = {
    "Report": "lotta-groups.html",
    "CSV": "lotta-groups.csv",
    "Script": "lotta-groups.py",
    "Saved fits": "groups.lotta",
}


@dataclass
class Grouping:
    """The whole study and its groups' latest fits, which outlast a change of the group on show."""

    study: Study
    fits: GroupFits | None = None

    def under(self, settings: Settings) -> GroupFits | None:
        """The fits, if these settings are those of any one of them."""
        if self.fits is None:
            return None
        used = [
            *self.fits._collection.asked.values(),
            *(fit.settings for fit in self.fits.values()),
        ]
        return self.fits if settings in used else None


class GroupsTab(JobView):
    """Fits the groups whenever it is in sight, and the fit on show has ended."""

    def __init__(self, live: LiveFit, grouping: Grouping) -> None:
        super().__init__(live)
        self._grouping, self._started = grouping, False
        self._drawn: GroupFits | None = None
        self._charts: list[Chart] = []
        self._forests, self._table = row(classes="lotta-top"), text(classes="lotta-scroll")
        self._files = [
            self._button(label, partial(self._export, name), name) for label, name in _FILES.items()
        ]
        self._again = self._button("Fit the groups", self._start)
        self._show(
            self._forests,
            self._table,
            row(text("<b>Export</b>"), *self._files),
            row(self._again, self._cancel, self._progress),
        )

    def _refresh(self) -> None:
        super()._refresh()
        fits = self._grouping.under(self.live.settings)
        if fits is None and not self._started and self.live.state in ("done", "error"):
            self._start()
        elif fits is not None and fits is not self._drawn:
            self._draw(fits)
        self._again.disabled = self._busy or fits is not None
        for file in self._files:
            file.disabled = self._busy or fits is None
        if fits is None and self._drawn is not None:
            self._table.value = "<p>Out of date: these plots belong to earlier settings.</p>"
            self._drawn = None
            for one in self._charts:
                one.remark("out of date")
        (self._forests.remove_class if fits else self._forests.add_class)("lotta-stale")

    def _clear(self) -> None:
        self._started = False
        self._on_change()  # after Undo the fit is at hand, so no result will follow

    def _start(self) -> None:
        self._started, count = True, len(self._grouping.study.groups)
        work = partial(_fit, self._grouping.study, self.live.settings)
        self._run(f"Fitting {count:,} groups…", work, partial(setattr, self._grouping, "fits"))

    def _draw(self, fits: GroupFits) -> None:
        self._drawn, result = fits, fits._extended
        plots = forest.plots(result).values()
        axis, caution = fits.study.axis, collection.caution(result)
        self._charts = [Chart.of(one, axis, caution=caution.flag) for one in plots]
        replace_children(self._forests, [chart.boxed("lotta-picture") for chart in self._charts])
        told = [c for c in across.run(result) if c.name == "groups_agree" or c.verdict.is_flagged]
        rows = collection.rows(result, on_screen=True)
        meaning = collection.meaning(result, on_screen=True)
        self._table.value = (
            f"{display.html_table(rows)}<p><b>{escape(str(caution))}</b> {escape(meaning)}</p>"
            f"{''.join(map(html_check, told))}"
        )

    def _export(self, name: str) -> None:
        if (fits := self._drawn) is not None:
            self._download(name, fits, {})


def _fit(study: Study, settings: Settings, cancel: Event) -> Iterator[GroupFits]:
    fits = groups.run(groups.plan(study, settings.keywords()), cancel=cancel)
    if fits is not None:
        across.run(fits._extend(cancel))  # not while a slider waits for the lock
        yield fits
