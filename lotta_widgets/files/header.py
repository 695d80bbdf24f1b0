"""Which rows of a grid of cells are its names, and which are remarks above or below its data."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise, takewhile
from typing import Any, TypeAlias

from lotta_widgets.common.words import counted
from lotta_widgets.files.notes import Note, quoted
from lotta_widgets.files.spelling.text import is_value, is_word
from lotta_widgets.files.table import Wanted, has_all

#: Cells from left to right. An empty one is "".
Row: TypeAlias = list[Any]
#: By name, what gives the rows of each of a workbook's sheets.
Sheets: TypeAlias = dict[str, Callable[[], Iterable[Iterable[Any]]]]
#: The layout is judged from this many rows.
TOP_ROWS = 100
_MOST_UNDER_NAMES = 3
_REMARK = r"(?is)\W*(sources?|notes?|exported|generated|created)\b.*[: ].*|n ?= ?\d+|[*#©†].*"
_ROW_COUNT = r"(?i)\(?\d+ rows?\b[a-z .)]*"


def filled(row: Row) -> int:
    return len(row) - row.count("")


def find(rows: Sequence[Row], wanted: Wanted) -> int:
    """The row that has the wanted names, or else the first that is about as full as any."""
    likely = _fullest(rows)
    if has_all(rows[likely], wanted):
        return likely
    return next((place for place, row in enumerate(rows) if has_all(row, wanted)), likely)


def doubts(rows: Sequence[Row], place: int) -> list[Note]:
    """Why the row that `find` chose may be the wrong one."""
    names = [cell for cell in rows[place] if cell != ""]
    if _look_like_data(names):
        note = Note.of(
            f"Row {place + 1} was taken for the column names, but it looks like data.",
            "If the file has no names, give header=None, and the columns are called 0, 1, 2 and "
            "so on.",
            "If the file has no names, the columns can be called 0, 1, 2 and so on.",
            remedies={"The file has no names": {"header": None}},
        )
        return [note]
    above = [n for n, row in enumerate(rows[:place]) if filled(row) >= max(len(names), 2)]
    if not above:
        return []
    note = Note.of(
        f"The column names were taken from row {place + 1}, and the rows above were left out.",
        "If they are elsewhere, give header=, which counts rows from 0.",
        "If they are elsewhere, say in which row.",
        remedies={f"The names are in row {above[0] + 1}": {"header": above[0]}},
    )
    return [note]


def under_names(rows: Sequence[Row]) -> list[int]:
    """Which of the rows below the names hold units or questions: words, where numbers follow."""
    present = [place for place, row in enumerate(rows) if filled(row)]
    below = [rows[place] for place in present[_MOST_UNDER_NAMES:]] or list(rows[-1:])

    def describes(row: Row) -> bool:
        words = {place: cell for place, cell in enumerate(row) if is_word(cell)}
        columns = {place: column(below, place) for place in words}
        # A unit may look like a number, as $1000 does, but most do not.
        return sum(map(holds_values, columns.values())) > sum(map(is_value, row)) and not any(
            cell in columns[place] or re.fullmatch(r"[<>≤≥]=? ?[0-9.,]+", cell)
            for place, cell in words.items()
        )

    return list(takewhile(lambda place: describes(rows[place]), present[:_MOST_UNDER_NAMES]))


def under_names_note(rows: Sequence[Row]) -> Note:
    example = next(cell for cell in rows[0] if is_word(cell))
    return Note(
        f"Left out {counted(len(rows), 'row')} just below the column names, with words such as "
        f"{quoted(example)}: units or questions, it seems, and no data."
    )


def footer(last: Sequence[tuple[int, Row]], top: Sequence[Row]) -> int:
    """How many of the last rows, which come with their numbers, are remarks under the table."""
    count = 0
    for size, ((before, _), (number, row)) in enumerate(reversed(list(pairwise(last))), 1):
        place, start = next((place, cell) for place, cell in enumerate(row) if cell != "")
        if re.fullmatch(_ROW_COUNT, " ".join(map(str, row)).strip()):
            count = size
            continue
        # A remark may hold one separator, as in "Source: census, 2021".
        if not is_word(start) or any(map(is_value, row[place + (2 if ": " in start else 1) :])):
            break
        above = column(top, place)
        alone = filled(row) == 1 < max(map(filled, top), default=0)
        out_of_place = alone and (number > before + 1 or holds_values(above))
        if out_of_place or (_is_remark(start) and not any(map(_is_remark, above[:3]))):
            count = size
    return count


def set_apart(last: Sequence[tuple[int, Row]]) -> int:
    """How many of the last rows follow a blank one, if that is the only one among them."""
    gaps = [n for n, ((above, _), (below, _)) in enumerate(pairwise(last), 1) if below > above + 1]
    return len(last) - gaps[0] if len(gaps) == 1 and 2 * gaps[0] > len(last) else 0


def _is_remark(cell: Any) -> bool:
    return bool(re.fullmatch(_REMARK, str(cell)))


def column(rows: Sequence[Row], place: int) -> list[Any]:
    return [row[place] for row in rows if place < len(row) and row[place] != ""]


def holds_values(cells: Sequence[Any]) -> bool:
    return sum(map(is_value, cells)) > 4 * sum(map(is_word, cells))


def are_names(row: Row) -> bool:
    return not any(map(is_value, row))


def _fullest(rows: Sequence[Row]) -> int:
    counts = list(map(filled, rows))
    fullest = max(counts)
    # An index column has no name, so the header may be a cell short.
    first = next(
        row for row, count in enumerate(counts) if count >= max(fullest - 1, min(fullest, 2))
    )
    # But so may a title, and then a fuller row of names follows it.
    for row in range(first, len(rows)):
        if not are_names(rows[row]):
            break
        if counts[row] == fullest and not (counts[first] < fullest and rows[first][0] == ""):
            return row
    return first


def _look_like_data(names: Row) -> bool:
    """Names may be numbers, such as years or places, but those are whole and rise."""
    numbers = [str(name).strip() for name in names if is_value(name)]
    if 2 * len(numbers) <= len(names) or len(names) - len(numbers) > 2:
        return False
    if not all(number.isascii() and number.isdigit() and len(number) < 9 for number in numbers):
        return True
    steps = {int(after) - int(before) for before, after in pairwise(numbers)}
    years = all(1800 <= int(number) <= 2100 for number in numbers)
    return not (min(steps, default=0) > 0 and (years or len(steps) == 1))
