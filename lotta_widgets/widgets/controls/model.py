"""The choice of model variant."""

import ipywidgets

from lotta_widgets.widgets.controls.base import Control
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import display_if, row, text

_MEANINGS = {
    "joint": "Take-up and outcome both inform the cutoff",
    "treatment": "Take-up alone: no effect is estimated",
    "cut": "Take-up alone finds the cutoff, and the outcome follows",
}


class ModelPicker(Control):
    """Joint, treatment-only or cut. Hidden unless the study has a treatment and an outcome.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> picker = lw.widgets.ModelPicker(live)
        >>> live.model = "cut"  # as a click does
    """

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        options = [(name.title(), name) for name in _MEANINGS]
        self._choice = ipywidgets.ToggleButtons(options=options, tooltips=list(_MEANINGS.values()))
        self._on_input(self._choice, lambda model: live.update(model=model))
        display_if(self, self._kind.has_takeup and live.study.outcome is not None)
        self._meaning = text(classes="lotta-hint")
        self._show(row(text("<b>Model</b>"), self._choice, self._meaning))

    def _refresh(self) -> None:
        with self._echo():
            self._choice.value = self.live.model
        self._meaning.value = _MEANINGS[self.live.model]
