"""Write a file so that a crash or a full disk leaves the earlier one whole, and no scraps."""

import io
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from lotta_widgets.errors import LottaError

_SCRATCH = ".lotta-{}.part"
# No write takes this long, so an older scratch file is one that a killed process left.
_STALE_SECONDS = 600


def writable(path: Any) -> Path:
    """The file that writing to `path` would make or replace, with links followed."""
    if not isinstance(path, str | os.PathLike):
        raise LottaError(f"Give the path of a file to write, not {path!r}.")
    try:
        target = Path(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111 (pathlib's raises)
        exists = target.exists()
        usable = target.parent.is_dir() and (target.is_file() or not exists)
    except (OSError, ValueError):
        usable = False
    if not usable:
        raise LottaError(f"Cannot write {os.fspath(path)!r}. Name a file in a folder that exists.")
    # A rename would take no notice of the file's own protection.
    if not os.access(target.parent, os.W_OK) or (exists and not os.access(target, os.W_OK)):
        raise LottaError(f"Cannot write {os.fspath(path)!r}, which is read-only. Choose another.")
    return target


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Collect what is written, and put it in the place of `path` once it is complete."""
    target, content = writable(path), io.BytesIO()
    yield content
    scratch = target.parent / _SCRATCH.format(secrets.token_hex(6))
    try:
        _sweep(target.parent)
        with _new_file(scratch) as file:
            file.write(content.getbuffer())
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise LottaError(
            f"Could not write {os.fspath(path)!r}: {error.strerror or error}. Any earlier file "
            "is unchanged. Check the folder and its free space, close the file if it is open "
            "elsewhere, or choose another place."
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def _new_file(path: Path) -> Iterator[BinaryIO]:
    """On Linux it gets its name only when it is whole, so even a kill leaves nothing."""
    try:
        nameless = os.open(path.parent, os.O_TMPFILE | os.O_RDWR, 0o666)
    except (AttributeError, OSError):
        nameless = None
    with path.open("xb") if nameless is None else os.fdopen(nameless, "r+b") as file:
        yield file
        if nameless is not None:
            try:
                # Python follows this link only if it is given a descriptor as well.
                os.link(f"/proc/self/fd/{nameless}", path, src_dir_fd=nameless)
            except OSError:
                file.seek(0)
                with path.open("xb") as copy:
                    shutil.copyfileobj(file, copy)
                    copy.flush()
                    os.fsync(copy.fileno())


def _sweep(folder: Path) -> None:
    for scratch in folder.glob(_SCRATCH.format("[0-9a-f]" * 12)):
        with suppress(OSError):
            if time.time() - scratch.stat().st_mtime > _STALE_SECONDS:
                scratch.unlink()
