"""A data frame, with what its file says beyond the cells."""

import json
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass, field, replace
from typing import Any, TypeAlias

import pandas as pd
from pandas.io.stata import StataMissingValue  # type: ignore[attr-defined]

from lotta_widgets.common.words import fold
from lotta_widgets.errors import LottaError
from lotta_widgets.files.labels import Labels, in_words, plain
from lotta_widgets.files.notes import Note
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.spelling import values
from lotta_widgets.files.spelling.numerals import Habits
from lotta_widgets.files.spelling.text import Column

#: The names of the columns that a study uses. None stands for all.
Wanted: TypeAlias = Sequence[Any] | None
_ATTRIBUTE = "lotta"
#: The key in a frame's `attrs` that says whose its rows are.
SOURCE_ATTRIBUTE = "lotta source"


@dataclass(frozen=True, eq=False)
class Table:
    """What a reader returns.

    Attributes:
        frame: At least the columns that were wanted.
        names: Those of all the file's columns.
        labels: By column, the words that Stata, SPSS or R has for its codes.
        titles: By column, its variable label in the same programs, or in SAS.
        habits: For text and workbooks, whose cells are still as people typed them.
        set_apart: How many of its last rows stood below a blank one.
        from_file: If not, the user may have recoded a column since it got its labels.
    """

    frame: pd.DataFrame
    names: Sequence[Hashable]
    notes: Sequence[Note] = ()
    labels: dict[str, Labels] = field(default_factory=dict)
    titles: Mapping[str, str | None] = field(default_factory=dict)
    habits: Habits | None = None
    set_apart: int = 0
    from_file: bool = True

    def typed(self, column: Column, options: ReadOptions) -> tuple[Column, list[Note]]:
        """Numbers and dates that are beyond doubt. A doubt stops only a study that uses them."""
        if self.habits is None:
            return column, []
        with suppress(LottaError):
            return values.of_cells(column, options, self.habits)
        return values.as_written(column), []

    def to_frame(self, options: ReadOptions) -> pd.DataFrame:
        """A frame that remembers the notes and labels, for a study that is made from it."""
        frame, notes = self.frame, list(self.notes)
        if self.habits is not None:
            typed = [self.typed(column, options) for _, column in frame.items()]
            frame = pd.concat([column for column, _ in typed], axis=1).set_axis(
                frame.columns, axis=1
            )
            notes += [note for _, some in typed for note in some]
        if notes or self.labels or any(self.titles.values()):
            labels = {name: list(words.items()) for name, words in self.labels.items()}
            # As text, since pandas copies `attrs` at every step, and writes them to Parquet.
            frame.attrs[_ATTRIBUTE] = json.dumps([list(map(astuple, notes)), labels, self.titles])
        return frame

    def labelled(self, labels: dict[str, Any]) -> "Table":
        """From Stata, SPSS, SAS or R, with the `labels` of each column's codes."""
        words = {name: plain(some) for name, some in labels.items() if some}
        for place, (name, column) in enumerate(self.frame.items()):
            if name in words:
                self.frame.isetitem(place, in_words(column, words[str(name)]).array)
        return replace(self, labels=words)

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> "Table":
        table = cls(_without_statas_marks(frame), list(frame.columns), from_file=False)
        with suppress(KeyError, TypeError, ValueError, AttributeError):
            said, labels, *titles = json.loads(frame.attrs[_ATTRIBUTE])  # early releases had none
            notes, words = [Note(*note) for note in said], {n: dict(p) for n, p in labels.items()}
            return replace(table, notes=notes, labels=words, titles=dict(*titles))
        return table


def _without_statas_marks(frame: pd.DataFrame) -> pd.DataFrame:
    """With `convert_missing`, pandas gives objects for Stata's missing values."""
    frame = frame.copy(deep=False)
    for place, (_, column) in enumerate(frame.items()):
        if column.dtype == object and StataMissingValue in map(type, column.to_numpy()):
            marks = column.map(lambda cell: isinstance(cell, StataMissingValue))
            frame.isetitem(place, column.mask(marks).infer_objects().array)
    return frame


def places_of(names: Sequence[Any], wanted: Wanted) -> list[int]:
    """Where the wanted columns are. If none is there, the first, so that there is a table."""
    if wanted is None:
        return list(range(len(names)))
    keys = {*map(fold, wanted), *(fold(str(name)) for name in wanted)}
    return [place for place, name in enumerate(names) if fold(name) in keys] or [0][: len(names)]


def has_all(names: Sequence[Any], wanted: Wanted) -> bool:
    return set(map(fold, wanted or ())) <= set(map(fold, names))
