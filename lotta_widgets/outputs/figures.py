"""The panels in matplotlib, for print."""

import io
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from lotta_widgets.common.words import listing
from lotta_widgets.data import ScoreAxis
from lotta_widgets.errors import LottaError
from lotta_widgets.outputs import collection, fonts, palette, ticks, wording
from lotta_widgets.results.collection import Collection
from lotta_widgets.results.panels import OVERVIEW_ROWS, available, forest
from lotta_widgets.results.panels.marks import FILLED, FULL_HEIGHT, KINDS, Mark
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.results.result import Result

OVERVIEW = "overview"
_PANEL_INCHES, _ROW_INCHES, _SHEET_INCHES = (5.0, 3.3), 0.36, 11.0
_PRINT_DPI, _SCREEN_DPI, _SHEET_DPI = 300, 110, 90
_POINTS_PER_PIXEL = 0.75
_MARKERS = {"circle": "o", "cross": "P", "diamond": "D"}


class _Figure(Figure):
    """Shows in a notebook even though pyplot, with its global state, never hears of it."""

    def _repr_png_(self) -> bytes:
        return image(self, "png", _SCREEN_DPI)


def plot(result: Result, name: str, ax: Any = None) -> Figure:
    """Draw one panel, or the overview."""
    offered = available(result)
    if name == OVERVIEW and ax is None:
        return _overview(result)
    if name not in offered:
        raise LottaError(
            f"This fit has no panel {name!r}{' for one Axes' * (name == OVERVIEW)}. "
            f"Choose from {listing([*offered, OVERVIEW], 'or')}."
        )
    return _panel(result, name, ax)


