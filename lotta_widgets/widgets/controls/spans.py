"""The sliders along the score: the cutoff and the trim."""

from typing import Any

import ipywidgets

from lotta_widgets.widgets import moves, track
from lotta_widgets.widgets.controls.base import Control
from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.track import Span, Track
from lotta_widgets.widgets.view import display_if, row, text


class SpanSlider(Control):
    """Two handles on the score, or one, each with a box. Subclasses decide where they may go."""

    def __init__(self, live: LiveFit, label: str) -> None:
        super().__init__(live)
        self._track, scores = Track.of(live.study), track.score_span(live.study)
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
                shown = axis.format(end, 10 * self._track.step if self._is_rough(end) else None)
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


class CutoffSlider(SpanSlider):
    """The interval of the cutoff's prior or, with one handle, a known cutoff."""

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live, "Cutoff")

    def _span(self) -> Span:
        return track.cutoff_span(self._study, self.live.settings)

    def _move(self, goal: Span) -> None:
        moves.move_cutoff(self.live, goal)

    def _refresh(self) -> None:
        super()._refresh()
        low, high = self._span()
        self._label.value = "Cutoff" if low == high else "Cutoff interval"


class TrimSlider(SpanSlider):
    """The lowest and highest score to keep."""

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live, "Trim")

    def _span(self) -> Span:
        return track.trim_span(self._study, self.live.settings)

    def _move(self, goal: Span) -> None:
        moves.move_trim(self.live, goal)
