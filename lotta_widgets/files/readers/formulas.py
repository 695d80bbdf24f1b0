"""Formulas that a script wrote into an Excel workbook, and that no spreadsheet has worked out."""

import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from lotta_widgets.files import limits
from lotta_widgets.files.header import Row

_BOOK = "xl/workbook.xml"
_CHUNK = 1 << 20
_FORMULA_END = re.compile(rb"[/:]f>")
# Programs that store 0 for each result ask Excel to work them all out on opening.
_STALE = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


def blank_uncomputed(path: Path, sheet: str, grid: list[Row]) -> Counter[int]:
    """Empty those cells of the sheet's `grid`, and count them by column."""
    if not limits.start_of(path).startswith(limits.ZIP):
        return Counter()
    with zipfile.ZipFile(path) as archive:
        parts = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        if not any(_holds(archive, part, _FORMULA_END) for part in parts):
            return Counter()
        stale = _BOOK in archive.namelist() and _holds(archive, _BOOK, _STALE)
    found = []
    for row, place in _formulas(path, sheet):
        result = grid[row][place] if place < len(grid[row]) else ""
        if result != "" and not (stale and result == 0):
            return Counter()  # a spreadsheet works out all of them or none
        found.append((row, place))
    for row, place in found:
        if place < len(grid[row]):
            grid[row][place] = ""
    return Counter(place for _, place in found)


def _holds(archive: zipfile.ZipFile, name: str, pattern: re.Pattern[bytes]) -> bool:
    with archive.open(name) as part:
        before = b""
        while chunk := part.read(_CHUNK):
            if pattern.search(before + chunk):
                return True
            before = chunk[-len(pattern.pattern) :]
    return False


def _formulas(path: Path, name: str) -> Iterator[tuple[int, int]]:
    import openpyxl

    with path.open("rb") as file, closing(openpyxl.load_workbook(file, read_only=True)) as book:
        book[name].reset_dimensions()
        for row, cells in enumerate(book[name].iter_rows()):
            yield from ((row, n) for n, cell in enumerate(cells) if cell.data_type == "f")
