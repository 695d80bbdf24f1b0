"""The panels along the whole score, across which the cutoff or the trim can be brushed."""

from dataclasses import replace
from typing import Any

import bqplot.interacts
import traitlets

from lotta_widgets.outputs import palette
from lotta_widgets.results.panels import Scene
from lotta_widgets.widgets import moves, track
from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.panels.posteriors import Panel
from lotta_widgets.widgets.track import Span, Track
from lotta_widgets.widgets.view import PINS, RESULT, SETTINGS


class DataPanel(Panel):
    """A panel of the rows, shaded where the cutoff may lie and where rows are left out.

    Attributes:
        bins: About how many bins to show.
        brush: What dragging across the panel sets: `"cutoff"`, `"trim"`, or None, which
            leaves the pointer free to hover over bins.
    """

    bins = traitlets.Int(Scene.n_bins, min=2, max=1000)
    brush = traitlets.Enum(["cutoff", "trim"], None, allow_none=True)

    _follows = (RESULT, PINS, SETTINGS)
    _ticks = 8
    _placed_for: object = None

    def _scene(self) -> Scene:
        study, settings = self._study, self.live.settings
        if settings != self._placed_for:  # a default cutoff takes a pass over the rows
            self._placed_for, trim = settings, settings.trim and track.trim_span(study, settings)
            span, cutoff = track.score_span(study), track.cutoff_span(study, settings)
            self._choices.update(span=span, cutoff=cutoff, trim=trim, donut=settings.donut)
        return replace(super()._scene(), n_bins=self.bins)

    @traitlets.observe("bins")
    def _on_bins(self, _: Any) -> None:
        with self.live._changed:
            self._on_change()

    @traitlets.observe("brush")
    def _on_brush(self, _: Any) -> None:
        earlier, selector = self.figure.interaction, None
        if self.brush is not None:
            selector = bqplot.interacts.BrushIntervalSelector(
                scale=self._chart.x.scale, color=palette.STYLES["prior"].colour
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


class TakeupPanel(DataPanel):
    """The share treated along the score. With `fitted=False`, the bins alone."""

    def __init__(self, live: LiveFit, *, fitted: bool = True) -> None:
        super().__init__(live, "takeup", wide=True, fitted=fitted)


class OutcomePanel(DataPanel):
    """The mean outcome along the score. With `fitted=False`, the bins alone."""

    def __init__(self, live: LiveFit, *, fitted: bool = True) -> None:
        super().__init__(live, "outcome", wide=True, fitted=fitted)


class ScorePanel(DataPanel):
    """How many rows lie where. A heap next to the cutoff suggests that scores were steered."""

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live, "score", wide=True, fitted=False)
