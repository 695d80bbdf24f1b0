"""The designs of the paper's simulations. The true cutoff is 0 in all of them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial
from scipy.special import expit

from lotta_widgets.common.arrays import Floats
from lotta_widgets.errors import LottaError

Curve: TypeAlias = Callable[[Floats], Floats]

#: The paper's prior on the cutoff.
CUTOFF_INTERVAL = (-0.8, 0.2)


@dataclass(frozen=True)
class Scenario:
    """Mean curves to the left and right of 0. Without take-up curves the design is sharp."""

    outcome: tuple[Curve, Curve]
    takeup: tuple[Curve, Curve] | None = None
    noise_sd: float = 0.1

    @property
    def compliance(self) -> float:
        return 1.0 if self.takeup is None else _jump(self.takeup)

    @property
    def effect(self) -> float:
        """NaN where take-up has no jump, and so no compliers."""
        return _jump(self.outcome) / self.compliance if self.compliance else np.nan

    def draw(self, n: int, rng: np.random.Generator) -> pd.DataFrame:
        """A table of the score `x`, the treatment `t` if the design is fuzzy, and outcome `y`."""
        x = 2 * rng.beta(2, 4, n) - 1
        table = {"x": x}
        if self.takeup is not None:
            table["t"] = (rng.random(n) < _piecewise(self.takeup, x)).astype(float)
        table["y"] = _piecewise(self.outcome, x) + rng.normal(0, self.noise_sd, n)
        return pd.DataFrame(table)


def find(name: str) -> tuple[str, Scenario]:
    """A scenario's proper name and its curves."""
    for known, scenario in SCENARIOS.items():
        if str(name).casefold() == known.casefold():
            return known, scenario
    raise LottaError(f"There is no scenario {name!r}. Choose from {', '.join(SCENARIOS)}.")


def _piecewise(curves: tuple[Curve, Curve], x: Floats) -> Floats:
    return np.piecewise(x, [x < 0, x >= 0], list(curves))


def _jump(curves: tuple[Curve, Curve]) -> float:
    left, right = (float(curve(np.zeros(1))[0]) for curve in curves)
    return round(right - left, 12)


def _takeup(jump: float) -> tuple[Curve, Curve]:
    return (
        lambda x: (x + 1) ** 4 / 15 + 0.05,
        lambda x: (expit(8.5 * x - 1.5) - expit(-1.5)) / 10.5 + 1 / 15 + 0.05 + jump,
    )


def _smooth_outcome(x: Floats) -> Floats:
    polynomial = Polynomial([-0.952, -0.27, 0.118, 0.121, 0.254, -0.3, -0.19])
    return np.asarray(polynomial(x) - 0.5 * expit(10 * (x + 1)) + 0.1 * np.sin(5 * x - 2))


def _ramp(x: Floats) -> Floats:
    """As steep, against the spread of the score, as take-up in the chemotherapy study."""
    return np.asarray(0.02 + 0.93 * expit(x / 0.14))


def _polynomials(left: list[float], right: list[float]) -> tuple[Curve, Curve]:
    return Polynomial(left), Polynomial(right)


_OUTCOMES: dict[str, tuple[Curve, Curve]] = {
    "A": _polynomials([0.05, 0, 2, 1.8], [0.22, 0.05, -0.1]),
    "B": (
        lambda x: expit(2 * x) - 0.1,
        lambda x: 0.6 * (np.log(2 * x + 1) - 0.15 * x**2) + 0.2,
    ),
    "C": (_smooth_outcome, _smooth_outcome),
}
_TAKEUPS = {"1": None, "2": _takeup(0.55), "3": _takeup(0.3)}
_LEE = [0.48, 1.27, 7.18, 20.21, 21.54, 7.33], [0.52, 0.84, -3, 7.99, -9.01, 3.56]
_LUDWIG = [3.71, 2.3, 3.28, 1.45, 0.23, 0.03], [0.26, 18.49, -54.81, 74.3, -45.02, 9.83]

SCENARIOS = {
    **{
        number + letter: Scenario(outcome, takeup)
        for number, takeup in _TAKEUPS.items()
        for letter, outcome in _OUTCOMES.items()
    },
    "Lee": Scenario(_polynomials(*_LEE), noise_sd=0.1295),
    "Ludwig": Scenario(_polynomials(*_LUDWIG), noise_sd=0.1295),
    # Two flawed designs, which the checks should flag.
    "flat": Scenario(_OUTCOMES["C"], _takeup(0.0)),
    "ramp": Scenario(_OUTCOMES["C"], (_ramp, _ramp)),
}
