"""The histogram of the score."""

from lotta_widgets.results import palette, panels
from lotta_widgets.results.fit import Fit
from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.panels.chart import draw
from lotta_widgets.widgets.panels.data import DataPanel
from lotta_widgets.widgets.track import Span


class ScorePanel(DataPanel):
    """How many rows lie where. A heap next to the cutoff suggests that scores were steered."""

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live, "score")
        self._bars = self._chart.area(palette.DATA, 0.7)
        self._show(*self._chart.parts, classes="lotta-panel lotta-wide")

    def _draw_rows(self, trim: Span) -> None:
        bars = panels.score_histogram(self._study, self.bins)
        self._chart.y.set(0, 1.08 * bars.height.max())
        draw(self._bars, *bars.outline())

    def _draw(self, fit: Fit | None) -> list[str]:
        return []

    def _is_of_fit(self) -> bool:
        return False
