"""All that a study holds, for the rest of the package to read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from lotta_widgets.common.arrays import Ints
from lotta_widgets.data.facts import Facts, Numbers
from lotta_widgets.data.roles.groups import Label
from lotta_widgets.data.sample import Sample
from lotta_widgets.files.notes import Note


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


@dataclass(frozen=True, eq=False)
class Record:
    """A study as a plain value.

    Attributes:
        columns: Every row of each column named, as numbers, with NaN where a value lacks.
    """

    facts: Facts
    columns: Numbers
    origin: Origin

    @cached_property
    def rows(self) -> Sample:
        roles = {role: self.columns[name] for role, name in self.facts.roles.items()}
        return Sample.of(roles, [self.columns[name] for name in self.facts.names("adjustment")])

    @property
    def dropped(self) -> dict[str, int]:
        return {name: int(np.isnan(self.columns[name]).sum()) for name in self.facts.required}

    @cached_property
    def group_places(self) -> Ints:
        """For each row of the table, the place of its label in `facts.groups`, or -1."""
        assert self.facts.group is not None
        numbers = self.columns[self.facts.group]
        return np.where(np.isnan(numbers), -1, np.searchsorted(np.unique(numbers), numbers))

    def subgroup(self, label: Label) -> "Record":
        """One group's rows. Its own column, being constant, no longer has any role."""
        whole, group = self.facts, self.facts.group
        assert group is not None
        variables = tuple(one for one in whole.variables if one.name != group)
        categories = tuple(one for one in whole.categories if one.column != group)
        facts = replace(whole, variables=variables, groups=(), categories=categories)
        kept = self.group_places == whole.groups.index(label)
        columns = {name: self.columns[name][kept] for name in facts.columns}
        return Record(facts, columns, replace(self.origin, subgroup=(group, label)))

    def fits_as(self, other: "Record") -> bool:
        """Whether the two give equal fits."""
        return (self.facts, self.rows) == (other.facts, other.rows)
