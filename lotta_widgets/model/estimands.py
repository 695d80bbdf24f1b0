"""The quantities that a fit estimates. A new question is one more entry."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data.kinds import Kind
from lotta_widgets.model.design import Design
from lotta_widgets.model.terms import Terms

Bounds: TypeAlias = tuple[float, float]

UNBOUNDED: Bounds = (-math.inf, math.inf)


@dataclass(frozen=True, eq=False)
class Estimand:
    """A quantity. The core estimates any that is a ratio of two columns' jumps.

    Attributes:
        name: In the summary's index, and in the posterior.
        label: As a heading.
        subject: As an axis or a caption has it, with the fields of `Terms` in braces.
        applies: Whether a design estimates it.
        bounds: The values that it can take.
        columns: A ratio's numerator and denominator, for the design's rows. None stands for 1.
        on_score: Whether it is a place on the score's axis, and so may be a date.
        reworded: Its label and subject where a design has no compliers, if those differ.
    """

    name: str
    label: str
    subject: str
    applies: Callable[[Design], bool]
    bounds: Callable[[Design], Bounds]
    columns: Callable[[Design], tuple[Floats | None, Floats | None]] | None = None
    on_score: bool = False
    reworded: tuple[str, str] | None = None

    def label_in(self, kind: Kind) -> str:
        return self._words(kind)[0]

    def describe(self, terms: Terms) -> str:
        """It starts with our own words, so no spreadsheet takes a column's name for a formula."""
        return self._words(terms.kind)[1].format(**terms._asdict())

    def _words(self, kind: Kind) -> tuple[str, str]:
        return (not kind.has_compliers and self.reworded) or (self.label, self.subject)


#: By name, in the summary's order.
ESTIMANDS: dict[str, Estimand] = {}


def register(estimand: Estimand) -> Estimand:
    """Give it a row in the summary, and in every table of estimates, of each fit it applies to."""
    return ESTIMANDS.setdefault(estimand.name, estimand)


def of(design: Design) -> list[Estimand]:
    return [one for one in ESTIMANDS.values() if one.applies(design)]


def _differences(design: Design) -> Bounds:
    low, high = design.family.bounds
    return low - high, high - low


EFFECT = register(
    Estimand(
        "effect",
        "Effect",
        "Effect of {treatment} on {outcome}",
        applies=lambda design: design.models_outcome,
        bounds=lambda design: UNBOUNDED if design.kind.per_unit else _differences(design),
        columns=lambda design: (design.rows.outcome, design.rows.treatment),
    )
)
CUTOFF = register(
    Estimand(
        "cutoff",
        "Cutoff",
        "Cutoff in {score}",
        applies=lambda design: not design.known,
        bounds=lambda design: (design.support.low, design.support.high),
        on_score=True,
    )
)
#: The effect's denominator. The parametric curves put the floor η under it.
FIRST_STAGE = register(
    Estimand(
        "compliance",
        "First stage (compliance)",
        "First stage (compliance): jump in {treatment}",
        applies=lambda design: design.models_treatment,
        bounds=lambda design: (-1.0, 1.0) if design.kind.has_compliers else UNBOUNDED,
        reworded=("First stage", "First stage: {kind.change} in {kind.uptake}"),
    )
)
#: Its numerator, from the untreated side to the treated. It shows beside the summary, not in it.
INTENTION_TO_TREAT = Estimand(
    "jump",
    "Intention to treat",
    "Intention to treat: {kind.change} in {outcome}",
    applies=EFFECT.applies,
    bounds=lambda design: UNBOUNDED if design.kind.derivative else _differences(design),
)
