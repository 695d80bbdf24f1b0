"""Takes a study's columns from its table, and keeps the notes on them."""

from collections.abc import Hashable, Iterable, Mapping
from difflib import get_close_matches
from functools import cache
from typing import Any

import pandas as pd

from lotta_widgets.common.words import YES, affirmative, fold, is_yes_or_no, listing
from lotta_widgets.data.cleaning import labels as names
from lotta_widgets.data.cleaning import missing, sentinels
from lotta_widgets.data.options import StudyOptions
from lotta_widgets.data.score import date_codes
from lotta_widgets.errors import LottaError
from lotta_widgets.files import labels, notes
from lotta_widgets.files.labels import Labels
from lotta_widgets.files.notes import Note, concerning, refusal
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.spelling import text, values
from lotta_widgets.files.spelling.text import Column, is_value
from lotta_widgets.files.table import Table


class Source:
    """A table's columns, without the values that `missing` names."""

    def __init__(self, table: Table, options: StudyOptions, reading: ReadOptions) -> None:
        self._table, self._options, self._reading = table, options, reading
        self._columns: list[Hashable] = list(table.frame.columns)
        self._spelt = [str(label) for label in self._columns]
        self._common, pairs = missing.split(options.missing)
        with concerning("missing"):
            self._codes = [(find(table, name, "option `missing`"), codes) for name, codes in pairs]
        with concerning("labels"):
            self._titles = {**table.titles, **_given_titles(table, options.labels or {})}
        self._used: set[str | None] = {None}
        self._notes: list[Note] = []
        #: By column, what counts as 1 in it.
        self.ones: dict[str, str] = {}
        self._written = cache(self._take)

    @property
    def notes(self) -> tuple[Note, ...]:
        """On the file, and on the columns that have been taken."""
        on_file = (note for note in self._table.notes if note.column in self._used)
        return notes.distinct([*on_file, *self._notes])

    def find(self, name: Hashable, role: str) -> Hashable:
        if self._spelt.count(str(name)) == 1:  # spares a search, of which a wide table has many
            return self._columns[self._spelt.index(str(name))]
        return find(self._table, name, role)

    def values(self, label: Hashable, *, is_score: bool = False) -> Column:
        """The column as floats if it can be, else as dates, else as clean text."""
        name, written = str(label), self._written(label)
        found, said = values.interpret(written, self._reading, self._table.habits)
        found = missing.blank_read(found, self._missing(label), self._reading)
        if is_score and self._options.date_code is not None:
            found = date_codes.decode(found, name, self._options.date_code)
        self._notes += said + sentinels.among_values(found, name, self.labels(label))
        if found.dtype.kind == "O":
            self._notes += sentinels.among_labels(found, name)
        self._notes += date_codes.suspects(found, name, is_score=is_score)
        return found

    def names(self, label: Hashable) -> Column:
        """Labels of clusters or groups. 1 and 1.0 are one, but not 1.1 and 1.10, or 1 and 01."""
        written = self._written(label)
        column, _ = self._table.typed(written, self._reading)
        if column.dtype.kind == "f" and written.dtype.kind == "O":
            spellings = text.clean(written).str.replace(r"^0+|[.,]0*$", "", regex=True)
            if column.nunique() < spellings.nunique() or names.leading_zeros_matter(written):
                column = values.as_written(written)
        column = missing.blank_read(column, self._missing(label), self._reading)
        self._notes += sentinels.among_labels(column, str(label))
        return self._settled(label) if _holds_text(column) else column

    def categories(self, label: Hashable, read: Column) -> Column:
        """What `values` gave for a column of categories, with its labels as `names` has them."""
        if read.dtype.kind == "O":
            answers = is_yes_or_no(read.dropna().unique())
            return read.str.casefold() if answers else self._settled(label)
        return self._settled(label) if names.leading_zeros_matter(self._written(label)) else read

    def spellings(self, label: Hashable, read: Column) -> "Column | None":
        """What the user would call each of a column's `values`, unless they are plain numbers."""
        written, words = self._written(label), self.labels(label)
        if words:
            return written.astype(object).map(lambda one: words.get(one, one))
        if read.dtype.kind != "f":
            return read
        first = written.first_valid_index()
        return written if str(written.get(first)).lower() in ("true", "false") else None

    def order(self, label: Hashable) -> list[Any]:
        """That of a column's categories, if it declares any."""
        kind = self._written(label).dtype
        return list(kind.categories) if isinstance(kind, pd.CategoricalDtype) else []

    def note_zeros(self, label: Hashable) -> None:
        """For a column of numbers that may be labels."""
        self._notes += names.merged_zeros(self._written(label), str(label))

    def note_ones(self, label: Hashable, counted: Column) -> None:
        """`counted` holds those of the column's `values` that became 1."""
        words = {fold(code): word for code, word in self.labels(label).items()}
        codes = {fold(word): code for code, word in words.items()}

        def spelt(value: Any) -> str:
            key = fold(value)
            if key in words:
                return f"{key} ({words[key]})"
            own = value if isinstance(value, str) else key
            return f"{codes[key]} ({own})" if key in codes else own

        found = {fold(value): spelt(value) for value in sorted(counted.unique())}
        self.ones[str(label)] = " or ".join(found.values())

    def note(self, found: Iterable[Note]) -> None:
        self._notes += found

    def _settled(self, label: Hashable) -> Column:
        name, written, group = str(label), self._written(label), self._options.group
        is_group = group is not None and self.find(group, "group") == label
        # A table that is not text has its own mark for a missing value, and no need of NA.
        keeps_na = is_group and self._table.habits is None
        keeps_na = keeps_na or text.na_among_codes(written, text.CODE_LETTERS if is_group else 2)
        if "na" in map(fold, self._missing(label)):
            keeps_na = False
        elif not keeps_na and (is_group or text.na_among_codes(written, text.CODE_LETTERS)):
            self._notes += names.lost_na(written, name)
        column, said = names.settled(written, name, keeps_na=keeps_na)
        self._notes += said
        return column

    def reversed_labels(self, label: Hashable) -> Labels:
        """The labels of a column of 0 and 1, if they say that it is 0 which counts."""
        words: Labels = {code: self.labels(label).get(code, "") for code in (0, 1)}
        if affirmative(list(words.values())) == 0 or fold(words[0]) in YES - {"1"}:
            column = self._written(label)
            if column.dtype.kind in "iuf" and set(column.dropna().unique()) == {0, 1}:
                return {code: word or str(code) for code, word in words.items()}
        return {}

    def note_reversal(self, label: Hashable) -> None:
        """For a column in which 1 will count as 1, since `positive` does not name it."""
        if words := self.reversed_labels(label):
            name = str(label)
            said = (
                f"In column {name!r}, the code 1 counts as 1, though it is labelled {words[1]!r} "
                f"and 0 is labelled {words[0]!r}. If that is the wrong way round, so is the "
                "effect's sign"
            )
            in_code = f"{said}: give positive={{{name!r}: 0}}."
            ways = {f"Count {w!r} as 1": {"positive": {name: fold(c)}} for c, w in words.items()}
            self._notes.append(Note(in_code, name, ways, on_screen=f"{said}."))

    def is_declared_categorical(self, label: Hashable) -> bool:
        column = self._written(label)
        labelled = labels.are_categories(column, self.labels(label))
        return labelled or isinstance(column.dtype, pd.CategoricalDtype)

    def positive(self, label: Hashable, given: Any) -> Any:
        """What counts as 1, in the column's own terms. Of a labelled one, a code or its label."""
        name, column, words = str(label), self._written(label), self.labels(label)
        in_words, key = isinstance(column.dtype, pd.CategoricalDtype), fold(given)
        if isinstance(given, bool):
            return given
        if not in_words:
            codes = {fold(word): code for code, word in words.items()}
            return given if key in map(fold, words) else codes.get(key, given)
        shown = set(map(fold, column.dropna().unique()))
        meant = next((word for code, word in words.items() if fold(code) == key), None)
        if meant is not None and key in shown and fold(meant) != key:
            raise LottaError(
                f"In column {name!r}, {given!r} is both a code and the label of another. "
                "Recode the column as 0 and 1, without labels."
            )
        if meant is not None or key in shown or key not in ("0", "1"):
            return given if meant is None else meant
        if words:
            has = f"It has {listing(f'{fold(code)}: {word}' for code, word in words.items())}."
            cause = f"Column {name!r} has no code {given!r},"
            ways = f"which `positive` names. {has}", f"which was chosen. {has}"
            raise refusal("positive", cause, *ways, column=name)
        cause = f"Column {name!r} holds labels without their codes, so {given!r}"
        taken = f"was taken to mean {'yes' if key == '1' else 'no'}. To be sure, name the label."
        self._notes.append(Note.of(cause, f"in `positive` {taken}", taken, column=name))
        return given

    def idle_codes(self, names: Iterable[Hashable]) -> list[Any]:
        """Those codes of `missing` that no cell of these columns holds."""
        idle = [*self._common, *(code for _, codes in self._codes for code in codes)]
        for label in (self.find(name, "column") for name in names):
            whole, words = self._whole(label), self.labels(label)
            for code in (code for code in self._missing(label) if code in idle):
                if missing.blank_written(whole, [code], words).count() < whole.count():
                    idle.remove(code)
            if own := [code for code in self._missing(label) if code in idle]:
                read, _ = self._table.typed(self._written(label), self._reading)
                left = (missing.blank_read(read, [code], self._reading).count() for code in own)
                met = [code for code, count in zip(own, left, strict=True) if count < read.count()]
                idle = [code for code in idle if code not in met]
        return idle

    def labels(self, label: Hashable) -> Labels:
        return self._table.labels.get(str(label), {})

    def title(self, label: Hashable) -> str:
        return " ".join(str(self._titles.get(str(label)) or "").split())

    def _missing(self, label: Hashable) -> list[Any]:
        own = (code for other, codes in self._codes if other == label for code in codes)
        return [*self._common, *own]

    def _whole(self, label: Hashable) -> Column:
        return self._table.frame.iloc[:, self._columns.index(label)].reset_index(drop=True)

    def _take(self, label: Hashable) -> Column:
        self._used.add(str(label))
        whole, words = self._whole(label), self.labels(label)
        column = missing.blank_written(whole, self._missing(label), words)
        # Without a code for "refused", say, two values may be left, and their labels then decide.
        fewer = words and self._table.from_file and column.count() < whole.count()
        return labels.in_words(column, words) if fewer else column


