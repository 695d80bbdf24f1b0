"""What is decided once per study: its variables, direction, grid and bounds."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, TypeAlias

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data import kinds
from lotta_widgets.data.options import OUTCOME_TYPES, SIDES
from lotta_widgets.data.roles.extras import Category
from lotta_widgets.data.roles.groups import Label
from lotta_widgets.data.sample import ROLES, STACKED
from lotta_widgets.data.score.axis import ScoreAxis
from lotta_widgets.errors import LottaError

Numbers: TypeAlias = dict[str, Floats]
#: A covariate is tested for balance, and an adjustment is taken out of the outcome.
Role: TypeAlias = Literal[
    "score",
    "treatment",
    "outcome",
    "cluster",
    "weights",
    "group",
    "covariate",
    "adjustment",
    "event",
    "secondary",
    "site",
    "above",
]
#: Single precision puts a value such as 0.1 outside its bound, by up to this share of the range.
BOUNDS_SLACK = 1e-6


@dataclass(frozen=True)
class Variable:
    """A column in one role. Some roles can share a column.

    Attributes:
        kind: How its numbers are taken: as one of `OUTCOME_TYPES`, `"dose"`, `"categorical"` or,
            for a covariate, `"date"`.
        label: What the user or its file calls it, if anything.
        levels: The numbers that stand for words, each with its word.
    """

    name: str
    role: Role
    kind: str = "continuous"
    label: str = field(default="", compare=False)
    levels: tuple[tuple[float, Label], ...] = field(default=(), compare=False)

    @property
    def labels(self) -> dict[float, Label]:
        return dict(self.levels)


def _only(role: Role) -> "cached_property[str | None]":
    return cached_property(lambda facts: next(iter(facts.names(role)), None))


@dataclass(frozen=True)
class Facts:
    """A study's options, with nothing left to "auto". The guideline is a number.

    Attributes:
        groups: The labels in the column `group`, in the order of their numbers.
        categories: The values of those covariates that are tested value by value.
    """

    variables: tuple[Variable, ...]
    axis: ScoreAxis
    guideline: float | None
    treated: str
    ties: str
    bounds: tuple[float, float] | None
    groups: tuple[Label, ...]
    categories: tuple[Category, ...]

    treatment, outcome, group = _only("treatment"), _only("outcome"), _only("group")
    cluster, weights, event = _only("cluster"), _only("weights"), _only("event")
    site = _only("site")

    def __post_init__(self) -> None:
        types = (*OUTCOME_TYPES, None)
        if not {self.treated, self.ties} <= set(SIDES) or self.outcome_type not in types:
            raise LottaError("The study's direction, ties or outcome type is not a known one.")

    def names(self, role: Role, kind: str | None = None) -> tuple[str, ...]:
        """The columns in a role, or only those of one kind."""
        return tuple(v.name for v in self.variables if v.role == role and kind in (None, v.kind))

    def variable(self, name: str) -> Variable:
        """Of the roles that share a column, one that has words for its numbers."""
        return max((v for v in self.variables if v.name == name), key=lambda v: len(v.levels))

    def is_date(self, name: str) -> bool:
        """Of the score or a covariate. Files before format 10 do not say it of the latter."""
        declared = any(one.name == name and one.kind == "date" for one in self.variables)
        return declared or (name == self.score and self.axis.is_date)

    def without(self, *roles: Role) -> Iterator[Variable]:
        return (one for one in self.variables if one.role not in roles)

    @property
    def score(self) -> str:
        return self.names("score")[0]

    @property
    def outcome_type(self) -> str | None:
        return next((one.kind for one in self.variables if one.role == "outcome"), None)

    @property
    def treatment_type(self) -> str | None:
        return next((one.kind for one in self.variables if one.role == "treatment"), None)

    @property
    def kind(self) -> kinds.Kind:
        """If the rule changes a level. A fit's own kind is `Terms.kind`."""
        return kinds.BY_TREATMENT[self.treatment_type][0]

    @property
    def roles(self) -> dict[str, str]:
        """By role, the single columns of a fit."""
        return {one.role: one.name for one in self.variables if one.role in (*ROLES, *STACKED)}

    @property
    def required(self) -> list[str]:
        """The columns without which a row is dropped."""
        return list(dict.fromkeys([*self.roles.values(), *self.names("adjustment")]))

    @property
    def nominal(self) -> set[str]:
        """The covariates and adjustments whose numbers stand for categories."""
        return {*self.names("covariate", "categorical"), *self.names("adjustment", "categorical")}

    @property
    def columns(self) -> list[str]:
        """Every column named, once."""
        optional = *self.names("covariate"), *self.names("group"), *self.names("secondary")
        return list(dict.fromkeys([*self.required, *optional]))
