"""Parquet and Feather."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from lotta_widgets.files import limits
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.table import Table, Wanted, places_of

_CELLS_AT_ONCE = 250_000
# How a piece of LZ4 or of Zstandard begins.
_COMPRESSED = (0x184D2204, 0xFD2FB528)


def read_parquet(path: Path, wanted: Wanted, options: ReadOptions) -> Table:
    from pyarrow import parquet

    with parquet.ParquetFile(path) as file:
        about, names = file.metadata, file.schema_arrow.names
        limits.check_rows(about.num_rows, options)
        stated = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
        limits.check_bytes(stated, options)
        used = list(dict.fromkeys(names[place] for place in places_of(names, wanted)))
        # Repeated values pack into almost nothing, so the stated size is not the whole story.
        size = 0
        for batch in file.iter_batches(max(_CELLS_AT_ONCE // len(used), 1), columns=used):
            size += batch.nbytes
            limits.check_bytes(size, options)
        return _table(file.read(used), names)


def read_feather(path: Path, wanted: Wanted, options: ReadOptions) -> Table:
    from pyarrow import dataset, feather

    limits.check_bytes(_unpacked_size(path), options)
    if limits.start_of(path).startswith(b"FEA1"):  # the first version, which packs nothing
        whole = feather.read_table(path, memory_map=False)
        return _table(whole, whole.schema.names)
    file = dataset.dataset(path, format="ipc")
    limits.check_rows(file.count_rows(), options)
    names = file.schema.names
    return _table(feather.read_table(path, places_of(names, wanted), memory_map=False), names)


def _unpacked_size(path: Path) -> int:
    """Arrow unpacks a column whole, and will not tell its size first. The file has each piece's
    size just before the piece, and both start at multiples of eight bytes."""
    size, before = 0, np.zeros(1, "<u8")
    with path.open("rb") as file:
        while len(piece := file.read(1 << 23)) >= 8:
            words = np.concatenate([before, np.frombuffer(piece, "<u8", len(piece) // 8)])
            stated = words[:-1][np.isin(words[1:] & 0xFFFFFFFF, _COMPRESSED)]
            size, before = size + int(stated[stated < 2**40].sum()), words[-1:]
    return size


def _table(columns: pa.Table, names: list[str]) -> Table:
    columns.validate(full=True)  # a damaged offset would otherwise read beyond its memory
    frame = pd.DataFrame(columns.to_pandas(date_as_object=False))  # objects end with 9999
    return Table(frame.reset_index(drop=not any(frame.index.names)), names)
