"""A grid of cells, as people lay it out, becomes a table."""

from collections import deque
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, islice
from operator import itemgetter
from typing import Any

import pandas as pd
import pyarrow as pa

from lotta_widgets.common.words import counted
from lotta_widgets.errors import LottaError
from lotta_widgets.files import header, limits, totals
from lotta_widgets.files.header import TOP_ROWS, Row
from lotta_widgets.files.notes import Note, quoted, refusal
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.spelling import text
from lotta_widgets.files.spelling.numerals import Habits
from lotta_widgets.files.table import Table, Wanted, has_all, places_of

_ROWS_AT_ONCE, _CELLS_AT_ONCE = 500, 500_000
_MOST_FOOTER_ROWS = 20
_USUAL_MARKS = {",": ".", " ": ".", ";": ","}


def table(
    grid: Iterable[Row],
    wanted: Wanted,
    options: ReadOptions,
    separator: str | None = None,
    uncomputed: Mapping[int, int] | None = None,
) -> Table:
    """Find the names, and keep the wanted columns of the rows that hold data.

    A text file has a `separator`, and its rows may come one by one. A sheet's come as a list,
    and `uncomputed` counts by column its formulas that have no result.
    """
    rows = iter(grid)
    names, top, first, notes = _start(rows, wanted, options)
    if separator is None:
        names += [""] * (max(map(len, grid), default=0) - len(names))
    labels: list[Hashable] = [name or f"column {n}" for n, name in enumerate(names, 1)]
    if options.header is None:
        labels = list(range(len(names)))
    places = _places(labels, top, wanted)
    if separator is None:  # a stray cell far to the right must not bring all columns between
        used = {n for row in grid for n in range(len(row)) if row[n] != ""}
        places = [place for place in places if place in used] or [0]

    body = _Body(names, places, options, typed=separator is None)
    body.take(enumerate(chain(top, rows), first))
    last = list(body.last)
    if remarks := header.footer(last, top):
        start = next(cell for cell in last[-remarks][1] if cell != "")
        notes.append(
            Note(f"Left out {counted(remarks, 'row')} of remarks at the end: {quoted(start)}.")
        )
    limits.check_rows(body.count - remarks, options)
    if separator is not None:
        notes += body.uneven(last[-1 - remarks][0] if last else 0, separator)
    if body.repeats:
        notes.append(Note(f"Left out {counted(body.repeats, 'row')} in which the names repeat."))
    columns = (column.iloc[: body.count - remarks] for column in body.columns())
    named = [bool(name) or options.header is None for name in names]
    kept = {
        place: column
        for place, column in zip(places, columns, strict=True)
        if named[place] or text.of(column).null_count < len(column)
    }
    if not kept:
        raise LottaError("The file holds no rows below its header. Check that it is the right one.")
    for place, count in (uncomputed or {}).items():
        if place in kept:
            notes.append(_uncomputed(labels[place], count, kept[place], wanted))
    frame = pd.DataFrame(kept).set_axis([labels[place] for place in kept], axis=1)
    others = {labels[n]: n for n in range(len(names)) if named[n] and n not in kept}
    habits = Habits(_USUAL_MARKS.get(separator or ""), partial(_texts, frame, others, top))
    apart = header.set_apart(last[: len(last) - remarks])
    return Table(frame, [*frame.columns, *others], notes, habits=habits, set_apart=apart)


def _start(
    rows: Iterator[Row], wanted: Wanted, options: ReadOptions
) -> tuple[list[str], list[Row], int, list[Note]]:
    """The names, the top rows below them, the number of the first of those, and notes."""
    skipped = options.rows_above
    top = list(islice(rows, skipped, skipped + TOP_ROWS))
    if options.header in (None, "auto") and not any(map(header.filled, top)):
        raise LottaError("The file holds no table. Check that it is the right one.")
    if options.header is None:
        return [""] * max(map(len, top)), top, 1, []
    place, notes = 0, []
    if options.header == "auto":
        place = header.find(top, wanted)
        notes = header.doubts(top, place)
    elif not top or not header.filled(top[0]):
        raise Note(
            f"header={options.header} names an empty row. It counts from 0, blank rows included.",
            option="header",
            on_screen=f"Row {skipped + 1} is empty. Blank rows count too.",
        ).refusal()
    names, top = [str(name).strip() for name in top[place]], top[place + 1 :]
    if under := header.under_names(top):
        notes.append(header.under_names_note([top[n] for n in under]))
        top = [[] if n in under else row for n, row in enumerate(top)]
    return names, top, skipped + place + 2, notes


def _places(labels: Sequence[Hashable], top: Sequence[Row], wanted: Wanted) -> list[int]:
    """The wanted columns, and those in which a row of totals would have its label."""
    wordy = (n for n in range(len(labels)) if not header.holds_values(header.column(top[:9], n)))
    return sorted({*places_of(labels, wanted), *totals.label_places(len(labels), wordy)})


