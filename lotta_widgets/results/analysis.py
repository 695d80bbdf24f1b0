"""All that a user has chosen in an explorer, as one value. Every action makes a new one."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import pandas as pd

from lotta_widgets.data import Study
from lotta_widgets.data.roles import groups
from lotta_widgets.data.roles.groups import Label
from lotta_widgets.errors import LottaError
from lotta_widgets.model import registers
from lotta_widgets.model.preparation import check_scores
from lotta_widgets.model.settings import Settings
from lotta_widgets.results.collection import Variations
from lotta_widgets.results.parts import Split
from lotta_widgets.results.pooling import Groups
from lotta_widgets.results.result import Result

#: The settings of which a group can have its own. The others must agree for effects to be pooled.
BY_GROUP = ("cutoff", "trim")
#: In a group's place: all of them, stacked at the cutoffs that a search finds. No label is empty.
STACKED: Label = ""


class Specification(NamedTuple):
    """What one fit is of: a group, `STACKED`, or with None all the rows as one."""

    group: Label | None
    settings: Settings


class Sweep(NamedTuple):
    """What `Variations` are over, and the fit that they vary."""

    over: str
    base: Specification


@dataclass(frozen=True)
class Analysis:
    """Choices alone. Every number follows from them, since the settings always have a seed.

    Attributes:
        study: The whole of it. Its origin is the source and the options.
        settings: Those that the groups share, or the only ones.
        own: For each of `BY_GROUP`, the groups that depart from the shared value, with theirs.
        by_group: Whether each group is fitted by itself, and their effects pooled.
        group: The one on show. None shows them all.
        split: The subgroups that are asked for.
        register: Whether the groups are searched together, and stacked. If so, not `by_group`.
        archive: The saved file that code must take the study from, if its source will not do.
    """

    study: Study
    settings: Settings
    own: Mapping[str, Mapping[Label, Any]] = field(default_factory=dict)
    by_group: bool = False
    group: Label | None = None
    pins: tuple[Specification, ...] = ()
    sweeps: tuple[Sweep, ...] = ()
    archive: str | None = None
    split: Split | None = None
    register: bool = False

    @property
    def shows_all_groups(self) -> bool:
        return self.by_group and self.group is None

    @cached_property
    def shown(self) -> Specification:
        return self.of(STACKED if self.register else self.group)

    @property
    def search(self) -> Settings:
        """The only settings that a register's cutoffs depend on."""
        return Settings(
            cutoff=self.settings.cutoff, trim=self.settings.trim, seed=self.settings.seed
        )

    @property
    def has_single_fit(self) -> bool:
        """No fit of all rows can stand for groups that have settings of their own."""
        return not (self.shows_all_groups and self.own)

    @cached_property
    def members(self) -> tuple[Specification, ...]:
        """The fits that are pooled."""
        return tuple(map(self.of, self.study.groups)) if self.by_group else ()

    @property
    def fits(self) -> tuple[Specification, ...]:
        """Every fit that it needs."""
        bases = (sweep.base for sweep in self.sweeps)
        return *[self.shown] * self.has_single_fit, *self.members, *self.pins, *bases

    def of(self, group: Label | None) -> Specification:
        if group is None:
            return Specification(None, self.settings)
        own = {name: values[group] for name, values in self.own.items() if group in values}
        return Specification(group, replace(self.settings, **own) if own else self.settings)

    def value(self, name: str) -> Any:
        """A setting as it shows. Where all groups show, and differ, it maps each to its own."""
        if self.shows_all_groups and name in self.own:
            return self._by_label(name)
        return getattr(self.shown.settings, name)

    def followers(self, name: str) -> list[Label]:
        """The groups that have the shared value of a setting."""
        return [label for label in self.study.groups if label not in self.own.get(name, ())]

    def changed(self, **settings: Any) -> Self:
        """With these settings. Each of `BY_GROUP` goes to the groups that a mapping names.

        A plain value goes to the group on show. If all show, it goes to those without their own
        or, where there is no such group, to all.

        Raises:
            LottaError: If a value can never be right for this study.
        """
        new = self
        for name, value in settings.items():
            if name in BY_GROUP and is_by_label(value):
                new = (new.showing(None) if new.register else new)._with_own(name, value)
            elif name in BY_GROUP and self.group is not None:
                new = new._with_own(name, {self.group: value})
            else:
                new = replace(new, settings=replace(new.settings, **self._checked(name, value)))
                if name in new.own:
                    kept = new.own[name] if new.followers(name) or not new.by_group else {}
                    new = new._with_values(name, dict.fromkeys(self.study.groups, value) | {**kept})
        return new

    def for_all(self, name: str, value: Any) -> Self:
        """With one value of a setting for every group."""
        return self._with_own(name, dict.fromkeys(self.study.groups, value))

    def showing(self, group: Any, *, by_group: bool = True) -> Self:
        """Of one group, of all, or without `by_group` of all the rows as one."""
        if by_group and self.study.group is None:
            raise LottaError("This study has no groups. Name them with Study(..., group=...).")
        label = None if group is None else groups.find(self.study.groups, group)
        return replace(self, group=label, by_group=by_group, register=False)

    def as_register(self) -> Self:
        registers.interval(self.study, None)  # refuses a study that cannot be searched
        return replace(self, group=None, by_group=False, register=True)

    def swept(self, sweep: Sweep) -> Self:
        """It replaces an earlier sweep of that group over the same setting."""
        same = sweep.over, sweep.base.group
        others = (one for one in self.sweeps if (one.over, one.base.group) != same)
        return replace(self, sweeps=(*others, sweep))

    def _checked(self, name: str, value: Any) -> dict[str, Any]:
        check_scores(self.study, settings := Settings.from_keywords(**{name: value}))
        return {name: getattr(settings, name)}

    def _by_label(self, name: str) -> dict[Label, Any]:
        shared = dict.fromkeys(self.study.groups, getattr(self.settings, name))
        return shared | {**self.own.get(name, {})}

    def _with_own(self, name: str, given: Any) -> Self:
        if not self.by_group:
            raise LottaError(
                f"A {name} for each group needs an Explorer that fits a study by its groups. Name "
                "them with Study(..., group=...), or give one value."
            )
        found = {groups.find(self.study.groups, label): value for label, value in given.items()}
        return self._with_values(name, self._by_label(name) | found)

    def _with_values(self, name: str, given: Mapping[Label, Any]) -> Self:
        """Equal choices make equal analyses: nothing is kept that no group uses."""
        values = {label: self._checked(name, value)[name] for label, value in given.items()}
        distinct, shared = set(values.values()), getattr(self.settings, name)
        if len(distinct) == 1:
            (shared,) = distinct
        elif shared not in distinct and self.by_group:
            shared = None
        own = {**self.own, name: {label: one for label, one in values.items() if one != shared}}
        return replace(
            self,
            settings=replace(self.settings, **{name: shared}),
            own={setting: each for setting, each in own.items() if each},
        )


def is_by_label(value: Any) -> bool:
    return isinstance(value, Mapping | pd.Series)


class Findings(NamedTuple):
    """An analysis with its results. This is what is saved.

    Attributes:
        fits: Those that are not among the `groups`.
        given: The explorer's arguments as text, so that an edited cell can be told from a rerun.
        answers: By question, those of the fit on show that have been seen.
    """

    analysis: Analysis
    groups: Groups | None
    fits: Mapping[Specification, Result]
    sweeps: Mapping[Sweep, Variations]
    given: Mapping[str, str] = {}
    answers: Mapping[Split | str, Any] = {}

    @property
    def main(self) -> Result | Groups:
        """What there is to report."""
        return self.groups or self.fits[self.analysis.shown]

    def fit(self, wanted: Specification) -> Result:
        if wanted in self.fits or self.groups is None:
            return self.fits[wanted]
        return self.groups.results[wanted.group]
