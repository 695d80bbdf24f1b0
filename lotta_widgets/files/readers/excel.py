"""Excel's workbooks, through openpyxl and xlrd.

python-calamine is quicker, but it fills the whole rectangle up to a stray cell, and reads any date
before 1900 as midnight: see `test_a_stray_cell_in_a_sheets_far_corner_costs_nothing` and
`test_a_workbooks_dates_and_durations_keep_their_values`.
"""

import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from lotta_widgets.files.header import Row, Sheets
from lotta_widgets.files.readers.optional import require

_STRICT, _TRANSITIONAL = rb"purl\.oclc\.org/ooxml/(\w+)/", rb"schemas.openxmlformats.org/\1/2006/"
_FORMULA_END = rb"[/:]f>"
# Programs that store 0 for each result ask Excel to work them all out on opening.
_STALE = rb'fullCalcOnLoad="(?:1|true)"'


def old_sheets(path: Path) -> Sheets:
    from openpyxl.styles.numbers import is_timedelta_format
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    xlrd = require("xlrd", "old Excel")
    book = xlrd.open_workbook(path, logfile=io.StringIO(), ragged_rows=True, formatting_info=True)
    epoch = MAC_EPOCH if book.datemode else WINDOWS_EPOCH

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:  # xlrd's own conversion knows no durations
            shown = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
            with suppress(OverflowError):
                return from_excel(cell.value, epoch, is_timedelta_format(shown))
        if cell.ctype in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_ERROR):
            return ""
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(sheet: Any) -> Iterator[Row]:
        return (list(map(value, row)) for row in sheet.get_rows())

    return {sheet.name: partial(rows, sheet) for sheet in book.sheets()}


def new_sheets(archive: ZipFile, *, results: bool = True) -> Sheets:
    """Each cell's value, or without `results` the cell itself, which tells if it is a formula."""
    import openpyxl

    book = openpyxl.load_workbook(_transitional(archive), read_only=True, data_only=results)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state too few rows, and some a million too many
    return {sheet.title: partial(sheet.iter_rows, values_only=results) for sheet in book.worksheets}


def blank_uncomputed(archive: ZipFile, sheet: str, grid: list[Row]) -> Counter[int]:
    """Empty the formulas that a script wrote and no spreadsheet worked out. Count by column."""
    if not _holds(archive, "xl/worksheets/", _FORMULA_END):
        return Counter()
    no_results = ("", 0) if _holds(archive, "xl/workbook.xml", _STALE) else ("",)
    found = []
    for row, cells in zip(grid, new_sheets(archive, results=False)[sheet](), strict=True):
        for place in (n for n, cell in enumerate(cells) if cell.data_type == "f"):
            if place < len(row) and row[place] not in no_results:
                return Counter()  # a spreadsheet works out all of them or none
            found.append((row, place))
    for row, place in found:
        if place < len(row):
            row[place] = ""
    return Counter(place for _, place in found)


def _transitional(archive: ZipFile) -> Any:
    """The workbook as a file. A Strict Open XML one has namespaces that openpyxl does not know."""
    if not _holds(archive, "_rels/.rels", _STRICT):
        return archive.fp
    with ZipFile(file := io.BytesIO(), "w") as copy:
        for part in archive.namelist():
            copy.writestr(part, re.sub(_STRICT, _TRANSITIONAL, archive.read(part)))
    return file


def _holds(archive: ZipFile, prefix: str, pattern: bytes) -> bool:
    parts = (name for name in archive.namelist() if name.startswith(prefix))
    return any(re.search(pattern, archive.read(part)) for part in parts)
