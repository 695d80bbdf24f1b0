"""How large a table may be. Each refusal comes before the memory is spent."""

import bz2
import gzip
import lzma
import zipfile
from dataclasses import dataclass
from numbers import Real
from pathlib import Path

from lotta_widgets.errors import LottaError

MAX_ROWS = 5_000_000
MAX_BYTES = 1_000_000_000

_UNPACKERS = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_CHUNK = 1 << 22


@dataclass(frozen=True)
class Limits:
    """The most rows and bytes to read."""

    max_rows: int = MAX_ROWS
    max_bytes: int = MAX_BYTES

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= 1:
                raise LottaError(f"{name} must be a number of at least 1, not {value!r}.")

    def check_rows(self, rows: int) -> None:
        if rows > self.max_rows:
            raise LottaError(
                f"The table has more than {self.max_rows:,.0f} rows. "
                "If this machine has the memory, raise max_rows."
            )

    def check_bytes(self, size: int) -> None:
        if size > self.max_bytes:
            raise LottaError(
                f"The file holds more than {self.max_bytes:,.0f} bytes, once unpacked. "
                "If this machine has the memory, raise max_bytes."
            )

    def check_file(self, path: Path) -> None:
        """Refuse a file that is too large, as it is or unpacked."""
        self.check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            start = file.read(8)
        if start.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(path) as archive:
                self.check_bytes(sum(member.file_size for member in archive.infolist()))
        for magic, unpack in _UNPACKERS.items():
            if start.startswith(magic):
                with unpack(path, "rb") as stream:  # type: ignore[operator]
                    while stream.read(_CHUNK):
                        self.check_bytes(stream.tell())
