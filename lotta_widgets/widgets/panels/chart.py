"""Marks in bqplot, under a title and a key."""

import re
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import bqplot
import ipywidgets
import numpy as np

from lotta_widgets.data import ScoreAxis
from lotta_widgets.outputs import display, palette
from lotta_widgets.results.panels import Plot
from lotta_widgets.results.panels.marks import FILLED, FULL_HEIGHT, KINDS, Mark
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.widgets.browser import Saver
from lotta_widgets.widgets.panels.axis import LABEL_OFFSET, Axis, unit_scale
from lotta_widgets.widgets.view import text

HEIGHT = 186
MARGIN = {"top": 6, "bottom": 38, "left": 54, "right": 16}
_PIXELS_PER_ROW, _PIXELS_PER_LETTER = 22, 6.5
_USUAL_LETTERS, _TICK_PIXELS = 4, 16
_LONGEST_TAG = 40  # in a file's name


class Chart:
    """Draws one `Plot` after another, and saves the latest on request.

    Attributes:
        parts: The widgets to lay out.
        picture: All that is on show.
        caution: Why that is no result, if it is not. It is stamped on a saved file.
        tag: Which group that is of, if any. It stands by the title, and in a saved file.
        companions: The charts that make one figure with this, from the top, itself included.
    """

    def __init__(self, title: str, x: str, y: str, score: ScoreAxis | None, x_ticks: int) -> None:
        self.x, self.y = Axis(x, "bottom", score, x_ticks), Axis(y, "left", None, 5)
        self.picture, self.caution = Picture(title, x, y, Plot({}), score is not None), ""
        self.tag = ""
        self.companions: Sequence[Chart] = ()
        self._score, self._header, self._keys = score or ScoreAxis(), text(), ""
        self._marks: dict[tuple[str, str], Any] = {}
        self._saver = Saver(self._save, kinds=["png", "svg", "pdf"], subject=title)
        self.figure = bqplot.Figure(
            axes=[self.x.widget, self.y.widget, *self.y.earlier_lines],
            fig_margin=MARGIN,
            padding_y=0,
            animation_duration=0,
            layout={"width": "100%", "height": f"{HEIGHT}px", "min_width": "0"},
            **{"display_toolbar": False} if hasattr(bqplot.Figure, "display_toolbar") else {},
        )
        self._clear_the_numbers()
        self.parts = self._header, self._saver, self.figure

    @classmethod
    def of(
        cls, picture: Picture, score: ScoreAxis, beside: Sequence[str] = (), caution: str = ""
    ) -> "Chart":
        """For pictures like this one. `beside` names more rows to leave room for."""
        chart = cls(picture.title, picture.x, picture.y, score if picture.on_score else None, 6)
        chart.picture = picture
        if names := [*picture.row_ticks.values(), *beside]:
            margin = MARGIN["right"] + round(_PIXELS_PER_LETTER * max(map(len, names)))
            chart.figure.fig_margin = MARGIN | {
                "left": max(margin, chart.figure.fig_margin["left"])
            }
        if rows := picture.row_ticks:
            assert picture.plot.y is not None
            chart.figure.layout.height = f"{max(HEIGHT, 60 + _PIXELS_PER_ROW * len(rows))}px"
            chart.y.set(*picture.plot.y, rows)
        chart.draw(picture.plot)
        chart.caution = caution
        return chart

    def boxed(self, *classes: str) -> Any:
        one_label = ["lotta-forest"] * (not (self.picture.x and self.picture.y))
        return ipywidgets.VBox(self.parts, _dom_classes=["lotta-panel", *classes, *one_label])

    def draw(self, plot: Plot, remark: str = "") -> None:
        """bqplot's marks are kept by name, and emptied when not needed, so nothing flickers."""
        self.picture = self.picture._replace(plot=plot)
        if plot.x is not None:
            self.x.set(*plot.x)
        if plot.y is not None:
            self.y.set(*plot.y, floor=plot.floor)
            self._clear_the_numbers()
        wanted = {(mark.kind, name): mark for name, mark in plot.marks.items()}
        new = {name: self._new(mark) for name, mark in wanted.items() if name not in self._marks}
        self._marks |= new
        for name, widget in self._marks.items():
            _fill(widget, wanted.get(name))
        if new:
            ours = [self._marks[n] for n in sorted(self._marks, key=_depth)]
            self.figure.marks = ours + [mark for mark in self.figure.marks if mark not in ours]
        keys = [key(m.label, m.role, m.kind) for m in plot.marks.values() if m.label]
        self._keys = " ".join(keys) + _aside(plot.note)
        self.remark(remark)

    def relabel(self, title: str, x: str, y: str) -> None:
        """The title follows with the next `draw`."""
        self.picture = self.picture._replace(title=title, x=x, y=y)
        self.x.rename(x)
        self.y.rename(y)

    def remark(self, words: str) -> None:
        self.caution = words.capitalize()
        tag = self.tag and '<span class="lotta-tag" title="{0}">{0}</span>'.format(escape(self.tag))
        self._header.value = (
            f'<div class="lotta-title {display.VERBATIM}">'
            f"<b>{escape(self.picture.title)}</b>{_aside(words)}{tag}</div>"
            f'<div class="lotta-keys {display.VERBATIM}">{self._keys}</div>'
        )

    def _clear_the_numbers(self) -> None:
        """Move the vertical axis' title out of the way of long numbers, and never back."""
        offset = LABEL_OFFSET
        if self.y.letters > _USUAL_LETTERS:
            offset = round(_TICK_PIXELS + _PIXELS_PER_LETTER * self.y.letters)
        left = max(self.figure.fig_margin["left"], self.y.move_label(offset))
        self.figure.fig_margin = MARGIN | {"left": left}

    def _save(self, message: Mapping[str, Any]) -> None:
        from lotta_widgets.outputs import figures  # matplotlib is slow to import

        pictures, kind = [one.picture for one in self.companions or [self]], message["kind"]
        pictures[-1] = pictures[-1].stamped(self.tag)
        if len(pictures) > 1 or pictures[0].rows:
            figure = figures.stacked(pictures, self._score, self.caution)
        else:
            figure = figures.draw(pictures[0], self._score, caution=self.caution)
        title = pictures[0].title.lower().replace("η", "eta")
        words = re.findall("[a-z]+", title) + re.findall(
            r"[^\W_]+", self.tag.lower()[:_LONGEST_TAG]
        )
        self._saver.offer(f"lotta-{'-'.join(words)}.{kind}", figures.image(figure, kind))

    def _new(self, mark: Mark) -> Any:
        style = palette.STYLES[mark.role]
        y = unit_scale() if mark.kind in FULL_HEIGHT else self.y.scale
        common = {"scales": {"x": self.x.scale, "y": y}, "colors": [style.colour]}
        if mark.kind == "points":
            size = 30 if style.marker == "circle" else 45
            return bqplot.Scatter(marker=style.marker, default_size=size, stroke_width=0, **common)
        if mark.kind in FILLED:
            fill = {"fill_colors": [style.colour], "fill_opacities": [style.opacity]}
            return bqplot.Lines(stroke_width=0, fill="inside", **fill, **common)
        return bqplot.Lines(line_style=style.dashes, stroke_width=style.width, **common)


