"""Which encoding a file's text has."""

import codecs
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from lotta_widgets.errors import LottaError
from lotta_widgets.files import limits
from lotta_widgets.files.header import TOP_ROWS
from lotta_widgets.files.notes import Note, refusal
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.readers import code_pages

#: Tried in this order, where neither the user nor the file names one.
USUAL = ("utf-8", code_pages.WESTERN)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CHUNK, _SAMPLE = 1 << 22, 1 << 16


def given(options: ReadOptions) -> str | None:
    """The user's encoding, under its standard name."""
    if options.encoding is None:
        return None
    try:
        "".encode(options.encoding)
        return codecs.lookup(options.encoding).name
    except (LookupError, TypeError, ValueError):
        said = f"There is no encoding {options.encoding!r}. Try 'utf-8' or 'cp1252'."
        raise Note(said, option="encoding").refusal() from None


def of_text(path: Path, options: ReadOptions) -> tuple[str, list[Note]]:
    """The encoding, and a note if it had to be guessed."""
    start = limits.start_of(path)
    if named := given(options):
        guesses = [named]
    elif marked := [name for mark, name in _MARKS.items() if start.startswith(mark)]:
        guesses = marked[:1]
    elif start.count(0) > len(start) // 4:
        guesses = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    else:
        return _unstated(path, options)
    if not _fits(path, guesses[0], options):
        raise unreadable(path, guesses)
    return guesses[0], []


def of_strings(raw: bytes) -> tuple[str | None, list[Note]]:
    """The same for the strings of a binary file, one to a line."""
    with suppress(UnicodeError):
        raw.decode("utf-8")
        return "utf-8", []
    pages = code_pages.ranked(raw)
    return (pages[0], code_pages.doubts(raw, pages)) if pages else (None, [])


def decoded(raw: bytes, *stated: str | None) -> str:
    """One string of a binary file, in the first encoding that fits."""
    for encoding in filter(None, (*stated, *USUAL)):
        with suppress(UnicodeError, LookupError):
            return raw.decode(encoding)
    return raw.decode("latin-1")


def unreadable(path: Path, tried: Sequence[str]) -> LottaError:
    cause = f"{path.name!r} is not text in {' or '.join(tried)}."
    return refusal("encoding", cause, "Name its encoding with encoding=.", "Choose another.")


def _unstated(path: Path, options: ReadOptions) -> tuple[str, list[Note]]:
    if _fits(path, "utf-8", options):
        return "utf-8", []
    sample = bytearray()
    with path.open(encoding="latin-1") as file:  # which keeps every byte, and knows every line end
        while len(sample) < _SAMPLE and (line := file.readline(_CHUNK)):
            sample += b"" if line.isascii() else line.encode("latin-1")
    pages = code_pages.ranked(raw := bytes(sample))
    for place, page in enumerate(pages):
        if _fits(path, page, options):
            return page, code_pages.doubts(raw, pages[place:])
    raise unreadable(path, USUAL)


def _fits(path: Path, encoding: str, options: ReadOptions) -> bool:
    """Decode the whole file in pieces, and stop as soon as it is clearly too long."""
    lines = 0
    with suppress(UnicodeError), path.open(encoding=encoding) as file:
        while piece := file.read(_CHUNK):
            lines += (re.sub("\n\n+", "\n", piece) if "\n\n" in piece else piece).count("\n")
            limits.check_rows(lines - TOP_ROWS - options.rows_above, options)
        return True
    return False
