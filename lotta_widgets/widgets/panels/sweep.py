"""The effect against one setting."""

from typing import Any

import ipywidgets
import numpy as np
import pandas as pd

from lotta_widgets.outputs import display, wording
from lotta_widgets.results import digits
from lotta_widgets.results.panels import Plot, marks
from lotta_widgets.widgets.job import JobView
from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.panels.chart import Chart
from lotta_widgets.widgets.view import reveal_if, row, text
from lotta_widgets.workflows import sensitivity, sweeps

_NAMES = {
    "eta": "η",
    "trim": "Trim",
    "cutoff": "Cutoff prior",
    "model": "Model",
    "curves": "Curves",
    "donut": "Donut",
}


class SweepPanel(JobView):
    """Refits over a range of one setting, and plots the results as they arrive.

    Attributes:
        table: The sweep so far, as `sweep` would return it, or None.
    """

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        study = live.study
        offered = ["trim"] if study.treatment is None else ["eta", "trim", "cutoff"]
        if study.outcome is not None:
            offered += ["model"] * (study.treatment is not None) + ["curves", "donut"]
        self.table: pd.DataFrame | None = None
        self._choice = ipywidgets.Dropdown(
            options=[(_NAMES[name], name) for name in offered],
            description="Sweep over",
            layout={"width": "210px"},
        )
        self._chart = chart = Chart("Sweep", "Setting", "Estimate", None, 6)
        self._forest = text(classes="lotta-grow lotta-scroll")
        plot = ipywidgets.VBox(chart.parts).add_class("lotta-panel").add_class("lotta-wide")
        self._results = row(plot, self._forest, classes="lotta-top")
        reveal_if(self._results, False)
        start = self._starter("Run sweep", self._start)
        self._show(row(self._choice, start, self._cancel, self._progress), self._results)

    def _start(self) -> None:
        fit, name = self._finished_fit(), self._choice.value
        values, settings = sensitivity.sweep_values(fit.result, name), fit.settings.keywords()
        labels = [wording.short_setting(self._study.axis, name, value) for value in values]
        quantity = "effect" if "effect" in fit.estimates or name == "model" else "compliance"
        self._clear()
        chart = self._chart
        chart.x.set(-0.5, len(values) - 0.5, {float(n): label for n, label in enumerate(labels)})
        chart.x.widget.label, chart.y.widget.label = _NAMES[name], quantity.title()
        self._run(
            f"Fitting 1 of {len(values)}…",
            lambda cancel: sweeps.stream(fit.study, {name: values}, settings, cancel),
            lambda table: self._plot(table, name, quantity, labels),
        )

    def _plot(self, table: pd.DataFrame, name: str, quantity: str, labels: list[str]) -> None:
        self.table = table
        rows = table[table["quantity"].isna() | (table["quantity"] == quantity)]
        low, median, high = (rows[c].to_numpy(float) for c in ("hdi_low", "median", "hdi_high"))
        x, found = np.arange(len(rows)), np.isfinite(median)
        drawn = {
            "intervals": marks.segments("fit", [x, x], [low, high]),
            "medians": marks.points("fit", x[found], median[found], "median, 95% interval"),
        }
        if now := self.live.fit.estimates.get(quantity):
            drawn["now"] = marks.line(
                "reference", [-1, len(labels)], [now.median] * 2, "present fit"
            )
        ends = np.array([*low[found], *high[found], now.median if now else 0.0])
        room = 0.2 * np.ptp(ends)
        self._chart.draw(Plot(drawn, y=(ends.min() - room, ends.max() + room)))
        lines: list[Any] = [(_NAMES[name], f"Median {quantity}", "95% interval", "Rows", "")]
        for label, (_, one) in zip(labels, rows.iterrows(), strict=False):
            cells = "", "", ""
            if pd.notna(one["median"]):
                width = one["hdi_high"] - one["hdi_low"]
                shown = [digits.number(one[c], width) for c in ("median", "hdi_low", "hdi_high")]
                cells = shown[0], f"[{shown[1]}, {shown[2]}]", f"{one['n_rows']:,}"
            lines.append((label, *cells, one["note"]))
        self._forest.value = display.html_table(lines)
        self._progress.value = f"Fitting {min(len(rows) + 1, len(labels))} of {len(labels)}…"
        reveal_if(self._results, True)

    def _clear(self) -> None:
        if self.table is not None:
            self.table = None
            reveal_if(self._results, False)
