"""Whether the rule changes a level or a slope."""

import ipywidgets

from lotta_widgets.errors import LottaError
from lotta_widgets.widgets.controls.base import Control
from lotta_widgets.widgets.state import track
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import display_if, row, text

_MEANINGS = {
    False: "The treatment jumps at the cutoff",
    True: "The treatment only bends there. The cutoff must be known",
}


class KinkPicker(Control):
    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        self._choice = ipywidgets.ToggleButtons(
            options=[("A level", False), ("A slope (kink)", True)],
            tooltips=list(_MEANINGS.values()),
        )
        self._on_input(self._choice, self._choose)
        self._meaning = text(classes="lotta-hint")
        display_if(self, live.study.outcome)
        self._show(row(text("<b>The rule changes</b>"), self._choice, self._meaning))

    def _choose(self, kink: bool) -> None:
        live, span = self.live, track.cutoff_span(self._study, self.live.settings)
        if not kink:
            live.update(kink=False)
            return
        cutoff = live.cutoff if span.low == span.high else self._study.guideline
        if cutoff is None and span.low < span.high:
            raise LottaError("A kink needs a known cutoff. Choose Known as its prior, and set it.")
        live.update(kink=True, cutoff=cutoff, curves=None, model="joint")

    def _refresh(self) -> None:
        with self._echo():
            self._choice.value = self.live.kink
        self._meaning.value = _MEANINGS[self.live.kink]
