"""Variations of a fit on the screen: their verdict, pictures and table."""

from dataclasses import replace
from html import escape

import ipywidgets

from lotta_widgets.model.settings import Settings
from lotta_widgets.outputs import collection, display, robustness
from lotta_widgets.results.collection import EVERYTHING, Variations
from lotta_widgets.results.panels import specifications
from lotta_widgets.widgets.panels.chart import Chart
from lotta_widgets.widgets.view import row, text


class VariationsBox(ipywidgets.VBox):  # type: ignore[misc]
    """Built for one plan, and then shown each longer list of its fits."""

    def __init__(self, plan: Variations) -> None:
        self.plan, self._drawn = plan, plan
        drawn = specifications.of(plan, robustness.title(plan))
        names = list(drawn[-1].row_ticks.values())
        self._charts = [Chart.of(picture, plan.base.study.axis, names) for picture in drawn]
        self._words, self._table = text(), text(classes="lotta-grow lotta-scroll")
        for chart in self._charts:
            chart.companions = self._charts
        if plan.over == EVERYTHING:
            for chart in self._charts:
                chart.x.widget.visible = False
            parts = [*(chart.boxed("lotta-curve") for chart in self._charts), self._table]
        else:
            parts = [row(self._charts[0].boxed("lotta-wide"), self._table, classes="lotta-top")]
        super().__init__([self._words, *parts], _dom_classes=["lotta-variations"])

    def suits(self, found: Variations) -> bool:
        return found.base is self.plan.base and found.asked == self.plan.asked

    def show(self, found: Variations, now: Settings) -> None:
        if found is not self._drawn:
            self._drawn = found
            for chart, picture in zip(self._charts, specifications.of(found, ""), strict=True):
                chart.draw(picture.plot, "" if found.is_finished else "unfinished")
        table = display.html_estimates(collection.rows(found, on_screen=True))
        if found.over == EVERYTHING:
            table = f'<details><summary class="lotta-link">As a table</summary>{table}</details>'
        self._table.value = table
        verdict = robustness.verdict(found)
        varied = replace(found.base.settings, draws=now.draws)  # they only add digits
        moved = " The settings have changed since." * (varied != now)
        self._words.value = (
            f'<p class="{display.VERBATIM}">{display.html_mark(verdict.status)} '
            f"<b>{escape(verdict.words.on_screen)}</b><br>"
            f'<span class="lotta-hint">{escape(robustness.origin(found))}</span>'
            f"<i>{moved}</i></p>"
        )
