"""The effect, given each cutoff."""

from itertools import zip_longest

import numpy as np

from lotta_widgets.results import palette, panels
from lotta_widgets.results.fit import Fit
from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.panels.base import Panel
from lotta_widgets.widgets.panels.chart import draw, draw_segments, key, pin_key


class EffectByCutoffPanel(Panel):
    """Box plots of the effect at each plausible cutoff, over the cutoff's histogram."""

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live, "effect_by_cutoff")
        chart = self._chart
        self._mass, self._boxes = chart.area(palette.DATA, 0.5), chart.area(palette.FIT, 0.4)
        self._whiskers, self._medians = (
            chart.line(palette.FIT, width=1),
            chart.line(palette.FIT, width=2.5),
        )
        self._pins = chart.pin_lines()
        self._show(*chart.parts, classes="lotta-panel lotta-wide")

    def _draw(self, fit: Fit | None) -> list[str]:
        boxes = None if fit is None else panels.effect_by_cutoff(fit)
        if fit is None or boxes is None:
            for mark in self.figure.marks:
                draw(mark)
            return [
                '<span class="lotta-key">needs an effect and an estimated cutoff</span>'
            ] * bool(fit)
        x, half, may_zoom = boxes.cutoff, boxes.width / 2, fit.status != "partial"
        floor, heights = boxes.floor()
        self._chart.x.cover(x[0] - half, x[-1] + half, (0.1, 0.1), may_zoom=may_zoom)
        self._chart.y.cover(floor, boxes.high.max(), (0.03, 0.08), may_zoom=may_zoom)
        base = np.full(x.size, self._chart.y.scale.min)
        wide, narrow = ([x - w, x - w, x + w, x + w] for w in (0.95 * half, 0.6 * half))
        low, high = boxes.lower_quartile, boxes.upper_quartile
        draw_segments(self._mass, wide, [base, base + heights, base + heights, base])
        draw_segments(self._boxes, narrow, [low, high, high, low])
        draw_segments(self._whiskers, [x, x], [boxes.low, boxes.high])
        draw_segments(self._medians, narrow[1:3], [boxes.median, boxes.median])
        keys = [
            key("50% and 95%", palette.FIT, "area"),
            key("cutoff's posterior", palette.DATA, "area"),
        ]
        for place, (mark, pin) in enumerate(zip_longest(self._pins, self.live.pins)):
            other = pin and panels.effect_by_cutoff(pin)
            draw(mark, *((other.cutoff, other.median) if other else ()))
            keys += [pin_key(place)] * bool(other)
        return keys
