"""The panels in matplotlib, for print."""

import io
import textwrap
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubplotParams
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from lotta_widgets.common.words import listing
from lotta_widgets.data import ScoreAxis
from lotta_widgets.errors import LottaError
from lotta_widgets.outputs import binned, collection, fonts, legends, palette, ticks, wording
from lotta_widgets.results.collection import Collection
from lotta_widgets.results.panels import OVERVIEW_ROWS, available, forest
from lotta_widgets.results.panels.marks import FILLED, FULL_HEIGHT, KINDS, Mark
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.results.result import Result

OVERVIEW = "overview"
# One column of a journal, and two. Figures are drawn at the size at which they are printed.
_COLUMN_INCHES, _PAGE_INCHES, _PANEL_HEIGHT, _FONT_POINTS = 3.4, 7.0, 2.9, 8
_ROW_INCHES, _SHEET_INCHES = 0.28, 11.0
_PRINT_DPI, _SCREEN_DPI, _SHEET_DPI = 300, 150, 90
_POINTS_PER_PIXEL = 0.6
_MARKERS = {"circle": "o", "cross": "P", "diamond": "D"}
_ROW_LETTERS, _ROW_LINES, _LINE_INCHES = 18, 3, 0.13


class _Figure(Figure):
    """Shows in a notebook even though pyplot, with its global state, never hears of it."""

    @classmethod
    def laid_out(cls, width: float, height: float, rows: int = 1) -> Figure:
        """Its axes start about where the layout will put them, since texts are fitted to those."""
        sides = {"left": 0.5 / width, "right": 1 - 0.05 / width, "wspace": 0.25}
        start = SubplotParams(bottom=0.45 * rows / height, top=1 - 0.25 * rows / height, **sides)
        return cls((width, height), layout="constrained", subplotpars=start)

    def _repr_png_(self) -> bytes:
        return image(self, "png", _SCREEN_DPI)


def plot(
    result: Result, name: str, ax: Any = None, bins: Any = None, adjusted: bool = False
) -> Figure:
    """Draw one panel, or the overview."""
    offered, axis, caution = available(result), result.study.axis, wording.caution(result).flag
    if name == OVERVIEW and ax is None:
        rows = [[one for one in names if one in offered] for names in OVERVIEW_ROWS]
        if sum(map(len, rows)) <= 2:
            rows = [[one for row in rows for one in row]]
        pictures = [[Picture.of_panel(result, n, bins, adjusted) for n in row] for row in rows]
        return grid(pictures, axis, caution)
    if name not in offered:
        raise LottaError(
            f"This fit has no panel {name!r}{' for one Axes' * (name == OVERVIEW)}. "
            f"Choose from {listing([*offered, OVERVIEW], 'or')}."
        )
    binned.check_options(name, bins, adjusted)
    return draw(Picture.of_panel(result, name, bins, adjusted), axis, ax, caution)


