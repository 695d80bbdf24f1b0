"""A table inside a `.zip`, `.gz`, `.bz2` or `.xz` file."""

import re
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from lotta_widgets.common.words import fold
from lotta_widgets.errors import LottaError
from lotta_widgets.files import choosing, formats, limits
from lotta_widgets.files.notes import note_of
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.table import Wanted

_ENCRYPTED = 1
# Folders, and what operating systems and Excel leave behind.
_NO_DATA = r"/$|(^|/)(__MACOSX|~\$|\.[^./])"
_PAPERWORK = r"(?i)read.?me|licen[cs]e|citation|code.?book|dictionary|manifest"


@contextmanager
def unpacked(
    path: Path, wanted: Wanted, options: ReadOptions
) -> Iterator[tuple[Path, ReadOptions]]:
    """The file inside, for as long as it is needed, and the options that are left for it.

    The size of `path` when unpacked must have been checked. A plain file stands for itself.
    """
    if formats.of(path) != "packed":
        yield path, options
        return
    with TemporaryDirectory(prefix="lotta-") as folder, ExitStack() as stack:
        if limits.start_of(path).startswith(b"PK"):
            archive = stack.enter_context(zipfile.ZipFile(path))
            name, options = _member(archive, path, wanted, options)
            source = stack.enter_context(archive.open(name))
        else:
            name, source = path.stem, stack.enter_context(limits.unpacking(path))
        # The name is the archive's to choose, so it must not lead out of the folder.
        inner = Path(folder, "_" + re.sub(r"[^-\w. ]", "_", PurePosixPath(name).name)[-60:])
        if formats.of(inner) == "packed" or inner.suffix.lower() == ".tar":
            raise LottaError(f"{path.name!r} holds another archive. Unpack it first.")
        with inner.open("wb") as file:
            shutil.copyfileobj(source, file)
        limits.check_file(inner, options)
        try:
            yield inner, options
        except LottaError as refusal:
            note, names = note_of(refusal), (repr(inner.name), repr(name))
            said, plain = note.text.replace(*names), note.plain.replace(*names)
            raise replace(note, text=said, on_screen=plain).refusal() from refusal


def _member(
    archive: zipfile.ZipFile, path: Path, wanted: Wanted, options: ReadOptions
) -> tuple[str, ReadOptions]:
    files = {n: PurePosixPath(n) for n in archive.namelist() if not re.search(_NO_DATA, n)}
    # A file without an ending is taken for text, as it is in a .gz.
    tables = [name for name, file in files.items() if formats.of(file)]
    tables = tables or [name for name, file in files.items() if not file.suffix]
    if not tables:
        raise LottaError(
            f"{path.name!r} holds no file that can be read. Check that it is the right one."
        )
    if any(archive.getinfo(name).flag_bits & _ENCRYPTED for name in tables):
        raise LottaError(f"{path.name!r} has a password. Unpack it first.")
    likely = partial(_likely, archive, tables, wanted)
    by_name = [name for name in tables if fold(options.sheet) == fold(PurePosixPath(name).name)]
    if len(by_name) == 1:
        return by_name[0], replace(options, sheet=None)
    books = [name for name in tables if formats.of(PurePosixPath(name)) in ("workbook", "R")]
    if fold(options.sheet) not in map(fold, tables) and len(books) == 1 and likely() == books:
        return books[0], options  # so `sheet` is one of its own
    return choosing.one_of(tables, "file", options, likely), replace(options, sheet=None)


def _likely(archive: zipfile.ZipFile, tables: list[str], wanted: Wanted) -> list[str]:
    """Without the paperwork, and without text that lacks a wanted name near its top."""

    def may_fit(name: str) -> bool:
        if formats.of(PurePosixPath(name)) != "text":
            return True
        with archive.open(name) as member:
            top = fold(member.read(1 << 18).replace(b"\0", b"").decode(errors="replace"))
        return all(fold(column) in top or not str(column).isascii() for column in wanted or ())

    data = [
        name for name in tables if not re.search(_PAPERWORK, PurePosixPath(name).name)
    ] or tables
    return list(filter(may_fit, data)) or data
