"""The posterior of the cutoff."""

from lotta_widgets.results import palette, panels
from lotta_widgets.results.fit import Fit
from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.panels.base import PosteriorPanel
from lotta_widgets.widgets.panels.chart import draw, draw_rule, key


class CutoffPanel(PosteriorPanel):
    """The cutoff's histogram, with its prior. `both_models` overlays the treatment-only model."""

    def __init__(self, live: LiveFit, *, both_models: bool = False) -> None:
        super().__init__(live, "cutoff", both_models=both_models)
        self._prior = self._chart.line(palette.PRIOR, "dashed", 1.5)
        self._guideline = self._chart.rule(palette.GUIDELINE, "dotted")
        self._show(*self._chart.parts, classes="lotta-panel")

    def _edges(self, fit: Fit) -> None:
        return None

    def _decorate(self, fit: Fit, bars: panels.Histogram) -> list[str]:
        low, high = bars.edges[0], bars.edges[-1]
        room = (high - low) * (5 if fit.design.known else 0.02)
        self._chart.x.set(low - room, high + room)
        draw(self._prior, *bars.outline(bars.prior))
        stated = self._study.record.facts.guideline
        draw_rule(self._guideline, stated)
        keys = [key("prior", palette.PRIOR, "dashed")]
        return keys if stated is None else [*keys, key("guideline", palette.GUIDELINE, "dotted")]
