"""LibreOffice's `.ods`.

The format lets a row or a cell repeat any number of times. Libraries write the repeats out before
a limit can be checked, so the cells are read here.
"""

import datetime
import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import repeat
from typing import Any
from xml.etree.ElementTree import Element, iterparse

import pandas as pd

from lotta_widgets.files import limits
from lotta_widgets.files.header import TOP_ROWS, Row
from lotta_widgets.files.options import ReadOptions

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("office", "table", "text")
)


def sheets(
    archive: zipfile.ZipFile, options: ReadOptions
) -> dict[str, Callable[[], Iterable[Iterable[Any]]]]:
    found: dict[str, Callable[[], Iterable[Iterable[Any]]]] = {}
    runs: list[tuple[Row, int]] = []
    size = 0
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                cells = _runs(element)
                times = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                size += times * sum(count for _, count in cells)
                limits.check_cells(size, options)
                runs.append(([cell for cell, count in cells for _ in range(count)], times))
                element.clear()
            elif element.tag == f"{_TABLE}table":
                found[element.get(f"{_TABLE}name", "")] = partial(_rows, runs, options)
                runs = []
                element.clear()
    return found


def _rows(runs: list[tuple[Row, int]], options: ReadOptions) -> Iterator[Row]:
    """Empty rows often fill a sheet to its end."""
    end = max((place for place, (row, _) in enumerate(runs, 1) if row), default=0)
    for row, times in runs[:end]:
        limits.check_rows(times - TOP_ROWS, options)
        yield from repeat(row, times)


def _runs(row: Element) -> list[tuple[Any, int]]:
    """Each value and how often it repeats, up to the last that is not empty."""
    runs = [(_value(cell), int(cell.get(f"{_TABLE}number-columns-repeated", 1))) for cell in row]
    while runs and runs[-1][0] == "":
        runs.pop()
    return runs


def _value(cell: Element) -> Any:
    match cell.get(f"{_OFFICE}value-type"):
        case "float" | "percentage" | "currency":
            number = float(cell.attrib[f"{_OFFICE}value"])
            return int(number) if number.is_integer() and abs(number) < 2**53 else number
        case "date":
            return datetime.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
        case "time":
            return pd.Timedelta(cell.attrib[f"{_OFFICE}time-value"]).to_pytimedelta()
        case "boolean":
            return cell.attrib[f"{_OFFICE}boolean-value"] in ("true", "1")
    for spaces in cell.iter(f"{_TEXT}s"):
        spaces.text = " "
    return "\n".join("".join(part.itertext()) for part in cell.findall(f"{_TEXT}p"))
