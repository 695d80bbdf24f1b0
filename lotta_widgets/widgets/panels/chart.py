"""Marks in bqplot, under a title and a key."""

from html import escape
from typing import Any

import bqplot
import ipywidgets
import numpy as np

from lotta_widgets.data import ScoreAxis
from lotta_widgets.outputs import palette
from lotta_widgets.outputs.ticks import round_ticks, score_ticks
from lotta_widgets.results.panels import Plot
from lotta_widgets.results.panels.marks import FILLED, FULL_HEIGHT, KINDS, Mark
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.widgets.view import text

HEIGHT = 215
_PIXELS_PER_ROW, _PIXELS_PER_LETTER = 28, 7
_MARGIN = {"top": 8, "bottom": 42, "left": 58, "right": 16}
_LONGEST_LABEL = {"bottom": 42, "left": 26}


class Axis:
    """A scale and its ticks."""

    def __init__(self, label: str, side: str, score: ScoreAxis | None, ticks: int) -> None:
        self.scale = _unit_scale()
        longest = _LONGEST_LABEL[side]
        self.widget = bqplot.Axis(
            scale=self.scale,
            side=side,
            label=label if len(label) <= longest else f"{label[: longest - 1]}…",
            label_offset="34px" if side == "bottom" else "44px",
            grid_lines="none",
            tick_format=".12~g",
        )
        self._score, self._ticks = score, ticks
        self.ends: tuple[float, float] | None = None

    def set(self, low: float, high: float, ticks: dict[float, str] | None = None) -> None:
        low, high = (float(low), float(high)) if low < high else (low - 0.5, low + 0.5)
        if (low, high) == self.ends and ticks is None:
            return
        self.ends, dated = (low, high), self._score is not None and self._score.is_date
        with self.scale.hold_sync():
            self.scale.min, self.scale.max = low, high
        labelled = dated or ticks is not None
        if ticks is None and self._score is not None:
            ticks = score_ticks(self._score, low, high, self._ticks - 2 * dated)
        ticks = round_ticks(low, high, self._ticks) if ticks is None else ticks
        with self.widget.hold_sync():
            self.widget.tick_values = np.array(list(ticks))
            if labelled:  # the browser looks labels up by its own spelling of the number
                self.widget.tick_labels = {
                    repr(at).removesuffix(".0"): label for at, label in ticks.items()
                }


class Chart:
    """Draws one `Plot` after another. `parts` are the widgets to lay out."""

    def __init__(self, title: str, x: str, y: str, score: ScoreAxis | None, x_ticks: int) -> None:
        self.x, self.y = Axis(x, "bottom", score, x_ticks), Axis(y, "left", None, 6)
        self._title, self._header, self._keys = title, text(), ""
        self._marks: dict[tuple[str, str], Any] = {}
        self.figure = bqplot.Figure(
            axes=[self.x.widget, self.y.widget],
            fig_margin=_MARGIN,
            padding_y=0,
            animation_duration=0,
            display_toolbar=False,
            layout={"width": "100%", "height": f"{HEIGHT}px", "min_width": "0"},
        )
        self.parts = self._header, self.figure

    def draw(self, plot: Plot, remark: str = "") -> None:
        """bqplot's marks are kept by name, and emptied when not needed, so nothing flickers."""
        for axis, ends in (self.x, plot.x), (self.y, plot.y):
            if ends is not None:
                axis.set(*ends)
        wanted = {(mark.kind, name): mark for name, mark in plot.marks.items()}
        new = {name: self._new(mark) for name, mark in wanted.items() if name not in self._marks}
        self._marks |= new
        for name, widget in self._marks.items():
            _fill(widget, wanted.get(name))
        if new:
            ours = [self._marks[n] for n in sorted(self._marks, key=lambda n: KINDS.index(n[0]))]
            self.figure.marks = ours + [mark for mark in self.figure.marks if mark not in ours]
        keys = [key(m.label, m.role, m.kind) for m in plot.marks.values() if m.label]
        self._keys = " ".join(keys) + _aside(plot.note)
        self.remark(remark)

    def remark(self, words: str) -> None:
        self._header.value = f"<b>{escape(self._title)}</b> {self._keys}{_aside(words)}"

    def _new(self, mark: Mark) -> Any:
        style = palette.STYLES[mark.role]
        y = _unit_scale() if mark.kind in FULL_HEIGHT else self.y.scale
        common = {"scales": {"x": self.x.scale, "y": y}, "colors": [style.colour]}
        if mark.kind == "points":
            hover = bqplot.Tooltip(fields=["name"], show_labels=False) if mark.notes else None
            look = {"marker": style.marker, "default_size": 30, "stroke_width": 0, "tooltip": hover}
            return bqplot.Scatter(display_names=False, names_unique=False, **look, **common)
        if mark.kind in FILLED:
            fill = {"fill_colors": [style.colour], "fill_opacities": [style.opacity]}
            return bqplot.Lines(stroke_width=0, fill="inside", **fill, **common)
        return bqplot.Lines(line_style=style.dashes, stroke_width=style.width, **common)


def of_picture(picture: Picture, score: ScoreAxis) -> Any:
    """A box that shows one picture, and never changes."""
    chart = Chart(picture.title, picture.x, picture.y, score if picture.on_score else None, 6)
    if rows := picture.row_ticks:
        assert picture.plot.y is not None
        margin = _MARGIN["right"] + _PIXELS_PER_LETTER * max(map(len, rows.values()))
        chart.figure.fig_margin = _MARGIN | {"left": max(margin, _MARGIN["left"])}
        chart.figure.layout.height = f"{max(HEIGHT, 70 + _PIXELS_PER_ROW * len(rows))}px"
        chart.y.set(*picture.plot.y, rows)
    chart.draw(picture.plot)
    classes = ["lotta-panel", "lotta-picture", *["lotta-forest"] * bool(rows)]
    return ipywidgets.VBox(chart.parts, _dom_classes=classes)


def key(label: str, role: str, kind: str = "line") -> str:
    """An entry of a chart's key."""
    style = palette.STYLES[role]
    if kind in FILLED:
        shape = f'rect width="16" height="9" opacity="{max(style.opacity, 0.3)}"'
    elif kind == "points":
        shape = 'circle cx="8" cy="5" r="3"'
    else:
        dashes = ",".join(map(str, palette.DASHES[style.dashes]))
        shape = f'path d="M0 5h16" stroke="{style.colour}" stroke-width="2" '
        shape += f'stroke-dasharray="{dashes}"'
    sample = f'<svg width="16" height="9"><{shape} fill="{style.colour}"/></svg>'
    return f'<span class="lotta-key">{sample}{escape(label)}</span>'


def _aside(words: str) -> str:
    return f' <span class="lotta-key"><i>{escape(words)}</i></span>' if words else ""


def _unit_scale() -> Any:
    return bqplot.LinearScale(min=0, max=1, allow_padding=False)


def _fill(widget: Any, mark: Mark | None) -> None:
    """Give a mark new data in one message, or in none if they are the same."""
    x, y = (np.empty(0), np.empty(0)) if mark is None else (mark.x, mark.y)
    if not (np.array_equal(widget.x, x) and np.array_equal(widget.y, y, equal_nan=True)):
        with widget.hold_sync():
            widget.x, widget.y = x, y
            if mark is not None and mark.notes:
                widget.names = mark.notes
