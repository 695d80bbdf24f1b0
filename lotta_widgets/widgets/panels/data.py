"""The panels along the whole score, on which the cutoff and the trim can be dragged."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import bqplot.interacts
import traitlets

from lotta_widgets.outputs import palette
from lotta_widgets.results.panels import Scene
from lotta_widgets.widgets import hosts
from lotta_widgets.widgets.browser import Overlay
from lotta_widgets.widgets.panels import chart
from lotta_widgets.widgets.panels.posteriors import Panel
from lotta_widgets.widgets.state import moves, track
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.state.track import Span, Track
from lotta_widgets.widgets.view import CURVES, PINS, SETTINGS

_MOVES = {"cutoff": moves.move_cutoff, "trim": moves.move_trim}
# Their words, and the role whose colour they have.
_GRIPS = {"cutoff": ("the cutoff", "prior"), "trim": ("the trim", "data")}


class DataPanel(Panel):
    """A panel of the rows, with grips on the cutoff interval and the trim, and notes on its bins.

    Attributes:
        bins: About how many bins to show.
        brush: `"cutoff"` or `"trim"`, to set that by a stroke across the panel in place of the
            grips.
    """

    bins = traitlets.Int(Scene.n_bins, min=2, max=1000)
    brush = traitlets.Enum(["cutoff", "trim"], None, allow_none=True)

    _follows = (CURVES, PINS, SETTINGS)
    _ticks = 8
    _placed_for: object = None

    def _parts(self) -> tuple[Any, ...]:
        self._overlay = Overlay(self._on_grip, frame=self._frame(), eager=hosts.streams())
        return *super()._parts(), self._overlay

    def _frame(self) -> dict[str, int]:
        return {**self._chart.figure.fig_margin, "height": chart.HEIGHT}

    def _refresh(self) -> None:
        super()._refresh()
        overlay, plot = self._overlay, self._chart.picture.plot
        notes = (note for mark in plot.marks.values() for note in mark.notes)
        with overlay.hold_sync():
            overlay.span, overlay.grips = list(self._chart.x.ends or (0.0, 1.0)), self._grips()
            overlay.frame = self._frame()
            overlay.notes = [(float(place), words) for place, words in notes]

    def _spans(self) -> dict[str, Span]:
        return {
            "trim": self._choices["trim"] or self._choices["span"],
            "cutoff": self._choices["cutoff"],
        }

    def _grips(self) -> dict[str, dict[str, Any]]:
        found = {}
        for name, span in self._spans().items() if self.brush is None else ():
            words, role = _GRIPS[name]
            ends = span._asdict() if span.low < span.high else {"both": span.low}
            for end, place in ends.items():
                look = {"label": f"Drag to move {words}", "colour": palette.STYLES[role].colour}
                found[f"{name} {end}"] = {"place": float(place), **look}
        return found

    def _on_grip(self, message: Mapping[str, Any]) -> None:
        if "held" in message:
            with self.live._changed:
                self.live._store.history.hold(message["held"])
            return
        name, end = message["grip"].split()
        positions = Track.of(self._study)
        span, place = self._spans()[name], positions.nearest(message["place"])
        goals = {
            "low": Span(min(place, positions.below(span.high - positions.step / 2)), span.high),
            "high": Span(span.low, max(place, positions.above(span.low + positions.step / 2))),
            "both": Span(place, place),
        }
        try:
            self._attempt(lambda: _MOVES[name](self.live, goals[end]))
        finally:
            self._overlay.send({"heard": name})

    def _scene(self) -> Scene:
        study, settings = self._study, self.live.settings
        if settings != self._placed_for:  # a default cutoff takes a pass over the rows
            self._placed_for, trim = settings, settings.trim and track.trim_span(study, settings)
            span, cutoff = track.score_span(study), track.cutoff_span(study, settings)
            self._choices.update(span=span, cutoff=cutoff, trim=trim, donut=settings.donut)
        scene, drawn = super()._scene(), self._drawn.result if self._drawn else None
        # More draws hardly move a curve, and the browser takes long over these panels.
        same = scene.result and drawn and scene.result.design is drawn.design
        if not (same and self.live.fit.status == "partial"):
            drawn = scene.result
        return replace(scene, result=drawn, n_bins=self.bins)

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
        self._overlay.grips = self._grips()

    def _on_brushed(self, change: Any) -> None:
        selector = change.owner
        if not selector.brushing and selector.selected is not None and len(selector.selected):
            goal = Span(*map(Track.of(self._study).nearest, sorted(selector.selected)))
            self._attempt(lambda: _MOVES[self.brush or "trim"](self.live, goal))
            selector.selected = None


class TakeupPanel(DataPanel):
    """The share treated along the score. With `fitted=False`, the bins alone.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> panel = lw.widgets.TakeupPanel(live)
        >>> panel.bins = 80
    """

    def __init__(self, live: LiveFit, *, fitted: bool = True) -> None:
        super().__init__(live, "takeup", wide=True, fitted=fitted)


class OutcomePanel(DataPanel):
    """The mean outcome along the score. With `fitted=False`, the bins alone.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> panel = lw.widgets.OutcomePanel(live, fitted=False)
        >>> panel.bins = 80
    """

    def __init__(self, live: LiveFit, *, fitted: bool = True) -> None:
        super().__init__(live, "outcome", wide=True, fitted=fitted)


class ScorePanel(DataPanel):
    """How many rows lie where. A heap next to the cutoff suggests that scores were manipulated.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> panel = lw.widgets.ScorePanel(live)
        >>> panel.bins = 100
    """

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live, "score", wide=True, fitted=False)
