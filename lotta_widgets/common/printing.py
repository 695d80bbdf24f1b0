"""Text and tables that print in any encoding, such as cp1252 in redirected output on Windows."""

import sys
from typing import Any

import pandas as pd

from lotta_widgets import transliteration


def printable(text: str) -> str:
    """The text as standard output can write it. Under UTF-8 that is the text itself."""
    return transliteration.for_streams(text, sys.stdout)


def printable_code(code: str) -> str:
    """The same for Python, in which an escape keeps a name exact."""
    encoding = transliteration.encoding_of(sys.stdout)
    return code.encode(encoding, "backslashreplace").decode(encoding)


def printable_table(table: pd.DataFrame) -> pd.DataFrame:
    """The same values, in a frame that standard output can write. Under UTF-8, the frame itself."""
    encoding = transliteration.encoding_of(sys.stdout)
    if encoding.lower().startswith("utf") or printable(text := table.to_string()) == text:
        return table
    spelt = _Table(table)
    spelt.attrs = table.attrs
    return spelt


class _Column(pd.Series):
    @property
    def _constructor(self) -> Any:
        return _Column

    @property
    def _constructor_expanddim(self) -> Any:
        return _Table

    def __repr__(self) -> str:
        return printable(super().__repr__())


class _Table(pd.DataFrame):
    @property
    def _constructor(self) -> Any:
        return _Table

    @property
    def _constructor_sliced(self) -> Any:
        return _Column

    def __repr__(self) -> str:
        return printable(super().__repr__())

    def to_string(self, *arguments: Any, **options: Any) -> Any:
        text = super().to_string(*arguments, **options)
        return text and printable(text)
