"""Rows that sum up the others, which would pass for one very large case."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from lotta_widgets.common.arrays import Bools, Floats
from lotta_widgets.errors import LottaError
from lotta_widgets.files.notes import Note, counted, quoted
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.spelling import text, values
from lotta_widgets.files.spelling.text import Column
from lotta_widgets.files.table import Table, Wanted, places_of

_TOTAL = (
    r"(?:.* )?(?:sub-?)?(?:totals?|totaal|totale|sum|summe|gesamt(?:ergebnis)?|合計|合计)"
    r"(?:[ :(].*)?"
)
# These are also answers and names, so they count only if they stand nowhere but at the end.
_SUMMARY = (
    r"(?:overall|all(?: [a-z]+)?|means?|averages?|avg|median|sd|std\.?(?: ?dev\.?)?"
    r"|min(?:imum)?|max(?:imum)?|count|n):?"
)
_END_ROWS, _FEWEST_ROWS = 8, 5
# So many columns are searched for labels, and so many summed.
_SEARCHED, _SUMMED = 100, 12


def label_places(width: int, wordy: Iterable[int]) -> list[int]:
    """Where such a row has its label: in the first columns, or the first that hold words."""
    return sorted({*range(min(width, 3)), *islice(wordy, 4)})


def left_out(table: Table, wanted: Wanted, options: ReadOptions) -> Table:
    """The table without them. A label alone proves nothing: "Total" is also a kind of surgery."""
    frame, last = table.frame, len(table.frame) - 1
    if len(frame) < _FEWEST_ROWS:
        return table
    places = places_of(list(frame.columns), wanted)[:_SUMMED]
    columns = [frame.iloc[:, place].reset_index(drop=True) for place in places]
    labels = _labels(frame)
    suspects = np.zeros(len(frame), bool)
    suspects[list(labels)] = True
    suspects[last] |= any(map(_ends_high, columns))
    if not suspects.any():
        return table

    numbers = list(_numbers(columns, suspects, table, options))
    found = _sum_up(numbers, suspects, labels)
    if not found.any():
        lone = [row for row in (0, last) if row in labels and len(labels) == 1]
        kept = [_kept_note(labels[row], row) for row in lone if _is_plain_total(labels[row])]
        return replace(table, notes=[*table.notes, *kept])
    label = labels.get(int(np.flatnonzero(found)[-1]))
    which = "the last, which has no label" if label is None else f"labelled {quoted(label)}"
    which = f"one of them {which}" if found.sum() > 1 else which
    note = Note(f"Left out {counted(found.sum(), 'row')} of totals of the other rows, {which}.")
    return replace(table, frame=frame[~found].reset_index(drop=True), notes=[*table.notes, note])


def _labels(frame: pd.DataFrame) -> dict[int, str]:
    """By row, any word that may mark it as a summary."""
    wordy = (place for place, dtype in enumerate(frame.dtypes[:_SEARCHED]) if dtype.kind == "O")
    places = label_places(frame.shape[1], (p for p in wordy if _has_words(frame.iloc[:9, p])))
    found: dict[int, str] = {}
    for column in pd.Series(frame.index), *(frame.iloc[:, place] for place in places):
        if column.dtype.kind != "O":
            continue
        cells = text.of(column)
        marked, summaries = text.matches(cells, _TOTAL), text.matches(cells, _SUMMARY)
        if not summaries[:-_END_ROWS].any():
            marked |= summaries
        rows = np.flatnonzero(marked)
        found |= dict(zip(rows.tolist(), cells.take(rows).to_pylist(), strict=True))
    return found


def _has_words(top: Column) -> bool:
    return not any(text.is_value(cell) for cell in top.dropna().tolist())


def _ends_high(column: Column) -> bool:
    """A quick look, to spare most tables the sums."""
    if column.dtype.kind not in "iufO":
        return False
    *top, last = map(_size, column.array[[*range(_FEWEST_ROWS - 1), -1]])
    return last > 2 * max(top)


def _size(cell: Any) -> float:
    """Roughly, whichever the decimal mark: 1,250.50 and 1.250,50 are both 1250."""
    if isinstance(cell, str):
        digits = re.search(r"[0-9][0-9.,' ]*", cell[:30])
        cell = digits and re.sub(r"[.,](?=.*[.,])|[' ]", "", digits[0]).replace(",", ".")
    with suppress(TypeError, ValueError, OverflowError):
        return abs(float(np.nan_to_num(float(cell))))
    return 0.0


def _numbers(
    columns: list[Column], suspects: Bools, table: Table, options: ReadOptions
) -> Iterator[Floats]:
    for column in columns:
        if column.dtype.kind == "O":
            words = [row for row in np.flatnonzero(suspects) if text.is_word(column.iloc[row])]
            column = column.mask(column.index.isin(words))
        with suppress(LottaError):
            found, _ = values.interpret(column, options, table.habits)
            if found.dtype.kind == "f" and found.nunique() > 2 and found[~suspects].count():
                yield found.clip(-1e100, 1e100).to_numpy()


def _sum_up(numbers: list[Floats], suspects: Bools, labels: dict[int, str]) -> Bools:
    """Which of the suspects the arithmetic convicts."""
    rows = np.flatnonzero(suspects)
    labelled = np.array([row in labels for row in rows])
    certain, grand, partial, mean, beyond, filled = np.zeros((6, rows.size), bool)
    for column in numbers:
        own, others = column[rows], column[~suspects & ~np.isnan(column)]
        running = np.nancumsum(np.where(suspects, 0, column))[rows]
        large, summed = np.abs(own) > 3 * np.abs(others).max(), _equal(own, others.sum())
        certain |= summed & large
        grand |= summed
        partial |= _equal(own, np.diff(running, prepend=0)) & (np.diff(rows, prepend=-1) > 2)
        mean |= np.abs(own - others.mean()) < 0.02 * others.std()
        beyond |= large
        filled |= ~np.isnan(own)
    at_end = labelled & (rows - np.arange(rows.size) == suspects.size - rows.size)
    within = labelled & ~at_end & ~certain
    subtotals = within.any() and partial[within].mean() >= 0.8
    # A label that ordinary rows have too needs stronger proof.
    closing = [labels[row] for row in rows[at_end]]
    if subtotals or (not within.any() and len(set(closing)) == len(closing)):
        empty = bool(numbers) and not filled[at_end].any()
        at_end &= empty or (grand | partial | mean | beyond)[at_end].any()
    else:
        at_end &= beyond & (rows == suspects.size - 1)
    found = np.zeros(suspects.size, bool)
    found[rows] = certain | (within & subtotals) | at_end
    return found


def _equal(own: Floats, sums: Floats | float) -> Bools:
    """But for rounding."""
    return np.asarray((own != 0) & (np.abs(own - sums) <= 1e-3 * np.abs(own)))


def _is_plain_total(label: str) -> bool:
    return bool(re.fullmatch(r"(grand )?totals?:?", label, re.IGNORECASE))


def _kept_note(label: str, row: int) -> Note:
    return Note(
        f"The {'last' if row else 'first'} row is labelled {quoted(label)}, but does not hold the "
        "totals of the others, so it was kept. If it is no case, delete it."
    )
