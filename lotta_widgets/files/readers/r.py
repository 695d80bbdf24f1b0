"""R's `.rds` and workspaces. The package rdata parses them, and one data frame is converted."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from lotta_widgets.errors import LottaError
from lotta_widgets.files import choosing, labels, limits
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.readers import encodings
from lotta_widgets.files.readers.optional import require
from lotta_widgets.files.readers.r_vectors import Vector, tagged
from lotta_widgets.files.table import Table, Wanted, has_all, places_of


def read(path: Path, wanted: Wanted, options: ReadOptions) -> Table:
    parsed, in_workspace = _parse(path, options)
    vector = partial(Vector, encoding=encodings.given(options) or parsed.extra.encoding)
    if in_workspace:
        objects = {name: vector(value) for name, value in tagged(parsed.object).items()}
    else:
        objects = {path.stem: vector(parsed.object)}
    frames = {name: one for name, one in objects.items() if "data.frame" in one.classes}
    if not frames:
        raise LottaError(f"{path.name!r} holds no data frame. In R, saveRDS() the table alone.")

    def likely() -> list[str]:
        return [name for name, one in frames.items() if has_all(one.names, wanted)] or list(frames)

    name = (
        choosing.one_of(list(frames), "data frame", options, likely) if in_workspace else path.stem
    )
    return _table(frames[name], wanted, options)


def _parse(path: Path, options: ReadOptions) -> tuple[Any, bool]:
    parser = require("rdata", "R").parser
    with limits.unpacking(path) as stream:
        content = stream.read()
    if limits.is_compressed(content):  # rdata would unpack it without a limit
        raise LottaError(f"{path.name!r} is packed twice. Unpack it first.")

    expanded = 0

    def limited(expand: Callable[[Any], Any], state: Any) -> Any:
        """R stores 1:1e9 as three numbers."""
        nonlocal expanded
        expanded += int(state.value[0])
        limits.check_cells(expanded, options)
        return expand(state)

    in_workspace = content.startswith(b"RD")
    compact = {
        kind: partial(limited, expand) if kind.startswith(b"compact") else expand
        for kind, expand in parser.DEFAULT_ALTREP_MAP.items()
    }
    extension = ".rda" if in_workspace else ".rds"
    try:
        parsed = parser.parse_data(content, altrep_constructor_dict=compact, extension=extension)
    except NotImplementedError as error:
        raise LottaError(
            f"{path.name!r} is damaged, or holds something that only R can read ({error}). In R, "
            "saveRDS() the table alone, with its plain columns."
        ) from error
    return parsed, in_workspace


def _table(source: Vector, wanted: Wanted, options: ReadOptions) -> Table:
    rows = source.row_count
    limits.check_rows(rows, options)
    parts = [part for name, one in source.items() for part in one.columns(name, rows)]
    names = [name for name, _ in parts]
    columns, notes, words = [], [], {}
    for name, vector in (parts[place] for place in places_of(names, wanted)):
        column, said = vector.to_column(name, rows)
        columns.append(column.rename(name))
        notes += said
        if vector.labels:
            words[name] = vector.labels
    frame = pd.concat(columns, axis=1) if columns else pd.DataFrame()
    return Table(labels.all_in_words(frame, words), names, notes, words)
