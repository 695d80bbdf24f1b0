"""The map of a register: every site's cutoff, one site's take-up, and the stacked fit."""

import math
from html import escape
from typing import Any

import ipywidgets
import numpy as np

from lotta_widgets.data.sites import Sites
from lotta_widgets.model.estimands import EFFECT
from lotta_widgets.outputs import display, sites, stacking, ticks
from lotta_widgets.results.panels import Plot, pictures
from lotta_widgets.results.panels import sites as site_pictures
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.results.register import Register
from lotta_widgets.results.result import Result
from lotta_widgets.widgets.browser import SiteMap
from lotta_widgets.widgets.panels.chart import Chart
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import View, row, text

_STACKED = {EFFECT.name: "Effect", "takeup": "Stacked take-up", "outcome": "Stacked outcome"}
_TICKS = 5


class RegisterTab(View):
    """What is on show stays, dimmed, until its successor comes in."""

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        study = live.study
        self._map, self._said = SiteMap(heading=study.called.group), text(classes="lotta-hint")
        self._map.observe(self._on_choice, "chosen")
        self._site = Chart("Take-up", study.called.score, "", study.axis, _TICKS)
        self._charts = {
            name: Chart(title, "", "", None, _TICKS)
            for name, title in _STACKED.items()
            if study.outcome
        }
        self._sites: Sites | None = None
        self._result: Result | None = None
        self._is_chosen = False
        self._left = ipywidgets.VBox([self._map, self._said])
        self._boxes = [chart.boxed() for chart in (self._site, *self._charts.values())]
        self._show(row(self._left, row(*self._boxes), classes="lotta-register"))

    def _refresh(self) -> None:
        live, found = self.live, self.live._store.showing.sites
        if found is not None and found is not self._sites:
            self._sites = found
            self._draw_map(Register(self._study, found))
            self._draw_site()
        for part in self._left, self._boxes[0]:
            (part.remove_class if found else part.add_class)("lotta-stale")
        self._site.remark(self._remark())
        # With no rules, an earlier fit's pictures would speak of an effect that there is not.
        result = None if found and live.state == "error" else live._result
        if result is not self._result:
            self._result = result
            for name, chart in self._charts.items():
                picture = result and Picture.of_panel(result, name)
                if picture:
                    chart.relabel(_STACKED[name], picture.x, picture.y)
                chart.draw(picture.plot if picture else Plot({}))
        for chart, box in zip(self._charts.values(), self._boxes[1:], strict=True):
            waiting = "no estimate" if live.state == "error" else "follows the search"
            chart.remark(waiting if result is None else "out of date" * live.stale)
            self._mark_stale(box)

    def _draw_map(self, register: Register) -> None:
        table, likely, axis = register.sites.by_site, register.sites.likely, self._study.axis
        places = np.array([table.cutoff, table.hdi_low, table.hdi_high])
        # A few long intervals must not squeeze the rest.
        usual = np.quantile(places[1:, likely], [0.01, 0.99]) if likely.any() else ()
        low, high = pictures.around(places[0, likely], usual) if likely.any() else (0, 1)
        shares = np.where(likely, ((places - low) / (high - low)).clip(0, 1), np.nan)
        numbers = np.vstack([table.rows, table.probability, shares]).T.round(4)
        marks = ticks.score_ticks(axis, low, high, _TICKS) if likely.any() else {}
        order = register.order.tolist()
        with self._map.hold_sync():
            self._map.ticks = [((at - low) / (high - low), words) for at, words in marks.items()]
            self._map.order = order
            self._map.sites = [
                {"cells": sites.cells(register, site), "numbers": _strict(own)}
                for site, own in enumerate(numbers)
            ]
            if not self._is_chosen:
                self._map.chosen, self._is_chosen = order[0], False
        said = "A preview: these numbers will change as the sites learn from each other."
        if register.sites.is_finished:
            said = stacking.cutoffs(register) * register.sites.has_rules
        self._said.value = f'<span class="{display.VERBATIM}">{escape(said)}</span>'

    def _on_choice(self, _: Any) -> None:
        with self.live._changed:
            self._is_chosen = True
            self._draw_site()

    def _draw_site(self) -> None:
        if self._sites is not None and self._map.chosen in range(len(self._study.groups)):
            label = self._study.groups[self._map.chosen]
            picture = site_pictures.of_one(Register(self._study, self._sites), label)
            self._site.tag = str(label)
            self._site.relabel(picture.title, picture.x, picture.y)
            self._site.draw(picture.plot, self._remark())

    def _remark(self) -> str:
        if (found := self.live._store.showing.sites) is None:
            return "out of date" * bool(self._sites)
        return "" if found.is_finished else "preview"


def _strict(numbers: Any) -> list[float | None]:
    """JSON has no NaN."""
    return [None if math.isnan(one) else one for one in numbers.tolist()]
