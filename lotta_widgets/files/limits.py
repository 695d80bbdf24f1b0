"""How large a table may be. Each refusal comes before the memory is spent."""

import bz2
import gzip
import lzma
import zipfile
from pathlib import Path

from lotta_widgets.errors import LottaError
from lotta_widgets.files.options import ReadOptions

_UNPACKERS = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_CHUNK = 1 << 22


def check_rows(rows: int, options: ReadOptions) -> None:
    if rows > options.max_rows:
        raise LottaError(
            f"The table has more than {options.max_rows:,.0f} rows. "
            "If this machine has the memory, raise max_rows."
        )


def check_bytes(size: int, options: ReadOptions) -> None:
    if size > options.max_bytes:
        raise LottaError(
            f"The file holds more than {options.max_bytes:,.0f} bytes, once unpacked. "
            "If this machine has the memory, raise max_bytes."
        )


def check_file(path: Path, options: ReadOptions) -> None:
    """Refuse a file that is too large, as it is or unpacked."""
    check_bytes(path.stat().st_size, options)
    with path.open("rb") as file:
        start = file.read(8)
    if start.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(path) as archive:
            check_bytes(sum(member.file_size for member in archive.infolist()), options)
    for magic, unpack in _UNPACKERS.items():
        if start.startswith(magic):
            with unpack(path, "rb") as stream:  # type: ignore[operator]
                while stream.read(_CHUNK):
                    check_bytes(stream.tell(), options)
