"""Fetch a real study once, and make sure that it is the right file."""

import hashlib
import os
from collections.abc import Callable
from http.client import HTTPException
from pathlib import Path
from typing import TypeAlias
from urllib.request import urlopen

from lotta_widgets.common.atomic import replacing
from lotta_widgets.errors import LottaError
from lotta_widgets.files.notes import Note

#: Hears the bytes so far and, if known, in all. It may raise, to end the download.
Progress: TypeAlias = Callable[[int, int | None], object]

_PATIENCE_SECONDS = 60
_MOST_BYTES, _CHUNK = 50_000_000, 1 << 16


def fetch(url: str, sha256: str, progress: Progress | None = None) -> Path:
    """The file at `url`: from `LOTTA_DATA_DIR` if that is set, or else from the user's cache."""
    name = url.rpartition("/")[2]
    if folder := os.environ.get("LOTTA_DATA_DIR"):
        path = Path(folder, name)
        if not _matches(path, sha256):
            raise LottaError(
                f"LOTTA_DATA_DIR is {folder!r}, which holds no intact {name}. Put the file from "
                f"{url} there, or unset LOTTA_DATA_DIR to have it downloaded."
            )
        return path
    path = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "lotta-widgets", name)
    if not _matches(path, sha256):
        _download(url, sha256, path, progress or (lambda *_: None))
    return path


def _matches(path: Path, sha256: str) -> bool:
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == sha256


def _download(url: str, sha256: str, path: Path, progress: Progress) -> None:
    def failure(cause: str) -> LottaError:
        return Note.of(
            cause,
            f"Fetch {url} yourself, and set LOTTA_DATA_DIR to its folder.",
            "Check the connection and try again, or choose a simulated example.",
        ).refusal()

    content = bytearray()
    try:
        with urlopen(url, timeout=_PATIENCE_SECONDS) as response:
            size = getattr(response, "length", None)
            while len(content) < _MOST_BYTES and (piece := response.read1(_CHUNK)):
                content += piece
                progress(len(content), size)
        path.parent.mkdir(parents=True, exist_ok=True)
    except (OSError, HTTPException) as error:
        why = getattr(error, "reason", error)
        raise failure(f"Could not download {path.name} ({why}).") from error
    if size and len(content) < size:
        raise failure(f"The download of {path.name} was cut off at {len(content) / size:.0%}.")
    if hashlib.sha256(content).hexdigest() != sha256:
        raise failure(f"The download of {path.name} has the wrong checksum.")
    with replacing(path) as file:
        file.write(content)
