"""Split lines into records, without letting a stray quote swallow the rows after it."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from lotta_widgets.common.words import counted
from lotta_widgets.errors import LottaError
from lotta_widgets.files.header import Row
from lotta_widgets.files.notes import Note
from lotta_widgets.files.spelling.text import is_value


class Records:
    """The rows of a text file. A quoted cell may run over several lines, unless those are rows."""

    def __init__(self, lines: Iterable[str], separator: str, width: int) -> None:
        self._lines, self._separator, self._width = lines, separator, width
        mark = re.escape(separator)
        self._field = re.compile(rf' *(?:"((?:[^"]|"")*+)" *?|([^{mark}]*)){mark}')
        self._mended: list[int] = []

    def __iter__(self) -> Iterator[Row]:
        held: list[str] = []

        def remembered() -> Iterator[str]:
            for line in self._lines:
                held.append(line)
                yield line

        reader = csv.reader(remembered(), delimiter=self._separator, skipinitialspace=True)
        try:
            for row in reader:
                if len(held) == 1:
                    yield row
                else:
                    yield from self._unswallowed(held, reader.line_num - len(held) + 1) or [row]
                held.clear()
        except csv.Error:
            raise _open_quote(reader.line_num - len(held) + 1) from None

    def notes(self) -> list[Note]:
        if not self._mended:
            return []
        words = (
            f"A quote is not closed on {counted(len(self._mended), 'line')}, first on line "
            f"{self._mended[0]:,}. It was taken as part of the text, and the lines after it as "
            "rows of their own."
        )
        return [Note(words)]

    def _unswallowed(self, lines: list[str], number: int) -> list[Row]:
        """The lines as rows, if several have a row's width and a number in the same place."""
        rows = [self._split(line.rstrip("\n")) for line in lines if line.strip()]
        whole = [row for row in rows if len(row) == self._width > 1]
        numeric = Counter(n for row in whole for n, c in enumerate(row) if is_value(c.strip('"')))
        if max(numeric.values(), default=0) < 2:
            return []
        if len(whole) < len(rows):
            raise _open_quote(number)
        self._mended.append(number)
        return rows

    def _split(self, line: str) -> Row:
        """Quotes count only where they enclose a whole field."""
        fields = self._field.findall(line + self._separator)
        return [bare or enclosed.replace('""', '"') for enclosed, bare in fields]


def _open_quote(line: int) -> LottaError:
    return LottaError(
        f"A quote on line {line:,} of the file is never closed, so it would swallow the rows "
        'after it. Remove that quote, or write it twice ("") inside a quoted cell.'
    )
