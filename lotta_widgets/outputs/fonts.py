"""Draw names in any script, with an installed font that has its characters.

matplotlib falls back only on the families that it is given, and else draws boxes: see
`test_figures_use_the_fonts_that_have_the_characters`.
"""

import sys
import warnings
from contextlib import suppress
from functools import cache
from threading import Lock
from typing import NamedTuple

from matplotlib import font_manager, rcParams
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.ft2font import FT2Font

from lotta_widgets import transliteration

# These are tried first: those of Windows, of macOS, and of Linux.
_PREFERRED = (
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI", "Segoe UI"),
    *("PingFang", "Hiragino Sans", "Apple SD Gothic", "Arial Unicode"),
    *("Noto Sans CJK JP", "Noto Sans"),
)
_REGULAR_WEIGHTS = range(300, 501)
_warned = Lock()  # taken by the one warning, and never released


class Lettering(NamedTuple):
    """The font `families` for some texts, and the characters that none of them has."""

    families: list[str]
    lacking: frozenset[str]

    def drawable(self, text: str) -> str:
        """The text, with Latin letters for what would be drawn as a box."""
        if any(c in self.lacking and c.isprintable() for c in text) and _warned.acquire(False):
            warning = (
                f"No installed font can draw {text!r}, so figures spell such names in Latin "
                "letters. Install a font for the script, such as Noto Sans CJK, and restart Python."
            )
            warnings.warn(transliteration.for_streams(warning, sys.stderr), stacklevel=2)
        return "".join(_stand_in(c) if c in self.lacking else c for c in text)


def lettering(*texts: str) -> Lettering:
    """The user's own fonts, followed by any others that these texts need."""
    families = list(rcParams["font.family"])
    lacking = frozenset(c for text in texts for c in text if not " " <= c <= "~" and c != "\n")
    for family in families:
        lacking -= _drawn_by(_file_of(family), lacking)
    for family, file in _installed() if any(map(str.isprintable, lacking)) else ():
        # Of a family's files, matplotlib may pick another than this one.
        if _drawn_by(file, lacking) and (drawn := _drawn_by(_file_of(family), lacking)):
            families.append(family)
            lacking -= drawn
    return Lettering(families, lacking)


def _stand_in(character: str) -> str:
    return (
        transliteration.plain(character) if character.isprintable() else " " * character.isspace()
    )


@cache
def _installed() -> list[tuple[str, str]]:
    """The name and a regular file of each family, the preferred first."""
    # matplotlib lists the fonts once, and would never see one that was installed later.
    for file in set(font_manager.findSystemFonts()) - {font.fname for font in fontManager.ttflist}:
        with suppress(Exception):  # a font can be unreadable in many ways
            fontManager.addfont(file)
    files = {
        font.name: font.fname
        for font in fontManager.ttflist
        if font.style == "normal"
        and font_manager.weight_dict.get(font.weight, font.weight) in _REGULAR_WEIGHTS  # type: ignore[arg-type]
        and "lastresort" not in font.name.replace(" ", "").lower()  # it has a box for everything
    }
    return sorted(files.items(), key=lambda one: (_rank(one[0]), one[0]))


def _rank(name: str) -> int:
    return [*map(name.startswith, _PREFERRED), True].index(True)


def _file_of(family: str) -> str:
    return fontManager.findfont(FontProperties(family=[family]))


def _drawn_by(file: str, characters: frozenset[str]) -> frozenset[str]:
    with suppress(OSError, RuntimeError):  # removed since matplotlib listed it
        if characters and (font := FT2Font(file)).scalable:
            return frozenset(c for c in characters if font.get_char_index(ord(c)))
    return frozenset()
