"""What a panel is made of."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats

#: From back to front.
KINDS = ("shade", "bars", "band", "line", "rule", "points")
FILLED = ("shade", "bars", "band")
#: Their y runs from 0 at the bottom of the panel to 1 at its top.
FULL_HEIGHT = ("shade", "rule")


class Mark(NamedTuple):
    """Points, or a path to stroke or fill, which breaks wherever y is NaN.

    Attributes:
        role: What it stands for. The palette has a style for each.
        label: Its entry in the key, if it has one.
        notes: Places along x, and what hovering near each says.
    """

    kind: str
    role: str
    x: Floats
    y: Floats
    label: str = ""
    notes: Sequence[tuple[float, str]] = ()


def points(
    role: str, x: Any, y: Any, label: str = "", notes: Sequence[tuple[float, str]] = ()
) -> Mark:
    return line(role, x, y, label)._replace(kind="points", notes=notes)


def line(role: str, x: Any, y: Any, label: str = "") -> Mark:
    return Mark("line", role, np.asarray(x, dtype=float), np.asarray(y, dtype=float), label)


def segments(role: str, x: Sequence[Any], y: Sequence[Any], label: str = "") -> Mark:
    """Separate lines. `x` and `y` hold an array for each vertex, with a value per line."""
    vertices = np.column_stack(np.broadcast_arrays(*x, x[-1], *y, np.nan))
    across, up = (half.ravel()[:-1] for half in np.hsplit(vertices, 2))
    return line(role, across, up, label)


def steps(role: str, edges: Floats, heights: Floats, label: str = "") -> Mark:
    """The outline of a histogram."""
    return line(role, np.repeat(edges, 2), np.pad(np.repeat(heights, 2), 1), label)


def bars(role: str, left: Any, right: Any, low: Any, high: Any, label: str = "") -> Mark:
    outline = segments(role, [left, left, right, right], [low, high, high, low], label)
    return outline._replace(kind="bars")


def band(role: str, x: Floats, low: Floats, high: Floats) -> Mark:
    """The area between two curves, with a row of each array for each separate piece."""
    outline = segments(role, [*x.T, *x.T[::-1]], [*low.T, *high.T[::-1]])
    return outline._replace(kind="band")


def rule(role: str, place: float, label: str = "") -> Mark:
    return line(role, [place, place], [0, 1], label)._replace(kind="rule")


def shade(role: str, spans: Sequence[tuple[float, float]], label: str = "") -> Mark:
    left, right = np.transpose(spans)
    return bars(role, left, right, 0, 1, label)._replace(kind="shade")
