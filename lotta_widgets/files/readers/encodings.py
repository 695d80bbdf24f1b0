"""Which encoding a file's text has."""

import codecs
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from lotta_widgets.errors import LottaError
from lotta_widgets.files import limits
from lotta_widgets.files.header import TOP_ROWS
from lotta_widgets.files.options import ReadOptions

#: Tried in this order, where neither the user nor the file names one.
USUAL = ("utf-8", "cp1252")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CHUNK = 1 << 22


def given(options: ReadOptions) -> str | None:
    """The user's encoding, under its standard name."""
    if options.encoding is None:
        return None
    try:
        "".encode(options.encoding)
        return codecs.lookup(options.encoding).name
    except (LookupError, TypeError, ValueError):
        raise LottaError(
            f"There is no encoding {options.encoding!r}. Try 'utf-8' or 'cp1252'."
        ) from None


def of_text(path: Path, options: ReadOptions) -> str:
    start = limits.start_of(path)
    if named := given(options):
        guesses = [named]
    elif marked := [name for mark, name in _MARKS.items() if start.startswith(mark)]:
        guesses = marked[:1]
    elif start.count(0) > len(start) // 4:
        guesses = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    else:
        guesses = list(USUAL)
    for guess in guesses:
        try:
            _count_lines(path, guess, options)
        except UnicodeError:
            continue
        return guess
    raise unreadable(path, guesses)


def decoded(raw: bytes, *stated: str | None) -> str:
    """One string of a binary file, in the first encoding that fits."""
    for encoding in filter(None, (*stated, *USUAL)):
        with suppress(UnicodeError, LookupError):
            return raw.decode(encoding)
    return raw.decode("latin-1")


def unreadable(path: Path, tried: Sequence[str]) -> LottaError:
    return LottaError(
        f"{path.name!r} is not text in {' or '.join(tried)}. Name its encoding with encoding=."
    )


def _count_lines(path: Path, encoding: str, options: ReadOptions) -> None:
    """Decode the whole file in pieces, and stop as soon as it is clearly too long."""
    lines = 0
    with path.open(encoding=encoding) as file:
        while piece := file.read(_CHUNK):
            lines += (re.sub("\n\n+", "\n", piece) if "\n\n" in piece else piece).count("\n")
            limits.check_rows(lines - TOP_ROWS - options.rows_above, options)
