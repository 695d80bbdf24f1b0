"""Cells as Arrow's strings, which are quick to search whether a table is long or wide."""

import re
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lotta_widgets.common.arrays import Bools
from lotta_widgets.common.words import is_yes_or_no

Column: TypeAlias = "pd.Series[Any]"
#: An Arrow array of strings, with null where a value lacks.
Text: TypeAlias = Any

#: A spreadsheet's errors in any language: most are capitals between # and ! or ?. Then those for
#: "not available", which have no closing mark, and LibreOffice's numbered ones.
ERROR = (
    r"#(?-i:[^#0-9a-z ][^#a-z]*)[!?]|#name\?|#(?:null|div/0|value|ref|num)!|#error|#getting_data"
    r"|#(?:[^0-9]/[^0-9]|nv|yok|hiányzik|není_k_dispozici|nedostupný)"
    r"|(?:err(?:or|ore|o)?|fehler|fout|fel|fejl|feil|virhe|błąd|chyba|hiba|ошибка).?: ?[57][0-9]{2}"
)
MISSING = rf"|na|n/a|n\.a\.|nan|nat|<na>|null|[-+]?inf(?:inity)?|\.[a-z_]?|{ERROR}"
#: Missing too, except among amounts, where it may be zero.
DASH = "[-–—−]"
# In a long column, these first cells spare most searches of the rest.
_SAMPLE = 100
#: The most letters in a code for a region, such as EMEA.
CODE_LETTERS = 5
_NUMERAL = re.compile(r"[-+(]?[$€£]? ?[.,]?[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?\)? ?[%€]?")
_DATE = re.compile(r"[0-9]{1,4}(?:[-/.](?:[0-9]{1,2}|[A-Za-z]{3})[-/.]|[A-Za-z]{3})[0-9]{2}.*")


def of(column: Column) -> Text:
    """The cells without stray spaces, and with every mark for "missing" but a dash made null."""
    if isinstance(column.dtype, pd.StringDtype) and column.dtype.storage != "python":
        text = pa.array(column)
        text = text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text
    else:
        cells = zip(column.tolist(), column.isna().tolist(), strict=True)
        text = pa.array(
            [None if lacks else _spelt(cell) for cell, lacks in cells], pa.large_string()
        )
    text = pc.utf8_trim_whitespace(text)
    return without(text, matches(text, MISSING))


def clean(column: Column) -> Column:
    """The column as text, in which a dash is missing too, unless it is a test's minus."""
    text = of(column)
    if not matches(text, "[+]+").any():
        text = without(text, matches(text, DASH))
    return as_column(text).set_axis(column.index)


def is_na(column: Column) -> Bools:
    """Where a cell is the two letters NA, which may be a label."""
    if column.dtype.kind != "O":
        return np.zeros(len(column), dtype=bool)
    spelt = [cell for cell in column.dropna().unique() if str(cell).strip() in ("NA", "na")]
    return column.isin(spelt).to_numpy(bool)


def na_among_codes(column: Column, letters: int) -> bool:
    """Whether NA stands among other codes of two to so many capitals, such as EU."""
    if not is_na(column).any() or not len(others := of(column).drop_null().unique()):
        return False
    return all_match(others, f"(?-i:[A-Z]{{2,{letters}}}|[a-z]{{2}})") and not is_yes_or_no(
        others.to_pylist()
    )


def as_column(text: Text) -> Column:
    return pd.Series(pd.arrays.ArrowStringArray(text.cast(pa.large_string())))


def matches(text: Text, pattern: str) -> Bools:
    """Where the whole cell matches, in any letter case."""
    found = pc.match_substring_regex(text, f"^(?:{pattern})$", ignore_case=True)
    return np.asarray(found.fill_null(False))


def all_match(text: Text, pattern: str) -> bool:
    present = text.drop_null()
    parts = (present[:_SAMPLE], present) if len(present) > 20 * _SAMPLE else (present,)
    return all(matches(part, pattern).all() for part in parts)


def without(text: Text, unwanted: Bools) -> Text:
    return pc.if_else(unwanted, None, text) if unwanted.any() else text


def replace(text: Text, pattern: str, replacement: str) -> Text:
    return pc.replace_substring_regex(text, pattern, replacement)


def narrowed(text: Text) -> Text:
    """With plain digits and signs for the full-width ones of Chinese and Japanese keyboards."""
    wide = np.asarray(pc.invert(pc.string_is_ascii(text)).fill_null(False))
    wide = wide & matches(text, "[！-～ -~年月日]+") if wide.any() else wide
    return pc.if_else(wide, pc.utf8_normalize(text, "NFKC"), text) if wide.any() else text


def first(text: Text, where: Bools) -> str:
    return str(text[int(where.argmax())].as_py())


def is_value(cell: Any) -> bool:
    """Whether one cell is a number or a date, at a glance."""
    if not isinstance(cell, str):
        return True
    return bool(_NUMERAL.fullmatch(cell := cell.strip()) or _DATE.fullmatch(cell))


def is_word(cell: Any) -> bool:
    """Whether one cell holds something that is neither a value nor a mark for "missing"."""
    return not is_value(cell) and not re.fullmatch(f"(?i){MISSING}|{DASH}", cell.strip())


def _spelt(cell: Any) -> str:
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    text = str(cell)
    return text if text.isascii() else text.encode(errors="replace").decode()
