"""What the user believes about the cutoff before seeing the data."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Literal

from lotta_widgets.common import arguments
from lotta_widgets.common.arrays import Score
from lotta_widgets.errors import LottaError


@dataclass(frozen=True, repr=False)
class CutoffPrior:
    """A prior on the cutoff, in the score's own units.

    Build one with `uniform`, `beta`, `spike` or `weights`. On a gridded score the cutoff
    takes the grid's values between `low` and `high`, both included.

    Examples:
        >>> prior = lw.CutoffPrior.spike(300, 399, at=350, mass=0.9)
        >>> lw.fit(lw.datasets.clinic(), cutoff=prior, seed=1).modal_cutoff  # the data overrule it
        355.0
    """

    kind: Literal["uniform", "beta", "spike", "weights"]
    low: Score
    high: Score
    a: float = 1.0
    b: float = 1.0
    at: Score = None
    mass: float = 0.0
    points: tuple[tuple[Score, float], ...] = ()

    def __post_init__(self) -> None:
        # Dates may come as text, which only the study's axis can put in order.
        if all(isinstance(end, Real) for end in (self.low, self.high)):
            self._check_order()

    @classmethod
    def uniform(cls, low: Score, high: Score) -> "CutoffPrior":
        """Every cutoff from `low` to `high` is equally likely.

        Examples:
            >>> prior = lw.CutoffPrior.uniform(300, 399)  # the same as cutoff=(300, 399)
        """
        return cls("uniform", low, high)

    @classmethod
    def beta(cls, low: Score, high: Score, a: float, b: float) -> "CutoffPrior":
        """A Beta(a, b) stretched from `low` to `high`; on a grid, a beta-binomial.

        Examples:
            >>> prior = lw.CutoffPrior.beta(300, 399, 3, 3)  # most likely in the middle
        """
        return cls("beta", low, high, a=arguments.positive(a, "a"), b=arguments.positive(b, "b"))

    @classmethod
    def spike(cls, low: Score, high: Score, *, at: Score, mass: float) -> "CutoffPrior":
        """Probability `mass` on the cutoff `at`, and the rest spread evenly over the interval.

        Examples:
            >>> prior = lw.CutoffPrior.spike(300, 399, at=350, mass=0.9)  # trust the guideline
        """
        return cls("spike", low, high, at=at, mass=arguments.fraction(mass, "The spike's mass"))

    @classmethod
    def weights(cls, weights: Mapping[Score, float]) -> "CutoffPrior":
        """Probability on the given cutoffs only, in proportion to their weights.

        Examples:
            >>> prior = lw.CutoffPrior.weights({350: 3, 355: 1})  # 350 is three times as likely
            >>> prior.low, prior.high
            (350, 355)
        """
        if not hasattr(weights, "items"):
            raise LottaError(f"Give the weights as {{cutoff: weight}}, not as {weights!r}.")
        for value, weight in weights.items():
            if arguments.number(weight, f"The weight of cutoff {value}") < 0:
                raise LottaError(f"The weight of cutoff {value} is {weight}; use 0 or more.")
        try:
            points = sorted((value, float(weight)) for value, weight in weights.items() if weight)
        except TypeError:
            raise LottaError("The cutoffs must be all numbers or all dates.") from None
        if not points:
            raise LottaError("No cutoff has any weight. Give at least one a weight above 0.")
        return cls("weights", points[0][0], points[-1][0], points=tuple(points))

    def _check_order(self) -> None:
        low, high = (arguments.number(end, "The cutoff") for end in (self.low, self.high))
        if low > high:
            raise LottaError(
                f"The cutoff interval {low:g} to {high:g} is reversed. Put the lower end first."
            )
        if isinstance(self.at, Real) and not low <= float(self.at) <= high:
            raise LottaError(
                f"The spike at {self.at} lies outside the cutoff interval {low:g} to {high:g}. "
                "Widen the interval or move the spike."
            )

    def _convert(self, convert: Callable[[Score], Score]) -> "CutoffPrior":
        """The same prior with every score passed through `convert`."""
        if self.kind == "weights":
            merged: dict[Score, float] = {}
            for value, weight in self.points:
                merged[convert(value)] = merged.get(convert(value), 0.0) + weight
            return self.weights(merged)
        at = convert(self.at) if self.kind == "spike" else None
        return replace(self, low=convert(self.low), high=convert(self.high), at=at)

    def __repr__(self) -> str:
        ends = f"{self.low!r}, {self.high!r}"
        inside = {
            "uniform": ends,
            "beta": f"{ends}, {self.a!r}, {self.b!r}",
            "spike": f"{ends}, at={self.at!r}, mass={self.mass!r}",
            "weights": repr(dict(self.points)),
        }
        return f"CutoffPrior.{self.kind}({inside[self.kind]})"


def as_prior(cutoff: Any, convert: Callable[[Score], Score]) -> CutoffPrior:
    """A known cutoff, an interval or a prior, with every score passed through `convert`."""
    if isinstance(cutoff, CutoffPrior):
        return cutoff._convert(convert)
    ends = cutoff if isinstance(cutoff, tuple) else (cutoff, cutoff)
    return CutoffPrior.uniform(*map(convert, ends))


def as_setting(prior: CutoffPrior, given: Any, convert: Callable[[Score], Score]) -> Any:
    """The way back from `as_prior`, to the form in which the cutoff was `given`."""
    shown = prior._convert(convert)
    if isinstance(given, CutoffPrior):
        return shown
    return shown.low if prior.low == prior.high else (shown.low, shown.high)
