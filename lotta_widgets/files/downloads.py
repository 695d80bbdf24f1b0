"""Fetch a real study once, and make sure that it is the right file."""

import hashlib
import os
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

from lotta_widgets.common.atomic import replacing
from lotta_widgets.errors import LottaError

_PATIENCE_SECONDS = 60
_MOST_BYTES = 50_000_000


def fetch(url: str, sha256: str) -> Path:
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
        _download(url, sha256, path)
    return path


def _matches(path: Path, sha256: str) -> bool:
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == sha256


def _download(url: str, sha256: str, path: Path) -> None:
    way_out = f"Fetch {url} yourself, and set LOTTA_DATA_DIR to its folder."
    try:
        with urlopen(url, timeout=_PATIENCE_SECONDS) as response:
            content = response.read(_MOST_BYTES)
        path.parent.mkdir(parents=True, exist_ok=True)
    except (OSError, HTTPException) as error:
        raise LottaError(f"Could not download {path.name} ({error}). {way_out}") from error
    if hashlib.sha256(content).hexdigest() != sha256:
        raise LottaError(f"The download of {path.name} has the wrong checksum. {way_out}")
    with replacing(path) as file:
        file.write(content)
