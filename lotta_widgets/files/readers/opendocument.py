"""LibreOffice's `.ods`.

A row or a cell may repeat any number of times, and python-calamine writes the repeats out before a
limit can be checked: see `test_the_default_limits_hold_under_a_cap_on_memory_and_time`. It also
reads an error as 0: see `test_an_error_in_an_ods_cell_is_missing_whatever_value_it_stores`.
"""

import datetime
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import repeat
from typing import Any
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from lotta_widgets.files import limits
from lotta_widgets.files.header import TOP_ROWS, Row, Sheets
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.spelling.text import ERROR

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("office", "table", "text")
)
_SECONDS_IN = {"D": 86_400, "H": 3600, "M": 60, "S": 1}


def sheets(archive: ZipFile, options: ReadOptions) -> Sheets:
    found: Sheets = {}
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
    for spaces in cell.iter(f"{_TEXT}s"):
        spaces.text = " "
    shown = "\n".join("".join(part.itertext()) for part in cell.findall(f"{_TEXT}p"))
    if re.fullmatch(ERROR, shown, re.IGNORECASE):  # Excel stores a 0 behind it
        return shown
    with suppress(ValueError, OverflowError):  # a date beyond the calendar is missing
        match cell.get(f"{_OFFICE}value-type"):
            case "float" | "percentage" | "currency":
                return float(cell.attrib[f"{_OFFICE}value"])
            case "date":
                return datetime.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
            case "time":
                return _duration(cell.attrib[f"{_OFFICE}time-value"])
            case "boolean":
                return cell.attrib[f"{_OFFICE}boolean-value"] in ("true", "1")
        return shown
    return ""


def _duration(written: str) -> datetime.timedelta:
    """Such as -PT100H30M00S. pandas takes no more than two digits for the hours."""
    parts = re.findall(r"([0-9.]+)([DHMS])", written)
    seconds = sum(float(count) * _SECONDS_IN[unit] for count, unit in parts)
    return datetime.timedelta(seconds=-seconds if "-" in written else seconds)
