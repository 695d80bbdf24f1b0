"""The ratio of two columns' jumps, and its interval."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.core.jump import Jump, uniforms
from lotta_widgets.inference.core.noise import Limits
from lotta_widgets.inference.core.sides import Sides

#: How many rows of uniform numbers `Ratio.draw` takes.
DIMENSIONS = 5
_DRAWS = 4000


@dataclass(frozen=True, eq=False)
class Ratio:
    """a / b, where a is the jump in a numerator y and b that in a denominator t.

    For any number g, a = Δ + g b, with Δ the jump in y − g t. With g the slope of y on t, that
    column has little of t's noise or bends. So Δ and b are fitted, each with its own roughness.
    One roughness for both would take a steep rise in t for a jump wherever y is too noisy to bend.

    Attributes:
        guess: g.
        rest: Δ.
        denominator: b, or None where it is 1.
        correlation: Of the errors in Δ and b.
    """

    guess: float
    rest: Jump
    denominator: Jump | None
    correlation: float

    @classmethod
    def of(
        cls, sides: Sides, numerator: Any, denominator: Any = None, derivative: int = 0
    ) -> "Ratio":
        """Of two columns of shape (n,), or of the jump in one to 1.

        With `derivative=1`, the jumps are those in the columns' slopes.
        """
        if denominator is None:
            return cls(0.0, Jump.of(sides, numerator, derivative), None, 0.0)
        y, t = columns = np.array([sides.adjusted(numerator), sides.adjusted(denominator)])
        bottom = Jump.of_adjusted(sides, t, Limits.of(denominator), derivative)
        guess, limits = _slope(bottom, columns), Limits.of(numerator)
        rest = Jump.of_adjusted(sides, y - guess * t, limits, derivative)
        return cls.of_jumps(guess, rest, bottom)

    @classmethod
    def of_jumps(cls, guess: float, rest: Jump, bottom: Jump) -> "Ratio":
        # Only their noise is shared.
        shares = np.prod([one.noise / one.variance for one in (rest, bottom)])
        sums = np.array([rest.sides.by_cluster(one.influence) for one in (rest, bottom)])
        correlation = sums[0] @ sums[1] / (np.linalg.norm(sums, axis=1).prod() or 1.0)
        return cls(guess, rest, bottom, float(correlation * np.sqrt(shares)))

    @property
    def jumps(self) -> tuple[float, float]:
        """The posterior means of a and b."""
        b = 1.0 if self.denominator is None else self.denominator.mean
        return self.rest.mean + self.guess * b, b

    @property
    def influence(self) -> Floats:
        """(2, n) Each row's influence on a, and on b."""
        if self.denominator is None:
            return np.array([self.rest.influence, np.zeros_like(self.rest.influence)])
        on_b = self.denominator.influence
        return np.array([self.rest.influence + self.guess * on_b, on_b])

    def draw(self, uniform: Floats) -> tuple[Floats, Floats]:
        """Draws of a and of b, from (`DIMENSIONS`, count) uniform numbers."""
        rest = self.rest.draw(uniform[:3])
        if self.denominator is None:
            return rest, np.ones_like(rest)
        shared, own = special.ndtri(uniform[[0, 3]])
        error = self.correlation * shared + np.sqrt(1 - self.correlation**2) * own
        # The same rows or clusters show both variances, so one number widens both.
        b = self.denominator.draw(np.array([special.ndtr(error), uniform[4], uniform[2]]))
        return rest + self.guess * b, b

    def interval(self, prob: float = 0.95) -> tuple[float, float]:
        return fieller(*self.draw(uniforms(_DRAWS, DIMENSIONS, 0.5 / _DRAWS)), prob)


def fieller(a: Floats, b: Floats, prob: float) -> tuple[float, float]:
    """The least and greatest e at which draws of a − e b straddle 0.

    That is, each sign has at least (1 − prob) / 2 of them. For normal draws these are the e with
    (a − e b)² ≤ z² (V_aa − 2 e V_ab + e² V_bb): the interval of Fieller (1954), and of Anderson and
    Rubin (1949). Where b keeps one sign it is the equal-tailed interval of a / b. Where the draws
    of b straddle 0 themselves, it has no ends.
    """
    a, b = np.ravel(a), np.ravel(b)
    if 2 * np.count_nonzero(b < 0) > b.size:
        a, b = -a, -b
    tail, strays = (1 - prob) / 2 * b.size, np.count_nonzero(b <= 0)
    if strays >= tail:
        return -np.inf, np.inf
    a, b = a[b != 0], b[b != 0]
    order = np.argsort(ratios := a / b)
    # As e rises past a draw's ratio, a − e b turns negative if b > 0, and else positive.
    turns = np.sign(b[order])
    low = np.argmax(strays + np.cumsum(turns) >= tail)
    high = np.argmax(strays + np.cumsum(turns[::-1]) >= tail)
    return float(ratios[order[low]]), float(ratios[order[-1 - high]])


def _slope(bottom: Jump, columns: Floats) -> float:
    """Σ ℓ² e_y e_t / Σ ℓ² e_t², of the residuals e of (2, n) y and t, with b's coefficients ℓ.

    It is 0 if its standard error is over sd(y) / sd(t). A rule that fixes t leaves residuals too
    small to learn from, and a wild slope would bring t's bends into Δ.
    """
    residuals = np.empty_like(columns)
    for layout in bottom.sides.layouts:
        for values, found in zip(columns, residuals, strict=True):
            found[layout.rows] = layout.residuals(values[layout.rows])
    of_y, of_t = residuals * bottom.coefficients
    # Rounding errors are no noise to learn a slope from.
    information = of_t @ of_t + 1e-9 * bottom.variance
    spread_y, spread_t = columns.std(axis=1)
    is_wild = np.linalg.norm(of_y * of_t) * spread_t > information * spread_y
    return 0.0 if is_wild else float(of_y @ of_t / information)
