"""Studies that ask more than one mean effect of a binary treatment, each with its true answer.

A simulator takes a random generator, and gives a table and the truth. The cutoff is 0 unless its
name says that it is unknown. Columns are `x`, `t` and `y`, and whatever its question needs.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

Simulator = Callable[[np.random.Generator], tuple[pd.DataFrame, float]]
HORIZON = 3


def _bend(x):
    return np.sin(2.5 * x) / 2 + 0.3 * x**2


def _takeup(rng, x, jump=0.45):
    """Compliers at the cutoff are those whose reluctance lies from 0.2 to 0.2 + jump."""
    reluctance = rng.random(x.size)
    return reluctance, 1 * (reluctance < 0.2 + 0.12 * x + jump * (x >= 0))


def _effect(rng, x, effect, jump=0.45):
    reluctance, t = _takeup(rng, x, jump)
    y = _bend(x) + effect * t + 0.5 * ndtri(reluctance) + rng.normal(0, 0.6, x.size)
    return pd.DataFrame({"x": x, "t": t, "y": y})


def sexes(rng, rows=6000, schools=60):
    """Schools differ in their gain, which both sexes share."""
    school, woman = rng.integers(schools, size=rows), rng.random(rows) < 0.5
    gain = 0.6 + 0.4 * woman + rng.normal(0, 0.6, schools)[school]
    table = _effect(rng, rng.uniform(-1, 1, rows), gain, 0.6)
    table["y"] += rng.normal(0, 0.4, schools)[school]
    return table.assign(sex=np.where(woman, "woman", "man"), school=school), 0.4


def opposed(rng, rows=6000, schools=60):
    """Where a school's girls gain its boys lose, so separate fits are too sure of the gap."""
    school, woman = rng.integers(schools, size=rows), rng.random(rows) < 0.5
    x, swing = rng.uniform(-1, 1, rows), rng.normal(0, 1, schools)[school]
    y = _bend(x) + (0.4 * woman + np.where(woman, swing, -swing)) * (x >= 0)
    y += rng.normal(0, 0.4, rows)
    return pd.DataFrame(
        {"x": x, "y": y, "sex": np.where(woman, "woman", "man"), "school": school}
    ), 0.4


def minority(rng, rows=5000):
    """One row in twelve, with a weaker first stage and sampling weights."""
    woman = rng.random(rows) < 1 / 12
    table = _effect(rng, rng.normal(0, 0.45, rows), 1 - 0.7 * woman, np.where(woman, 0.5, 0.65))
    return table.assign(sex=np.where(woman, "woman", "man"), w=rng.gamma(3, size=rows)), -0.7


def periods(rng, towns=1500, persistence=1.0):
    """The same towns twice. Their curve bends differently once the reform is in."""
    x, level = rng.uniform(-1, 1, towns), rng.normal(0, persistence, towns)
    halves = (
        pd.DataFrame(
            {
                "x": x,
                "y": (1 + later) * _bend(x)
                + level
                + (0.5 + 0.3 * later) * (x >= 0)
                + rng.normal(0, 0.25, towns),
                "town": np.arange(towns),
                "period": "after" if later else "before",
            }
        )
        for later in (0, 1)
    )
    return pd.concat(halves, ignore_index=True), 0.3


def outcomes(rng, rows=5000, shared=0.7):
    """Five outcomes, of which two are binary and two have gaps. Only the first is affected."""
    table, common = _effect(rng, rng.uniform(-1, 1, rows), 0.8), rng.normal(size=rows)
    for place in range(4):
        latent = _bend(table.x) + shared**0.5 * common + rng.normal(0, (1 - shared) ** 0.5, rows)
        values = 1.0 * (latent > 0.5) if place % 2 else 10 * latent
        table[f"y{place}"] = values.mask(rng.random(rows) < 0.3 * (place > 1))
    return table, 0.8


def risks(rng, rows=15_000, base=0.25, ratio=0.6, one_sided=False):
    """The truth is the compliers' risk ratio. `age` falls with reluctance."""
    x = rng.uniform(-1, 1, rows)
    reluctance, t = _takeup(rng, x)
    t *= (x >= 0) | (not one_sided)
    risk = base * np.exp(0.5 * x) * (1 + 0.8 * (0.425 - reluctance)) * ratio**t
    y = 1 * (rng.random(rows) < risk)
    return pd.DataFrame(
        {"x": x, "t": t, "y": y, "age": rng.normal(70 - 20 * reluctance + 5 * x, 8)}
    ), ratio


def ages(rng):
    return risks(rng, rows=5000)[0], 70 - 20 * 0.425


def untreated(rng):
    return risks(rng, rows=5000)[0], 0.25


def survival(rng, rows=8000, leaving=None, months=False, sharp=False):
    """`leaving` gives the mean time to censoring, from x and t."""
    x = rng.uniform(-1, 1, rows)
    reluctance, t = _takeup(rng, x)
    t = 1 * (x >= 0) if sharp else t
    ends = rng.weibull(1.4, rows) * 4 * np.exp(-0.4 * x + 0.6 * reluctance - 0.4 + 0.5 * t)
    leaves = np.minimum(rng.exponential(leaving(x, t) if leaving else np.where(t, 6, 15)), 7)
    if months:  # which makes ties, also with the horizon
        ends, leaves = np.ceil(12 * ends) / 12, np.minimum(np.ceil(12 * leaves) / 12, HORIZON)
    spread = np.linspace(*(0, 1) if sharp else (0.2, 0.65), 2001)
    lasting = [
        np.exp(-((HORIZON / 4 / np.exp(0.6 * spread - 0.4 + 0.5 * arm)) ** 1.4)) for arm in (0, 1)
    ]
    table = pd.DataFrame(
        {"x": x, "t": t, "y": np.minimum(ends, leaves), "died": 1 * (ends <= leaves)}
    )
    return table.drop(columns=["t"] * sharp), float(np.mean(lasting[1] - lasting[0]))


