"""Workbooks: Excel's, old and new, and LibreOffice's."""

from collections.abc import Iterable
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from lotta_widgets.common.muting import muted
from lotta_widgets.files import cells, choosing, header, limits
from lotta_widgets.files.header import TOP_ROWS, Row, Sheets
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.readers import delimited, excel, opendocument
from lotta_widgets.files.table import Table, Wanted, has_all

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_OLDEST_EXCEL = b"\t\0", b"\t\2", b"\t\4", b"\t\x08"


def read(path: Path, wanted: Wanted, options: ReadOptions) -> Table:
    """By the file's content, since its ending is often another workbook's."""
    start, uncomputed = limits.start_of(path), None
    if start.startswith(_OLD_EXCEL) or (path.suffix.lower() == ".xls" and start[:2] != b"PK"):
        if _is_tabbed_text(start):
            return delimited.read(path, wanted, options)
        _, grid = _chosen(excel.old_sheets(path), wanted, options)
    else:
        # openpyxl remarks on each style and extension that it skips.
        with muted(UserWarning), ZipFile(path) as archive:
            if "content.xml" in archive.namelist():
                _, grid = _chosen(opendocument.sheets(archive, options), wanted, options)
            else:
                name, grid = _chosen(excel.new_sheets(archive), wanted, options)
                uncomputed = excel.blank_uncomputed(archive, name, grid)
    return cells.table(grid, wanted, options, uncomputed=uncomputed)


def _is_tabbed_text(start: bytes) -> bool:
    """As many a program's "export to Excel" is."""
    first_line = start.replace(b"\0", b"").partition(b"\n")[0]
    return b"\t" in first_line and not start.startswith((_OLD_EXCEL, b"<", *_OLDEST_EXCEL))


def _chosen(sheets: Sheets, wanted: Wanted, options: ReadOptions) -> tuple[str, list[Row]]:
    """The name and rows of the one sheet that has the `wanted` columns."""
    name = choosing.one_of(list(sheets), "sheet", options, partial(_likely, sheets, wanted))
    grid, filled, size = [], 0, 0
    for row in map(_tidy, sheets[name]()):
        grid.append(row)
        filled, size = filled + bool(row), size + len(row) + 8
        limits.check_rows(filled - TOP_ROWS - options.rows_above, options)
        limits.check_cells(size, options)
    return name, grid


def _tidy(cells: Iterable[Any]) -> Row:
    row = list(map(_plain, cells))
    while row and row[-1] == "":
        row.pop()
    return row


def _plain(cell: Any) -> Any:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53:
        return int(cell)
    return cell.strip() if isinstance(cell, str) else "" if cell is None or cell != cell else cell


def _likely(sheets: Sheets, wanted: Wanted) -> list[str]:
    tops = {name: list(map(_tidy, islice(rows(), TOP_ROWS))) for name, rows in sheets.items()}
    tables = [name for name, top in tops.items() if sum(header.filled(r) > 1 for r in top) > 1]
    fitting = [name for name in tables if any(has_all(row, wanted) for row in tops[name])]
    return fitting or tables or list(sheets)[:1]
