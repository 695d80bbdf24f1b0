"""The slider for the horizon of censored times."""

import math
from html import escape

import ipywidgets

from lotta_widgets.errors import LottaError
from lotta_widgets.model.questions import longest_horizon
from lotta_widgets.widgets.controls.base import SliderControl
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import display_if

_NAME, _LEAST_STEPS = "Horizon", 20


class HorizonSlider(SliderControl):
    """The time that the effect is on lasting past. Hidden unless the study has an `event`.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.cohort(), cutoff=140, horizon=5, seed=1)
        >>> slider = lw.widgets.HorizonSlider(live)
        >>> live.horizon = 3  # the handle follows
    """

    _setting = "horizon"

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        longest = (live.study.event and longest_horizon(live.study)) or 1
        self._step = step = 10.0 ** math.floor(math.log10(longest / _LEAST_STEPS))
        self._slider = self._new_slider(ipywidgets.IntSlider, min=1, max=int(longest / step + 1e-9))
        self._box = self._new_box(step, longest)
        self._on_input(self._slider, lambda index: self._set(float(f"{index * step:.12g}")))
        self._on_input(self._box, self._set)
        display_if(self, live.study.event)
        self._lay_out(self._slider, self._box, boxes=[_NAME], classes="lotta-short")

    def _set(self, horizon: float) -> None:
        if horizon <= 0:
            raise LottaError("The horizon is a length of time, so it must be above 0.")
        self.live.update(horizon=horizon)

    def _refresh(self) -> None:
        horizon = self.live.horizon or 0.0
        with self._echo():
            self._slider.value, self._box.value = round(horizon / self._step), horizon
        hint = f"lasting past this, in {escape(self._study.called.outcome)}"
        self._describe(_NAME, hint, (_NAME, f"{horizon:g}"))
