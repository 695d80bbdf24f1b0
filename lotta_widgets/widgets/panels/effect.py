"""The posterior of the effect."""

from typing import Any

import numpy as np

from lotta_widgets.results import palette
from lotta_widgets.results.fit import Fit
from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.panels.base import PosteriorPanel
from lotta_widgets.widgets.panels.chart import draw_rule

_BARS = 56


class EffectPanel(PosteriorPanel):
    """The effect's histogram and 95% interval."""

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live, "effect")
        self._zero = self._chart.rule(palette.DATA, "dotted")
        self._show(*self._chart.parts, classes="lotta-panel")

    def _edges(self, fit: Fit) -> Any:
        rows = [
            one.estimates["effect"] for one in (fit, *self.live.pins) if "effect" in one.estimates
        ]
        low, high = min(row.hdi_low for row in rows), max(row.hdi_high for row in rows)
        axis = self._chart.x
        axis.cover(low, high, (0.4, 0.4), may_zoom=fit.status != "partial")
        draw_rule(self._zero, 0.0)
        return np.linspace(axis.scale.min, axis.scale.max, _BARS + 1)