def image(figure: Figure, kind: str, dpi: int = _PRINT_DPI) -> bytes:
    """A figure as the bytes of a PNG, SVG or PDF file."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=dpi, facecolor="white")
    return buffer.getvalue()


def _overview(result: Result) -> Figure:
    figure = _Figure((10, 6.2), layout="constrained")
    for names, part in zip(OVERVIEW_ROWS, figure.subfigures(2, squeeze=False)[:, 0], strict=True):
        row = [name for name in names if name in available(result)]
        for name, ax in zip(row, part.subplots(1, len(row), squeeze=False)[0], strict=True):
            _panel(result, name, ax)
    return figure


def _panel(result: Result, name: str, ax: Any) -> Figure:
    return draw(Picture.of_panel(result, name), result.study.axis, ax, wording.caution(result).flag)


def draw(picture: Picture, axis: ScoreAxis, ax: Any = None, caution: str = "") -> Figure:
    """Draw any picture, on `ax` or on a new figure. `caution` goes in its corner."""
    if ax is None:
        width, height = _PANEL_INCHES
        height = max(height, 1.2 + _ROW_INCHES * len(picture.rows))
        ax = _Figure((width, height), layout="constrained").add_subplot()
    found = picture.plot
    earlier = [ax.axis()[:2], ax.axis()[2:]] if ax.has_data() else [(), ()]
    for mark_name, mark in found.marks.items():
        _add(mark, ax, gid=mark_name, label=mark.label, zorder=1 + KINDS.index(mark.kind) / 4)
    # A screen keeps its axes still, even if that clips a mark. Print clips only the bars of
    # bins, since one sparse bin would flatten the rest.
    drawn = [m for m in found.marks.values() if m.kind not in FULL_HEIGHT and m.role != "error"]
    ax.set_xlim(_extent(earlier[0], found.x or (), *(mark.x for mark in drawn)))
    ax.set_ylim(_extent(earlier[1], found.y or (), *(mark.y for mark in drawn)))
    if picture.on_score and axis.is_date:
        low, high = ax.get_xlim()
        places = ticks.score_ticks(axis, low, high, 5)
        ax.set_xticks(list(places), list(places.values()))
    elif picture.on_score:
        whole = axis.step is not None and float(axis.step).is_integer()
        ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=whole))
    if math.isfinite(found.floor):
        ax.set_yticks(list(ticks.round_ticks(found.floor, ax.get_ylim()[1], 6)))
    _add_names(picture, ax)
    ax.set_title(picture.title, loc="left", fontsize=11, fontweight="bold")
    ax.spines[["top", "right"]].set_visible(False)
    if any(mark.label for mark in found.marks.values()):
        ax.legend(fontsize=8, edgecolor="none", framealpha=0.85)  # rules and bands pass behind
    if found.note and not found.marks:
        ax.text(0.5, 0.5, found.note.capitalize(), ha="center", transform=ax.transAxes)
    if caution:
        ax.set_title(caution, loc="right", color=palette.STATUS_COLOURS["fail"])
    return ax.figure  # type: ignore[no-any-return]


def forests(fits: Collection, name: str | None, ax: Any = None) -> Figure:
    """Draw one forest plot of several fits, or all side by side."""
    plots, axis, caution = forest.plots(fits), fits.study.axis, collection.caution(fits).flag
    if name in (None, OVERVIEW) and ax is None:
        height = max(2.6, 1.2 + _ROW_INCHES * len(next(iter(plots.values())).rows))
        figure = _Figure((_PANEL_INCHES[0] * len(plots), height), layout="constrained")
        for place, picture in enumerate(plots.values(), 1):
            draw(picture, axis, figure.add_subplot(1, len(plots), place), caution)
        return figure
    if (name := name or next(iter(plots))) not in plots:
        raise LottaError(f"There is no plot {name!r}. Choose from {listing(plots, 'or')}.")
    return draw(plots[name], axis, ax, caution)


def stacked(pictures: Sequence[Picture], axis: ScoreAxis, caution: str = "") -> Figure:
    """Pictures that have the same horizontal axis, one above the other."""
    heights = [1.0 + 0.7 * _ROW_INCHES * (len(one.rows) or 7) for one in pictures]
    figure = _Figure((1.6 * _PANEL_INCHES[0], sum(heights)), layout="constrained")
    grid = figure.subplots(len(pictures), squeeze=False, sharex=True, height_ratios=heights)
    for picture, ax in zip(pictures, grid[:, 0], strict=True):
        draw(picture, axis, ax, caution)
    return figure


def sheet(
    rows: Sequence[Sequence[Picture]],
    axis: ScoreAxis,
    caption: str,
    caution: str,
    pause: Callable[[], None],
) -> bytes:
    """Rows of pictures as a small PNG. `pause` is called between steps, and may raise to stop."""
    rows = [row for row in rows if row]
    heights = [max(2.7, 1.2 + 0.24 * max(len(one.rows) for one in row)) for row in rows]
    width = _SHEET_INCHES
    height = top = sum(heights) + 0.1 + 0.16 * len(caption.splitlines())
    figure = _Figure((width, height))
    # A fixed layout, since a constrained one would draw everything twice.
    letters = max([0, *(len(n) for row in rows for one in row for n in one.row_ticks.values())])
    left, right, above, below = max(0.8, 0.3 + 0.08 * letters), 0.2, 0.35, 0.6
    for row, high in zip(rows, heights, strict=True):
        top, wide = top - high, width / len(row)
        for place, picture in enumerate(row):
            pause()
            box = place * wide + left, top + below, wide - left - right, high - above - below
            ax = figure.add_axes(tuple(np.divide(box, [width, height] * 2)))
            draw(picture, axis, ax, caution)
            for part in ax, ax.xaxis, ax.yaxis:
                part.get_visible = partial(_visible_after, pause)  # type: ignore[method-assign]
    lettering = fonts.lettering(caption)
    words = lettering.drawable(caption)
    figure.text(0.01, 0.06 / height, words, size=8, va="bottom", alpha=0.7, **_verbatim(lettering))
    return image(figure, "png", _SHEET_DPI)


def _visible_after(pause: Callable[[], None]) -> bool:
    """matplotlib asks this before it draws a part."""
    pause()
    return True


def _verbatim(lettering: fonts.Lettering) -> dict[str, Any]:
    return {"family": lettering.families, "parse_math": False, "usetex": False}


def _add_names(picture: Picture, ax: Axes) -> None:
    """The texts that hold the user's words."""
    rows = picture.row_ticks
    lettering = fonts.lettering(picture.x, picture.y, *rows.values())
    verbatim = _verbatim(lettering)
    if rows:
        ax.set_yticks(list(rows), list(map(lettering.drawable, rows.values())), **verbatim)
    ax.set_xlabel(lettering.drawable(picture.x), **verbatim)
    ax.set_ylabel(lettering.drawable(picture.y), **verbatim)


def _extent(*values: Any) -> tuple[float, float]:
    every = np.concatenate(values)
    return (np.nanmin(every), np.nanmax(every)) if every.size else (0, 1)


def _add(mark: Mark, ax: Axes, **options: Any) -> None:
    style = palette.STYLES[mark.role]
    options["color"] = style.colour
    if mark.kind in FULL_HEIGHT:
        options["transform"] = ax.get_xaxis_transform()
    if mark.kind == "points":
        ax.plot(mark.x, mark.y, _MARKERS[style.marker], ms=4, mew=0, **options)
    elif mark.kind in FILLED:
        # One path for all pieces, so that no seam shows between neighbours.
        outline = Path(np.column_stack([mark.x, mark.y])).cleaned(remove_nans=True)
        ax.add_patch(PathPatch(outline, alpha=style.opacity, lw=0, **options))
    else:
        dashes = [length / style.width for length in palette.DASHES[style.dashes]]
        width = style.width * _POINTS_PER_PIXEL
        ax.plot(mark.x, mark.y, lw=width, dashes=dashes, solid_capstyle="butt", **options)
