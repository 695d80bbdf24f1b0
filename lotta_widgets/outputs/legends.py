"""A legend in a strip of its own at the top of the axes, which no mark enters.

Outside the axes it would be cut off, or lie over a neighbour, in a figure without a layout engine.
"""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.patches import PathPatch
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D

# In font sizes: a letter's mean width, a line's height, and an entry's sample with its gaps.
_LETTER, _LINE, _SAMPLE = 0.55, 1.4, 3.2
_SMALLER, _MOST_HEIGHT = 0.875, 0.5
# Layout comes later, and may leave the axes only this share of their height.
_SHRUNK = 0.9


class _TicksBetween(MaxNLocator):
    """Round ticks, but none beside the legend or below a floor while the axis is as it was made."""

    def __init__(self, limits: tuple[float, float], low: float, high: float) -> None:
        super().__init__("auto", steps=[1, 2, 5, 10], min_n_ticks=4)
        self._limits, self._ends = limits, (low, high)

    def tick_values(self, vmin: float, vmax: float) -> Any:
        if (vmin, vmax) != self._limits:
            return super().tick_values(vmin, vmax)
        low, high = self._ends
        found, slack = np.asarray(super().tick_values(low, high)), 1e-9 * (high - low)
        return found[(low - slack <= found) & (found <= high + slack)]


def letters_across(ax: Axes) -> float:
    """About how many letters of an axis label fit along it."""
    return _points(ax)[0] / (_LETTER * _size(ax))


def letters_up(ax: Axes) -> float:
    return _points(ax)[1] / (_LETTER * _size(ax))


def add(ax: Axes, top: float, *, floor: float, has_rows: bool, letters_taken: int) -> None:
    """Raise the axis until the legend clears `top`, the highest of the marks."""
    labels, (low, high) = ax.get_legend_handles_labels()[1], ax.get_ylim()
    if labels:
        size, (width, height) = _SMALLER * _size(ax), _points(ax)
        width -= max(letters_taken - 6, 0) * _LETTER * _size(ax)
        height -= ax.get_xlabel().count("\n") * _LINE * _size(ax)
        columns = _columns(labels, width / size)
        lines = math.ceil(len(labels) / columns)
        share = min((_LINE * lines + 0.3) * size / (_SHRUNK * height), _MOST_HEIGHT)
        ax.set_ylim(low, max(high, low + 1.02 * (top - low) / (1 - share)))
        high = low + (1 - share) * (ax.get_ylim()[1] - low)
        _shorten_rules(ax, 1 - share)
        spacing = {"handlelength": 1.6, "handletextpad": 0.5, "columnspacing": 1.1}
        close = {"borderpad": 0, "borderaxespad": 0.2, "labelspacing": 0.3}
        ax.legend(
            loc="upper center", ncols=columns, fontsize=size, frameon=False, **spacing, **close
        )
    if not has_rows:
        ax.yaxis.set_major_locator(_TicksBetween(ax.get_ylim(), max(low, floor), high))


def _columns(labels: list[str], room: float) -> int:
    """The most that fit in so many font sizes."""
    font = FontProperties(size=1)
    each = [text_to_path.get_text_width_height_descent(one, font, False)[0] for one in labels]

    def width(count: int) -> float:
        return float(sum(part.max() + _SAMPLE for part in np.array_split(each, count)))

    return max([1, *(count for count in range(2, len(labels) + 1) if width(count) <= room)])


def _shorten_rules(ax: Axes, share: float) -> None:
    """Those of ours, and the shades, which would else run the full height."""
    full = ax.get_xaxis_transform()
    for one in *ax.lines, *ax.patches:
        own = one.get_data_transform() if isinstance(one, PathPatch) else one.get_transform()
        if one.get_gid() and own is full:
            one.set_transform(Affine2D().scale(1, share) + full)


def _points(ax: Axes) -> tuple[float, float]:
    per_pixel = 72 / ax.figure.dpi
    return ax.bbox.width * per_pixel, ax.bbox.height * per_pixel


def _size(ax: Axes) -> float:
    return float(ax.xaxis.label.get_fontsize())
