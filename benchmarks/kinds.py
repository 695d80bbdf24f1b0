"""Simulated studies of the kinds that people bring, each with its true effect.

The columns are the score x, the outcome y and, in a fuzzy design, the treatment t.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import expit

import lotta_widgets as lw

AROUND_ZERO = {"cutoff": (-0.3, 0.3)}
KINDS = {}


@dataclass(frozen=True)
class Kind:
    """`columns` takes a generator. `options` go to `Study`, and `settings` to `fit`."""

    columns: object
    effect: float
    options: dict = field(default_factory=dict)
    settings: dict = field(default_factory=dict)

    def study(self, seed, **changes):
        table = pd.DataFrame(self.columns(np.random.default_rng(seed)))
        treatment = "t" if "t" in table else None
        return lw.Study(
            table, score="x", treatment=treatment, outcome="y", **self.options | changes
        )

    def fit(self, seed, **changes):
        settings = {"cutoff": 0, "curves": "flexible", "seed": seed} | self.settings
        return lw.fit(self.study(seed), **settings | changes)


def kind(effect, settings=None, **options):
    def register(columns):
        KINDS[columns.__name__] = Kind(columns, effect, options, settings or {})

    return register


def even(rng, n):
    return rng.uniform(-1, 1, n)


def takeup(rng, x, below, above, cutoff=0):
    return rng.binomial(1, np.where(x < cutoff, below, above))


@kind(1, {"cutoff": (15_000, 25_000)})
def skewed_income(rng):
    x = np.exp(rng.normal(10, 0.9, 5000))
    t = takeup(rng, x, 0.75, 0.15, 20_000)
    return {"x": x, "t": t, "y": rng.normal(t + np.log(x * x), 0.5)}


@kind(1, AROUND_ZERO)
def fading_takeup(rng):
    t = takeup(rng, x := even(rng, 5000), 0.15, 0.8 * np.exp(-5 * abs(x)))
    return {"x": x, "t": t, "y": rng.normal(t + 0.3 * x, 0.3)}


@kind(0)
def bend_at_cutoff(rng):
    return {"x": (x := even(rng, 3000)), "y": rng.normal(np.tanh(5 * x), 0.5)}


@kind(0.5, {"cutoff": (12, 18)})
def coarse_marks(rng):
    t = takeup(rng, x := rng.binomial(30, rng.beta(5, 4, 6000)), 0.8, 0.1, 15)
    return {"x": x, "t": t, "y": rng.normal(t / 2 + 10 * expit((x - 17) / 3))}


@kind(0.002)
def rare_deaths(rng):
    x = even(rng, 200_000)
    return {"x": x, "y": rng.binomial(1, np.where(x < 0, 0.002, 0.004) + x / 2000)}


@kind(0.4, cluster="school")
def schools(rng):
    x = even(rng, 300)
    mean = rng.normal(x / 2 + 0.4 * (x >= 0), 0.3)
    school = np.arange(6000) // 20
    return {"x": x[school], "y": rng.normal(mean[school], 0.5), "school": school}


@kind(0, cluster="x")
def birth_months(rng):
    month = np.arange(-36, 36)
    return {"x": month.repeat(150), "y": rng.normal(rng.normal(month / 100, 0.2).repeat(150))}


@kind(1, AROUND_ZERO, cluster="clinic")
def clinics(rng, count=40):
    clinic = rng.choice(count, 4000, p=rng.dirichlet([3] * count))
    level, gain = rng.normal([[0], [1]], [[0.5], [0.7]], (2, count))[:, clinic]
    t = takeup(rng, x := even(rng, 4000), 0.1, 0.8)
    return {"x": x, "t": t, "y": rng.normal(x + level + gain * t, 0.4), "clinic": clinic}


@kind(0.3, weights="w")
def survey(rng):
    x, minority = even(rng, 4000), rng.random(4000) < 0.5
    gain = np.where(minority, 1.2, 0.2)
    return {"x": x, "y": rng.normal(x * (1 - x) + gain * (x >= 0), 0.5), "w": 9 - 8 * minority}


@kind(0.5, AROUND_ZERO, adjust=["before"])
def baseline_marks(rng):
    t = takeup(rng, x := even(rng, 2000), 0.1, 0.7)
    before = rng.normal(x)
    return {"x": x, "t": t, "y": rng.normal(before + t / 2 + np.sin(2 * x), 0.3), "before": before}


@kind(0.3, {"cutoff": 1500, "donut": 3}, treated="below")
def heaped_weights(rng):
    grams = np.rint(rng.uniform(1000, 2000, 20_000))
    rounded = rng.random(grams.size) < 0.3 * (abs(grams - 1500) < 40)
    y = rng.normal(grams / 500 + np.where(rounded, -0.5, 0.3 * (grams < 1500)), 0.5)
    return {"x": np.where(rounded, 1500, grams), "y": y}


@kind(3, AROUND_ZERO)
def self_selection(rng):
    x, zeal = even(rng, 2000), rng.random(2000)
    t = zeal > 0.8 - 0.5 * (x >= 0)
    return {"x": x, "t": t, "y": rng.normal(3 * t + 2 * zeal + x / 2, 0.3)}


@kind(0, cluster="block")
def daily_series(rng, memory=0.5, block=14):
    day, noise = np.arange(-365, 365), [rng.normal()]
    for fresh in rng.normal(0, np.sqrt(1 - memory**2), day.size - 1):
        noise.append(memory * noise[-1] + fresh)
    return {"x": day, "y": day / 500 + noise, "block": day // block}


@kind(30, {"cutoff": 36}, cluster="x")
def monthly_means(rng):
    x = rng.integers(6, 66, 4000)
    totals = np.bincount(x, rng.normal(100 + x + 30 * (x >= 36), 120))
    return {"x": x, "y": totals[x] / np.bincount(x)[x]}


#: Those above are the standard ones. The rest strain one part of the method each.
STANDARD = tuple(KINDS)


@kind(0.5, cluster="clinic")
def six_clinics(rng):
    clinic, x = rng.integers(6, size=3000), even(rng, 3000)
    level, gain = rng.normal([[0], [0.5]], 0.4, (2, 6))[:, clinic]
    return {"x": x, "y": rng.normal(x + level + gain * (x >= 0), 0.5), "clinic": clinic}


@kind(0.3, cluster="district")
def overlapping_districts(rng):
    district = rng.integers(80, size=6000)
    x = rng.normal(even(rng, 80)[district], 0.15)
    y = rng.normal(np.sin(2 * x) + 0.3 * (x >= 0) + rng.normal(0, 0.3, 80)[district], 0.5)
    return {"x": x, "y": y, "district": district}


@kind(0.4, cluster="town")
def unequal_towns(rng):
    town = np.arange(150).repeat(np.ceil(rng.lognormal(2.5, 1.2, 150)).astype(int))
    x = even(rng, 150)
    return {"x": x[town], "y": rng.normal(rng.normal(x + 0.4 * (x >= 0), 0.2)[town]), "town": town}


@kind(0, cluster="block")
def blocks_across_cutoff(rng):
    columns = KINDS["daily_series"].columns(rng, memory=0.8)
    return columns | {"block": (columns["x"] + 12) // 30}


@kind(0.5)
def six_marks_a_side(rng):
    x = rng.integers(-6, 6, 3000)
    return {"x": x, "y": rng.normal(3 * expit(x / 2 - 0.5) + 0.5 * (x >= 0))}


@kind(0.5, adjust=["region", "age"])
def many_dummies(rng):
    x, region, age = even(rng, 600), rng.integers(20, size=600), rng.normal(size=600)
    y = rng.normal(x + 0.5 * (x >= 0) + age + rng.normal(size=20)[region], 0.5)
    return {"x": x, "y": y, "region": pd.Categorical(region), "age": age}


@kind(0.3, weights="w")
def wild_weights(rng):
    x = even(rng, 2000)
    return {"x": x, "y": rng.normal(x + 0.3 * (x >= 0), 0.5), "w": rng.lognormal(0, 1.3, 2000)}


@kind(0.5)
def sixty_rows_a_side(rng):
    return {"x": (x := even(rng, 120)), "y": rng.normal(x * x + 0.5 * (x >= 0), 0.3)}


@kind(200, AROUND_ZERO)
def paid_if_treated(rng):
    t = takeup(rng, x := even(rng, 3000), 0, 0.6)
    return {"x": x, "t": t, "y": t * rng.gamma(4, 50, x.size)}


@kind(0.1, AROUND_ZERO)
def small_jump_on_a_bend(rng):
    t = takeup(rng, x := even(rng, 5000), 0.2, 0.5)
    return {"x": x, "t": t, "y": rng.normal(0.3 * np.sin(6 * x) + t / 10, 0.13)}
