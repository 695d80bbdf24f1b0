"""The quantities that a fit estimates. A new question is one more entry."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from lotta_widgets.common.arrays import Floats
from lotta_widgets.model.design import Design

Bounds: TypeAlias = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Estimand:
    """A quantity. The core estimates any that is a ratio of two columns' jumps.

    Attributes:
        name: In the summary's index, and in the posterior.
        label: As a heading.
        subject: As an axis or a caption has it, with `{score}`, `{treatment}` and `{outcome}`.
        applies: Whether a design estimates it.
        bounds: The values that it can take.
        columns: A ratio's numerator and denominator, for the design's rows. None stands for 1.
        on_score: Whether it is a place on the score's axis, and so may be a date.
    """

    name: str
    label: str
    subject: str
    applies: Callable[[Design], bool]
    bounds: Callable[[Design], Bounds]
    columns: Callable[[Design], tuple[Floats | None, Floats | None]] | None = None
    on_score: bool = False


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
        bounds=_differences,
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
        bounds=lambda _: (-1.0, 1.0),
    )
)
#: Its numerator, from the untreated side to the treated. It shows beside the summary, not in it.
INTENTION_TO_TREAT = Estimand(
    "jump", "Intention to treat", "Jump in {outcome}", EFFECT.applies, _differences
)
