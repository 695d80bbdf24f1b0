"""One of R's vectors as a column, with the meaning that its class gives it.

rdata's own conversion reads dates and 64-bit integers as bare floats, fails on a matrix, and drops
one of two columns that share a name: see `test_rs_classes_keep_their_meaning`. It also pads each
string to the longest: see `test_one_long_string_in_an_r_column_costs_only_itself`.
"""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lotta_widgets.common.arrays import Floats
from lotta_widgets.files.notes import Note
from lotta_widgets.files.readers import encodings
from lotta_widgets.files.spelling import epochs
from lotta_widgets.files.spelling.epochs import SECONDS_PER_DAY
from lotta_widgets.files.spelling.text import Column

_EPOCH = "1970-01-01"
# The flags by which a string says its own encoding.
_FLAGGED = {1 << 3: "utf-8", 1 << 2: "cp1252"}
_NULLABLE = {"LGL": "boolean", "INT": "Int32"}
_UNITS = {"secs": "seconds", "mins": "minutes"}


def tagged(pairs: Any) -> dict[str, Any]:
    """A pairlist, as attributes and workspaces are, by name."""
    found = {}
    while pairs is not None and pairs.info.type.name == "LIST":
        symbol = pairs.tag.referenced_object or pairs.tag
        found[symbol.value.value.decode(errors="replace")], pairs = pairs.value
    return found


class Vector:
    """A node of rdata's parse tree."""

    def __init__(self, node: Any, encoding: str | None) -> None:
        self.node, self.encoding, self.kind = node, encoding, node.info.type.name
        self.attributes = {n: Vector(v, encoding) for n, v in tagged(node.attributes).items()}
        self.classes = self.listed("class")

    def listed(self, attribute: str) -> list[Any]:
        return self.attributes[attribute].values().tolist() if attribute in self.attributes else []

    @property
    def row_count(self) -> int:
        names = self.attributes["row.names"].node.value
        compact = len(names) == 2 and np.ma.is_masked(names)  # NA, and then the count
        return abs(int(names[1])) if compact else len(names)

    @property
    def labels(self) -> dict[Any, Any]:
        """Those of the packages haven and foreign."""
        codes = self.attributes.get("labels") or self.attributes.get("value.labels")
        if codes is None or codes.kind == "VEC" or "factor" in self.classes:
            return {}
        pairs = zip(codes.values().tolist(), codes.listed("names"), strict=False)
        return {code: word for code, word in pairs if pd.notna(code)}

    @property
    def title(self) -> str:
        """The variable label of haven and Hmisc."""
        is_text = "label" in self.attributes and self.attributes["label"].kind == "STR"
        return " ".join(filter(pd.notna, self.listed("label"))) if is_text else ""

    def items(self) -> Iterator[tuple[str, "Vector"]]:
        members = (Vector(node, self.encoding) for node in self.node.value)
        return zip(map(str, self.listed("names")), members, strict=True)

    def columns(self, name: str, rows: int) -> list[tuple[str, "Vector"]]:
        """A matrix or a frame inside a frame is several columns, named as R prints them."""
        if "data.frame" in self.classes:
            return [part for n, one in self.items() for part in one.columns(f"{name}.{n}", rows)]
        if self.kind == "VEC" or not rows or (count := len(self.node.value) // rows) < 2:
            return [(name, self)]
        parts = (replace(self.node, value=self.node.value[n * rows :][:rows]) for n in range(count))
        return [(f"{name}.{n}", Vector(part, self.encoding)) for n, part in enumerate(parts, 1)]

    def values(self) -> Column:
        stored = self.node.value
        if self.kind == "STR":
            return pd.Series([self._decoded(node) for node in stored], dtype="string")
        if self.kind in _NULLABLE:
            column = pd.Series(np.ma.getdata(stored), dtype=_NULLABLE[self.kind])
            return column.mask(np.ma.getmaskarray(stored))
        return pd.Series(np.asarray(stored))

    def to_column(self, name: str, rows: int) -> tuple[Column, list[Note]]:
        if "POSIXlt" in self.classes:
            return self._broken_down_time(), []
        if self.kind not in ("LGL", "INT", "REAL", "CPLX", "STR"):
            return pd.Series(["a list"] * rows, dtype="string"), []
        column = self.values()
        if "factor" in self.classes:
            return self._factor(column), []
        if "integer64" in self.classes:
            whole = np.ascontiguousarray(column.to_numpy(), float).view(np.int64)
            return pd.Series(whole, dtype="Int64").mask(whole == np.iinfo(np.int64).min), []
        if "Date" in self.classes:
            return pd.Series(epochs.from_days(_floats(column), _EPOCH)), []
        if "POSIXct" in self.classes:
            return self._moments(_floats(column), name)
        if "difftime" in self.classes:
            unit = next(iter(self.listed("units")), "days")
            words = f"Column {name!r} holds lengths of time, in {_UNITS.get(unit, unit)}."
            return column, [Note(words, name)]
        return self._without_declared(column), []

    def _decoded(self, string: Any) -> str | None:
        if string.value is None:
            return None
        stated = (name for flag, name in _FLAGGED.items() if string.info.gp & flag)
        return encodings.decoded(string.value, *stated, self.encoding)

    def _factor(self, codes: Column) -> Column:
        # A level may itself be NA, or stand twice.
        places, levels = pd.factorize(self.attributes["levels"].values())
        found = np.append(-1, places)[codes.to_numpy(int, na_value=0)]
        return pd.Series(pd.Categorical.from_codes(found, pd.Index(levels.tolist()), ordered=True))

    def _without_declared(self, column: Column) -> Column:
        """SPSS's codes for "missing", which haven keeps beside the values."""
        if declared := self.listed("na_values"):
            column = column.mask(column.isin(declared))
        if len(span := self.listed("na_range")) == 2:
            column = column.mask(column.between(*span).fillna(False))
        return column

    def _moments(self, seconds: Floats, name: str) -> tuple[Column, list[Note]]:
        """By the clock that R shows: the column's own zone, or else the machine's."""
        zone = next(iter(self.listed("tzone")), "")
        moments = pd.Series(epochs.from_days(seconds / SECONDS_PER_DAY, _EPOCH))
        if zone:
            with suppress(KeyError, ValueError):
                return moments.dt.tz_localize("UTC").dt.tz_convert(zone).dt.tz_localize(None), []
        offsets = np.array(list(map(_local_offset, np.nan_to_num(seconds))), "timedelta64[s]")
        words = (
            f"Column {name!r} has no known time zone, so its times were read by this machine's "
            f"clock ({time.tzname[0]}), as R does. In another zone they would differ. To fix them, "
            'set the column\'s "tzone" in R.'
        )
        return moments + offsets, [Note(words, name)]

    def _broken_down_time(self) -> Column:
        part = {name: _floats(one.values()) for name, one in self.items() if one.kind != "STR"}
        months = epochs.from_months(12 * part["year"] + part["mon"], "1900-01")
        hours = 24 * (part["mday"] - 1) + part["hour"] + part["min"] / 60 + part["sec"] / 3600
        return pd.Series(months + epochs.durations(hours / 24))


def _floats(column: Column) -> Floats:
    return column.to_numpy(float, na_value=np.nan)


def _local_offset(seconds: float) -> int:
    try:
        return time.localtime(seconds).tm_gmtoff
    except (OSError, OverflowError):  # Windows knows no time before 1970
        return -time.timezone
