"""Stata's `.dta`."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lotta_widgets.common.arrays import Floats
from lotta_widgets.files import limits
from lotta_widgets.files.notes import Note
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.readers import encodings
from lotta_widgets.files.spelling import epochs
from lotta_widgets.files.table import Table, Wanted, places_of

_EPOCH = "1960-01-01"
_FIRST_IN_UTF8 = 118
_MONTHS_IN = {"m": 1, "q": 3, "h": 6}
_LEAP_SECONDS = "Column {!r} counts leap seconds, so its times were read up to 27 seconds late."


def read(path: Path, wanted: Wanted, options: ReadOptions) -> Table:
    reader: Any = pd.read_stata(
        path, convert_categoricals=False, convert_dates=False, iterator=True
    )
    with reader:
        names = list(titles := reader.variable_labels())
        # pandas offers neither the row count, nor each variable's format and set of labels.
        limits.check_rows(reader._nobs, options)
        about = dict(zip(names, zip(reader._fmtlist, reader._lbllist, strict=True), strict=True))
        old = reader._format_version < _FIRST_IN_UTF8
        frame = reader.read(columns=[names[place] for place in places_of(names, wanted)])
        sets = reader.value_labels()
    encoding, notes = encodings.given(options) if old else None, list[Note]()
    if old and encoding is None:
        strings = [*titles.values(), *(word for some in sets.values() for word in some.values())]
        strings += [s for _, one in frame.items() if one.dtype.kind == "O" for s in one.unique()]
        encoding, notes = encodings.of_strings("\n".join(strings).encode("latin-1", "replace"))

    def decoded(text: str) -> str:
        """Before Stata 14 a file did not say its encoding, and pandas takes it for Latin-1."""
        return encodings.decoded(text.encode("latin-1"), encoding) if encoding else text

    words = {}
    for name in frame.columns:
        shown, label_set = about[name]
        if frame[name].dtype.kind == "O":
            frame[name] = frame[name].map(decoded)
        elif unit := re.match(r"%-?(?:t([cCdwmqhy])|(d))", shown):
            frame[name] = _dates(frame[name].to_numpy(float), unit[1] or unit[2])
            notes += [Note(_LEAP_SECONDS.format(name), name)] * (unit[1] == "C")
        elif label_set in sets:
            words[name] = {code: decoded(word) for code, word in sets[label_set].items()}
    titles = {name: decoded(titles[name]) for name in frame.columns}
    return Table(frame, names, notes, titles=titles).labelled(words)


def _dates(counts: Floats, unit: str) -> Any:
    if unit in _MONTHS_IN:
        return epochs.from_months(np.floor(counts) * _MONTHS_IN[unit], _EPOCH)
    if unit == "y":
        return epochs.from_months(12 * (np.floor(counts) - 1960), _EPOCH)
    if unit == "w":  # each year has 52, and its last is the longest
        years, weeks = np.divmod(counts, 52)
        return epochs.from_months(12 * years, _EPOCH) + epochs.durations(7 * weeks)
    days = np.floor(counts) if unit == "d" else counts / (1000 * epochs.SECONDS_PER_DAY)
    return epochs.from_days(days, _EPOCH)
