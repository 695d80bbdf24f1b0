"""The posterior of the jump in take-up."""

from typing import Any

from lotta_widgets.results import palette, panels
from lotta_widgets.results.fit import Fit
from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.panels.base import PosteriorPanel
from lotta_widgets.widgets.panels.chart import draw_rule, key


class CompliancePanel(PosteriorPanel):
    """The compliance's histogram, with η. `both_models` overlays the treatment-only model."""

    def __init__(self, live: LiveFit, *, both_models: bool = False) -> None:
        super().__init__(live, "compliance", both_models=both_models)
        self._chart.x.set(0, 1)
        self._eta = self._chart.rule(palette.PRIOR, "dashed")
        self._show(*self._chart.parts, classes="lotta-panel")

    def _edges(self, fit: Fit) -> Any:
        return panels.compliance_edges(fit.settings.eta)

    def _decorate(self, fit: Fit, bars: panels.Histogram) -> list[str]:
        draw_rule(self._eta, fit.settings.eta)
        return [key("η", palette.PRIOR, "dashed")]