def image(figure: Figure, kind: str, dpi: int = _PRINT_DPI) -> bytes:
    """A figure as the bytes of a PNG, SVG or PDF file."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=dpi, facecolor="white")
    return buffer.getvalue()


def grid(rows: Sequence[Sequence[Picture]], axis: ScoreAxis, caution: str = "") -> Figure:
    """Rows of pictures: one column wide if each row has one, and else two."""
    heights = [max(map(_height, row)) for row in rows]
    width = _PAGE_INCHES if max(map(len, rows)) > 1 else _COLUMN_INCHES
    figure = _Figure.laid_out(width, sum(heights), len(rows))
    parts = figure.subfigures(len(rows), squeeze=False, height_ratios=heights)[:, 0]
    for row, part in zip(rows, parts, strict=True):
        for picture, ax in zip(row, part.subplots(1, len(row), squeeze=False)[0], strict=True):
            draw(picture, axis, _for_print(ax), caution)
    return figure


def draw(picture: Picture, axis: ScoreAxis, ax: Any = None, caution: str = "") -> Figure:
    """Draw any picture, on `ax` or on a new figure. `caution` goes in its corner."""
    if ax is None:
        ax = _for_print(_Figure.laid_out(_COLUMN_INCHES, _height(picture)).add_subplot())
    found = picture.plot
    earlier = [ax.axis()[:2], ax.axis()[2:]] if ax.has_data() else [(), ()]
    for mark_name, mark in found.marks.items():
        _add(mark, ax, gid=mark_name, label=mark.label, zorder=1 + KINDS.index(mark.kind) / 4)
    # A screen keeps its axes still, even if that clips a mark. Print clips none.
    drawn = [mark for mark in found.marks.values() if mark.kind not in FULL_HEIGHT]
    ax.set_xlim(_extent(earlier[0], found.x or (), *(mark.x for mark in drawn)))
    ax.set_ylim(_extent(earlier[1], found.y or (), *(mark.y for mark in drawn)))
    if picture.on_score and axis.is_date:
        low, high = ax.get_xlim()
        places = ticks.score_ticks(axis, low, high, max(int(legends.letters_across(ax) / 13), 2))
        ax.set_xticks(list(places), list(places.values()))
    else:
        whole = picture.on_score and axis.step is not None and float(axis.step).is_integer()
        ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=whole))
    taken = _add_names(picture, ax)
    ax.set_title(picture.title, size=1.1 * ax.xaxis.label.get_size(), weight="bold")
    ax.spines[["top", "right"]].set_visible(False)
    top = _extent(earlier[1], *(mark.y for mark in drawn))[1]
    legends.add(ax, top, floor=found.floor, has_rows=bool(picture.rows), letters_taken=taken)
    if found.note and not found.marks:
        note = textwrap.fill(found.note.capitalize(), int(legends.letters_across(ax)))
        ax.text(0.5, 0.5, note, ha="center", size=ax.xaxis.label.get_size(), transform=ax.transAxes)
    if caution:  # a line above the title
        colour, size = palette.STATUS_COLOURS["fail"], ax.xaxis.label.get_size()
        ax.set_title(f"{caution}\n", loc="right", color=colour, size=size, linespacing=1.8)
    return ax.figure  # type: ignore[no-any-return]


def forests(fits: Collection, name: str | None, ax: Any = None) -> Figure:
    """Draw one forest plot of several fits, or all side by side."""
    plots, axis, caution = forest.plots(fits), fits.study.axis, collection.caution(fits).flag
    if name in (None, OVERVIEW) and ax is None:
        return grid([list(plots.values())], axis, caution)
    if (name := name or next(iter(plots))) not in plots:
        raise LottaError(f"There is no plot {name!r}. Choose from {listing(plots, 'or')}.")
    return draw(plots[name], axis, ax, caution)


def stacked(pictures: Sequence[Picture], axis: ScoreAxis, caution: str = "") -> Figure:
    """Pictures that have the same horizontal axis, one above the other."""
    heights = [0.9 + 0.8 * _ROW_INCHES * (len(one.rows) or 7) for one in pictures]
    figure = _Figure.laid_out(_PAGE_INCHES, sum(heights))
    axes = figure.subplots(len(pictures), squeeze=False, sharex=True, height_ratios=heights)
    for picture, ax in zip(pictures, axes[:, 0], strict=True):
        draw(picture, axis, _for_print(ax), caution)
    return figure


def _height(picture: Picture) -> float:
    if not picture.rows:
        return _PANEL_HEIGHT
    lines = min(max(len(textwrap.wrap(name, _ROW_LETTERS)) for name in picture.rows), _ROW_LINES)
    return max(2.0, 1.1 + max(_ROW_INCHES, 0.06 + _LINE_INCHES * lines) * len(picture.rows))


def _for_print(ax: Axes) -> Axes:
    """A user's own axes keep the sizes of their style."""
    ax.tick_params(labelsize=_FONT_POINTS)
    for one in ax.xaxis, ax.yaxis:
        one.label.set_fontsize(_FONT_POINTS)
        one.get_offset_text().set_fontsize(_FONT_POINTS)
    return ax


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


def _add_names(picture: Picture, ax: Axes) -> int:
    """The texts that hold the user's words. Returns the letters of the longest row's name."""
    lettering = fonts.lettering(picture.x, picture.y, *picture.rows)
    verbatim = _verbatim(lettering)

    def fitted(words: str, letters: float, most_lines: int) -> str:
        fill = partial(textwrap.fill, width=max(int(letters), 12), max_lines=most_lines)
        return "\n".join(
            fill(one, placeholder="…") for one in lettering.drawable(words).split("\n")
        )

    names = [fitted(" ".join(name.split()), _ROW_LETTERS, _ROW_LINES) for name in picture.rows]
    taken = max((len(line) for name in names for line in name.split("\n")), default=0)
    if names:
        ax.set_yticks(-np.arange(len(names)), names, **verbatim)
    across, up = legends.letters_across(ax), legends.letters_up(ax)
    ax.set_xlabel(fitted(picture.x, across - max(taken - 6, 0), 4), **verbatim)
    ax.set_ylabel(fitted(picture.y, up, 3), **verbatim)
    return taken


def _extent(*values: Any) -> tuple[float, float]:
    every = np.concatenate(values)
    return (np.nanmin(every), np.nanmax(every)) if every.size else (0, 1)


def _add(mark: Mark, ax: Axes, **options: Any) -> None:
    style = palette.STYLES[mark.role]
    options["color"] = (
        palette.INKS.get(mark.role, style.colour) if mark.kind not in FILLED else style.colour
    )
    if mark.kind in FULL_HEIGHT:
        options["transform"] = ax.get_xaxis_transform()
    if mark.kind == "points":
        ax.plot(mark.x, mark.y, _MARKERS[style.marker], ms=3.5, mew=0, **options)
    elif mark.kind in FILLED:
        # One path for all pieces, so that no seam shows between neighbours.
        outline = Path(np.column_stack([mark.x, mark.y])).cleaned(remove_nans=True)
        ax.add_patch(PathPatch(outline, alpha=style.opacity, lw=0, **options))
    else:
        dashes = [length / style.width for length in palette.DASHES[style.dashes]]
        width = max(style.width * _POINTS_PER_PIXEL, 0.3)
        ax.plot(mark.x, mark.y, lw=width, dashes=dashes, solid_capstyle="butt", **options)
