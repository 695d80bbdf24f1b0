"""The slider for the cutoff."""

from lotta_widgets.widgets import moves, track
from lotta_widgets.widgets.controls.base import SpanSlider
from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.track import Span


class CutoffSlider(SpanSlider):
    """The interval of the cutoff's prior or, with one handle, a known cutoff."""

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live, "Cutoff")

    def _span(self) -> Span:
        return track.cutoff_span(self._study, self.live.settings)

    def _move(self, goal: Span) -> None:
        moves.move_cutoff(self.live, goal)

    def _refresh(self) -> None:
        super()._refresh()
        low, high = self._span()
        self._label.value = "Cutoff" if low == high else "Cutoff interval"
