"""Where a result may be written: never over the user's data."""

import os
import re
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from lotta_widgets.common import atomic
from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError
from lotta_widgets.files import formats

# How our summary, our report, a saved fit and a journal's table begin.
_OURS = re.compile(
    rb"(\xef\xbb\xbf)?(group,|label,)?quantity,map,hdi_low,|<!DOCTYPE html>|PK.{28}lotta\.json"
    rb"|\xef\xbb\xbf,[^\n]*\r\n(Effect|First stage[^,]*|Observations),",
    re.DOTALL,
)
_OTHER_DOCUMENTS = ".pdf", ".tex", ".md", ".doc", ".odt", ".rtf"
# A text of fewer lines holds no study.
_FEWEST_LINES = 5


def writing(
    path: Any, *studies: Study, saved_fit: bool = False
) -> AbstractContextManager[BinaryIO]:
    """`atomic.replacing`, for a path that passes `check`."""
    for source in {study.record.origin.path for study in studies}:
        check(path, source, saved_fit=saved_fit)
    return atomic.replacing(path)


def check(path: Any, source: str | None, *, saved_fit: bool = False) -> Path:
    """Refuse the study's file `source`, by whatever name, and any other table that is not ours.

    A study that was made from a data frame, or opened in another folder, does not know its file.
    """
    target = atomic.writable(path)
    if not target.exists():
        return target
    if source is not None and same_file(target, source):
        what = "is the data file"
    elif any(formats.of(name) for name in (target, Path(path))) and _holds_data(target):
        what = "holds a table that may be your data"
    elif target.suffix.lower() == ".lotta" and target.stat().st_size and not saved_fit:
        what = "is a saved fit"
    else:
        return target
    raise LottaError(
        f"{os.fspath(path)!r} {what}, so nothing was written. Choose another name for the output."
    )


def report_ending(path: Any) -> str:
    """Any name but Word's gets HTML, unless it promises another kind of document."""
    if (ending := Path(path).suffix.lower()) in _OTHER_DOCUMENTS:
        raise LottaError(
            f"A report cannot be a {ending} file. End its name in .docx or .html, and print that "
            "for a PDF. For LaTeX, save what table() and describe() give."
        )
    return ending


def same_file(one: Path, other: str | Path) -> bool:
    """Whether two paths lead to one file: by a link, or in another letter case."""
    with suppress(OSError, ValueError, RuntimeError):
        return one.samefile(Path(other).expanduser())
    return one == other


def _holds_data(file: Path) -> bool:
    try:
        with file.open("rb") as stream:
            start = stream.read(1 << 20)
    except OSError:
        return True
    if _OURS.match(start):
        return False
    return b"\0" in start or len(start.splitlines()) >= _FEWEST_LINES or bool(len(start) >> 20)
