"""Controls that show the settings, and a slider with number boxes along the score."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import ipywidgets

from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.track import Span, Track, score_span
from lotta_widgets.widgets.view import SETTINGS, View, display_if, row, text


class Control(View):
    """A view whose inputs both show and change the settings."""

    _follows = (SETTINGS,)
    _echoing = False

    def _on_input(self, widget: Any, action: Callable[[Any], object]) -> None:
        """Call `action` with each value that the user gives the widget."""

        def handle(change: Any) -> None:
            if not self._echoing:
                self._attempt(lambda: action(change.new))
                self._refresh()  # a handle that was stopped springs back

        widget.observe(handle, "value")

    @contextmanager
    def _echo(self) -> Iterator[None]:
        """Within this, the inputs are set from the settings, and not the other way round."""
        self._echoing = True
        try:
            yield
        finally:
            self._echoing = False


class SpanSlider(Control):
    """Two handles on the score, or one, each with a box. Subclasses decide where they may go."""

    def __init__(self, live: LiveFit, label: str) -> None:
        super().__init__(live)
        self._track, scores = Track.of(live.study), score_span(live.study)
        # Whole positions spare the browser all rounding.
        ends = {
            "min": self._track.index(self._track.below(scores.low)),
            "max": self._track.index(self._track.above(scores.high)),
        }
        self._pair = ipywidgets.IntRangeSlider(**ends, readout=False, tooltip=label)
        self._single = ipywidgets.IntSlider(**ends, readout=False, tooltip=label)
        self._boxes = self._box(f"{label}: lower end"), self._box(f"{label}: upper end")
        self._label = text(label)
        self._on_input(self._pair, self._slide)
        self._on_input(self._single, lambda index: self._move(Span(*[self._track.at(index)] * 2)))
        self._on_input(self._boxes[0], lambda value: self._type(value, 0))
        self._on_input(self._boxes[1], lambda value: self._type(value, 1))
        parts = self._label, self._boxes[0], self._pair, self._single, self._boxes[1]
        self._show(row(*parts), classes="lotta-control")

    def _span(self) -> Span:
        raise NotImplementedError

    def _move(self, goal: Span) -> None:
        raise NotImplementedError

    def _refresh(self) -> None:
        span, axis = self._span(), self._study.axis
        with self._echo():
            self._pair.value = tuple(map(self._track.index, span))
            self._single.value = self._track.index(span.low)
            for box, end in zip(self._boxes, span, strict=True):
                shown = (
                    axis.format(end, 10 * self._track.step)
                    if self._is_rough(end)
                    else axis.format(end)
                )
                box.value = shown if axis.is_date else float(shown)
        for widget in self._pair, self._boxes[1]:
            display_if(widget, span.low < span.high)
        display_if(self._single, span.low == span.high)

    def _is_rough(self, end: float) -> bool:
        """An end that came from the data has more digits than a box can show."""
        return len(f"{end:.12g}".lstrip("-0.")) > 9 and not self._study.axis.is_date

    def _box(self, tooltip: str) -> Any:
        if self._study.axis.is_date:
            return ipywidgets.Text(continuous_update=False, tooltip=tooltip).add_class("lotta-date")
        return ipywidgets.FloatText(step=self._track.step, tooltip=tooltip)

    def _slide(self, indices: tuple[int, int]) -> None:
        # The handle that did not move keeps its exact value, which may lie between positions.
        ends = zip(self._span(), indices, strict=True)
        self._move(
            Span(*(end if self._track.index(end) == i else self._track.at(i) for end, i in ends))
        )

    def _type(self, value: Any, which: int) -> None:
        span, number = self._span(), self._study.axis.to_number(value, "value")
        self._move(
            Span(number, number)
            if span.low == span.high
            else span._replace(**{span._fields[which]: number})
        )
