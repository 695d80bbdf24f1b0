"""Write and read the ZIP archive. `schema` says what its index holds."""

import io
import json
import os
import zipfile
from functools import partial
from pathlib import Path

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.common.version import __version__
from lotta_widgets.errors import LottaError
from lotta_widgets.outputs.archive import analyses, migrations, reading, writing
from lotta_widgets.outputs.archive.migrations import FORMAT_VERSION
from lotta_widgets.outputs.archive.schema import require
from lotta_widgets.results.analysis import Findings
from lotta_widgets.results.collection import Collection
from lotta_widgets.results.register import Register
from lotta_widgets.results.result import Result

_INDEX = "lotta.json"
_MOST_INDEX_BYTES = 200_000_000
_NUMBER = np.dtype("<f8")


def content(saved: Result | Collection | Register | Findings) -> bytes:
    about, arrays = writing.take_apart(saved.main if isinstance(saved, Findings) else saved)
    about["analysis"] = analyses.written(saved, arrays) if isinstance(saved, Findings) else None
    index = {"format": "lotta", "format_version": FORMAT_VERSION, "written_by": __version__}
    with zipfile.ZipFile(
        file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr(_INDEX, json.dumps(index | about, indent=1, allow_nan=False))
        for name, values in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, np.ascontiguousarray(values, _NUMBER), allow_pickle=False)
    return file.getvalue()


def read(path: str | os.PathLike[str]) -> Result | Collection | Register | Findings:
    if not isinstance(path, str | os.PathLike) or not os.path.isfile(os.path.expanduser(path)):  # noqa: PTH111, PTH113
        raise LottaError(f"There is no file {str(path)!r}. Check its name and folder.")
    file = Path(path).expanduser()
    try:
        with zipfile.ZipFile(file) as archive:
            require(archive.getinfo(_INDEX).file_size < _MOST_INDEX_BYTES, "an oversized index")
            index = json.loads(archive.read(_INDEX))
            if (version := index["format_version"]) <= FORMAT_VERSION:
                known = index["format"] == "lotta" and version in range(1, FORMAT_VERSION + 1)
                require(known, "unknown format")
                arrays = partial(_array, archive)
                main = reading.put_together(migrations.upgraded(index), arrays)
                return analyses.read(index["analysis"], main, arrays) if index["analysis"] else main
    except Exception as error:  # damage can surface anywhere, and as anything
        raise LottaError(
            f"{file.name!r} is damaged, or is not a saved fit ({str(error)[:100]}). "
            "Restore it from a copy, or fit again."
        ) from error
    raise LottaError(
        f"{file.name!r} has format version {version}, from a newer lotta-widgets "
        f"than this {__version__}. Upgrade lotta-widgets to open it."
    )


def _array(archive: zipfile.ZipFile, name: str, dimensions: int) -> Floats:
    with archive.open(f"{name}.npy") as member:
        values = np.lib.format.read_array(member, allow_pickle=False)
        require(not member.read(1), "stray bytes")  # reaching the end also tests the checksum
    require(values.dtype == _NUMBER and values.ndim == dimensions, "an array of the wrong kind")
    return values
