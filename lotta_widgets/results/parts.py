"""The parts of one fit, all at its cutoff: its subgroups, or its outcomes."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lotta_widgets.common.words import fold
from lotta_widgets.data import Study
from lotta_widgets.data.parts import Bins, Part, Subgroup
from lotta_widgets.data.study import from_record
from lotta_widgets.errors import LottaError
from lotta_widgets.model.estimands import CUTOFF, EFFECT, Estimand
from lotta_widgets.results import scope
from lotta_widgets.results.collection import Collection
from lotta_widgets.results.joint import Joint
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate


class Split(NamedTuple):
    """What `Fit.by` is asked."""

    column: str
    bins: Bins = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Parts(Collection):
    """Each is a fit by flexible curves, over the draws of the cutoff that `base` has."""

    base: Result
    parts: Mapping[Any, Part]

    def study_for(self, label: Any) -> Study:
        return from_record(self.study.record.narrowed(self.parts[label]))

    @property
    def details(self) -> list[Estimand]:
        return [one for one in super().details if one is not CUTOFF]

    @cached_property
    def joint(self) -> Joint:
        return Joint.of(list(self.results.values()), self.study.record)


@dataclass(frozen=True, eq=False, kw_only=True)
class Subgroups(Parts):
    """The value behind `Fit.by`."""

    noun = "subgroup"

    split: Split

    @property
    def heading(self) -> str:
        return self.study.record.label(self.split.column)

    def called(self, label: Any) -> str:
        part = self.parts[label]
        is_bin = isinstance(part, Subgroup) and part.edges
        return f"{self.heading} {label}" if is_bin else scope.value(self.heading, label)

    def find(self, wanted: Any) -> Any:
        """A label that stands for a code answers to that too."""
        with suppress(LottaError):
            return super().find(wanted)
        single = (one for one in self.parts.values() if isinstance(one, Subgroup) and not one.edges)
        coded = [one.label for one in single if fold(one.low) == fold(wanted)]
        return coded[0] if coded else super().find(wanted)

    @property
    def reference(self) -> Any:
        """The label that tables hold the others against: the first whose effect is bounded."""
        return min(self.results, key=lambda label: self.results[label].effect.unbounded)

    @property
    def unlabelled(self) -> int:
        """How many of the base's rows lack the column."""
        column = self.study.record.columns[self.split.column]
        return int(np.isnan(column[self.base.design.rows.place]).sum())

    @cached_property
    def agreement(self) -> float | None:
        """The p-value of one effect for all that were fitted, if those are several."""
        return self.joint.agreement() if len(self.results) > 1 else None


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcomes(Parts):
    """The value behind `Fit.outcomes`."""

    noun = "outcome"

    def called(self, label: Any) -> str:
        return self.study.record.title(label)

    def jointly(self, prob: float = 0.95) -> dict[Any, Estimate]:
        """The effects, with intervals that all hold at once with this probability."""
        each = self.joint.simultaneous(prob) if len(self.results) > 1 else prob
        return {label: fit.estimate(EFFECT, each) for label, fit in self.results.items()}
