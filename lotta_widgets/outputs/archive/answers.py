"""The answers that an explorer showed, as the text and marks that it showed."""

from typing import Any

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.outputs import palette
from lotta_widgets.outputs.answers import Answer
from lotta_widgets.outputs.archive.schema import Table, require, status
from lotta_widgets.results.panels import Plot
from lotta_widgets.results.panels.marks import KINDS, Mark
from lotta_widgets.results.panels.pictures import Picture


def _numbers(stored: list[Any]) -> Floats:
    return np.array(list(map(float, stored)))


def _range(stored: list[Any] | None) -> tuple[float, ...] | None:
    return None if stored is None else tuple(map(float, stored))


def _texts(stored: list[Any]) -> list[str]:
    return list(map(str, stored))


def _mark(stored: dict[str, Any]) -> Any:
    mark = _MARK(stored)
    known = mark.kind in KINDS and mark.role in palette.STYLES
    require(known and mark.x.size == mark.y.size, "a broken mark")
    return mark


_MARK = Table(Mark, kind=str, role=str, x=_numbers, y=_numbers, label=str)
_PLOT = Table(
    Plot, marks=lambda named: {name: _mark(one) for name, one in named.items()}, x=_range, y=_range
)
_PICTURE = Table(Picture, title=str, x=str, y=str, plot=_PLOT, rows=_texts)
ANSWER = Table(
    Answer,
    title=str,
    rows=lambda rows: list(map(_texts, rows)),
    findings=lambda pairs: [(status(mark), str(words)) for mark, words in pairs],
    meaning=str,
    picture=lambda stored: stored and _PICTURE(stored),
)