def dose(rng, rows=4000, jump=1.0, at=0.0, grid=None):
    """The dose rises along the score, whichever way it jumps."""
    x, need = rng.uniform(-1, 1, rows), rng.normal(size=rows)
    x = x if grid is None else np.round(x / grid) * grid
    t = 8 + 2 * x + 0.5 * np.sin(3 * x) + jump * (x >= at) + need + rng.normal(0, 0.6, rows)
    y = _bend(x) - 0.3 * t + 0.3 * need + rng.normal(0, 0.4, rows)
    return pd.DataFrame({"x": x, "t": t, "y": y}), -0.3


def share(rng, towns=600):
    x = rng.normal(0.1, 0.5, towns)
    t = expit(rng.normal(-1.5 + 0.5 * x + 2.8 * (x >= 0), 0.7))
    return pd.DataFrame(
        {"x": x, "t": t, "y": 40 + 5 * _bend(x) - 12 * t + rng.normal(0, 3, towns)}
    ), -12.0


def grant(rng, rows=2500, at=0.0):
    """Nothing below the cutoff, and a skewed amount for some above it."""
    x = rng.uniform(-1, 1, rows)
    t = (x >= at) * (rng.random(rows) < 0.7) * rng.lognormal(7, 0.6, rows)
    return pd.DataFrame(
        {"x": x, "t": t, "y": _bend(x) + t / 2000 + rng.normal(0, 0.5, rows)}
    ), 1 / 2000


def kink(rng, rows=20_000, noise=0.1, wavy=False):
    """A benefit of 0.6 a unit, up to a cap."""
    x = rng.uniform(-1, 1, rows)
    t = 3 + 0.6 * np.minimum(x, 0) + rng.normal(0, noise, rows)
    curve = _bend(x) if wavy else 0.4 * x - 0.5 * x**2 + 0.2 * x**3
    return pd.DataFrame({"x": x, "t": t, "y": curve + 2.5 * t + rng.normal(0, 0.25, rows)}), 2.5


def sharp_kink(rng, rows=10_000):
    x = rng.gamma(4, 0.25, rows) - 1
    y = np.log(x + 1.5) - 0.8 * np.maximum(x, 0) + rng.normal(0, 0.2, rows)
    return pd.DataFrame({"x": x, "y": y}), -0.8


def binary_kink(rng, rows=100_000):
    x, reluctance = rng.uniform(-1, 1, rows), rng.random(rows)
    t = 1 * (reluctance < 0.1 + 0.8 * np.maximum(x, 0))
    return pd.DataFrame(
        {"x": x, "t": t, "y": 0.3 * x**2 + t + 0.2 * reluctance + rng.normal(0, 0.3, rows)}
    ), 1.0


#: By name, the question that is asked of a design, and its simulator.
DESIGNS: dict[str, tuple[str, Simulator]] = {
    "sexes in 60 schools": ("subgroups", sexes),
    "sexes in 15 schools": ("subgroups", partial(sexes, schools=15)),
    "sexes whose gains are opposed": ("subgroups", opposed),
    "a weighted minority": ("subgroups", minority),
    "periods": ("before_and_after", periods),
    "periods that share nothing": ("before_and_after", partial(periods, persistence=0)),
    "correlated outcomes": ("outcomes", outcomes),
    "independent outcomes": ("outcomes", partial(outcomes, shared=0)),
    "a risk ratio": ("risks", risks),
    "a rare risk": ("risks", partial(risks, rows=40_000, base=0.03)),
    "no treatment below": ("risks", partial(risks, one_sided=True)),
    "the untreated risk": ("untreated", untreated),
    "compliers' age": ("age", ages),
    "censoring by treatment": ("survival", survival),
    "censoring by side": (
        "survival",
        partial(survival, leaving=lambda x, t: np.where(x >= 0, 3, 20)),
    ),
    "censoring along the score": (
        "survival",
        partial(survival, leaving=lambda x, t: 6 * np.exp(-1.5 * np.abs(x) - 0.5 * t)),
    ),
    "months, all censored at the horizon": ("survival", partial(survival, months=True)),
    "sharp, 800 rows": ("survival", partial(survival, rows=800, sharp=True)),
    "a dose that rises": ("dose", dose),
    "a dose that falls": ("dose", partial(dose, jump=-1.0)),
    "a share": ("dose", share),
    "a skewed grant": ("dose", grant),
    "unknown: a dose that falls": ("unknown_dose_cutoff", partial(dose, jump=-1.5, at=-0.17)),
    "unknown: a faint jump": ("unknown_dose_cutoff", partial(dose, jump=0.7, at=0.3)),
    "unknown: on a grid": ("unknown_dose_cutoff", partial(dose, jump=1.5, at=0.19, grid=0.05)),
    "unknown: a skewed grant": ("unknown_dose_cutoff", partial(grant, at=0.3)),
    "a fuzzy kink": ("kink", kink),
    "a kink on a wave": ("kink", partial(kink, wavy=True)),
    "a rule without noise": ("kink", partial(kink, noise=0)),
    "a sharp kink": ("kink", sharp_kink),
    "a kink in take-up": ("kink", binary_kink),
}
