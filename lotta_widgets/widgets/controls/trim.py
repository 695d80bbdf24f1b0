"""The slider for the trim."""

from lotta_widgets.widgets import moves, track
from lotta_widgets.widgets.controls.base import SpanSlider
from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.track import Span


class TrimSlider(SpanSlider):
    """The lowest and highest score to keep."""

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live, "Trim")

    def _span(self) -> Span:
        return track.trim_span(self._study, self.live.settings)

    def _move(self, goal: Span) -> None:
        moves.move_trim(self.live, goal)
