"""Takes in a file piece by piece, and keeps it in the working folder, where code can read it."""

import hashlib
import os
import re
import shutil
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

from lotta_widgets.errors import LottaError
from lotta_widgets.files import formats
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.widgets.browser import Uploader
from lotta_widgets.widgets.start.sources import SUFFIXES

# In bytes of UTF-8. File systems allow 255 for the whole name.
_LONGEST_STEM = 180
_WINDOWS_DEVICE = r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?"


class Uploads:
    """The kernel's end of `widget`. Tells `arrived` of each file, and `failed` of each refusal."""

    def __init__(
        self, arrived: Callable[[Path], None], failed: Callable[[Exception], None]
    ) -> None:
        self._arrived, self._failed = arrived, failed
        self._upload: str | None = None
        self._pieces: IO[bytes] | None = None
        self.widget = Uploader(self._hear, endings=list(SUFFIXES), limit=ReadOptions.max_bytes)

    def discard(self) -> None:
        """Forget an upload that is under way. Its pieces have no name, so a crash leaves none."""
        if self._pieces is not None:
            with suppress(OSError):  # closing writes what is left, and the disk may be full
                self._pieces.close()
        self._upload = self._pieces = None

    def _hear(self, message: Mapping[str, Any], piece: bytes) -> None:
        if message.get("cancelled"):
            if message["upload"] == self._upload:
                self.discard()
            return
        kept, wanted = None, False
        try:
            kept = self._take(message, piece)
            wanted = kept is None
        except LottaError as refusal:
            self._failed(refusal)
        except OSError as error:
            self.discard()
            self._failed(
                LottaError(
                    f"{message['name']!r} could not be kept in this folder: {error.strerror}. "
                    "Free some space, or work in a folder that you may write to."
                )
            )
        finally:
            self.widget.answer(message["upload"], more=wanted)
        if kept is not None:
            self._arrived(kept)

    def _take(self, message: Mapping[str, Any], piece: bytes) -> Path | None:
        """Returns the file, once it is whole."""
        name, size, start = message["name"], message["size"], message["start"]
        if start == 0:
            self.discard()
            self._check(name, size)
            self._upload, self._pieces = message["upload"], TemporaryFile(dir=Path())  # noqa: SIM115
        pieces = self._pieces
        if pieces is None or (message["upload"], start) != (self._upload, pieces.tell()):
            raise LottaError(f"The upload of {name!r} was interrupted. Try it again.")
        pieces.write(piece)
        if pieces.tell() < size:
            return None
        kept = _keep(pieces, name)
        self.discard()
        return kept

    def _check(self, name: str, size: int) -> None:
        if not name.lower().endswith(SUFFIXES):
            raise LottaError(
                f"The ending of {name!r} names no format that can be read. Save the table as one "
                f"of {', '.join(formats.SUFFIXES)}."
            )
        if size > self.widget.limit:
            raise LottaError(
                f"{name!r} has {size / 1e6:,.1f} MB, and an upload may have "
                f"{self.widget.limit / 1e6:,g}. Save only the columns that you need."
            )
        if size == 0:
            raise LottaError(f"{name!r} is empty. Check that it is the right file.")


def _keep(content: IO[bytes], name: str) -> Path:
    """Under the first of name, name-2, name-3 and so on that is free, or holds these very bytes."""
    stem, ending = _safe(name)
    size, digest, paths = content.tell(), _digest(content), count(1)
    while True:
        path = Path(f"{stem}{f'-{number}' if (number := next(paths)) > 1 else ''}{ending}")
        if os.path.lexists(path):
            if _holds(path, size, digest):
                return path
            continue
        # If another program took the name just now, opening fails, and nothing is replaced.
        with suppress(FileExistsError):
            file = path.open("xb")
            try:
                with file:
                    content.seek(0)
                    shutil.copyfileobj(content, file)
            except BaseException:
                path.unlink()
                raise
            return path


def _safe(name: str) -> tuple[str, str]:
    """A stem that stays in the folder and in sight on any system, and an ending such as .csv.gz."""
    known = "|".join(map(re.escape, SUFFIXES))
    stem, ending, *_ = re.split(f"(?i)((?:{known}){{1,2}})$", name)
    stem = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", stem).lstrip(".~ ")
    stem = stem.encode(errors="ignore")[:_LONGEST_STEM].decode(errors="ignore") or "upload"
    return f"_{stem}" if re.fullmatch(_WINDOWS_DEVICE, stem) else stem, ending


def _holds(path: Path, size: int, digest: bytes) -> bool:
    with suppress(OSError):
        if path.is_file() and path.stat().st_size == size:
            with path.open("rb") as file:
                return _digest(file) == digest
    return False


def _digest(file: Any) -> bytes:
    file.seek(0)
    return hashlib.file_digest(file, "sha256").digest()
