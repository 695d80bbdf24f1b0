"""The files that the start screen lists, and its glimpse of a table."""

from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from lotta_widgets.common.words import counted
from lotta_widgets.files import formats
from lotta_widgets.outputs import display

SAVED = ".lotta"
SUFFIXES = (*formats.SUFFIXES, SAVED)
_PREVIEW_ROWS, _PREVIEW_COLUMNS, _LONGEST_CELL = 5, 30, 24


def data_files() -> list[str]:
    """The files in the working folder that can be opened."""
    try:
        names = [path.name for path in Path().iterdir() if path.suffix.lower() in SUFFIXES]
    except OSError:
        return []
    # A name that is not in the system's encoding could not be sent to the browser.
    listed = (n for n in names if not n.startswith((".", "~$")) and _is_unicode(n))
    return sorted(listed, key=str.casefold)


def heading(path: str | None, frame: pd.DataFrame | None) -> str:
    name = "Your table" if path is None else escape(Path(path).name)
    size = ""
    if frame is not None:
        size = f": {counted(len(frame), 'row')}, {counted(frame.shape[1], 'column')}"
    return f'<p class="{display.VERBATIM}"><b>{name}</b>{size}</p>'


def preview(frame: pd.DataFrame) -> str:
    corner = frame.iloc[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS]
    rows = ([_cell(value) for value in row] for row in corner.to_numpy(object))
    return display.html_table([list(map(str, corner.columns)), *rows])


def _cell(value: Any) -> str:
    if pd.isna(value) is True:
        return ""
    shown = f"{value:.10g}" if isinstance(value, float) else str(value).removesuffix(" 00:00:00")
    return shown if len(shown) <= _LONGEST_CELL else f"{shown[:_LONGEST_CELL]}…"


def _is_unicode(name: str) -> bool:
    return name.encode(errors="replace").decode() == name
