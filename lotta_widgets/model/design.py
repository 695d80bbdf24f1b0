"""A study and its settings, prepared for the model."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from lotta_widgets.model.arrays import Bools, Floats, Ints
from lotta_widgets.model.settings import Settings
from lotta_widgets.model.support import Support

Variant: TypeAlias = Literal["joint", "treatment", "cut", "sharp"]


class Limits(NamedTuple):
    """The landmarks of the score, with their symbols in docs/model.md."""

    lowest: float  # I1
    inner_low: float  # l
    inner_high: float  # u
    highest: float  # I2
    min_width: float  # d


class Scale(NamedTuple):
    """The map between the user's units and the model's."""

    offset: float
    unit: float

    def to_model(self, values: Floats) -> Floats:
        return (values - self.offset) / self.unit


@dataclass(frozen=True, eq=False)
class Design:
    """The rows kept and all that follows from them. Values are in the user's units.

    Attributes:
        settings: As given, but with the cutoff, model and seed that are really used.
        score: The rows' scores, sorted.
        treatment: The user's own 0/1 column. None in a sharp design.
        outcome: None if the study has none. The treatment variant keeps it, for plots.
        flipped: Treatment is given below the cutoff, so the model sees `1 - treatment`.
        known: The user gave the cutoff as one value.
        rows_key: Equal for designs whose rows are the same in the model's units.
    """

    settings: Settings
    variant: Variant
    score: Floats
    treatment: Floats | None
    outcome: Floats | None
    outcome_type: str | None
    bounds: tuple[float, float] | None
    flipped: bool
    ties_below: bool
    known: bool
    support: Support
    limits: Limits
    score_scale: Scale
    outcome_scale: Scale
    rows_key: Hashable

    @property
    def n_rows(self) -> int:
        return self.score.size

    @property
    def models_treatment(self) -> bool:
        return self.variant != "sharp"

    @property
    def models_outcome(self) -> bool:
        return self.variant != "treatment"

    @property
    def binary(self) -> bool:
        return self.outcome_type == "binary"

    @property
    def estimands(self) -> tuple[str, ...]:
        """Which of effect, cutoff and compliance this design estimates."""
        estimated = {
            "effect": self.models_outcome,
            "cutoff": not self.known,
            "compliance": self.models_treatment,
        }
        return tuple(name for name, wanted in estimated.items() if wanted)

    @property
    def model_limits(self) -> Limits:
        """The landmarks in the model's units."""
        *places, min_width = self.limits
        scaled = self.score_scale.to_model(np.array(places))
        return Limits._make([*scaled.tolist(), min_width / self.score_scale.unit])

    @property
    def model_treatment(self) -> Floats:
        """The treatment, coded so that take-up rises at the cutoff."""
        assert self.treatment is not None
        return 1 - self.treatment if self.flipped else self.treatment

    @property
    def model_outcome(self) -> Floats:
        assert self.outcome is not None
        return self.outcome_scale.to_model(self.outcome)

    @property
    def model_bounds(self) -> tuple[float, float]:
        """The range of the outcome in the model's units; infinite if it has none."""
        if self.binary:
            return 0.0, 1.0
        low, high = self.outcome_scale.to_model(np.array(self.bounds or (-np.inf, np.inf)))
        return float(low), float(high)

    def is_right(self, score: Floats, cutoff: Floats | float) -> Bools:
        """Whether each score lies on the right of the cutoff."""
        return score > cutoff if self.ties_below else score >= cutoff

    def count_left(self, sorted_scores: Floats, cutoff: Floats | float) -> Ints:
        """How many of the scores lie on the left of each cutoff."""
        side: Literal["left", "right"] = "right" if self.ties_below else "left"
        return np.asarray(np.searchsorted(sorted_scores, cutoff, side=side))