def key(label: str, role: str, kind: str = "line") -> str:
    """An entry of a chart's key."""
    style = palette.STYLES[role]
    if kind in FILLED:
        shape = f'rect width="16" height="9" opacity="{max(style.opacity, 0.3)}"'
    elif kind == "points":
        shape = _MARKERS[style.marker]
    else:
        dashes = ",".join(map(str, palette.DASHES[style.dashes]))
        shape = f'path d="M0 5h16" stroke="{style.colour}" stroke-width="2" '
        shape += f'stroke-dasharray="{dashes}"'
    sample = f'<svg width="16" height="9"><{shape} fill="{style.colour}"/></svg>'
    return f'<span class="lotta-key">{sample}{escape(label)}</span>'


_MARKERS = {
    "circle": 'circle cx="8" cy="5" r="3"',
    "diamond": 'path d="M8 0l4 4.5-4 4.5-4-4.5z"',
    "cross": 'path d="M7 1h2v3h3v2H9v3H7V6H4V4h3z"',
}


def _depth(name: tuple[str, str]) -> tuple[int, bool]:
    """By kind, and within each the pins go behind."""
    return KINDS.index(name[0]), not name[1].startswith("pin")


def _aside(words: str) -> str:
    return f' <span class="lotta-key"><i>{escape(words)}</i></span>' if words else ""


def _fill(widget: Any, mark: Mark | None) -> None:
    """Give a mark new data in one message, or in none if they are the same."""
    x, y = (np.empty(0), np.empty(0)) if mark is None else (mark.x, mark.y)
    if not (np.array_equal(widget.x, x) and np.array_equal(widget.y, y, equal_nan=True)):
        with widget.hold_sync():
            widget.x, widget.y = x, y
