"""Step 1: look at the data."""

from typing import Any

import ipywidgets

from lotta_widgets.data import card
from lotta_widgets.data.sample import within
from lotta_widgets.model import feasible
from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.panels.data import DataPanel, OutcomePanel, ScorePanel, TakeupPanel
from lotta_widgets.widgets.view import SETTINGS, View, row, text

_POINTER = {"Hover over bins": "", "Drag the cutoff interval": "cutoff", "Drag the trim": "trim"}


class DataTab(View):
    _follows = (SETTINGS,)

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        study = live.study
        columns = (TakeupPanel, study.treatment), (OutcomePanel, study.outcome)
        curves = [panel(live, fitted=False) for panel, column in columns if column is not None]
        self._panels: list[DataPanel] = [*curves, ScorePanel(live)]
        bins = ipywidgets.IntSlider(self._panels[0].bins, 10, 200, 5, description="Bins")
        bins.observe(lambda change: self._set("bins", change.new), "value")
        pointer = ipywidgets.ToggleButtons(options=list(_POINTER.items()))
        pointer.observe(lambda change: self._set("brush", change.new or None), "value")
        self._card = text(classes="lotta-grow")
        lower = row(self._panels[-1], self._card, classes="lotta-top")
        self._show(row(bins, pointer), row(*curves, classes="lotta-bottom"), lower)

    def _set(self, name: str, value: Any) -> None:
        for panel in self._panels:
            setattr(panel, name, value)

    def _refresh(self) -> None:
        score = self._study.rows.score
        kept = int(within(score, feasible.trim_ends(self._study.axis, self.live.trim)).sum())
        trimmed = f"<p>The trim keeps {kept:,} of these {score.size:,} rows.</p>"
        self._card.value = card.as_html(self._study.record) + trimmed * (kept < score.size)
