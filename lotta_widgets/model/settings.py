"""Everything that a fit depends on besides the study."""

from argparse import BooleanOptionalAction
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from difflib import get_close_matches
from functools import partial
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from lotta_widgets.common import arguments
from lotta_widgets.common.arrays import Score
from lotta_widgets.common.options import Options, declared, option
from lotta_widgets.common.words import number_or_text
from lotta_widgets.data.options import StudyOptions
from lotta_widgets.errors import LottaError
from lotta_widgets.model.cutoff_prior import CutoffPrior

Model: TypeAlias = Literal["joint", "treatment", "cut"]

#: The names that `curves` takes. An estimator adds its own as it is registered.
CURVES = ["paper", "flexible"]
#: A known cutoff, a `(low, high)` pair, a `CutoffPrior`, or None for the default.
Cutoff: TypeAlias = Score | tuple[Score, Score] | CutoffPrior | None
_MOST_CHAINS, _MOST_DRAWS = 1000, 10_000_000


def _gamma(value: Any, name: str) -> tuple[float, ...]:
    parts = arguments.pair(value, f"{name} (shape, rate)")
    return tuple(arguments.positive(part, name) for part in parts)


@dataclass(frozen=True)
class Priors(Options):
    """The constants of the model.

    Attributes:
        coefficient_sd: Prior standard deviation of the outcome's coefficients, after scaling.
        precision: Shape and rate of the Gamma prior on a continuous outcome's precision.
        n_min: Rows at each end of the score that no knot or window may reach.
        score_scale: What the score is divided by. By default, its range.
        outcome_scale: What a continuous outcome is divided by, after centring. By default,
            its standard deviation.

    Examples:
        >>> small = lw.datasets.scenario("1A", n=48)
        >>> lw.fit(small, priors=lw.Priors(n_min=5), seed=1).n_rows  # by default it takes over 50
        48
    """

    coefficient_sd: float = option(100, "", arguments.positive)
    precision: tuple[float, float] = option((0.01, 0.01), "", _gamma)
    n_min: int = option(25, "", partial(arguments.whole, least=1))
    score_scale: float | None = option(None, "", arguments.positive)
    outcome_scale: float | None = option(None, "", arguments.positive)


def _cutoff(value: Any, _: str) -> Cutoff:
    if hasattr(value, "has_rules") or isinstance(value, Mapping):  # `fit` takes these out first
        raise LottaError(
            "A cutoff for each group does not apply here. Stack the groups with fit(study, "
            "cutoff=...), and then use that fit's `study`, with cutoff=0."
        )
    interval = arguments.is_sequence(value)
    return arguments.pair(value, "A cutoff interval (low, high)") if interval else value


def _priors(value: Any, name: str) -> Priors:
    if not isinstance(value, Priors | None):
        raise LottaError(f"{name} must be a Priors(...) object, not {value!r}.")
    return value or Priors()


def _in_days(value: Any) -> Any:
    return (
        value / np.timedelta64(1, "D") if isinstance(value, timedelta | np.timedelta64) else value
    )


def _radius(value: Any, name: str) -> float:
    if value is None:
        return 0.0
    if arguments.number(value := _in_days(value), f"{name}, a distance from the cutoff,") < 0:
        raise LottaError(f"{name} is a distance from the cutoff, so 0 or more, not {value!r}.")
    return float(value) + 0.0


def _truth(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise LottaError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def _count(default: int | None, help: str, least: int) -> Any:
    return option(default, help, partial(arguments.whole, least=least), type=int, metavar="N")


@dataclass(frozen=True)
class Settings(Options):
    """The keyword arguments of `fit`, checked as far as is possible without the study."""

    cutoff: Cutoff = option(
        None,
        "LOW HIGH, or one known value",
        _cutoff,
        nargs="+",
        type=number_or_text,
        gather=lambda ends: ends[0] if len(ends) == 1 else ends,
        metavar="VALUE",
    )
    eta: float = option(
        0.2,
        "the smallest jump in take-up that counts",
        lambda value, name: arguments.fraction(value, f"{name}, the lower bound on compliance,"),
        type=float,
    )
    trim: tuple[Score, Score] | None = option(
        None,
        "keep only these scores",
        lambda value, name: arguments.pair(value, f"{name} (low, high)"),
        nargs=2,
        type=number_or_text,
        metavar=("LOW", "HIGH"),
    )
    model: Model = option("joint", "what the outcome informs", choices=get_args(Model))
    priors: Priors = option(Priors, "", _priors)
    draws: int = _count(1000, "the least draws per chain", least=10)
    chains: int = _count(4, "how many to run", least=1)
    seed: int | None = _count(None, "one seed gives one result", least=0)
    curves: str | None = option(None, "the outcome model that the summary follows", choices=CURVES)
    donut: float = option(
        0.0, "leave out rows nearer the cutoff than this", _radius, type=float, metavar="RADIUS"
    )
    kink: bool = option(
        False, "the rule changes a slope, not a level", _truth, action=BooleanOptionalAction
    )
    horizon: float | None = option(
        None,
        "with an event, the time to last past",
        lambda value, name: arguments.positive(_in_days(value), name),
        type=float,
        metavar="TIME",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.chains > _MOST_CHAINS or self.draws * self.chains > _MOST_DRAWS:
            raise LottaError(
                f"draws={self.draws} with chains={self.chains} would not fit in memory. Ask for at "
                f"most {_MOST_CHAINS:,} chains, and {_MOST_DRAWS:,} draws in all. A few thousand "
                "are enough for any paper."
            )

    @classmethod
    def from_keywords(cls, **keywords: Any) -> "Settings":
        """Build settings from a user's keywords, refusing any that is misspelt."""
        cls.check_names(keywords)
        return cls(**keywords)

    @classmethod
    def check_names(cls, names: Iterable[str]) -> None:
        known = list(declared(cls))
        for name in map(str, names):
            if name not in known:
                near = get_close_matches(name, known, n=1)
                hint = f"Did you mean {near[0]!r}?" if near else f"Choose from {', '.join(known)}."
                if name in declared(StudyOptions):
                    hint = f"It describes the data, so use Study(..., {name}=...)."
                raise LottaError(f"There is no setting called {name!r}. {hint}")

    def keywords(self) -> dict[str, Any]:
        """The keywords that make `fit` repeat these settings."""
        return dict(vars(self))
