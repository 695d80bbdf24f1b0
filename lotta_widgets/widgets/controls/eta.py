"""The slider for η."""

import ipywidgets

from lotta_widgets.errors import LottaError
from lotta_widgets.model.design import beyond_paper
from lotta_widgets.model.terms import kind_of
from lotta_widgets.widgets.controls.base import SliderControl
from lotta_widgets.widgets.state import track
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import display_if

_NAME = "Smallest jump in take-up, η"


class EtaSlider(SliderControl):
    """The lower bound on compliance. It is hidden where it plays no part.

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
        self._lay_out(self._slider, self._box, boxes=[_NAME])

    def _type(self, eta: float) -> None:
        if not 0 < eta < 1:
            raise LottaError(f"η is a share between 0 and 1, such as 0.2. It cannot be {eta:g}.")
        self.live.update(eta=eta)

    def _refresh(self) -> None:
        eta, study, settings = self.live.eta, self._study, self.live.settings
        span, beyond = track.cutoff_span(study, settings), beyond_paper(study, settings)
        idle = span.low == span.high and study.outcome and settings.model != "treatment" and beyond
        display_if(self, kind_of(study, settings).has_takeup and not (idle and idle != ["donut"]))
        # It keeps its place beside the donut's slider, which must not move under the hand.
        self.layout.visibility = "hidden" if idle else None
        with self._echo():
            self._slider.value, self._box.value = round(100 * eta), eta
        self._describe("Smallest jump (η)", "in take-up that counts", (_NAME, f"{eta:g}"))
