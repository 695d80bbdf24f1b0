"""Everything that a fit depends on besides the study."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from typing import Any, Literal, TypeAlias, get_args

from lotta_widgets.errors import LottaError
from lotta_widgets.model import arguments
from lotta_widgets.model.arrays import Score
from lotta_widgets.model.cutoff_prior import CutoffPrior

Model: TypeAlias = Literal["joint", "treatment", "cut"]

#: A known cutoff, a `(low, high)` pair, a `CutoffPrior`, or None for the default.
Cutoff: TypeAlias = Score | tuple[Score, Score] | CutoffPrior | None


@dataclass(frozen=True)
class Priors:
    """The constants of the model.

    Attributes:
        coefficient_sd: Prior standard deviation of the outcome's coefficients, after scaling.
        precision: Shape and rate of the Gamma prior on a continuous outcome's precision.
        n_min: Rows at each end of the score that no knot or window may reach.
        score_scale: What the score is divided by. By default, its range.
        outcome_scale: What a continuous outcome is divided by, after centring. By default,
            its standard deviation.
    """

    coefficient_sd: float = 100
    precision: tuple[float, float] = (0.01, 0.01)
    n_min: int = 25
    score_scale: float | None = None
    outcome_scale: float | None = None

    def __post_init__(self) -> None:
        gamma = arguments.pair(self.precision, "precision (shape, rate)")
        checked: dict[str, Any] = {
            "coefficient_sd": arguments.positive(self.coefficient_sd, "coefficient_sd"),
            "precision": tuple(arguments.positive(part, "precision") for part in gamma),
            "n_min": arguments.whole(self.n_min, "n_min", 1),
        }
        for name in ("score_scale", "outcome_scale"):
            if getattr(self, name) is not None:
                checked[name] = arguments.positive(getattr(self, name), name)
        _overwrite(self, checked)


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of `fit`, checked as far as is possible without the study."""

    cutoff: Cutoff = None
    eta: float = 0.2
    trim: tuple[Score, Score] | None = None
    model: Model = "joint"
    priors: Priors = field(default_factory=Priors)
    draws: int = 1000
    chains: int = 4
    seed: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.model, str) or self.model not in get_args(Model):
            raise LottaError(f"model must be 'joint', 'treatment' or 'cut', not {self.model!r}.")
        if not isinstance(self.priors, Priors | None):
            raise LottaError(f"priors must be a Priors(...) object, not {self.priors!r}.")
        checked: dict[str, Any] = {
            "eta": arguments.fraction(self.eta, "eta, the lower bound on compliance,"),
            "priors": self.priors or Priors(),
            "draws": arguments.whole(self.draws, "draws", 10),
            "chains": arguments.whole(self.chains, "chains", 1),
        }
        if arguments.is_sequence(self.cutoff):
            checked["cutoff"] = arguments.pair(self.cutoff, "A cutoff interval (low, high)")
        if self.trim is not None:
            checked["trim"] = arguments.pair(self.trim, "trim (low, high)")
        if self.seed is not None:
            checked["seed"] = arguments.whole(self.seed, "seed", 0)
        _overwrite(self, checked)

    @classmethod
    def from_keywords(cls, **keywords: Any) -> "Settings":
        """Build settings from a user's keywords, refusing any that is misspelt."""
        cls.check_names(keywords)
        return cls(**keywords)

    @classmethod
    def check_names(cls, names: Iterable[str]) -> None:
        known = [entry.name for entry in fields(cls)]
        for name in map(str, names):
            if name not in known:
                near = get_close_matches(name, known, n=1)
                hint = f"Did you mean {near[0]!r}?" if near else f"Choose from {', '.join(known)}."
                raise LottaError(f"There is no setting called {name!r}. {hint}")

    def keywords(self) -> dict[str, Any]:
        """The keywords that make `fit` repeat these settings."""
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}


def _overwrite(frozen: object, values: dict[str, Any]) -> None:
    for name, value in values.items():
        object.__setattr__(frozen, name, value)
