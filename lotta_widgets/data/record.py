"""All that a study holds, for the rest of the package to read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Ints
from lotta_widgets.common.words import capitalised, spoken
from lotta_widgets.data.facts import Facts, Numbers
from lotta_widgets.data.parts import Part, Subgroup
from lotta_widgets.data.roles.groups import Label
from lotta_widgets.data.sample import Sample
from lotta_widgets.data.sites import Sites
from lotta_widgets.files.notes import Note

#: Why stacking leaves rows out, after their number.
UNSTACKED = "have no cutoff or are trimmed"


@dataclass(frozen=True)
class Origin:
    """Where a study came from, for `Fit.code` and the card.

    Attributes:
        options: The keywords of `Study` that differ from their defaults.
        example: The function in `datasets` that gives the study, and its keywords.
        note: Whose data these are, or that they are simulated.
        notes: What was assumed or looked odd as the table was read.
        subgroup: The column and the label of the group, if the study is one of another's.
        ones: For the treatment and a binary outcome, the column and what counts as 1 in it.
    """

    path: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    example: tuple[str, Mapping[str, Any]] | None = None
    note: str | None = None
    subgroup: tuple[str, Label] | None = None
    notes: tuple[Note, ...] = ()
    ones: tuple[tuple[str, str], ...] = ()


class Stack(NamedTuple):
    """How a study was made of another's groups. The `trim` is in that study's score."""

    source: "Record"
    sites: Sites
    trim: tuple[float, float]


class Called(NamedTuple):
    """What readers are to call the column in each role. Empty where there is none."""

    score: str
    treatment: str
    outcome: str
    cluster: str
    weights: str
    event: str
    group: str
    adjustment: str


@dataclass(frozen=True, eq=False)
class Record:
    """A study as a plain value.

    Attributes:
        columns: Every row of each column named, as numbers, with NaN where a value lacks.
        parent: If this is a part of another study, that one.
        part: And which part.
        stack: If its score is the distance to each row's own cutoff, where those came from.
    """

    facts: Facts
    columns: Numbers
    origin: Origin
    parent: "Record | None" = None
    part: Part | None = None
    stack: Stack | None = None

    @cached_property
    def rows(self) -> Sample:
        roles = {role: self.columns[name] for role, name in self.facts.roles.items()}
        return Sample.of(roles, [self.columns[name] for name in self.facts.names("adjustment")])

    @property
    def dropped(self) -> dict[str, int]:
        return {name: int(np.isnan(self.columns[name]).sum()) for name in self.facts.required}

    @property
    def unstacked(self) -> int:
        """How many rows stacking left out, for want of a cutoff or by its trim."""
        return self.dropped[self.facts.score] if self.stack else 0

    @property
    def lacking(self) -> dict[str, int]:
        """`dropped`, among the rows that stacking kept, and only where there are any."""
        score = self.columns[self.facts.score]
        kept = ~np.isnan(score) if self.stack else slice(None)
        counts = {name: np.isnan(self.columns[name][kept]).sum() for name in self.facts.required}
        return {name: int(count) for name, count in counts.items() if count}

    @cached_property
    def group_places(self) -> Ints:
        """For each row of the table, the place of its label in `facts.groups`, or -1."""
        assert self.facts.group is not None
        if self.parent and self.part:  # which may lack some of the groups
            return self.parent.group_places[self.part.keeps(self.parent.columns)]
        numbers = self.columns[self.facts.group]
        return np.where(np.isnan(numbers), -1, np.searchsorted(np.unique(numbers), numbers))

    def subgroup(self, label: Label) -> "Record":
        """One group's rows. Its own column, being constant, no longer has any role."""
        if self.parent and self.part:
            return self.parent.subgroup(label).narrowed(self.part)
        whole, group = self.facts, self.facts.group
        assert group is not None
        variables = tuple(one for one in whole.variables if one.name != group)
        categories = tuple(one for one in whole.categories if one.column != group)
        facts = replace(whole, variables=variables, groups=(), categories=categories)
        kept = self.group_places == whole.groups.index(label)
        columns = {name: self.columns[name][kept] for name in facts.columns}
        return Record(facts, columns, replace(self.origin, subgroup=(group, label)))

    def words(self, column: str) -> dict[float, Label]:
        """What its numbers stand for. Files before format 9 have only groups and categories."""
        whole = self.whole
        if self.stack and column == whole.facts.site:
            return self.stack.source.words(column)
        if column == whole.facts.group:
            numbers = np.unique(whole.columns[column]).tolist()
            return dict(zip(numbers, whole.facts.groups, strict=False))
        tested = {
            one.number: one.label for one in sorted(self.facts.categories) if one.column == column
        }
        return self.facts.variable(column).labels or {**tested}

    def label(self, column: str | None) -> str:
        """What readers are to call a column: by its label, or else by its name."""
        own = (one.label for one in self.facts.variables if one.name == column and one.label)
        # A part, a group or a stack has lost the columns that made it.
        wider = self.parent or (self.stack.source if self.stack else None)
        given = self.origin.options.get("labels", {}).get(column)
        return next(own, "") or (wider.label(column) if wider else given or str(column))

    def title(self, column: str | None) -> str:
        """The same, to start a line. A bare name keeps its spelling."""
        return str(column) if (label := self.label(column)) == column else capitalised(label)

    @cached_property
    def called(self) -> Called:
        roles: Any = Called._fields
        return Called._make(", ".join(map(self.label, self.facts.names(role))) for role in roles)

    def narrowed(self, part: Part) -> "Record":
        facts, kept = part.facts(self.facts), part.keeps(self.columns)
        columns = {name: self.columns[name][kept] for name in facts.columns}
        return Record(facts, columns, self.origin, self, part, self.stack)

    @property
    def whole(self) -> "Record":
        """The study whose rows locate the cutoff: this one, unless it is a part."""
        return self.parent.whole if self.parent else self

    @property
    def parts(self) -> tuple[Part, ...]:
        """The steps from the whole to this."""
        return (*self.parent.parts, self.part) if self.parent and self.part else ()

    @property
    def places(self) -> Ints:
        """Each row's position in the whole."""
        if self.parent and self.part:
            return self.parent.places[self.part.keeps(self.parent.columns)]
        return np.arange(self.columns[self.facts.score].size)

    @property
    def where(self) -> str:
        """Which of the table's rows these are, as in "sex is woman". Empty for all of them."""
        return self.in_words(self.conditions)

    def in_words(self, conditions: Iterable[tuple[str, Label]]) -> str:
        return " and ".join(f"{self.label(name)} is {spoken(label)}" for name, label in conditions)

    @property
    def conditions(self) -> list[tuple[str, Label]]:
        own = ((one.column, one.label) for one in self.parts if isinstance(one, Subgroup))
        return [*filter(None, [self.origin.subgroup]), *own]

    def fits_as(self, other: "Record") -> bool:
        """Whether the two give equal fits."""
        pairs = (self, other), (self.whole, other.whole)
        return all((one.facts, one.rows) == (two.facts, two.rows) for one, two in pairs)
