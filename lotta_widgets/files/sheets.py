"""Excel workbooks."""

from pathlib import Path
from typing import Any

import pandas as pd

from lotta_widgets.common.words import fold, listing
from lotta_widgets.errors import LottaError
from lotta_widgets.files import cells, limits
from lotta_widgets.files.options import ReadOptions


def read(path: Path, wanted: list[Any], options: ReadOptions) -> tuple[list[Any], pd.DataFrame]:
    """The header and the cells below it, from the one sheet that has the `wanted` columns."""
    with pd.ExcelFile(path) as book:
        names, sheet = [str(name) for name in book.sheet_names], options.sheet
        name = _only_fit(book, wanted) if sheet is None else _named(names, sheet)
        grid = _cells(book, name, int(min(options.max_rows, 2**31)) + cells.TOP_ROWS + 1)
    header = cells.header_row(grid.head(cells.TOP_ROWS).to_numpy().tolist())
    limits.check_rows(len(grid) - header - 1, options)
    return grid.iloc[header].tolist(), grid.iloc[header + 1 :]


def _cells(book: pd.ExcelFile, name: Any, rows: int) -> pd.DataFrame:
    grid = pd.read_excel(
        book, name, header=None, dtype=object, nrows=rows, keep_default_na=False, na_values=[""]
    )
    return pd.DataFrame(grid)


def _named(names: list[str], sheet: str | int) -> str:
    found = [name for name in names if fold(name) == fold(sheet)]
    if type(sheet) is int and 0 <= sheet < len(names):
        return names[sheet]
    if not found:
        raise LottaError(f"There is no sheet {sheet!r}. The workbook has {listing(names)}.")
    return found[0]


def _only_fit(book: pd.ExcelFile, wanted: list[Any]) -> Any:
    tops = {name: _cells(book, name, cells.TOP_ROWS) for name in book.sheet_names}
    tables = [name for name, top in tops.items() if (top.count(axis=1) > 1).sum() > 1]
    fitting = [
        name
        for name in tables
        if set(map(fold, wanted)) <= set(map(fold, tops[name].to_numpy().flat))
    ]
    choices = fitting or tables or list(tops)[:1]
    if len(choices) > 1:
        raise LottaError(
            f"The sheets {listing(choices)} each hold a table. "
            f"Choose one, as in sheet={choices[0]!r}."
        )
    return choices[0]
