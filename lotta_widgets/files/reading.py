"""Read a table from a file of any supported format."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from lotta_widgets.common.options import among
from lotta_widgets.errors import LottaError
from lotta_widgets.files import cells, delimited, limits, packages, sheets
from lotta_widgets.files.options import ReadOptions

_TEXT = (".csv", ".tsv", ".tab", ".txt")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls")
_TYPED = {
    ".dta": packages.read_stata,
    ".sav": packages.read_spss_or_sas,
    ".zsav": packages.read_spss_or_sas,
    ".sas7bdat": packages.read_spss_or_sas,
    ".xpt": packages.read_spss_or_sas,
    ".parquet": packages.read_parquet,
    ".rds": packages.read_rds,
}
SUFFIXES = (*_TEXT, *_WORKBOOKS, *_TYPED)


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    max_rows: int = ReadOptions.max_rows,
    max_bytes: int = ReadOptions.max_bytes,
) -> pd.DataFrame:
    """Read CSV, TSV, Excel, Stata, SPSS, SAS, Parquet or R's `.rds` into a data frame.

    The encoding, separator, header row, decimal mark and order of dates are found from the
    file. A column that could be read in two ways stays text, and a `Study` that uses it says
    which option settles it.

    Args:
        path: The file. Its ending gives its format.
        sheet: A workbook's sheet, by name or by position from 0.
        encoding: A text file's encoding, if it is not UTF-8, UTF-16 or Windows-1252.
        decimal: The decimal mark, `"."` or `","`.
        dayfirst: Whether 03/04/2021 is the third of April.
        max_rows: Refuse a longer table.
        max_bytes: Refuse a larger file, packed or unpacked.

    Raises:
        LottaError: If the file is missing, damaged, too large or ambiguous.
    """
    return read(path, [], ReadOptions(**among(locals(), ReadOptions)))


def read(path: str | os.PathLike[str], wanted: list[Any], options: ReadOptions) -> pd.DataFrame:
    """`read_table`, told which columns are `wanted`, so that it can find their sheet."""
    file = _existing(path)
    suffix = file.suffix.lower()
    if suffix == ".xls":
        packages.require("xlrd", "old Excel")
    try:
        limits.check_file(file, options)
        if suffix in _TYPED:
            table = _TYPED[suffix](file, options)
            limits.check_rows(len(table), options)
            return table
        if suffix in _WORKBOOKS:
            return cells.table(*sheets.read(file, wanted, options), options)
        return cells.table(*delimited.read(file, options), options)
    except LottaError:
        raise
    except PermissionError as error:
        raise LottaError(f"No permission to read {file.name!r}. Is it open elsewhere?") from error
    except Exception as error:  # each reader has its own ways to fail on a damaged file
        raise LottaError(
            f"{file.name!r} is damaged, or is not a {suffix} file ({type(error).__name__}: "
            f"{str(error)[:120]}). Save it again from the program that made it."
        ) from error


def _existing(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise LottaError(f"Give the path of a file, not a {type(path).__name__}.")
    file = Path(os.path.expanduser(path))  # noqa: PTH111 (pathlib's raises on an unknown user)
    if not os.path.isfile(file):  # noqa: PTH113 (pathlib's raises on a name that is too long)
        raise LottaError(f"There is no file {os.fspath(path)!r}. Check its name and folder.")
    if file.suffix.lower() == ".lotta":
        raise LottaError(f"{file.name!r} is a saved fit. Open it with load().")
    if file.suffix.lower() not in SUFFIXES:
        raise LottaError(
            f"The ending of {file.name!r} names no format that can be read. "
            f"Save the table as one of {', '.join(SUFFIXES)}."
        )
    return file
