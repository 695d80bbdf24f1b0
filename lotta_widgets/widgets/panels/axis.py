"""A bqplot axis with round ticks."""

import math
import textwrap
from typing import Any

import bqplot
import numpy as np

from lotta_widgets.data import ScoreAxis
from lotta_widgets.outputs.ticks import round_ticks, score_ticks

#: From a vertical axis to its label, in pixels.
LABEL_OFFSET = 40
_LINE_PIXELS = 14
# The letters in a line of a label, and the most lines.
_ROOM = {"bottom": (42, 1), "left": (21, 4)}


def unit_scale() -> Any:
    return bqplot.LinearScale(min=0, max=1, allow_padding=False)


def _letters(number: str) -> int:
    """The browser writes out what Python gives an exponent, down to a millionth."""
    small = abs(float(number)) < 1e-6
    return len(number if small else np.format_float_positional(float(number), trim="-"))


def _lines(label: str, letters: int, most: int) -> list[str]:
    lines = textwrap.wrap(label, letters) or [""]
    rest = " ".join(lines[most - 1 :])
    return lines if len(lines) <= most else [*lines[: most - 1], f"{rest[: letters - 1]}…"]


class Axis:
    """A scale and its ticks.

    Attributes:
        earlier_lines: bqplot gives a label one line, so bare axes carry all but a long one's last.
    """

    def __init__(self, label: str, side: str, score: ScoreAxis | None, ticks: int) -> None:
        self.scale = unit_scale()
        *earlier, last = _lines(label, *_ROOM[side])
        self.earlier_lines = [
            bqplot.Axis(scale=self.scale, side=side, label=line, grid_lines="none", num_ticks=0)
            for line in earlier
        ]
        self.widget = bqplot.Axis(
            scale=self.scale,
            side=side,
            label=last,
            label_offset="31px" if side == "bottom" else f"{LABEL_OFFSET}px",
            grid_lines="none",
            tick_format=".12~g",
        )
        self._score, self._ticks, self._label = score, ticks, label
        self.ends: tuple[float, float] | None = None
        #: The most letters that a number along it has had.
        self.letters = 0

    def move_label(self, offset: int) -> int:
        """Put its last line this far from a vertical axis, and give the margin that it needs."""
        for line in self.widget, *reversed(self.earlier_lines):
            line.label_offset = f"{offset}px"
            offset += _LINE_PIXELS
        return offset

    def rename(self, label: str) -> None:
        """Within the lines that its first label took."""
        if label != self._label:
            self._label, axes = label, [*self.earlier_lines, self.widget]
            lines = _lines(label, _ROOM[self.widget.side][0], len(axes))
            for axis, line in zip(axes, [""] * (len(axes) - len(lines)) + lines, strict=True):
                axis.label = line

    def set(
        self,
        low: float,
        high: float,
        ticks: dict[float, str] | None = None,
        floor: float = -math.inf,
    ) -> None:
        low, high = (float(low), float(high)) if low < high else (low - 0.5, low + 0.5)
        if (low, high) == self.ends and ticks is None:
            return
        self.ends, dated = (low, high), self._score is not None and self._score.is_date
        with self.scale.hold_sync():
            self.scale.min, self.scale.max = low, high
        labelled = dated or ticks is not None
        if ticks is None and self._score is not None:
            ticks = score_ticks(self._score, low, high, self._ticks - 2 * dated)
        ticks = round_ticks(max(low, floor), high, self._ticks) if ticks is None else ticks
        if not labelled:
            self.letters = max([self.letters, *map(_letters, ticks.values())])
        with self.widget.hold_sync():
            self.widget.tick_values = np.array(list(ticks))
            if labelled:  # the browser looks labels up by its own spelling of the number
                self.widget.tick_labels = {
                    repr(at).removesuffix(".0"): label for at, label in ticks.items()
                }
