"""Sharp studies whose outcome bends in many ways. The cutoff is 0.

`STANDARD` has the paper's designs, those of the local linear literature, and common kinds of
noise. `HARDER` bends most at the cutoff itself, or has heavy tails.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial
from scipy.special import expit

from lotta_widgets.simulated.scenarios import SCENARIOS

SCORES = {
    "beta": lambda rng, n: 2 * rng.beta(2, 4, n) - 1,
    "even": lambda rng, n: rng.uniform(-1, 1, n),
    "bell": lambda rng, n: rng.normal(0.2, 0.5, n),
    "income": lambda rng, n: np.expm1(rng.normal(size=n)),
}


def normal(sd):
    return lambda rng, mean, _: rng.normal(mean, sd)


def event(rng, chance, _):
    return rng.binomial(1, chance)


@dataclass(frozen=True)
class Shape:
    below: Callable
    above: Callable
    score: str = "even"
    scatter: Callable = normal(0.1295)  # noqa: RUF009

    @property
    def effect(self):
        return float(self.above(np.float64(0)) - self.below(np.float64(0)))

    def table(self, n, rng):
        x = SCORES[self.score](rng, n)
        mean = np.where(x < 0, self.below(np.minimum(x, 0)), self.above(np.maximum(x, 0)))
        return pd.DataFrame({"x": x, "y": self.scatter(rng, mean, x)})


def shifted(curve, jump, *rest):
    return Shape(curve, lambda x: curve(x) + jump, *rest)


def powers(below, above, *rest):
    return Shape(Polynomial(below), Polynomial(above), *rest)


STANDARD = {
    **{
        name: Shape(*SCENARIOS[name].outcome, "beta", normal(SCENARIOS[name].noise_sd))
        for name in ("1A", "1B", "1C", "Lee", "Ludwig")
    },
    "curved": powers(
        [0.48, 1.27, -3.59, 14.147, 23.694, 10.995],
        [0.52, 0.84, -0.3, -2.397, -0.901, 3.56],
        "beta",
    ),
    "line": shifted(lambda x: x / 2, 0.2),
    "parabola": powers([0, 0, -1], [0.2, 0, 1]),
    "sine": shifted(lambda x: 0.3 * np.sin(6 * x), 0.1),
    "S-curve": shifted(lambda x: expit(8 * x), 0),
    "long tail": shifted(lambda x: np.log(1.05 + x) / 2, 0.2, "income"),
    "uneven noise": powers(
        [0, 1, 1],
        [0.2, 0.5],
        "beta",
        lambda rng, mean, x: rng.normal(mean, 0.3 / np.exp(3 * abs(x))),
    ),
    "skewed": powers(
        [1, 0.5],
        [1.3, 0.8, -0.5],
        "even",
        lambda rng, mean, _: mean * rng.gamma(0.7, 1 / 0.7, mean.size),
    ),
    "binary": Shape(
        lambda x: expit(2 * x - 0.5), lambda x: expit(np.sin(3 * x) + 0.2), "even", event
    ),
    "rare": shifted(lambda x: 0.02 + x / 100, 0.02, "even", event),
}
HARDER = {
    "saturating": Shape(lambda x: x / 5, lambda x: 0.8 - 0.6 * np.exp(-4 * x), "even", normal(0.2)),
    "bump": shifted(lambda x: 0.4 * np.exp(-25 * (x + 0.3) ** 2), 0.3, "even", normal(0.25)),
    "kink": Shape(
        lambda x: 0.9 * np.maximum(x + 0.25, 0), lambda x: 0.4 + 0.3 * x, "bell", normal(0.25)
    ),
    "seasons": shifted(lambda x: 0.15 * np.cos(9 * x + 1) + x / 5, 0.1, "even", normal(0.3)),
    "root": Shape(
        lambda x: -0.6 * np.sqrt(0.1 - x), lambda x: np.sqrt(0.1 + x) / 2, "bell", normal(0.3)
    ),
    "steep": shifted(lambda x: np.tanh(5 * x), 0, "even", normal(0.5)),
    "votes": Shape(lambda x: expit(4 * x - 1), lambda x: expit(3 * x + 0.8), "bell", event),
    "outliers": Shape(
        np.exp,
        lambda x: 1.2 + np.sin(2 * x),
        "even",
        lambda rng, mean, x: mean + rng.standard_t(3, x.size) / 5,
    ),
    "counts": Shape(
        lambda x: np.exp(0.3 + x),
        lambda x: np.exp(0.6 + x - x * x),
        "bell",
        lambda rng, mean, _: rng.poisson(mean),
    ),
    "earnings": powers(
        [2, 1],
        [2.4, 1, -0.8],
        "even",
        lambda rng, mean, x: mean * rng.lognormal(-0.32, 0.8, x.size),
    ),
}
