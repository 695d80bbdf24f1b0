"""R's `.rds` and workspaces. The package rdata parses them, and one data frame is converted."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from lotta_widgets.errors import LottaError
from lotta_widgets.files import choosing, limits
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.readers import encodings
from lotta_widgets.files.readers.optional import require
from lotta_widgets.files.readers.r_vectors import Vector, tagged
from lotta_widgets.files.table import Table, Wanted, has_all, places_of


def read(path: Path, wanted: Wanted, options: ReadOptions) -> Table:
    parsed, in_workspace = _parse(path, options)
    encoding = encodings.given(options) or parsed.extra.encoding
    nodes = tagged(parsed.object) if in_workspace else {path.stem: parsed.object}
    objects = {name: Vector(node, encoding) for name, node in nodes.items()}
    frames = {name: one for name, one in objects.items() if "data.frame" in one.classes}
    if not frames:
        raise LottaError(f"{path.name!r} holds no data frame. In R, saveRDS() the table alone.")
    chosen = path.stem
    if in_workspace:
        fitting = [name for name, one in frames.items() if has_all(one.listed("names"), wanted)]
        chosen = choosing.one_of(list(frames), "data frame", options, lambda: fitting)
    return _table(frames[chosen], wanted, options)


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
    columns, notes, words, titles = [], [], {}, {}
    for name, vector in (parts[place] for place in places_of(names, wanted)):
        column, said = vector.to_column(name, rows)
        columns.append(column.rename(name))
        notes += said
        words[name], titles[name] = vector.labels, vector.title
    frame = pd.concat(columns, axis=1) if columns else pd.DataFrame()
    return Table(frame, names, notes, titles=titles).labelled(words)
