"""A grid of cells, as people lay it out, becomes a table."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from lotta_widgets.errors import LottaError
from lotta_widgets.files import text
from lotta_widgets.files.options import ReadOptions

#: The header is looked for in this many rows.
TOP_ROWS = 60


def header_row(rows: Sequence[Sequence[Any]]) -> int:
    """Which of the top rows holds the column names: the first that is about as full as any."""
    filled = [sum(not _is_blank(cell) for cell in row) for row in rows]
    if not any(filled):
        raise LottaError("The file holds no table. Check that it is the right one.")
    fullest = max(filled)
    # An index column has no name, so the header may be a cell short.
    first = next(
        row for row, count in enumerate(filled) if count >= max(fullest - 1, min(fullest, 2))
    )
    # But so may a title, and then a fuller row of names follows it.
    for row in range(first, len(rows)):
        if filled[row] and not _is_names(rows[row]):
            break
        if filled[row] == fullest and not (filled[first] < fullest and _is_blank(rows[first][0])):
            return row
    return first


def table(header: Sequence[Any], body: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    """Name the columns, drop what is blank, and read numbers and dates that are beyond doubt.

    A column in doubt stays text, so that it stops only a study that uses it.
    """
    names = ["" if _is_blank(name) else str(name).strip() for name in header]
    names += [""] * (body.shape[1] - len(names))
    cells = [body.iloc[:, place] for place in range(body.shape[1])]
    words = {place: text.clean(cell) for place, cell in enumerate(cells) if _is_text(cell)}
    if options.decimal is None:
        # One column that settles the decimal mark settles it for the others.
        proofs = {min(m) for m in map(text.decimal_marks, words.values()) if len(m) == 1}
        options = replace(options, decimal=proofs.pop() if len(proofs) == 1 else None)
    for place, column in words.items():
        cells[place] = _typed(column, options)
    kept = [
        cell.rename(name or f"column {place + 1}")
        for place, (name, cell) in enumerate(zip(names, cells, strict=False))
        if name or cell.notna().any()
    ]
    if not kept:
        raise LottaError("The file holds no rows below its header. Check that it is the right one.")
    frame = pd.concat(kept, axis=1)
    blank = pd.Series(True, index=body.index)
    for place in range(body.shape[1]):
        blank[blank] = body.iloc[:, place][blank].astype("string").str.strip().fillna("") == ""
    return frame[~blank].reset_index(drop=True).infer_objects()


def _typed(words: text.Column, options: ReadOptions) -> Any:
    with contextlib.suppress(text.Ambiguous):
        if (parsed := text.parse(words, options)) is not None:
            return parsed
    return words


def _is_text(column: text.Column) -> bool:
    return pd.api.types.infer_dtype(column, skipna=True) == "string"


def _is_names(row: Sequence[Any]) -> bool:
    cells = pd.Series([str(cell).strip() for cell in row if not _is_blank(cell)], dtype="string")
    return not cells.str.fullmatch(r"[-+.,:/\d]*\d(?:[eE][-+]?\d+)?").any()


def _is_blank(cell: Any) -> bool:
    return bool(pd.isna(cell)) or not str(cell).strip()
