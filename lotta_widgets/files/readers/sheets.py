"""Workbooks: Excel's, old and new, and LibreOffice's."""

import io
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

from lotta_widgets.common.muting import muted
from lotta_widgets.files import cells, choosing, header, limits
from lotta_widgets.files.header import TOP_ROWS, Row
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.readers import delimited, formulas, opendocument
from lotta_widgets.files.readers.optional import require
from lotta_widgets.files.table import Table, Wanted, has_all

#: By name, what gives each sheet's rows.
Sheets: TypeAlias = dict[str, Callable[[], Iterable[Iterable[Any]]]]
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_OLDEST_EXCEL = b"\t\0", b"\t\2", b"\t\4", b"\t\x08"


def read(path: Path, wanted: Wanted, options: ReadOptions) -> Table:
    """The one sheet that has the `wanted` columns."""
    start = limits.start_of(path)
    if path.suffix.lower() == ".xls" and _is_tabbed_text(start):
        return delimited.read(path, wanted, options)
    # openpyxl remarks on each style and extension that it skips.
    with muted(UserWarning), _opened(path, start, options) as sheets:
        name = choosing.one_of(list(sheets), "sheet", options, partial(_likely, sheets, wanted))
        grid, filled, size = [], 0, 0
        for row in map(_tidy, sheets[name]()):
            grid.append(row)
            filled, size = filled + bool(row), size + len(row) + 8
            limits.check_rows(filled - TOP_ROWS - options.rows_above, options)
            limits.check_cells(size, options)
        uncomputed = formulas.blank_uncomputed(path, name, grid)
    return cells.table(grid, wanted, options, uncomputed=uncomputed)


@contextmanager
def _opened(path: Path, start: bytes, options: ReadOptions) -> Iterator[Sheets]:
    """By the file's content, since its ending is often another workbook's."""
    if start.startswith(_OLD_EXCEL) or (path.suffix.lower() == ".xls" and start[:2] != b"PK"):
        xlrd = require("xlrd", "old Excel")
        with xlrd.open_workbook(path, logfile=io.StringIO(), ragged_rows=True) as old:
            yield {sheet.name: partial(_old_rows, xlrd, sheet) for sheet in old.sheets()}
        return
    with path.open("rb") as file:
        with zipfile.ZipFile(file) as archive:
            if "content.xml" in archive.namelist():
                yield opendocument.sheets(archive, options)
                return
        import openpyxl

        with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
            yield {sheet.title: partial(_new_rows, sheet) for sheet in book.worksheets}


def _is_tabbed_text(start: bytes) -> bool:
    """As many a program's "export to Excel" is."""
    first_line = start.replace(b"\0", b"").partition(b"\n")[0]
    return b"\t" in first_line and not start.startswith((b"PK", _OLD_EXCEL, b"<", *_OLDEST_EXCEL))


def _old_rows(xlrd: Any, sheet: Any) -> Iterator[Row]:
    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, sheet.book.datemode)
            return moment.time() if cell.value < 1 else moment
        if (
            cell.ctype == xlrd.XL_CELL_NUMBER
            and cell.value.is_integer()
            and abs(cell.value) < 2**53
        ):
            return int(cell.value)
        kinds = {xlrd.XL_CELL_ERROR: "", xlrd.XL_CELL_BOOLEAN: bool(cell.value)}
        return kinds.get(cell.ctype, cell.value)

    return (list(map(value, row)) for row in sheet.get_rows())


def _new_rows(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some programs state too few rows, and some a million too many
    return sheet.iter_rows(values_only=True)


def _tidy(cells: Iterable[Any]) -> Row:
    row = [
        cell.strip() if isinstance(cell, str) else "" if cell is None or cell != cell else cell
        for cell in cells
    ]
    while row and row[-1] == "":
        row.pop()
    return row


def _likely(sheets: Sheets, wanted: Wanted) -> list[str]:
    tops = {name: list(map(_tidy, islice(rows(), TOP_ROWS))) for name, rows in sheets.items()}
    tables = [name for name, top in tops.items() if sum(header.filled(r) > 1 for r in top) > 1]
    fitting = [name for name in tables if any(has_all(row, wanted) for row in tops[name])]
    return fitting or tables or list(sheets)[:1]
