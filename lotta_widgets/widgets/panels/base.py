"""What the panels of a live fit share."""

from itertools import zip_longest
from typing import Any

from lotta_widgets.results import palette, panels
from lotta_widgets.results.fit import Fit
from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.panels.chart import Chart, draw, key, pin_key
from lotta_widgets.widgets.view import PINS, RESULT, View

_REMARKS = {"sketch": "preview", "partial": "sampling"}


class Panel(View):
    """One chart of a live fit.

    Attributes:
        figure: The bqplot figure.
    """

    _follows: tuple[str, ...] = (RESULT, PINS)

    def __init__(self, live: LiveFit, name: str, x_ticks: int = 6) -> None:
        super().__init__(live)
        on_score = name not in ("effect", "compliance")
        self._name = name
        self._chart = Chart(
            panels.labels(live.study, name), live.study.axis if on_score else None, x_ticks
        )
        self.figure = self._chart.figure
        self._drawn: tuple[Any, ...] | None = None
        self._keys: list[str] = []

    def _refresh(self) -> None:
        live, fit = self.live, self.live.fit
        shown = fit, fit and fit.treatment_fit, live.pins
        if shown != self._drawn:
            self._drawn, self._keys = shown, self._draw(fit)
        self._chart.caption(
            *self._keys, *self._extra_keys(), note=self._remark() * self._is_of_fit()
        )
        if self._is_of_fit():
            self._mark_stale(self.figure)

    def _extra_keys(self) -> list[str]:
        return []

    def _is_of_fit(self) -> bool:
        """A panel of the data alone is never out of date."""
        return True

    def _draw(self, fit: Fit | None) -> list[str]:
        """Draw a fit and the pins, and return the entries of the key."""
        raise NotImplementedError

    def _remark(self) -> str:
        fit = self.live.fit
        if fit is None or self.live.stale:
            return "out of date" if fit else ""
        return _REMARKS.get(
            fit.status, "unreliable" if fit.status == "done" and fit.draws.faults() else ""
        )


class PosteriorPanel(Panel):
    """A histogram of one quantity, its 95% interval, and the outlines of other fits."""

    def __init__(self, live: LiveFit, name: str, *, both_models: bool = False) -> None:
        super().__init__(live, name, x_ticks=8 if name == "effect" else 6)
        chart = self._chart
        self._bars = chart.area(palette.FIT, 0.65)
        self._interval = chart.line(palette.FIT, width=4)
        self._alone = chart.line(palette.TREATMENT_MODEL, width=1.6) if both_models else None
        self._pins = chart.pin_lines()

    def _edges(self, fit: Fit) -> Any:
        """Set the horizontal axis, and return the bars' edges. None leaves them to the fit."""
        raise NotImplementedError

    def _decorate(self, fit: Fit, bars: panels.Histogram) -> list[str]:
        return []

    def _draw(self, fit: Fit | None) -> list[str]:
        name = self._name
        bars = fit and name in fit.draws.posterior and panels.histogram(fit, name, self._edges(fit))
        if fit is None or not bars:
            for mark in self.figure.marks:
                draw(mark)
            return [] if fit is None else ['<span class="lotta-key">not in this model</span>']
        draw(self._bars, *bars.outline())
        keys, top = self._decorate(fit, bars), float(bars.height.max())
        others = [
            (mark, pin, pin_key(n))
            for n, (mark, pin) in enumerate(zip_longest(self._pins, self.live.pins))
        ]
        if self._alone is not None:
            self.live._request_comparison()
            others.append(
                (
                    self._alone,
                    fit.treatment_fit,
                    key("take-up alone", palette.TREATMENT_MODEL, "solid"),
                )
            )
            keys.insert(0, key(f"{fit.settings.model} model", palette.FIT, "area"))
        for mark, other, entry in others:
            outline = other and panels.histogram(other, name, bars.edges)
            draw(mark, *(outline.outline() if outline else ()))
            if outline:
                keys, top = [*keys, entry], max(top, float(outline.height.max()))

        self._chart.y.cover(-0.05 * top, top, (0.02, 0.25), may_zoom=fit.status != "partial")
        row, floor = fit.estimates.get(name), self._chart.y.scale.min
        draw(self._interval, *(([row.hdi_low, row.hdi_high], [floor / 2] * 2) if row else ()))
        return [*keys, key("95%", palette.FIT, "solid")] if row else keys
