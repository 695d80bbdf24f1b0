"""A bqplot figure with a title, a key and steady axes."""

from collections.abc import Sequence
from html import escape
from typing import Any

import bqplot
import numpy as np

from lotta_widgets.data import ScoreAxis
from lotta_widgets.results import palette, panels
from lotta_widgets.widgets.view import text

HEIGHT = 215
_MARGIN = {"top": 8, "bottom": 42, "left": 58, "right": 16}
_LONGEST_LABEL = {"bottom": 42, "left": 26}
_DASHES = {"solid": "", "dashed": "5,3", "dotted": "1.5,2.5", "dash_dotted": "5,2,1.5,2"}
# An axis stays put until what it shows fills less than this share of it.
_LEAST_FILL = 0.35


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
            ticks = panels.score_ticks(self._score, low, high, self._ticks - 2 * dated)
        ticks = panels.ticks(low, high, self._ticks) if ticks is None else ticks
        with self.widget.hold_sync():
            self.widget.tick_values = np.array(list(ticks))
            if labelled:  # the browser looks labels up by its own spelling of the number
                self.widget.tick_labels = {
                    repr(at).removesuffix(".0"): label for at, label in ticks.items()
                }

    def cover(self, low: float, high: float, room: tuple[float, float], *, may_zoom: bool) -> None:
        """Show `low` to `high`. Moves only if it must, and then leaves `room` on each side."""
        extent = high - low
        start, stop = self.ends or (high, low)
        fills = not may_zoom or extent > _LEAST_FILL * (stop - start)
        if self.ends is not None and start <= low and high <= stop and fills:
            return
        self.set(low - room[0] * extent, high + room[1] * extent)


class Chart:
    """Makes marks on shared axes. `parts` are the widgets to lay out."""

    def __init__(
        self, labels: panels.Labels, score: ScoreAxis | None = None, x_ticks: int = 6
    ) -> None:
        self.x, self.y = (
            Axis(labels.x, "bottom", score, x_ticks),
            Axis(labels.y, "left", None, 6),
        )
        self._title, self.header = labels.title, text()
        self.figure = bqplot.Figure(
            axes=[self.x.widget, self.y.widget],
            fig_margin=_MARGIN,
            padding_y=0,
            animation_duration=0,
            display_toolbar=False,
            layout={"width": "100%", "height": f"{HEIGHT}px", "min_width": "0"},
        )
        self.parts = self.header, self.figure

    def caption(self, *keys: str, note: str = "") -> None:
        remark = f' <span class="lotta-key"><i>{escape(note)}</i></span>' if note else ""
        self.header.value = f"<b>{escape(self._title)}</b> {' '.join(keys)}{remark}"

    def line(self, colour: str, style: str = "solid", width: float = 2, **options: Any) -> Any:
        scales = {"x": self.x.scale, "y": options.pop("y_scale", self.y.scale)}
        mark = bqplot.Lines(
            scales=scales, colors=[colour], line_style=style, stroke_width=width, **options
        )
        return self._add(mark)

    def area(self, colour: str, opacity: float, fill: str = "inside", **options: Any) -> Any:
        return self.line(
            colour, width=0, fill=fill, fill_colors=[colour], fill_opacities=[opacity], **options
        )

    def rule(self, colour: str, style: str) -> Any:
        """A vertical line, placed by `draw_rule`."""
        return self.line(colour, style, 1.5, y_scale=_unit_scale())

    def shade(self, colour: str, opacity: float) -> Any:
        """Full-height bands, placed by `draw_shade`."""
        return self.area(colour, opacity, y_scale=_unit_scale())

    def dots(self, colour: str, **options: Any) -> Any:
        scales = {"x": self.x.scale, "y": self.y.scale}
        return self._add(bqplot.Scatter(scales=scales, colors=[colour], stroke_width=0, **options))

    def pin_lines(self) -> list[Any]:
        return [
            self.line(colour, style, 1.6)
            for colour, style in zip(palette.PINS, palette.PIN_DASHES, strict=True)
        ]

    def _add(self, mark: Any) -> Any:
        self.figure.marks = [*self.figure.marks, mark]
        return mark


def _unit_scale() -> Any:
    return bqplot.LinearScale(min=0, max=1, allow_padding=False)


def draw(mark: Any, x: Any = (), y: Any = ()) -> None:
    """Give a mark new data in one message, or in none if they are the same."""
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    if not (
        np.array_equal(mark.x, x, equal_nan=True) and np.array_equal(mark.y, y, equal_nan=True)
    ):
        with mark.hold_sync():
            mark.x, mark.y = x, y


def draw_rule(mark: Any, place: float | None) -> None:
    draw(mark, *(() if place is None else ([place, place], [0, 1])))


def draw_shade(mark: Any, spans: Sequence[tuple[float, float]]) -> None:
    draw(mark, np.repeat(spans, 2), [0, 1, 1, 0] * len(spans))


def draw_segments(mark: Any, x: Sequence[Any], y: Sequence[Any]) -> None:
    """Separate polylines. `x` and `y` hold an array for each vertex, with a value per line."""
    gap = np.full(len(x[0]), np.nan)
    draw(mark, *(np.column_stack(part).ravel()[:-1] for part in ([*x, x[-1]], [*y, gap])))


def key(label: str, colour: str, style: str) -> str:
    """An entry of a chart's key. `style` is `"area"`, `"dot"` or a line's."""
    shapes = {
        "area": f'<rect width="16" height="9" fill="{colour}" opacity="0.5"/>',
        "dot": f'<circle cx="8" cy="5" r="3" fill="{colour}"/>',
    }
    stroke = f'stroke="{colour}" stroke-width="2" stroke-dasharray="{_DASHES.get(style)}"'
    shape = shapes.get(style, f'<path d="M0 5h16" {stroke}/>')
    return f'<span class="lotta-key"><svg width="16" height="9">{shape}</svg>{escape(label)}</span>'


def pin_key(place: int) -> str:
    return key(f"pin {place + 1}", palette.PINS[place], palette.PIN_DASHES[place])
