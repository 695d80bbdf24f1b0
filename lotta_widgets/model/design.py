"""A study and its settings, prepared for the model."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from lotta_widgets.common.arrays import Bools, Floats, Ints
from lotta_widgets.data import Study
from lotta_widgets.data.kinds import Kind
from lotta_widgets.data.sample import Sample, within
from lotta_widgets.model.censoring import FollowUp
from lotta_widgets.model.families import SURVIVAL, Family, family_of
from lotta_widgets.model.settings import Settings
from lotta_widgets.model.support import Support
from lotta_widgets.model.terms import kind_of

Variant: TypeAlias = Literal["joint", "treatment", "cut", "sharp"]
# The feasible range is open. Its ends move inward by this share, so that they can be used.
_INSET = 1e-9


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
        share = min(n_min / score.size, 0.5)
        inner_low, inner_high = np.quantile(score, [share, 1 - share])
        min_width = np.quantile(np.maximum(gaps[1:], gaps[:-1]), 0.75)
        return cls._make(map(float, (score[0], inner_low, inner_high, score[-1], min_width)))

    @property
    def open_range(self) -> tuple[float, float]:
        """Just inside l + d and u - d, which leave room for a knot and a window on each side."""
        inset = _INSET * (self.highest - self.lowest)
        return self.inner_low + self.min_width + inset, self.inner_high - self.min_width - inset

    def allow(self, support: Support) -> bool:
        """Whether parametric curves have room around every one of these cutoffs."""
        least, most = self.open_range
        return least <= support.low and support.high <= most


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
        adjust: The covariates' names, and whether each is categorical.
        unsuited: What the study has that the paper's outcome model has no place for.
        times: If the outcome is a time, those. The rows' outcome is then `FollowUp.lasting`.
        whole: For a part of a study, the design that locates its cutoff.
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
    adjust: Mapping[str, bool]
    kind: Kind
    unsuited: tuple[str, ...]
    times: Floats | None = None
    whole: "Design | None" = None

    @classmethod
    def of(
        cls,
        study: Study,
        settings: Settings,
        trim: tuple[float, float],
        limits: Limits,
        support: Support,
        known: bool,
        whole: "Design | None" = None,
    ) -> "Design":
        """From settings that leave nothing open, and what their trim and cutoff come to.

        Saved fits are opened through this, so it must stay a plain calculation. Whatever is
        chosen, rounded or refused belongs in `preparation`.
        """
        rows, priors = study.rows.where(within(study.rows.score, trim)), settings.priors
        categorical = study.record.facts.names("adjustment", "categorical")
        kind, timed = kind_of(study, settings), bool(study.event and settings.horizon)
        family = SURVIVAL if timed else family_of(study.outcome_type, study.bounds)
        outcome_scale = Scale(0.0, 1.0)
        if rows.outcome is not None and family.has_noise:
            unit = priors.outcome_scale or float(rows.outcome.std(ddof=1))
            outcome_scale = Scale(float(rows.outcome.mean()), unit)
        variant = settings.model if whole is None else "cut"
        # A change of slope is always that from below the cutoff to above it.
        flipped = study.treated == "below" and not kind.derivative
        design = cls(
            settings=settings,
            variant=variant if kind.has_first_stage else "sharp",
            trim=trim,
            rows=rows,
            family=family,
            ties_below=study.ties == "below",
            known=known,
            support=support,
            limits=limits,
            scaling=Scaling(
                Scale(limits.lowest, priors.score_scale or limits.highest - limits.lowest),
                Scale(1.0, -1.0) if flipped else Scale(0.0, 1.0),
                outcome_scale,
            ),
            adjust={name: name in categorical for name in study.adjust},
            kind=kind,
            unsuited=_unsuited(study),
            times=rows.outcome if timed else None,
            whole=whole,
        )
        return design.located(support.points if known else None)

    def part(self, study: Study) -> "Design":
        """That of a part of this design's study, by flexible curves and with this one's cutoff."""
        settings = replace(self.settings, curves="flexible")
        whole = self.whole or replace(self, settings=settings)
        limits = Limits.of(
            study.rows.score[within(study.rows.score, self.trim)], settings.priors.n_min
        )
        return Design.of(study, settings, self.trim, limits, self.support, self.known, whole)

    def located(self, cutoffs: Floats | None) -> "Design":
        """Given draws of the cutoff, since censoring may differ between its sides."""
        if self.times is None or self.settings.horizon is None:
            return self
        lasting = self.follow_up(cutoffs).lasting(self.settings.horizon)
        return replace(self, rows=replace(self.rows, outcome=lasting))

    def follow_up(self, cutoffs: Floats | None) -> FollowUp:
        assert self.times is not None
        split = None if cutoffs is None else self.split(cutoffs)
        return FollowUp.of(self.rows, self.times, split)

    def split(self, cutoffs: Floats) -> int:
        """How many rows lie to the left of the middle one of these cutoffs."""
        return int(self.count_left(self.rows.score, np.quantile(cutoffs, 0.5, method="lower")))

    @property
    def n_rows(self) -> int:
        return self.rows.score.size

    @property
    def middle_half(self) -> float:
        """The scores' interquartile range, which no long tail stretches, or else their range."""
        score = self.rows.score
        return float(score[3 * score.size // 4] - score[score.size // 4] or score[-1] - score[0])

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
    def curves(self) -> str:
        """The name of the estimator that results follow. Take-up alone has only the paper's."""
        return (self.settings.curves or "paper") if self.models_outcome else "paper"

    @property
    def beyond_paper(self) -> list[str]:
        return [*self.unsuited, *_unsuited_settings(self.settings)]

    @property
    def suits_paper(self) -> bool:
        """Whether the paper's outcome model applies."""
        return not (self.beyond_paper or self.is_cramped)

    @property
    def is_cramped(self) -> bool:
        """Whether a side has too few rows for parametric curves. Only flexible ones are let in."""
        return self.known and self.curves != "paper" and not self.limits.allow(self.support)

    @property
    def for_sampler(self) -> "Design":
        """Where the paper's outcome model does not apply, take-up alone locates the cutoff."""
        if self.whole is not None:
            return self.whole.for_sampler
        return self if self.suits_paper else replace(self, variant="treatment")

    @property
    def needs_sampler(self) -> bool:
        """Flexible curves at a known cutoff do without, and so does a dose."""
        return self.curves == "paper" or (self.kind.has_takeup and not self.known)

    @property
    def uses_eta(self) -> bool:
        """Whether it bounds a first stage, or helps to locate the cutoff."""
        return self.kind.has_takeup and (self.needs_sampler or self.suits_paper)

    def shuffler(self) -> np.random.Generator:
        """Random numbers that differ, even under one seed, wherever the rows or their sides do."""
        # From the values themselves, so that trimming still equals filtering the table first.
        treated = self.model_treatment.sum() if self.models_treatment else 0
        choices = np.array([self.support.low, self.support.high, self.settings.donut, treated])
        parts = (one for one in (self.rows.score, self.rows.outcome, choices) if one is not None)
        return np.random.default_rng([self.settings.seed or 0, *map(_fingerprint, parts)])

    @property
    def measure(self) -> str:
        """What its effect is called."""
        return self.kind.measure or self.family.measure

    @property
    def treatment_bounds(self) -> tuple[float, float]:
        return (-np.inf, np.inf) if self.kind.per_unit else (0.0, 1.0)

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

    def outside_donut(self, score: Floats, cutoff: float) -> tuple[int, int]:
        """Where the sorted scores left of the donut end, and where those right of it start."""
        split = int(self.count_left(score, cutoff))
        if not (radius := self.settings.donut):
            return split, split
        # A row on the rim stays, however the subtraction rounds, or a twelfth is written.
        radius -= min(16 * np.spacing(abs(cutoff) + radius) + _INSET * radius, radius / 2)
        left = np.searchsorted(score, cutoff - radius, "right")
        return min(int(left), split), max(int(np.searchsorted(score, cutoff + radius)), split)


def _fingerprint(values: Floats) -> int:
    """Of the numbers rounded to nine digits, since files lose the last ones, and the sign of 0."""
    return zlib.crc32((((values + 0.0).view(np.int64) + 2**19) >> 20).data)


def beyond_paper(study: Study, settings: Settings) -> list[str]:
    """The options in use that the paper's outcome model has no place for."""
    return [*_unsuited(study), *_unsuited_settings(settings)]


def _unsuited(study: Study) -> tuple[str, ...]:
    columns = [name for name in ("cluster", "weights", "adjust", "event") if getattr(study, name)]
    others = {"dose": study.treatment_type == "dose", "part": study.record.parent}
    if study.record.stack:  # whose clusters and weights need not be the user's
        return ("stacked sites",)
    return *columns, *filter(others.get, others)


def _unsuited_settings(settings: Settings) -> list[str]:
    return [name for name in ("donut", "kink") if getattr(settings, name)]
