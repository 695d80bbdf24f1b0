"""The positions that a slider's handle can take, and how far the settings let it go."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from lotta_widgets.data import ScoreAxis, Study
from lotta_widgets.errors import LottaError
from lotta_widgets.model.cutoff_prior import as_prior
from lotta_widgets.model.feasible import feasible_range
from lotta_widgets.model.settings import Settings
from lotta_widgets.model.terms import kind_of

_LEAST_POSITIONS = 200


class Span(NamedTuple):
    """An interval of the score, in numbers."""

    low: float
    high: float


@dataclass(frozen=True)
class Track:
    """Evenly spaced positions: the score's grid if it has one, and round numbers otherwise."""

    origin: float
    step: float
    axis: ScoreAxis | None = None

    @classmethod
    def of(cls, study: Study) -> "Track":
        """The track of a study's score."""
        axis, score = study.axis, study.rows.score
        if axis.step is not None:
            return cls(axis.origin, axis.step, axis)
        # The middle of the scores sets the step, so that an outlier cannot make it coarse.
        middle = score[-1 - score.size // 20] - score[score.size // 20]
        finest = float(middle or score[-1] - score[0]) / _LEAST_POSITIONS
        if axis.is_date and finest < 1:
            units = (1 / 24, 1 / 1440, 1 / 86400)
            return cls(0.0, next((unit for unit in units if unit <= finest), units[-1]))
        return cls(0.0, 10.0 ** math.floor(math.log10(finest)))

    @property
    def _first(self) -> int:
        """Screen readers announce a position's number, so on whole scores that is the score."""
        return round(self.origin) if self.step == 1 else 0

    def index(self, value: float) -> int:
        """The number of the position nearest to `value`."""
        return round((value - self.origin) / self.step) + self._first

    def at(self, index: int) -> float:
        """The position with this number, free of floating-point noise."""
        if self.axis is not None:
            return float(self.axis.grid_value(index - self._first))
        per_unit = round(1 / self.step)
        return index / per_unit if self.step < 1 else index * self.step

    def nearest(self, value: float) -> float:
        return self.at(self.index(value))

    def above(self, value: float) -> float:
        """The first position at or above `value`."""
        index = self.index(value)
        return self.at(index + (self.at(index) < value))

    def below(self, value: float) -> float:
        """The last position at or below `value`."""
        index = self.index(value)
        return self.at(index - (self.at(index) > value))

    def inward(self, low: float, high: float) -> Span:
        """The widest span of positions within an interval, or else the interval itself."""
        inner = Span(self.above(low), self.below(high))
        return inner if inner.low <= inner.high else Span(low, high)

    def farthest(self, start: float, goal: float, allowed: Callable[[float], bool]) -> float:
        """Go from an allowed `start` towards `goal`, and stop where that is still allowed."""
        if allowed(goal):
            return goal
        reached, good, bad = start, self.index(start), self.index(goal)
        while abs(bad - good) > 1:
            middle = (good + bad) // 2
            if allowed(self.at(middle)):
                reached, good = self.at(middle), middle
            else:
                bad = middle
        return reached


def score_span(study: Study) -> Span:
    """From the lowest score to the highest."""
    return Span(float(study.rows.score[0]), float(study.rows.score[-1]))


def trim_span(study: Study, settings: Settings) -> Span:
    """The trim in numbers; without one, all scores."""
    if settings.trim is None:
        return score_span(study)
    return Span(*(study.axis.to_number(end, "trim") for end in settings.trim))


def feasible_span(study: Study, settings: Settings) -> Span | None:
    """Where the trim lets the cutoff lie, if anywhere."""
    try:
        return Span(*feasible_range(study, settings.trim, settings.priors))
    except LottaError:
        return None


def cutoff_span(study: Study, settings: Settings) -> Span:
    """The cutoff interval in numbers, with equal ends if the cutoff is known."""
    cutoff = settings.cutoff
    if cutoff is None and not kind_of(study, settings).locates_cutoff:
        cutoff = study.guideline
    if cutoff is None:
        return feasible_span(study, settings) or score_span(study)
    prior = as_prior(cutoff, lambda value: study.axis.to_number(value, "cutoff"))
    return Span(prior.low, prior.high)


def as_scores(study: Study, span: Span) -> tuple[object, object]:
    """A span as a setting: two numbers, or two dates."""
    return study.axis.from_number(span.low), study.axis.from_number(span.high)
