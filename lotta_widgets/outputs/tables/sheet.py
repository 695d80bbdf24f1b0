"""A table as plain text, and how it is cut and spaced to fit a page."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from lotta_widgets.common.arrays import Floats

Size = TypeVar("Size")

INDENT = "\u2003"
_NUMBERS = re.compile(r"(?:[-−+\d\s.,:%()\[\]<×]|(?<=\d)e(?=[-+])|unbounded|days)*")
# In ems: the gap between columns, and the least width of words that wrap, in the stub and beside.
GAP, _LEAST_STUB, _LEAST_COLUMN = 0.9, 10.5, 4.5
_LONGEST_WORD, _MOST_LINES = 13.0, 42


class Row(NamedTuple):
    """`detail` is printed in the place of the name, indented, under the row that it belongs to."""

    name: str
    cells: Sequence[str]
    detail: str = ""

    @property
    def stub(self) -> str:
        return INDENT + self.detail if self.detail else self.name


@dataclass(frozen=True)
class Sheet:
    """Every text is to be escaped by the format. `corner` heads the rows' names."""

    caption: str
    headings: Sequence[str]
    rows: Sequence[Row]
    note: str = ""
    corner: str = ""

    @classmethod
    def of_lines(cls, caption: str, lines: Sequence[Sequence[str]], note: str = "") -> "Sheet":
        """From the headings, and then rows that each start with their name."""
        (corner, *headings), *rest = lines
        return cls(caption, headings, [Row(name, cells) for name, *cells in rest], note, corner)

    @property
    def lines(self) -> list[Sequence[str]]:
        """The same again, as it is printed."""
        every = [(self.corner, *self.headings), *((row.stub, *row.cells) for row in self.rows)]
        return [tuple(map(legible, line)) for line in every]

    def frame(self) -> pd.DataFrame:
        names = pd.Index(distinct(row.name for row in self.rows), name=self.corner or None)
        return pd.DataFrame([row.cells for row in self.rows], names, distinct(self.headings))


class Page(NamedTuple):
    """As much of a sheet as fits, and each column's width in ems, the stub's first."""

    sheet: Sheet
    widths: Floats


def fitted(sheet: Sheet, rooms: Mapping[Size, float]) -> tuple[Size, list[Page]]:
    """The first size of type that needs fewest pages, given the ems that a line holds in each."""
    cuts = (
        (size, _pages(sheet, room, stacked))
        for stacked in (False, True)
        for size, room in rooms.items()
    )
    return min(cuts, key=lambda cut: len(cut[1]))


def _pages(sheet: Sheet, room: float, stacked: bool) -> list[Page]:
    """Columns beyond `room` ems, and rows beyond a page, go on. The last part has the note.

    If `stacked`, what stands in parentheses may go beneath its number, as an interval always may.
    """
    columns = list(zip(*sheet.lines, strict=True))
    whole = np.array([max(map(width, cells)) for cells in columns])
    least = np.array([max(_unbreakable(cell, stacked) for cell in cells) for cells in columns])
    least = np.maximum(least, np.minimum(whole, [_LEAST_STUB, *[_LEAST_COLUMN] * (whole.size - 1)]))
    for count in range(1, whole.size):
        parts = np.array_split(np.arange(1, whole.size), count)
        if all(least[0] + (least[part] + GAP).sum() <= room for part in parts):
            break
    found = []
    for part in parts:
        low, high = least[[0, *part]], whole[[0, *part]]
        spare = max(room - GAP * part.size - low.sum(), 0)
        widths = low + (high - low) * min(spare / ((high - low).sum() or 1), 1)
        rows = [row._replace(cells=[row.cells[n - 1] for n in part]) for row in sheet.rows]
        # What only other columns fill, such as their clusters.
        rows = [
            own
            for own, row in zip(rows, sheet.rows, strict=True)
            if any(own.cells) or not any(row.cells)
        ]
        own = replace(sheet, headings=[sheet.headings[n - 1] for n in part], note="")
        found += [
            Page(replace(own, rows=some), widths)
            for some in _chunks(rows, widths, sheet.note, room)
        ]
    found[-1] = found[-1]._replace(sheet=replace(found[-1].sheet, note=sheet.note))
    return found


def width(text: str) -> float:
    """About how many ems it takes in Computer Modern, which is wider than Times."""
    narrow, wide = sum(map(text.count, " .,:;()[]ijlft'")), sum(map(text.count, "-%<×mw" + INDENT))
    capitals = sum(c.isupper() or unicodedata.east_asian_width(c) == "W" for c in text)
    return 0.51 * len(text) - 0.19 * narrow + 0.3 * (wide + capitals) + 0.1


def is_numeric(cell: str) -> bool:
    return bool(_NUMBERS.fullmatch(cell))


def pieces(cell: str) -> list[str]:
    """Between which a line may break. An interval stays whole, unless it is of dates."""
    if not is_numeric(cell):
        return cell.split(" ")
    return re.split(r" (?=[\[(])|(?<=\d-\d\d,) ", cell)


def unbroken(cell: str) -> str:
    """For a page that wraps its own lines."""
    return " ".join(one.replace(" ", "\u00a0") for one in pieces(with_minus(cell)))


def with_minus(cell: str) -> str:
    """With true minus signs, which the hyphens of a date or of a word are not."""
    return re.sub(r"(?<!\d)-" if is_numeric(cell) else r"(?<![^ (\[])-(?=\d)", "−", cell)


def legible(text: str) -> str:
    """On one line, and without the control characters that a Word file cannot hold."""
    return re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", text)


def distinct(names: Iterable[str]) -> list[str]:
    seen, found = Counter[str](), []
    for name in names:
        seen[name] += 1
        found.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return found


def _unbreakable(cell: str, stacked: bool) -> float:
    if is_numeric(cell) and cell.endswith(")") and not (stacked or "days" in cell):
        return width(cell)
    longest = max(map(width, pieces(cell)))
    return longest if is_numeric(cell) else min(longest, _LONGEST_WORD)


def _chunks(rows: Sequence[Row], widths: Floats, note: str, room: float) -> Iterator[Sequence[Row]]:
    most = max(_MOST_LINES - width(note) / room, _MOST_LINES / 3)
    start, used = 0, 0
    for place, row in enumerate(rows):
        cells = zip((row.stub, *row.cells), widths, strict=True)
        lines = max(math.ceil(width(cell) / space - 1e-9) for cell, space in cells)
        if (used := used + lines) > most:
            yield rows[start:place]
            start, used = place, lines
    yield rows[start:]
