"""The choice of estimator, and the donut, which only flexible curves have."""

import ipywidgets

from lotta_widgets.errors import LottaError
from lotta_widgets.inference.estimators import ESTIMATORS, PARAMETRIC, ROBUST
from lotta_widgets.model.design import beyond_paper
from lotta_widgets.widgets.controls.base import Control, SliderControl
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.state.track import Track
from lotta_widgets.widgets.view import display_if, row, text

_DONUT = "Donut radius"
_LEAST_STEPS = 10


class CurvesPicker(Control):
    """The outcome model that the panels and exports follow. Hidden if there is no choice.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> picker = lw.widgets.CurvesPicker(live)
        >>> live.curves = "flexible"  # as a click does
    """

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        options = [(f"{one.short.capitalize()} curves", one.name) for one in ESTIMATORS.values()]
        hints = [one.assumes for one in ESTIMATORS.values()]
        self._choice = ipywidgets.ToggleButtons(options=options, tooltips=hints)
        self._on_input(self._choice, self._choose)
        self._show(row(text("Panels follow"), self._choice))

    def _choose(self, name: str) -> None:
        estimator = ESTIMATORS[name]
        if estimator.parametric and self.live.donut:
            raise LottaError(f"{estimator.label} have no donut. Set it to 0 first.")
        # None leaves the donut free to bring other curves with it.
        self.live.update(curves=None if estimator.parametric else name)

    def _refresh(self) -> None:
        beyond = beyond_paper(self._study, self.live.settings)
        default = ROBUST if beyond else PARAMETRIC
        display_if(self, self._study.outcome and set(beyond) <= {"donut"})
        with self._echo():
            self._choice.value = self.live.curves or default.name


class DonutSlider(SliderControl):
    """The radius around the cutoff within which rows are left out. Hidden without an outcome.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> slider = lw.widgets.DonutSlider(live)
        >>> live.donut = 2  # the handle follows
    """

    _setting = "donut"

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        score, step = live.study.rows.score, Track.of(live.study).step
        middle = score[3 * score.size // 4] - score[score.size // 4]
        self._step, steps = step, max(round(middle / 5 / step), _LEAST_STEPS)
        self._slider = self._new_slider(ipywidgets.IntSlider, max=steps)
        self._box = self._new_box(step, steps * step)
        self._on_input(self._slider, lambda index: self._set(float(f"{index * step:.12g}")))
        self._on_input(self._box, self._set)
        display_if(self, live.study.outcome)
        self._lay_out(self._slider, self._box, boxes=[_DONUT], classes="lotta-short")

    def _set(self, radius: float) -> None:
        if radius < 0:
            raise LottaError("The donut is a distance from the cutoff, so it cannot be negative.")
        unsuited = radius and ESTIMATORS[self.live.curves or ROBUST.name].parametric
        self.live.update(donut=radius, curves=None if unsuited else self.live.curves)

    def _refresh(self) -> None:
        with self._echo():
            self._slider.value, self._box.value = (
                round(self.live.donut / self._step),
                self.live.donut,
            )
        title = f"Donut{' (days)' * self._study.axis.is_date}"
        self._describe(title, "omit rows this near", (_DONUT, f"{self.live.donut:g}"))
