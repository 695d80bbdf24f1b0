"""Read a table from a file of any supported format."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from lotta_widgets.common.options import among
from lotta_widgets.errors import LottaError
from lotta_widgets.files import formats, limits, totals
from lotta_widgets.files.notes import Note
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.readers import arrow, delimited, packed, r, readstat, sheets, stata
from lotta_widgets.files.table import Table, Wanted

_READERS = {
    "text": delimited.read,
    "workbook": sheets.read,
    "Stata": stata.read,
    "SPSS": readstat.read,
    "SAS": readstat.read,
    "Parquet": arrow.read_parquet,
    "Feather": arrow.read_feather,
    "R": r.read,
}


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    header: int | str | None = "auto",
    encoding: str | None = None,
    decimal: str | None = None,
    dash: str | None = None,
    dayfirst: bool | None = None,
    latest_year: int | None = None,
    max_rows: int = ReadOptions.max_rows,
    max_bytes: int = ReadOptions.max_bytes,
) -> pd.DataFrame:
    """Read text, a workbook, or a file of Stata, SPSS, SAS, R, Parquet or Feather, packed or not.

    The encoding, separator, header row, decimal mark and order of dates are found from the
    file. A column that could be read in two ways stays text, and a `Study` that uses it says
    which option settles it. What was assumed goes into that study's `notes`.

    Args:
        path: The file. Its ending gives its format.
        sheet: A workbook's sheet, a file in a `.zip` or a data frame in an R workspace: by name,
            or by position from 0.
        header: The row of the column names in text or a workbook, counted from 0 with blank rows
            included. With None there are no names, and the columns are called 0, 1, 2 and so on.
        encoding: The encoding of the file's text, if it is not UTF-8, UTF-16 or Windows-1252.
        decimal: The decimal mark of numbers that are stored as text, `"."` or `","`.
        dash: Whether a dash among numbers is `"zero"` or `"missing"`. By default it is zero among
            amounts that have a sign of currency.
        dayfirst: Whether 03/04/2021 is the third of April.
        latest_year: The last year that two digits may stand for: with 1999, 03/04/21 is in 1921.
        max_rows: Refuse a longer table.
        max_bytes: Refuse a larger file, packed or unpacked.

    Raises:
        LottaError: If the file is missing, damaged, too large or ambiguous.

    Examples:
        >>> from pathlib import Path
        >>> _ = Path("marks.csv").write_text("pupil;mark\\nA;7,5\\nB;8,25\\n")
        >>> lw.read_table("marks.csv")["mark"].tolist()
        [7.5, 8.25]
    """
    options = ReadOptions(**among(locals(), ReadOptions))
    return read(path, None, options).to_frame(options)


def read(path: str | os.PathLike[str], wanted: Wanted, options: ReadOptions) -> Table:
    """The `wanted` columns of a file, whose names also tell which sheet and row to look in."""
    table = totals.left_out(with_totals(path, wanted, options), wanted, options)
    limits.check_rows(len(table.frame), options)
    return table


def with_totals(path: str | os.PathLike[str], wanted: Wanted, options: ReadOptions) -> Table:
    """The same with any rows of totals, which only the columns of a study can tell for sure."""
    file = _existing(path)
    try:
        limits.check_file(file, options)
        with packed.unpacked(file, wanted, options) as (inner, remaining):
            return _READERS[formats.of(inner) or "text"](inner, wanted, remaining)
    except LottaError:
        raise
    except PermissionError as error:
        raise LottaError(f"No permission to read {file.name!r}. Is it open elsewhere?") from error
    except MemoryError as error:
        raise LottaError(
            f"{file.name!r} does not fit in this machine's memory, or is damaged. Save only the "
            "rows and columns that you need."
        ) from error
    except Exception as error:  # each library has its own ways to fail on a damaged file
        cause = f"{file.name!r} is damaged, or is not a {file.suffix.lower()} file"
        way_out = "Save it again from the program that made it."
        said = f"{cause} ({type(error).__name__}: {str(error)[:120]}). {way_out}"
        raise Note(said, on_screen=f"{cause}. {way_out}").refusal() from error


def _existing(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise LottaError(f"Give the path of a file, not a {type(path).__name__}.")
    file = Path(os.path.expanduser(path))  # noqa: PTH111 (pathlib's raises on an unknown user)
    if not os.path.isfile(file):  # noqa: PTH113 (pathlib's raises on a name that is too long)
        raise LottaError(f"There is no file {os.fspath(path)!r}. Check its name and folder.")
    if file.suffix.lower() == ".lotta":
        raise LottaError(f"{file.name!r} is a saved fit. Open it with load().")
    if formats.of(file) is None:
        raise LottaError(
            f"The ending of {file.name!r} names no format that can be read. "
            f"Save the table as one of {', '.join(formats.SUFFIXES)}."
        )
    return file
