"""The slider for η."""

import ipywidgets

from lotta_widgets.widgets.controls.base import Control
from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.view import display_if, row, text

_MEANING = "η: the smallest jump in take-up that counts as a cutoff"


class EtaSlider(Control):
    """The lower bound on compliance. A sharp design has none, and hides it."""

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        self._slider = ipywidgets.IntSlider(min=1, max=99, readout=False, tooltip=_MEANING)
        self._box = ipywidgets.FloatText(step=0.01, tooltip=_MEANING)
        self._on_input(self._slider, lambda percent: live.update(eta=percent / 100))
        self._on_input(self._box, lambda eta: live.update(eta=eta))
        display_if(self, live.study.treatment is not None)
        label = text(f'<span title="{_MEANING}">η</span>')
        self._show(row(label, self._slider, self._box), classes="lotta-control lotta-short")

    def _refresh(self) -> None:
        with self._echo():
            self._slider.value, self._box.value = round(100 * self.live.eta), self.live.eta
