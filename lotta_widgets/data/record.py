"""All that a study holds, for the rest of the package to read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from lotta_widgets.data.facts import Facts, Numbers
from lotta_widgets.data.sample import Sample


@dataclass(frozen=True)
class Origin:
    """Where a study came from, for `Fit.code` and the card.

    Attributes:
        options: The keywords of `Study` that differ from their defaults.
        example: The function in `datasets` that gives the study, and its keywords.
        note: Whose data these are, or that they are simulated.
    """

    path: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    example: tuple[str, Mapping[str, Any]] | None = None
    note: str | None = None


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
        return Sample.of(roles, [self.columns[name] for name in self.facts.adjust])

    @property
    def dropped(self) -> dict[str, int]:
        return {name: int(np.isnan(self.columns[name]).sum()) for name in self.facts.required}

    def fits_as(self, other: "Record") -> bool:
        """Whether the two give equal fits."""
        return (self.facts, self.rows) == (other.facts, other.rows)
