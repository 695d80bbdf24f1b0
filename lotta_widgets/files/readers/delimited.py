"""CSV and its relatives, in whatever dialect they were saved."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import TextIO

from lotta_widgets.errors import LottaError
from lotta_widgets.files import cells, header
from lotta_widgets.files.header import TOP_ROWS, Row
from lotta_widgets.files.notes import Note
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.readers import encodings
from lotta_widgets.files.readers.quotes import Records
from lotta_widgets.files.spelling.text import is_value
from lotta_widgets.files.table import Table, Wanted

# In order of precedence: commas between semicolons are decimal commas.
_SEPARATORS = "\t;,|"
_LONGEST_LINE = 1 << 24
# Excel's hint of the separator, and comments.
_ASIDE = re.compile(r'"?sep=.?|# ')


def read(path: Path, wanted: Wanted, options: ReadOptions) -> Table:
    skipped = options.rows_above
    encoding, guessed = encodings.of_text(path, options)
    with path.open(encoding=encoding) as file, _long_fields():
        lines = _lines(file, path)
        top = list(islice(lines, min(skipped, 10_000) + TOP_ROWS))
        if any("\0" in line for line in top):
            raise LottaError(
                f"{path.name!r} is not a text table. Give it the ending of its format."
            )
        top[:1] = [line.removeprefix("\ufeff") for line in top[:1]]
        separator, width = _dialect([n for n in top[skipped:] or top if not _ASIDE.match(n)])
        everything: Iterable[str] = chain(top, lines)
        if separator == " ":
            everything = map(_spaced, everything)
        records = Records(everything, separator, width)
        rows = iter(records)
        first = _without_asides(list(islice(rows, TOP_ROWS)), separator, width)
        notes = (
            [] if options.header is None else _name_the_row_names(first, top[1:], width, separator)
        )
        table = cells.table(chain(first, rows), wanted, options, separator)
    return replace(table, notes=[*guessed, *notes, *table.notes, *records.notes()])


@contextmanager
def _long_fields() -> Iterator[None]:
    """A cell may hold an essay or a map's outline, and the limit on it is the whole process's."""
    earlier = csv.field_size_limit(_LONGEST_LINE)
    try:
        yield
    finally:
        csv.field_size_limit(earlier)


def _lines(file: TextIO, path: Path) -> Iterator[str]:
    while line := file.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            raise LottaError(
                f"{path.name!r} has a line of over {_LONGEST_LINE:,} characters, so it is no "
                "table. Check that it is the right file."
            )
        if line != "\x1a":  # DOS ends a file so
            yield line


def _spaced(line: str) -> str:
    return line.replace("\t", " ").strip() + "\n"


def _dialect(lines: list[str]) -> tuple[str, int]:
    """The separator, and the usual number of fields."""
    split = {mark: _split(lines, mark) for mark in _SEPARATORS}
    found = {mark: _commonest(rows) for mark, rows in split.items()}

    def merit(mark: str) -> float:
        """Even rows count, and more so if they yield numbers, unlike lists such as I10;E11."""
        even = [row for row in split[mark] if len(row) == found[mark][0] > 1]
        numbers = sum(len(list(islice(filter(is_value, row), 2))) for row in even)
        # A title may hold a comma by chance, so an earlier separator wins a near tie.
        return (len(even) + numbers) * (1.0 if mark in "\t;" else 0.8)

    best = max(found, key=merit)
    spaced = _split(list(map(_spaced, lines)), " ")
    (width, count), (_, rival) = _commonest(spaced), found[best]
    # Spaces are in any text, so they must split more lines evenly, and into numbers.
    numeric = sum(len(row) == width and any(map(is_value, row)) for row in spaced)
    decimal_commas = best == "," and not any(re.search(r"\D,|,\D", n) for n in lines[-count:])
    lined_up = best == "\t" and _tabs_align(lines)
    if count > rival and 2 * numeric > count and (2 * rival < count or decimal_commas or lined_up):
        return " ", width
    return best, found[best][0]


def _tabs_align(lines: list[str]) -> bool:
    """Whether tabs and spaces both stand between numbers, as in columns that were lined up."""
    cells = (cell.split() for line in lines for cell in line.split("\t"))
    return any(
        len(parts) > 1 and all(re.fullmatch(r"-?\d+\.\d+|\d\d?", p) for p in parts)
        for parts in cells
    )


def _split(lines: list[str], separator: str) -> list[Row]:
    """Each line by itself, so that one open quote cannot hide the others."""
    return [next(csv.reader([n], delimiter=separator, skipinitialspace=True), []) for n in lines]


def _commonest(rows: list[Row]) -> tuple[int, int]:
    """The commonest number of fields above one, and how many rows have it."""
    return next(iter(Counter(len(row) for row in rows if len(row) > 1).most_common(1)), (1, 0))


def _without_asides(rows: list[Row], separator: str, width: int) -> list[Row]:
    """Empty the comments above the table. NumPy writes the names as the last of them."""
    asides = []
    for place, row in enumerate(rows):
        if _ASIDE.match(separator.join(row)):
            asides.append(place)
        elif len(row) >= width - 1 and header.filled(row) > 1:
            break
    tidy = [[] if place in asides else row for place, row in enumerate(rows)]
    if asides and rows[last := asides[-1]][0].startswith("#"):
        names = rows[last][1:] if separator == " " else list(rows[last])
        following = next((row for row in rows[last + 1 :] if header.filled(row)), [])
        if len(names) == width and not header.are_names(following):
            tidy[last] = [re.sub("^# (?!of )", "", names[0]), *names[1:]]
    return tidy


def _name_the_row_names(
    rows: list[Row], lines: list[str], width: int, separator: str
) -> list[Note]:
    """R's write.table, and a printed data frame, leave no place for their first column's name."""
    body = [row for row in rows[1:] if row]
    even = len(body) > 1 and all(len(row) == width for row in body) and any(r[-1] for r in body)
    if not (even and len(rows[0]) == width - 1 and header.are_names(rows[0])):
        return []
    starts = [row[0] for row in body]
    counting = all(re.fullmatch("[0-9]{1,9}", start) for start in starts) and all(
        int(before) < int(after) for before, after in pairwise(starts)
    )
    quoted = len(set(starts)) == len(starts) and all(n[0] == '"' for n in lines if n.strip())
    # Between commas, the extra field may come from a decimal comma.
    if header.are_names(body[0][1:]) or not (quoted or (counting and separator != ",")):
        return []
    rows[0].insert(0, "")
    words = (
        "The rows have one field more than there are names, and the first was taken for their "
        "number or label. If it is another column that lacks its name, name it."
    )
    return [] if counting and quoted else [Note(words)]
