"""CSV and its relatives, in whatever encoding and dialect they were saved."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice
from pathlib import Path

import pandas as pd

from lotta_widgets.errors import LottaError
from lotta_widgets.files import cells, limits
from lotta_widgets.files.options import ReadOptions

# In order of precedence: commas between semicolons are decimal commas.
_SEPARATORS = "\t;,|"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CHUNK = 1 << 22


def read(path: Path, options: ReadOptions) -> tuple[list[str], pd.DataFrame]:
    """The header and the cells below it, all as text."""
    encoding = _encoding(path, options)
    with path.open(encoding=encoding) as file:
        top = list(islice(iter(lambda: file.readline(_CHUNK), ""), cells.TOP_ROWS))
    if top:
        top[0] = top[0].removeprefix("\ufeff")
    if any("\0" in line for line in top):
        raise LottaError(f"{path.name!r} is not a text table. Give it the ending of its format.")
    # Excel's hint of the separator, and comments, are no part of the table.
    top = ["\n" if re.match(r'"?sep=.|# ', line) else line for line in top]
    separator = max(_SEPARATORS, key=lambda mark: _regularity(top, mark))

    reader = csv.reader(top, delimiter=separator, skipinitialspace=True)
    rows, ends = [], []
    for row in reader:
        rows.append(row)
        ends.append(reader.line_num)
    header = cells.header_row(rows)
    width = max(map(len, rows[header:]))
    with path.open(encoding=encoding) as file:
        for _ in range(ends[header]):
            file.readline()
        body = _body(file, separator, width, path)
    limits.check_rows(len(body), options)
    names = rows[header]
    _refuse_overflow(names, body, path)
    return names, body


def _body(file: io.TextIOBase, separator: str, width: int, path: Path) -> pd.DataFrame:
    try:
        return pd.read_csv(
            file,
            sep=separator,
            header=None,
            names=range(width),
            dtype="string",
            na_filter=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        raise LottaError(
            f"The rows of {path.name!r} differ in their number of fields, or a quote is never "
            f"closed ({str(error).strip().rpartition(': ')[2]}, counting from the header). "
            "Mend that line, or save the file again."
        ) from None


def _refuse_overflow(names: list[str], body: pd.DataFrame, path: Path) -> None:
    """Values beyond the header mean that some have slipped into the wrong column."""
    beyond = body.iloc[:, len(names) :].fillna("")
    if any((beyond[place].str.strip() != "").any() for place in beyond):
        raise LottaError(
            f"Some rows of {path.name!r} have more fields than its header has names, so their "
            "values cannot be matched to columns. Name every column, and quote any value that "
            "holds the separator."
        )


def _regularity(lines: list[str], separator: str) -> float:
    """How many lines split into the commonest number of fields, if that is above one."""
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    # A title may hold a comma by chance, so an earlier separator wins a near tie.
    return max(widths.values(), default=0) * (1.0 if separator in "\t;" else 0.8)


def _encoding(path: Path, options: ReadOptions) -> str:
    with path.open("rb") as file:
        start = file.read(4096)
    if (given := options.encoding) is not None:
        guesses = [given]
    elif marked := [name for mark, name in _MARKS.items() if start.startswith(mark)]:
        guesses = marked[:1]
    elif start.count(0) > len(start) // 4:
        guesses = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    else:
        guesses = ["utf-8", "cp1252"]
    for guess in guesses:
        try:
            _count_lines(path, guess, options)
        except UnicodeError:
            continue
        except (LookupError, TypeError):
            raise LottaError(f"There is no encoding {given!r}. Try 'utf-8' or 'cp1252'.") from None
        return guess
    raise LottaError(
        f"{path.name!r} is not text in {' or '.join(guesses)}. Name its encoding with encoding=."
    )


def _count_lines(path: Path, encoding: str, options: ReadOptions) -> None:
    """Decode the whole file in pieces, and stop as soon as it is clearly too long."""
    lines = 0
    with path.open(encoding=encoding) as file:
        while piece := file.read(_CHUNK):
            lines += re.sub("\n\n+", "\n", piece).count("\n")
            limits.check_rows(lines - cells.TOP_ROWS, options)
