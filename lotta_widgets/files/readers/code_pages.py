"""Text that is not Unicode does not say which language's code page it is in."""

import re
from contextlib import suppress
from itertools import islice

from charset_normalizer import from_bytes

from lotta_widgets.files.notes import Note, quoted

WESTERN = "cp1252"
#: What Windows saves in each part of the world. Of two that fit equally, the first is taken.
NAMES = {
    WESTERN: "Western",
    "cp1251": "Cyrillic",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "cp1250": "Central European",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
}
_CELL = re.compile(rb'[^\n\r\t,;"]+')
# No language has three accented letters or signs in a row, a sign such as ³ inside a word, or
# a word in two alphabets. Most of Japanese comes out with ƒ or ‚ before each letter.
_GARBLED = re.compile(
    r"[¡-ɏˆ˜‚„†‡‰‹›•]{3}|[^\W\d][³¹¿¥¯¾¼‚„†‡‰ˆ][^\W\d]|[a-z][Ͱ-๛]|[Ͱ-๛][a-z]|[ƒ‚].[ƒ‚]"
)
_MOST_CELLS, _MOST_OFFERED, _LONGEST_EXAMPLE = 300, 6, 12


def ranked(raw: bytes) -> list[str]:
    """Those that could have written `raw`, the likeliest first. Western if nothing speaks against.

    A table has too few words for a detector to be trusted, so it only orders the others.
    """
    cells = _cells(raw)
    sample, garbled = b" ".join(cells), {}
    for page in NAMES:
        with suppress(UnicodeError):
            odd = sum(bool(_GARBLED.search(cell.decode(page))) for cell in cells)
            garbled[page] = 3 * odd > len(cells)
    if garbled.get(WESTERN) is False:
        return list(garbled)
    matches = from_bytes(sample, cp_isolation=list(garbled), threshold=1)
    mess = {page: match.chaos for match in matches for page in match.could_be_from_charset}
    return sorted(garbled, key=lambda page: (garbled[page], mess.get(page, 1)))


def doubts(raw: bytes, pages: list[str]) -> list[Note]:
    """For text that was read in the first of `pages`. A reader knows the right one at a glance."""
    if pages[0] == WESTERN or not (cells := _cells(raw)):
        return []
    examples: dict[str, str] = {}
    for page in dict.fromkeys([*pages[:_MOST_OFFERED], *{WESTERN} & {*pages}]):
        examples.setdefault(cells[0].decode(page).strip()[:_LONGEST_EXAMPLE], page)
    ways = {f"{NAMES[page]}: {word}": {"encoding": page} for word, page in examples.items()}
    cause = (
        f"The file does not state its encoding. It was read as {NAMES[pages[0]]}, which gives "
        f"words such as {quoted(next(iter(examples)))}."
    )
    others = ", ".join(f"{page!r} for {NAMES[page]}" for page in examples.values())
    in_code = f"To be sure, give encoding=: {others}."
    return [Note.of(cause, in_code, "Choose the one that reads right.", remedies=ways)]


def _cells(raw: bytes) -> list[bytes]:
    """The first distinct ones that are not plain ASCII."""
    found = (match[0] for match in _CELL.finditer(raw) if not match[0].isascii())
    return list(islice(dict.fromkeys(found), _MOST_CELLS))
