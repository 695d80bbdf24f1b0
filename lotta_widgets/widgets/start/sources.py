"""Where the start screen finds files."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from lotta_widgets.files.formats import SUFFIXES

_SUFFIXES = (*SUFFIXES, ".lotta")
ACCEPTED = ",".join(_SUFFIXES)
# Tornado's default limit on a message. `lotta lab` raises it, and says so in the environment.
_DEFAULT_UPLOAD_MB = "10"
_LONGEST_CELL = 24


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def data_files() -> list[str]:
    """The files in the working folder that can be opened."""
    try:
        names = [path.name for path in Path().iterdir() if path.suffix.lower() in _SUFFIXES]
    except OSError:
        return []
    return sorted((name for name in names if not name.startswith((".", "~$"))), key=str.casefold)


def upload_limit() -> str:
    limit = os.environ.get("LOTTA_UPLOAD_MB", _DEFAULT_UPLOAD_MB)
    return f"CSV, Excel, Stata, SPSS, SAS or R. Over {limit} MB, put it in this folder instead."


def cell(value: Any) -> str:
    """A value as the preview shows it."""
    if pd.isna(value) is True:
        return ""
    shown = f"{value:.10g}" if isinstance(value, float) else str(value).removesuffix(" 00:00:00")
    return shown if len(shown) <= _LONGEST_CELL else f"{shown[:_LONGEST_CELL]}…"


class Uploads:
    """Keeps the latest upload in a temporary folder, because the readers take paths."""

    def __init__(self) -> None:
        self._folder: TemporaryDirectory[str] | None = None

    def keep(self, name: str, content: memoryview) -> Path:
        self.discard()
        self._folder = TemporaryDirectory(prefix="lotta-upload-")
        path = Path(self._folder.name, Path(name).name)
        path.write_bytes(content)
        return path

    def holds(self, path: Path) -> bool:
        return self._folder is not None and path.parent == Path(self._folder.name)

    def discard(self) -> None:
        if self._folder is not None:
            self._folder.cleanup()
            self._folder = None
