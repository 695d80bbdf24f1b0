"""The typed formats of Stata, SPSS, SAS, R and Parquet."""

import warnings
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lotta_widgets.common.words import is_yes_or_no
from lotta_widgets.errors import LottaError
from lotta_widgets.files import limits
from lotta_widgets.files.options import ReadOptions

#: In a table's `attrs`, the columns whose numbers all have labels, and so stand for categories.
LABELLED = "labelled"
_ROWS_AT_ONCE = 250_000


def require(module: str, kind: str) -> Any:
    """Import a reader from the `formats` extra."""
    try:
        return import_module(module)
    except ImportError:
        raise LottaError(
            f"Reading {kind} files needs the package {module}. "
            "Install it with: pip install 'lotta-widgets[formats]'"
        ) from None


def read_stata(path: Path, options: ReadOptions) -> pd.DataFrame:
    reader: Any = pd.read_stata(path, convert_categoricals=False, iterator=True)
    with reader:
        variables = list(reader.variable_labels())
        # pandas offers neither the row count nor which labels belong to which variable.
        limits.check_rows(reader._nobs, options)
        label_names = reader._lbllist
        table, labels = reader.read(), reader.value_labels()
    named = zip(variables, label_names, strict=True)
    return _with_labels(table, {column: labels[name] for column, name in named if name in labels})


def read_spss_or_sas(path: Path, options: ReadOptions) -> pd.DataFrame:
    suffix = path.suffix.lower()
    pyreadstat = require("pyreadstat", "SPSS and SAS")
    kind = {".sas7bdat": "sas7bdat", ".xpt": "xport"}.get(suffix, "sav")
    read = getattr(pyreadstat, f"read_{kind}")
    _, about = read(str(path), metadataonly=True)
    limits.check_rows(about.number_rows or 0, options)
    limits.check_bytes(8 * (about.number_rows or 0) * about.number_columns, options)
    table, about = read(str(path), row_limit=int(min(options.max_rows, 2**31 - 2)) + 1)
    return _with_labels(table, about.variable_value_labels)


def read_parquet(path: Path, options: ReadOptions) -> pd.DataFrame:
    from pyarrow import parquet

    with parquet.ParquetFile(path) as file:
        about = file.metadata
        limits.check_rows(about.num_rows, options)
        groups = (about.row_group(group) for group in range(about.num_row_groups))
        limits.check_bytes(sum(group.total_byte_size for group in groups), options)
        # Repeated values pack into almost nothing, so the stated size is not the whole story.
        size = 0
        for batch in file.iter_batches(max(_ROWS_AT_ONCE // about.num_columns, 1)):
            size += batch.nbytes
            limits.check_bytes(size, options)
        table = pd.DataFrame(file.read().to_pandas())
    return table.reset_index(drop=not any(table.index.names))


def read_rds(path: Path, options: ReadOptions) -> pd.DataFrame:
    rdata = require("rdata", "R")

    def dates(values: Any, _: Any) -> Any:
        return pd.to_datetime(np.ma.filled(values.astype(float), np.nan), unit="D")

    def moments(values: Any, attributes: Mapping[str, Any]) -> Any:
        zone = str(next(iter(attributes.get("tzone", [])), "")) or "UTC"
        return pd.to_datetime(values, unit="s", utc=True).tz_convert(zone).tz_localize(None)

    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": dates, "POSIXct": moments}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about R's subclasses, such as a tibble
        table = rdata.read_rds(path, constructor_dict=classes)
    if not isinstance(table, pd.DataFrame):
        raise LottaError(f"{path.name!r} holds no data frame. In R, saveRDS() the table alone.")
    return table.rename(columns=str).reset_index(drop=True)


def _with_labels(table: pd.DataFrame, labels: Mapping[str, Mapping[Any, str]]) -> pd.DataFrame:
    """Put labels for the codes of two-valued columns, where they say more than the codes."""
    for name, words in labels.items():
        codes = set(table[name].dropna().unique())
        if len(codes) == 2 and codes <= words.keys():
            used = [words[code] for code in codes]
            if used[0] != used[1] and (codes != {0, 1} or is_yes_or_no(used)):
                table[name] = table[name].map(words).astype("category")
        elif len(codes) > 2 and codes <= words.keys():
            table.attrs.setdefault(LABELLED, []).append(name)
    return table
