"""The slider for η."""

import ipywidgets

from lotta_widgets.errors import LottaError
from lotta_widgets.widgets.controls.base import SliderControl
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import display_if

_NAME = "Smallest jump in take-up, η"


class EtaSlider(SliderControl):
    """The lower bound on compliance. A sharp design has none, and hides it.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> slider = lw.widgets.EtaSlider(live)
        >>> live.eta = 0.1  # the handle follows
    """

    _setting = "eta"

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        self._slider = self._new_slider(ipywidgets.IntSlider, min=1, max=99)
        self._box = ipywidgets.FloatText(step=0.01)
        self._on_input(self._slider, lambda percent: live.update(eta=percent / 100))
        self._on_input(self._box, self._type)
        display_if(self, self._kind.has_first_stage)
        self._lay_out(self._slider, self._box, boxes=[_NAME])

    def _type(self, eta: float) -> None:
        if not 0 < eta < 1:
            raise LottaError(f"η is a share between 0 and 1, such as 0.2. It cannot be {eta:g}.")
        self.live.update(eta=eta)

    def _refresh(self) -> None:
        eta = self.live.eta
        with self._echo():
            self._slider.value, self._box.value = round(100 * eta), eta
        self._describe("Smallest jump (η)", "in take-up that counts", (_NAME, f"{eta:g}"))
