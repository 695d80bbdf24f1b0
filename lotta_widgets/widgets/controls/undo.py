"""The button that takes back the last change."""

from lotta_widgets.widgets.controls.base import Control
from lotta_widgets.widgets.state.live import LiveFit


class UndoButton(Control):
    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        self._undo = self._button("Undo", live.undo, "Go back to the settings before")
        self._show(self._undo)

    def _refresh(self) -> None:
        self._undo.disabled = not self.live._history.steps