def _uncomputed(label: Hashable, count: int, column: text.Column, wanted: Wanted) -> Note:
    said = f"Column {str(label)!r} has {counted(count, 'formula')} without a stored result"
    way_out = "Open the workbook in Excel, or recalculate it in LibreOffice, and save it."
    if wanted and has_all(wanted, [label]) and not column.count():
        raise LottaError(f"{said}, and nothing else. {way_out}")
    return Note(f"{said}, taken as missing. {way_out}", str(label))


def _texts(
    frame: pd.DataFrame, others: dict[Hashable, int], top: Sequence[Row]
) -> Iterator[tuple[str, text.Text]]:
    """The text in each column: all of it where that was kept, and else that of the top rows."""
    unread = ((name, pd.Series(header.column(top, n), dtype=object)) for name, n in others.items())
    for name, column in chain(frame.items(), unread):
        typed = column.dtype == object
        yield str(name), text.of(column[[isinstance(c, str) for c in column]] if typed else column)


class _Body:
    """Gathers some columns of the rows below the names, and what is odd about those rows."""

    def __init__(
        self, names: list[str], places: list[int], options: ReadOptions, *, typed: bool
    ) -> None:
        self._names, self._places, self._options, self._typed = names, places, options, typed
        self._named = max((n for n, name in enumerate(names, 1) if name), default=len(names))
        self._pieces: list[list[Any]] = [[] for _ in places]
        self._long: list[int] = []
        self._short: list[int] = []
        self._trailing: list[int] = []
        self.last: deque[tuple[int, Row]] = deque(maxlen=_MOST_FOOTER_ROWS)
        self.count = self.repeats = 0

    def take(self, rows: Iterable[tuple[int, Row]]) -> None:
        names, width, picked = self._names, len(self._names), []
        # With one place, itemgetter would give no tuple.
        pick = itemgetter(*self._places, 0)
        most = min(_ROWS_AT_ONCE, _CELLS_AT_ONCE // len(self._places) + 1)
        repeatable = any(map(text.is_word, names)) and header.filled(names) > 1
        for numbered in rows:
            number, row = numbered
            if (not row or row[0] == "") and not header.filled(row):
                continue
            if repeatable and row == names:
                self.repeats += 1
                continue
            self.last.append(numbered)
            picked.append(pick(row) if len(row) == width else self._pick_uneven(number, row))
            if len(picked) == most:
                self._store(picked)
                picked = []
        self._store(picked)

    def columns(self) -> list[text.Column]:
        if self._typed:
            cells = ([None if c == "" else c for c in chain(*some)] for some in self._pieces)
            return [pd.Series(column, dtype=object) for column in cells]
        return [text.as_column(pa.chunked_array(some, pa.large_string())) for some in self._pieces]

    def uneven(self, end: int, separator: str) -> list[Note]:
        """Refuse rows, up to the number `end`, whose values cannot be matched to the names."""
        long, short = ([n for n in numbers if n <= end] for numbers in (self._long, self._short))
        if long:
            raise refusal(
                "header",
                f"Row {long[0]:,} of the file has more fields than the header has names, so its "
                "values cannot be matched to columns. Name every column, and quote any value that "
                "holds the separator.",
                "If the names are in another row, give header=.",
                "If the names are in another row, say which.",
            )
        if short and separator == " ":
            raise LottaError(
                f"Row {short[0]:,} of the file has fewer fields than the header has names, and "
                "spaces cannot show which are missing. Write NA in the gaps, or save it as CSV."
            )
        notes = []
        if short:
            notes.append(
                f"There are fewer fields than names in {counted(len(short), 'row')}, first in row "
                f"{short[0]:,}. The last columns were taken to be empty there. If a separator was "
                "lost instead, the values after it are in the wrong columns."
            )
        if 0 < 2 * len(self._trailing) < self.count:
            notes.append(
                f"An extra, empty field ends {counted(len(self._trailing), 'row')}, first row "
                f"{self._trailing[0]:,}. If a value there holds the separator, as 1,250 does, "
                "the values after it are in the wrong columns."
            )
        return list(map(Note, notes))

    def _pick_uneven(self, number: int, row: Row) -> Row:
        if len(row) < self._named:
            self._short.append(number)
        elif any(str(cell).strip() for cell in row[len(self._names) :]):
            self._long.append(number)
        elif len(row) > len(self._names):
            self._trailing.append(number)
        return [row[place] if place < len(row) else "" for place in self._places]

    def _store(self, picked: Sequence[Sequence[Any]]) -> None:
        self.count += len(picked)
        limits.check_rows(self.count - _MOST_FOOTER_ROWS, self._options)
        limits.check_cells(self.count * len(self._places), self._options)
        for pieces, cells in zip(self._pieces, zip(*picked, strict=False), strict=False):
            pieces.append(cells if self._typed else pa.array(cells, pa.large_string()))
