"""One of R's vectors as a column, with the meaning that its class gives it."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lotta_widgets.common.arrays import Floats
from lotta_widgets.files import labels
from lotta_widgets.files.labels import Labels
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
# Clocks change only on the quarter hour.
_QUARTER_HOUR = 900


def tagged(pairs: Any) -> dict[str, Any]:
    """A pairlist, as attributes and workspaces are, by name."""
    found = {}
    while pairs is not None and pairs.info.type.name == "LIST":
        found[_resolved(pairs.tag).value.value.decode(errors="replace")], pairs = pairs.value
    return found


def _resolved(node: Any) -> Any:
    return node.referenced_object or node


@dataclass(frozen=True)
class Vector:
    """A node of rdata's parse tree. Of a matrix, the `part` of its values that is one column."""

    node: Any
    encoding: str | None
    part: tuple[int, int] | None = None

    @cached_property
    def attributes(self) -> dict[str, "Vector"]:
        return {n: Vector(v, self.encoding) for n, v in tagged(self.node.attributes).items()}

    @property
    def kind(self) -> str:
        return str(self.node.info.type.name)

    @property
    def classes(self) -> list[Any]:
        return self._listed("class")

    @property
    def names(self) -> list[str]:
        return [str(name) for name in self._listed("names")]

    @property
    def row_count(self) -> int:
        names = self.attributes["row.names"].node.value
        compact = len(names) == 2 and np.ma.is_masked(names)  # NA, and then the count
        return abs(int(names[1])) if compact else len(names)

    @property
    def labels(self) -> Labels:
        """Those of the packages haven and foreign."""
        codes = self.attributes.get("labels") or self.attributes.get("value.labels")
        if codes is None or codes.kind == "VEC" or "factor" in self.classes:
            return {}
        pairs = zip(codes.values().tolist(), codes.names, strict=False)
        return labels.plain({code: word for code, word in pairs if pd.notna(code)})

    def items(self) -> Iterator[tuple[str, "Vector"]]:
        members = (Vector(node, self.encoding) for node in self.node.value)
        return zip(self.names, members, strict=True)

    def columns(self, name: str, rows: int) -> list[tuple[str, "Vector"]]:
        """A matrix or a frame inside a frame is several columns, named as R prints them."""
        if "data.frame" in self.classes:
            return [part for n, one in self.items() for part in one.columns(f"{name}.{n}", rows)]
        if self.kind == "VEC" or not rows or (count := len(self.node.value) // rows) < 2:
            return [(name, self)]
        spans = ((n * rows, (n + 1) * rows) for n in range(count))
        return [(f"{name}.{n}", replace(self, part=span)) for n, span in enumerate(spans, 1)]

    def values(self) -> Column:
        stored = self.node.value if self.part is None else self.node.value[slice(*self.part)]
        if self.kind == "STR":
            return pd.Series([self._decoded(node) for node in stored], dtype="string")
        if self.kind in _NULLABLE:
            column = pd.Series(np.ma.getdata(stored), dtype=_NULLABLE[self.kind])
            return column.mask(np.ma.getmaskarray(stored))
        return pd.Series(np.asarray(stored))

    def to_column(self, name: str, rows: int) -> tuple[Column, list[Note]]:
        classes = self.classes
        if "POSIXlt" in classes:
            return self._broken_down_time(), []
        if self.kind not in ("LGL", "INT", "REAL", "CPLX", "STR"):
            return pd.Series(["a list"] * rows, dtype="string"), []
        column = self.values()
        if "factor" in classes:
            return self._factor(column), []
        if "integer64" in classes:
            whole = np.ascontiguousarray(column.to_numpy(), float).view(np.int64)
            return pd.Series(whole, dtype="Int64").mask(whole == np.iinfo(np.int64).min), []
        if "Date" in classes:
            return pd.Series(epochs.from_days(_floats(column), _EPOCH)), []
        if "POSIXct" in classes:
            return self._moments(_floats(column), name)
        if "difftime" in classes:
            unit = next(iter(self._listed("units")), "days")
            words = f"Column {name!r} holds lengths of time, in {_UNITS.get(unit, unit)}."
            return column, [Note(words, name)]
        return self._without_declared(column), []

    def _listed(self, attribute: str) -> list[Any]:
        found = self.attributes.get(attribute)
        return [] if found is None else found.values().tolist()

    def _decoded(self, string: Any) -> str | None:
        if string.value is None:
            return None
        stated = [name for flag, name in _FLAGGED.items() if string.info.gp & flag]
        for encoding in *stated, self.encoding, *encodings.USUAL:
            with suppress(UnicodeError, LookupError, TypeError):
                return str(string.value.decode(encoding))
        return str(string.value.decode("latin-1"))

    def _factor(self, codes: Column) -> Column:
        # A level may itself be NA, or stand twice.
        places, levels = pd.factorize(self.attributes["levels"].values())
        found = np.append(-1, places)[codes.to_numpy(int, na_value=0)]
        return pd.Series(pd.Categorical.from_codes(found, pd.Index(levels.tolist()), ordered=True))

    def _without_declared(self, column: Column) -> Column:
        """SPSS's codes for "missing", which haven keeps beside the values."""
        if declared := self._listed("na_values"):
            column = column.mask(column.isin(declared))
        if len(span := self._listed("na_range")) == 2:
            column = column.mask(column.between(*span).fillna(False))
        return column

    def _moments(self, seconds: Floats, name: str) -> tuple[Column, list[Note]]:
        """By the clock that R shows: the column's own zone, or else the machine's."""
        zone = next(iter(self._listed("tzone")), "")
        moments = pd.Series(epochs.from_days(seconds / SECONDS_PER_DAY, _EPOCH))
        if zone:
            with suppress(KeyError, ValueError):
                return moments.dt.tz_localize("UTC").dt.tz_convert(zone).dt.tz_localize(None), []
        quarters, places = np.unique(np.nan_to_num(seconds) // _QUARTER_HOUR, return_inverse=True)
        offsets = np.array([_local_offset(quarter * _QUARTER_HOUR) for quarter in quarters], int)
        words = (
            f"Column {name!r} has no known time zone, so its times were read by this machine's "
            f"clock ({time.tzname[0]}), as R does. In another zone they would differ. To fix them, "
            'set the column\'s "tzone" in R.'
        )
        return moments + offsets[places].astype("timedelta64[s]"), [Note(words, name)]

    def _broken_down_time(self) -> Column:
        part = {name: _floats(one.values()) for name, one in self.items() if one.kind != "STR"}
        months = epochs.from_months(12 * part["year"] + part["mon"], "1900-01")
        hours = 24 * (part["mday"] - 1) + part["hour"] + part["min"] / 60 + part["sec"] / 3600
        return pd.Series(months + (epochs.from_days(hours / 24, _EPOCH) - np.datetime64(_EPOCH)))


def _floats(column: Column) -> Floats:
    return column.to_numpy(float, na_value=np.nan)


def _local_offset(seconds: float) -> int:
    try:
        return time.localtime(seconds).tm_gmtoff
    except (OSError, OverflowError):  # Windows knows no time before 1970
        return -time.timezone
