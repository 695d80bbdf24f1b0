"""A study and its settings, prepared for the model."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from lotta_widgets.common.arrays import Bools, Floats, Ints
from lotta_widgets.data import Study
from lotta_widgets.data.sample import Sample, within
from lotta_widgets.model.families import Family, family_of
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

    @classmethod
    def of(cls, score: Floats, n_min: int) -> "Limits":
        """Of sorted scores, which take three values or more."""
        gaps = np.diff(score)
        gaps = gaps[gaps > 0]
        inner_low, inner_high = np.quantile(score, [n_min / score.size, 1 - n_min / score.size])
        min_width = np.quantile(np.maximum(gaps[1:], gaps[:-1]), 0.75)
        return cls._make(map(float, (score[0], inner_low, inner_high, score[-1], min_width)))


class Scale(NamedTuple):
    """The map between the user's units and the model's."""

    offset: float
    unit: float

    def to_model(self, values: Any) -> Any:
        return (values - self.offset) / self.unit


class Scaling(NamedTuple):
    """Each column's scale. The model's treatment is coded so that take-up rises at the cutoff."""

    score: Scale
    treatment: Scale
    outcome: Scale


@dataclass(frozen=True, eq=False)
class Design:
    """The rows kept and all that follows from them. Values are in the user's units.

    Attributes:
        settings: As given, but with the cutoff, model and seed that are really used.
        trim: The setting in numbers. Without one, its ends are infinite.
        rows: Those within the trim. The treatment variant keeps their outcome, for plots.
        known: The user gave the cutoff as one value.
    """

    settings: Settings
    variant: Variant
    trim: tuple[float, float]
    rows: Sample
    family: Family
    ties_below: bool
    known: bool
    support: Support
    limits: Limits
    scaling: Scaling

    @classmethod
    def of(
        cls,
        study: Study,
        settings: Settings,
        trim: tuple[float, float],
        limits: Limits,
        support: Support,
        known: bool,
    ) -> "Design":
        """From settings that leave nothing open, and what their trim and cutoff come to.

        Saved fits are opened through this, so it must stay a plain calculation. Whatever is
        chosen, rounded or refused belongs in `preparation`.
        """
        rows, priors = study.rows.where(within(study.rows.score, trim)), settings.priors
        family = family_of(study.outcome_type, study.bounds)
        outcome_scale = Scale(0.0, 1.0)
        if rows.outcome is not None and family.has_noise:
            unit = priors.outcome_scale or float(rows.outcome.std(ddof=1))
            outcome_scale = Scale(float(rows.outcome.mean()), unit)
        return cls(
            settings=settings,
            variant="sharp" if study.treatment is None else settings.model,
            trim=trim,
            rows=rows,
            family=family,
            ties_below=study.ties == "below",
            known=known,
            support=support,
            limits=limits,
            scaling=Scaling(
                Scale(limits.lowest, priors.score_scale or limits.highest - limits.lowest),
                Scale(1.0, -1.0) if study.treated == "below" else Scale(0.0, 1.0),
                outcome_scale,
            ),
        )

    @property
    def n_rows(self) -> int:
        return self.rows.score.size

    @property
    def flipped(self) -> bool:
        """Whether treatment is given below the cutoff, so that the model sees `1 - treatment`."""
        return self.scaling.treatment.unit < 0

    @property
    def models_treatment(self) -> bool:
        return self.variant != "sharp"

    @property
    def models_outcome(self) -> bool:
        return self.variant != "treatment"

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
        scaled = self.scaling.score.to_model(np.array(places))
        return Limits._make([*scaled.tolist(), min_width / self.scaling.score.unit])

    @property
    def model_treatment(self) -> Floats:
        return np.asarray(self.scaling.treatment.to_model(self.rows.treatment))

    @property
    def model_outcome(self) -> Floats:
        return np.asarray(self.scaling.outcome.to_model(self.rows.outcome))

    @property
    def model_bounds(self) -> tuple[float, float]:
        """The range of the outcome in the model's units; infinite if it has none."""
        low, high = self.scaling.outcome.to_model(np.array(self.family.bounds))
        return float(low), float(high)

    def is_right(self, score: Floats, cutoff: Floats | float) -> Bools:
        """Whether each score lies on the right of the cutoff."""
        return score > cutoff if self.ties_below else score >= cutoff

    def count_left(self, sorted_scores: Floats, cutoff: Floats | float) -> Ints:
        """How many of the scores lie on the left of each cutoff."""
        side: Literal["left", "right"] = "right" if self.ties_below else "left"
        return np.asarray(np.searchsorted(sorted_scores, cutoff, side=side))
