"""Rows that sum up the others, which would pass for one very large case."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import islice, takewhile
from typing import Any

import numpy as np
import pandas as pd

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.common.words import counted
from lotta_widgets.errors import LottaError
from lotta_widgets.files.header import are_names
from lotta_widgets.files.notes import Note, quoted
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.spelling import text, values
from lotta_widgets.files.spelling.text import Column
from lotta_widgets.files.sums import END_ROWS, Evidence
from lotta_widgets.files.table import Table, Wanted, places_of

_TOTALS = r"totals?|totaal|totale|sum|summe|(?:ins)?gesamt(?:ergebnis)?|合計|合计"
_STATISTICS = r"means?|averages?|avg|median|sd|std\.?(?: ?dev\.?)?|mittelwert|moyenne|promedio"
_TOTAL = rf"(?:.* )?(?:sub-?)?(?:{_TOTALS})(?:[ :(].*)?"
# These are also answers and names, so they count only if they stand nowhere but at the end.
_SUMMARY = (
    rf"(?:{_STATISTICS}|overall|all)(?:[ :(].*)?|(?:min|max)(?:imum)?:?|count|n|(?:25|50|75)%"
)
# No case is called so.
_PLAIN = rf"(?i)(?:grand )?(?:{_TOTALS}|{_STATISTICS}):?(?: ?\(.*\))?"
_FEWEST_ROWS = 5
# So many columns are searched for labels, and so many summed.
_SEARCHED, _SUMMED = 100, 12


def label_places(width: int, wordy: Iterable[int]) -> list[int]:
    """Where such a row has its label: in the first columns, or the first that hold words."""
    return sorted({*range(min(width, 3)), *islice(wordy, 4)})


def left_out(table: Table, wanted: Wanted, options: ReadOptions) -> Table:
    """The table without them. A label alone proves nothing: "Total" is also a kind of surgery."""
    frame = table.frame
    if len(frame) < _FEWEST_ROWS:
        return table
    places = places_of(list(frame.columns), wanted)[:_SUMMED]
    columns = [frame.iloc[:, place].reset_index(drop=True) for place in places]
    labels, found = _labels(frame), []
    rows = np.array(sorted({*labels, *(row for one in columns for row in _outstanding(one))}), int)
    if rows.size:
        evidence = Evidence.of(_numbers(columns, rows, table, options), rows, labels)
        found = _convicted(evidence, labels, len(frame) - 1)
    if not (notes := _notes(found, labels, len(frame), table.set_apart)):
        return table
    frame = frame.reset_index(drop=True).drop(index=found).reset_index(drop=True)
    return replace(table, frame=frame, notes=[*table.notes, *notes], set_apart=0)


def _labels(frame: pd.DataFrame) -> dict[int, str]:
    """By row, any word that may mark it as a summary."""
    wordy = (place for place, dtype in enumerate(frame.dtypes[:_SEARCHED]) if dtype.kind == "O")
    worded = (place for place in wordy if are_names(frame.iloc[:9, place].dropna().tolist()))
    places = label_places(frame.shape[1], worded)
    found: dict[int, str] = {}
    for column in pd.Series(frame.index), *(frame.iloc[:, place] for place in places):
        if column.dtype.kind != "O":
            continue
        cells = text.of(column)
        marked, summaries = text.matches(cells, _TOTAL), text.matches(cells, _SUMMARY)
        if not summaries[:-END_ROWS].any():
            marked |= summaries
        rows = np.flatnonzero(marked)
        found |= dict(zip(rows.tolist(), cells.take(rows).to_pylist(), strict=True))
    return found


def _outstanding(column: Column) -> list[int]:
    """Which rows at either end are much larger or longer than a few others, at a glance."""
    if column.dtype.kind not in "iufO":
        return []
    ends, usual = [0, *range(len(column) - 3, len(column))], column.array[1:_FEWEST_ROWS]
    size, length = max(map(_size, usual)), max(len(str(cell)) for cell in usual)
    cells = zip(ends, column.array[ends], strict=True)
    return [row for row, cell in cells if _size(cell) > 2 * size or len(str(cell)) > length + 1]


def _size(cell: Any) -> float:
    """Roughly, whichever the decimal mark: 1,250.50 and 1.250,50 are both 1250."""
    if isinstance(cell, str):
        digits = re.search(r"[0-9][0-9.,' ]*", cell[:30])
        cell = digits and re.sub(r"[.,](?=.*[.,])|[' ]", "", digits[0]).replace(",", ".")
    with suppress(TypeError, ValueError, OverflowError):
        return abs(float(np.nan_to_num(float(cell))))
    return 0.0


def _numbers(columns: list[Column], rows: Ints, table: Table, options: ReadOptions) -> list[Floats]:
    """The columns that are numbers, but for any words in these rows, and that take many values."""
    found = []
    for column in columns:
        if column.dtype.kind == "O":
            words = [row for row in rows if text.is_word(column.array[row])]
            column = column.mask(column.index.isin(words))
        with suppress(LottaError):
            read, _ = values.interpret(column, options, table.habits)
            if read.dtype.kind == "f" and read.nunique() > 2:
                found.append(read.to_numpy().clip(-1e100, 1e100))
    return found


def _convicted(evidence: Evidence, labels: dict[int, str], last: int) -> list[int]:
    rows, certain = evidence.rows, evidence.certain
    labelled = np.isin(rows, list(labels))
    plain = np.array([bool(re.fullmatch(_PLAIN, labels.get(row, ""))) for row in rows])
    closing = list(takewhile(labels.__contains__, range(last, -1, -1)))
    at_end = np.isin(rows, closing)
    within = labelled & ~at_end & ~certain
    subtotals = within.any() and evidence.sums[within].mean() >= 0.8
    # A label that ordinary rows have too needs stronger proof.
    if subtotals or (not within.any() and len({labels[row] for row in closing}) == len(closing)):
        proof = evidence.sums | evidence.means | (evidence.large & plain)
        at_end &= proof[at_end].any() or evidence.empty[at_end].all()
    else:
        at_end &= evidence.large & plain & (rows == last)
    found = rows[certain | (within & subtotals) | at_end | (evidence.exact_means & (rows == last))]
    # Only other statistics follow the grand total.
    final = rows[certain & (rows > max(last - 3, 0))]
    return sorted({*found.tolist(), *range(final.min(initial=last + 1), last + 1)})


def _notes(found: list[int], labels: dict[int, str], rows: int, set_apart: int) -> list[Note]:
    """On the rows that were left out, and on any that were kept for want of proof."""
    said, way_out = [], "so it was kept. Delete whatever is no case."
    if found:
        named = [quoted(labels[row]) for row in found if row in labels]
        which = f"labelled {named[-1]}" if named else "at the end" if found[0] else "at the top"
        which = f"one of them {which}" if named and len(found) > 1 else which
        said.append(f"Left out {counted(len(found), 'row')} of totals of the other rows, {which}.")
    if not found and len(labels) == 1 and re.fullmatch(_PLAIN, label := min(labels.values())):
        said.append(
            f"One row is labelled {quoted(label)}, but does not hold the totals or means of the "
            f"others, {way_out}"
        )
    elif kept := set(range(rows - set_apart, rows)) - set(found):
        said.append(
            f"A blank row sets a part of {counted(len(kept), 'row')} apart at the table's end. It "
            f"does not sum up the others, {way_out}"
        )
    return list(map(Note, said))