def _holds_text(column: Column) -> bool:
    return column.dtype.kind == "O" and any(
        isinstance(one, str) for one in column.dropna().unique()
    )


def _given_titles(table: Table, given: Mapping[str, str]) -> dict[str, str]:
    """They may be of columns that the study does not use, so that one set serves a whole paper."""
    spelt = {fold(str(name)): str(name) for name in table.names}
    exact = set(map(str, table.names))

    def column(name: str) -> str:
        return spelt.get(fold(name)) or str(find(table, name, "option `labels`"))

    return {name if name in exact else column(name): words for name, words in given.items()}


def find(table: Table, name: Hashable, role: str) -> Hashable:
    """The label of the column called `name`, in any letter case and despite stray spaces."""
    present, names = list(table.frame.columns), list(table.names)
    found = [label for label in present if str(label) == str(name)]
    found = found or [label for label in present if fold(label) == fold(name)]
    if len(found) > 1:
        raise LottaError(f"{len(found)} columns are called {name!r}. Rename or drop all but one.")
    if found:
        return found[0]
    if not isinstance(name, Hashable):
        raise LottaError(
            f"Give the {role} as the name of one column, not as a {type(name).__name__}. Add a "
            "column to the table if none holds it."
        )
    by_fold = {fold(label): label for label in names}
    near = [by_fold[key] for key in get_close_matches(fold(name), by_fold)]
    hint = f"Did you mean {listing(near, 'or')}?" if near else f"It has {listing(names)}."
    on_screen = f"The table has no column {name!r}. {hint}"
    if table.habits is not None and not near and any(is_value(str(label)) for label in names):
        hint += " If those are no names, give header= their row, from 0, or None if there are none."
    said = f"The table has no column {name!r} for the {role}. {hint}"
    raise Note(said, on_screen=on_screen).refusal()
