"""Step 1: look at the data."""

import ipywidgets

from lotta_widgets.data import card
from lotta_widgets.data.sample import within
from lotta_widgets.model import feasible
from lotta_widgets.widgets import hosts
from lotta_widgets.widgets.browser import Names
from lotta_widgets.widgets.panels.data import DataPanel, OutcomePanel, ScorePanel, TakeupPanel
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import SETTINGS, View, row, text

_HINT = (
    "Hover over a bin for its count. Drag the green grips to move the cutoff interval, "
    "and the grey ones to trim."
)


class DataTab(View):
    _follows = (SETTINGS,)

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        study = live.study
        columns = (TakeupPanel, study.treatment), (OutcomePanel, study.outcome)
        curves = [panel(live, fitted=False) for panel, column in columns if column is not None]
        self._panels: list[DataPanel] = [*curves, ScorePanel(live)]
        count, eager = self._panels[0].bins, hosts.streams()
        bins = ipywidgets.IntSlider(count, 10, 200, 5, description="Bins", continuous_update=eager)
        bins.observe(lambda change: self._set_bins(change.new), "value")
        self._names = Names(None)
        self._set_bins(count)
        top = row(bins, self._names, text(_HINT, "lotta-hint"))
        self._card = text(classes="lotta-grow")
        lower = row(self._panels[-1], self._card, classes="lotta-top")
        self._show(top, row(*curves, classes="lotta-bottom"), lower)

    def _set_bins(self, count: int) -> None:
        self._names.handles = [("Number of bins", str(count))]
        for panel in self._panels:
            panel.bins = count

    def _refresh(self) -> None:
        score = self._study.rows.score
        kept = int(
            within(score, feasible.trim_ends(self._study.axis, self.live.settings.trim)).sum()
        )
        trimmed = f"<p>The trim keeps {kept:,} of these {score.size:,} observations.</p>"
        self._card.value = card.as_html(self._study.record) + trimmed * (kept < score.size)
