"""What the panels along the whole score share: shading, and brushing."""

from typing import Any

import bqplot.interacts
import traitlets

from lotta_widgets.results import palette, panels
from lotta_widgets.widgets import moves, track
from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.panels.base import Panel
from lotta_widgets.widgets.panels.chart import draw_rule, draw_shade, key
from lotta_widgets.widgets.track import Span, Track
from lotta_widgets.widgets.view import PINS, RESULT, SETTINGS


class DataPanel(Panel):
    """A panel of the rows, shaded where the cutoff may lie and where rows are trimmed.

    Attributes:
        bins: About how many bins to show.
        brush: What dragging across the panel sets: `"cutoff"`, `"trim"`, or None, which
            leaves the pointer free to hover over bins.
    """

    bins = traitlets.Int(panels.DEFAULT_BINS, min=2, max=1000)
    brush = traitlets.Enum(["cutoff", "trim"], None, allow_none=True)

    _follows = (RESULT, PINS, SETTINGS)

    def __init__(self, live: LiveFit, name: str) -> None:
        super().__init__(live, name, x_ticks=8)
        chart, (low, high) = self._chart, track.score_span(live.study)
        chart.x.set(low - 0.01 * (high - low), high + 0.01 * (high - low))
        self._trimmed = chart.shade(palette.TRIMMED, 2 * palette.SHADE_OPACITY)
        self._interval = chart.shade(palette.PRIOR, 1.4 * palette.SHADE_OPACITY)
        self._known = chart.rule(palette.PRIOR, "dashed")
        self._shading: list[str] = []
        self._shaded: Any = None

    def _draw_rows(self, trim: Span) -> None:
        raise NotImplementedError

    def _refresh(self) -> None:
        live = self.live
        state = live.cutoff, live.trim, self.bins, live.fit and live.fit.modal_cutoff
        if state != self._shaded:
            self._shaded, settings = state, live.settings
            cutoff, trim = (
                track.cutoff_span(self._study, settings),
                track.trim_span(self._study, settings),
            )
            (low, high), known = self._chart.x.ends or trim, cutoff.low == cutoff.high
            draw_shade(self._interval, [cutoff])
            draw_rule(self._known, cutoff.low if known else None)
            draw_shade(self._trimmed, [(low, trim.low), (trim.high, high)] if live.trim else [])
            self._draw_rows(trim)
            self._shading = [
                key("cutoff", palette.PRIOR, "dashed")
                if known
                else key("cutoff interval", palette.PRIOR, "area"),
                *([key("trimmed", palette.TRIMMED, "area")] if live.trim else []),
            ]
        super()._refresh()

    def _extra_keys(self) -> list[str]:
        return self._shading

    @traitlets.observe("bins")
    def _on_bins(self, _: Any) -> None:
        with self.live._changed:
            self._on_change()

    @traitlets.observe("brush")
    def _on_brush(self, _: Any) -> None:
        earlier, selector = self.figure.interaction, None
        if self.brush is not None:
            selector = bqplot.interacts.BrushIntervalSelector(
                scale=self._chart.x.scale, color=palette.PRIOR
            )
            selector.observe(self._on_brushed, "brushing")
        self.figure.interaction = selector
        if earlier is not None:
            earlier.close()

    def _on_brushed(self, change: Any) -> None:
        selector = change.owner
        if not selector.brushing and selector.selected is not None and len(selector.selected):
            goal = Span(*map(Track.of(self._study).nearest, sorted(selector.selected)))
            move = moves.move_cutoff if self.brush == "cutoff" else moves.move_trim
            self._attempt(lambda: move(self.live, goal))
            selector.selected = None
