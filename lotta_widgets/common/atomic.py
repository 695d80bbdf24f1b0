"""Write a file so that a crash or a full disk leaves the earlier one whole."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from lotta_widgets.errors import LottaError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a scratch file, which takes the place of `path` once it is complete."""
    if not isinstance(path, str | os.PathLike):
        raise LottaError(f"Give the path of a file to write, not {path!r}.")
    target = Path(path).expanduser().resolve()
    scratch = target.parent / f".lotta-{secrets.token_hex(6)}.part"
    try:
        with scratch.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise LottaError(
            f"Could not write {os.fspath(path)!r}: {error.strerror or error}. Any earlier file "
            "is unchanged. Check the folder and its free space, or choose another place."
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()
