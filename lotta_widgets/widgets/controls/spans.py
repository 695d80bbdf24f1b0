"""The sliders along the score: the cutoff and the trim."""

from typing import Any

import ipywidgets

from lotta_widgets.widgets.controls.base import SliderControl
from lotta_widgets.widgets.state import moves, track
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.state.track import Span, Track
from lotta_widgets.widgets.view import display_if

# The cutoff's track has the interval's length to spare on each side, or at least so many
# positions. It is laid anew once it is this many times as long.
_LEAST_ROOM, _MOST_ROOMS = 5, 5


class SpanSlider(SliderControl):
    """Two handles on the score, or one, each with a box. Subclasses decide where they may go."""

    def __init__(self, live: LiveFit, label: str) -> None:
        super().__init__(live)
        self._setting = label.lower()
        self._track, scores = Track.of(live.study), track.score_span(live.study)
        # Whole positions spare the browser all rounding.
        first, last = self._whole = (
            self._track.index(self._track.below(scores.low)),
            self._track.index(self._track.above(scores.high)),
        )
        self._pair = self._new_slider(ipywidgets.IntRangeSlider, min=first, max=last)
        self._single = self._new_slider(ipywidgets.IntSlider, min=first, max=last)
        self._boxes, self._label = (self._box(), self._box()), label
        self._ends = [f"{label}, lower end", f"{label}, upper end"]
        self._on_input(self._pair, self._slide)
        self._on_input(self._single, lambda index: self._move(Span(*[self._track.at(index)] * 2)))
        self._on_input(self._boxes[0], lambda value: self._type(value, 0))
        self._on_input(self._boxes[1], lambda value: self._type(value, 1))
        parts = self._boxes[0], self._pair, self._single, self._boxes[1]
        self._lay_out(*parts, boxes=self._ends, classes="lotta-long")

    def _span(self) -> Span:
        raise NotImplementedError

    def _move(self, goal: Span) -> None:
        raise NotImplementedError

    def _words(self, span: Span) -> tuple[str, str]:
        """The title and its hint."""
        raise NotImplementedError

    def _reach(self, low: int, high: int) -> tuple[int, int]:
        """The positions that the track runs between, given those of the handles."""
        return self._whole

    def _refresh(self) -> None:
        span, axis = self._span(), self._study.axis
        low, high = map(self._track.index, span)
        shown = [axis.format(e, 10 * self._track.step if self._is_rough(e) else None) for e in span]
        with self._echo():
            slider = self._pair if span.low < span.high else self._single
            first, last = self._reach(low, high)
            with slider.hold_sync():  # no end may pass the other on the way
                slider.min, slider.max = min(first, slider.min), max(last, slider.max)
                slider.value = (low, high) if slider is self._pair else low
                slider.min, slider.max = first, last
            for box, end in zip(self._boxes, shown, strict=True):
                box.value = end if axis.is_date else float(end)
        handles = zip([*self._ends, self._label], [*shown, shown[0]], strict=True)
        self._describe(*self._words(span), *handles)
        for widget in self._pair, self._boxes[1]:
            display_if(widget, span.low < span.high)
        display_if(self._single, span.low == span.high)
        analysis = self.live._analysis  # where every group has its own, it would stand for none
        display_if(self, not analysis.shows_all_groups or analysis.followers(self._setting))

    def _is_rough(self, end: float) -> bool:
        """An end that came from the data has more digits than a box can show."""
        return len(f"{end:.12g}".lstrip("-0.")) > 9 and not self._study.axis.is_date

    def _box(self) -> Any:
        if self._study.axis.is_date:
            return ipywidgets.Text(continuous_update=False).add_class("lotta-date")
        return self._new_box(self._track.step, *map(self._track.at, self._whole))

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
    """The interval of the cutoff's prior or, with one handle, a known cutoff.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> slider = lw.widgets.CutoffSlider(live)
        >>> live.cutoff = (320, 380)  # both handles follow
    """

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live, "Cutoff")

    def _span(self) -> Span:
        return track.cutoff_span(self._study, self.live.settings)

    def _move(self, goal: Span) -> None:
        moves.move_cutoff(self.live, goal)

    def _words(self, span: Span) -> tuple[str, str]:
        if span.low == span.high:
            return "Cutoff is", "known, not estimated"
        return "Cutoff lies in", "where the model looks for it"

    def _reach(self, low: int, high: int) -> tuple[int, int]:
        """Around the interval. It holds still under the hand, and follows once that lets go."""
        if low == high:
            return self._whole
        first, last = self._pair.min, self._pair.max
        room = max(high - low, _LEAST_ROOM)
        wanted = max(low - room, self._whole[0]), min(high + room, self._whole[1])
        roomy = (first < low or first == wanted[0]) and (high < last or last == wanted[1])
        if self._held and first <= low and high <= last:
            return first, last
        return (first, last) if roomy and last - first <= _MOST_ROOMS * room else wanted


class TrimSlider(SpanSlider):
    """The lowest and highest score to keep.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> slider = lw.widgets.TrimSlider(live)
        >>> live.trim = (50, 950)  # both handles follow
    """

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live, "Trim")

    def _span(self) -> Span:
        return track.trim_span(self._study, self.live.settings)

    def _move(self, goal: Span) -> None:
        moves.move_trim(self.live, goal)

    def _words(self, span: Span) -> tuple[str, str]:
        return "Keep scores", "and trim the rows beyond"
