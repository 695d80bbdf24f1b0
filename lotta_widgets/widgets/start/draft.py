"""All that has been chosen on the start screen, as one value. Every action makes a new one."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lotta_widgets.common.options import declared
from lotta_widgets.common.words import fold, listing
from lotta_widgets.data import Study
from lotta_widgets.data.cleaning import missing
from lotta_widgets.data.options import StudyOptions
from lotta_widgets.data.roles import guesses
from lotta_widgets.data.source import Source
from lotta_widgets.data.study import from_table
from lotta_widgets.files import reading, totals
from lotta_widgets.files.notes import Note
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.table import Table, has_all
from lotta_widgets.widgets.start.notices import as_note

ROLES = ("score", "treatment", "outcome")
#: As a value, it takes an option back to its default.
UNSET = ""
_READING = declared(ReadOptions).keys()
# Other options of `read_table` act on the cells, after the file has been read.
_NEED_THE_FILE = {"sheet", "header", "encoding", "max_rows", "max_bytes"}
# These describe one column, and do not pass to the next in its role.
_GO_WITH = {
    "score": ("grid", "date_code"),
    "treatment": ("treatment_type",),
    "outcome": ("outcome_type", "bounds", "event"),
}
_SHARP = Note(
    "Without a treatment column the design is sharp, so its cutoff must be known. Enter it, or "
    "choose the column that says who was treated.",
    option="guideline",
)
_CHANGED = Note(
    "The file has changed since the analysis read it. What follows describes it as it is now."
)


class Typo(NamedTuple):
    """An entry that was not understood. It stays on screen, and no fit starts beside it."""

    text: str
    refusal: Note


@dataclass(frozen=True, eq=False)
class Draft:
    """A study in the making.

    Attributes:
        path: The file, unless the table was given in code.
        table: Its rows, as they were when it was read.
        options: Keywords of `Study`.
        typos: By option.
        unread: Why there is no table.
        remark: On the source.
        fixed: A study whose table is not at hand, so that it can be shown but not changed.
    """

    path: str | None = None
    table: Table | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    typos: Mapping[str, Typo] = field(default_factory=dict)
    unread: Note | None = None
    remark: Note | None = None
    fixed: Study | None = None

    @classmethod
    def of_file(cls, path: str) -> "Draft":
        return cls(path).read_again()

    @classmethod
    def of_table(cls, table: Table) -> "Draft":
        return cls(table=table)._guessed()

    @classmethod
    def of_study(cls, study: Study, given: Table | None) -> "Draft":
        """The one that gives `study`, from its file or else from the table that was `given`."""
        origin = study.record.origin
        if study.record.parts:
            return cls(fixed=study)
        if origin.path is None:
            draft = cls(table=given, options=origin.options)
            return draft if origin.example is None and draft._gives(study) else cls(fixed=study)
        draft = cls(origin.path, options=origin.options)._read()
        if draft.table is None:
            return replace(draft, fixed=study)
        return draft if draft._gives(study) else replace(draft, remark=_CHANGED)

    def read_again(self) -> "Draft":
        """The file as it is now. The choices stay if it still has their columns."""
        draft = replace(self, remark=None)._read()
        named = [self.options[role] for role in ROLES if role in self.options]
        if draft.table is None or (named and has_all(draft.table.names, named)):
            return draft
        return draft._guessed()

    def changed(self, **changes: Any) -> "Draft":
        options, typos = {**self.options, **changes}, dict(self.typos)
        for name in changes:
            typos.pop(name, None)
            for other in _GO_WITH.get(name, ()):
                options.pop(other, None)
                typos.pop(other, None)
        if "sheet" in changes:  # which is another table
            options = {name: options[name] for name in options.keys() & _READING - {"header"}}
            typos = {}
        options["positive"] = self._ones_in_use(options) or UNSET
        kept = {n: v for n, v in options.items() if not (isinstance(v, str) and v == UNSET)}
        draft = replace(self, options=kept, typos=typos)
        return draft.read_again() if self.path and changes.keys() & _NEED_THE_FILE else draft

    def mistyped(self, option: str, typo: Typo) -> "Draft":
        options = {name: value for name, value in self.options.items() if name != option}
        return replace(self, options=options, typos={**self.typos, option: typo})

    def remedied(self, remedy: Mapping[str, Any]) -> "Draft":
        """Its codes join those that are there."""
        changes = dict(remedy)
        if "missing" in remedy:
            changes["missing"] = missing.joined(self.options.get("missing", ()), remedy["missing"])
        if "positive" in remedy:
            own = set(map(fold, remedy["positive"]))
            others = {
                n: v for n, v in self.options.get("positive", {}).items() if fold(n) not in own
            }
            changes["positive"] = others | remedy["positive"]
        return self.changed(**changes)

    @property
    def study(self) -> Study | None:
        """What the card describes, and what is fitted."""
        return self._attempt if isinstance(self._attempt, Study) else None

    @property
    def refusals(self) -> list[Note]:
        """What stands in the way of a fit."""
        if self.typos:
            return [typo.refusal for typo in self.typos.values()]
        if not isinstance(found := self._attempt, Study):
            return [found] if found else []
        return (
            []
            if found.record.facts.kind.has_first_stage or found.guideline is not None
            else [_SHARP]
        )

    @property
    def notes(self) -> list[Note]:
        if self.study is not None:
            found = [*self.study.record.origin.notes, *self._idle_codes(self.study)]
        else:  # a refusal may have taken some in, with their remedies
            offered = {label for one in self.refusals for label in one.remedies or ()}
            found = [n for n in (self.table.notes if self.table else ()) if n.column is None]
            found = [note for note in found if not offered & set(note.remedies or ())]
        return [self.remark, *found] if self.remark else found

    @cached_property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(map(str, self.table.frame.columns))) if self.table else []

    def source(self) -> Source:
        """The table's columns, without the values that count as missing."""
        assert self.table is not None
        codes = StudyOptions(score=0, outcome=0, missing=self.options.get("missing", ()))
        return Source(self.table, codes, ReadOptions(**self._reading))

    @property
    def _reading(self) -> dict[str, Any]:
        return {name: value for name, value in self.options.items() if name in _READING}

    @cached_property
    def _attempt(self) -> Study | Note | None:
        if self.table is None or self.typos:
            return self.unread
        try:
            return from_table(self.table, self.path, self.options)
        except Exception as error:  # a widget's callback has nobody to raise to
            return as_note(error)

    def _read(self) -> "Draft":
        assert self.path is not None
        try:
            table = reading.with_totals(self.path, None, ReadOptions(**self._reading))
        except Exception as error:
            return replace(self, table=None, unread=as_note(error))
        return replace(self, table=table, unread=None, fixed=None)

    def _guessed(self) -> "Draft":
        assert self.table is not None
        found = {}
        with suppress(Exception):  # a table too odd to guess from may still be fitted
            rows = totals.left_out(self.table, None, ReadOptions(**self._reading)).frame
            found = guesses.columns_of(rows)
        return replace(self, options=self._reading | found, typos={})

    def _gives(self, study: Study) -> bool:
        if self.study is None:
            return False
        own, wanted = self.study.record, study.record
        if wanted.origin.subgroup and wanted.origin.subgroup[1] in own.facts.groups:
            own = own.subgroup(wanted.origin.subgroup[1])
        return own.columns.keys() == wanted.columns.keys() and all(
            np.array_equal(values, wanted.columns[name], equal_nan=True)
            for name, values in own.columns.items()
        )

    @staticmethod
    def _ones_in_use(options: Mapping[str, Any]) -> dict[Any, Any]:
        """What counts as 1 is forgotten with its column."""
        used = [options.get("treatment"), options.get("outcome"), options.get("event")]
        used += [n for role in ("covariates", "adjust", "secondary") for n in options.get(role, ())]
        ones = options.get("positive", {}).items()
        return {name: one for name, one in ones if one != UNSET and fold(name) in map(fold, used)}

    def _idle_codes(self, study: Study) -> list[Note]:
        if "missing" not in self.options:
            return []
        idle = self.source().idle_codes(study.record.facts.columns)
        said = f"No cell of the chosen columns holds {listing(idle, 'or')}, so that drops nothing."
        return [Note(said, option="missing")] if idle else []
