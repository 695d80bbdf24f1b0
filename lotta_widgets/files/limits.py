"""How large a table may be. Each refusal comes before the memory is spent."""

import bz2
import gzip
import lzma
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from lotta_widgets.errors import LottaError
from lotta_widgets.files.notes import refusal
from lotta_widgets.files.options import ReadOptions

_ZIP = b"PK\x03\x04"
_UNPACKERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b\x08": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ": lzma.open,
}
_CHUNK = 1 << 22


def check_rows(rows: int, options: ReadOptions) -> None:
    if rows > options.max_rows:
        raise _too_large("max_rows", f"The table has more than {options.max_rows:,.0f} rows.")


def check_bytes(size: int, options: ReadOptions) -> None:
    if size > options.max_bytes:
        cause = f"The file holds more than {options.max_bytes:,.0f} bytes, once unpacked."
        raise _too_large("max_bytes", cause)


def _too_large(option: str, cause: str) -> LottaError:
    way_out = "If this machine has the memory, raise {}.".format
    return refusal(option, cause, way_out(option), way_out("the limit"))


def check_cells(cells: int, options: ReadOptions) -> None:
    """A few bytes can stand for very many cells: empty ones, or one that repeats."""
    if 8 * cells > ReadOptions.max_bytes:
        check_bytes(8 * cells, options)


def check_file(path: Path, options: ReadOptions) -> None:
    """Refuse a file that is too large, as it is or unpacked."""
    check_bytes(path.stat().st_size, options)
    if (start := start_of(path)).startswith(_ZIP):
        with zipfile.ZipFile(path) as archive:
            # A member that understates its size is cut off there, and fails its checksum.
            check_bytes(sum(member.file_size for member in archive.infolist()), options)
    elif is_compressed(start):
        with unpacking(path) as stream:
            while stream.read(_CHUNK):
                check_bytes(stream.tell(), options)


def start_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4096)


def is_compressed(start: bytes) -> bool:
    return start.startswith(tuple(_UNPACKERS))


def unpacking(path: Path) -> IO[bytes]:
    """Open a file, through gzip, bzip2 or xz if its first bytes say so."""
    start = start_of(path)
    unpack = next((one for magic, one in _UNPACKERS.items() if start.startswith(magic)), open)
    stream: IO[bytes] = unpack(path, "rb")
    return stream
