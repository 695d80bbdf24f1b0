"""Simulated studies that are sound, or have one flaw, for measuring the checks.

Each is a `Kind`, whose effect is NaN if it has no single one.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import expit

from kinds import AROUND_ZERO, KINDS, Kind, even, takeup
from lotta_widgets.simulated.scenarios import SCENARIOS

HOSPITALS = {"North": (340, 0.3), "South": (355, 0.3), "West": (400, 0.6)}
ALIKE = dict.fromkeys(HOSPITALS, (350, 0.3))
DOZEN = {number: (330 + 6 * number, 0.3) for number in range(12)}
PAPER = {"curves": "paper"}
FUZZY = AROUND_ZERO | PAPER


def scenario(name, n=2000, guideline=0, cutoff=(-0.8, 0.2)):
    design = SCENARIOS[name]
    options, settings = {"guideline": guideline}, {"cutoff": cutoff} | PAPER
    return Kind(partial(design.draw, n), design.effect, options, settings)


def fuzzy(chance, mean=lambda x, t: x / 2 + t / 2, n=2000, sd=0.3, **options):
    """Take-up and the mean outcome, as functions. With no `sd` the outcome is binary."""

    def columns(rng):
        t = rng.binomial(1, chance(x := even(rng, n)))
        y = rng.normal(mean(x, t), sd) if sd else rng.binomial(1, mean(x, t))
        return {"x": x, "t": t, "y": y}

    return Kind(columns, np.nan, {"guideline": 0} | options, FUZZY)


def sharp(scores, cutoff=0, effect=0.3, more=lambda rng, x, y: {}, **options):
    """A straight outcome on these scores. `more` adds columns, or replaces the outcome."""

    def columns(rng):
        x = scores(rng)
        y = rng.normal(x / x.std() / 4 + effect * (x >= cutoff), 0.5)
        return {"x": x, "y": y} | more(rng, x, y)

    return Kind(columns, effect, options, {"cutoff": cutoff})


def hospitals(truth=HOSPITALS, size=2500, **options):
    def columns(rng):
        name = np.repeat(list(truth), size)
        cutoff, gain = np.array([truth[one] for one in name]).T
        t = takeup(rng, x := np.rint(rng.gamma(5, 75, name.size)), 0.75, 0.15, cutoff)
        return {"x": x, "t": t, "y": rng.normal(gain * t + x / 1000, 0.3), "hospital": name}

    return Kind(columns, np.nan, options, {"cutoff": (280, 450)} | PAPER)


def unclustered(name):
    kind = KINDS[name]
    return replace(kind, options={}, settings=kind.settings | PAPER)


def step(x):
    return 0.15 + 0.6 * (x >= 0)


def uniform(rng, n=2000):
    return even(rng, n)


def marks(rng, top=30, n=20_000):
    return rng.binomial(top, rng.beta(5, 4, n))


def counts(rng):
    return np.rint(rng.gamma(5, 75, 7000))


def births(rng, n=20_000):
    """Six years by month, with seasons and the months' own lengths."""
    month = np.arange(-36, 36)
    days = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])[
        (month + rng.integers(12)) % 12
    ]
    share = days * (1 + 0.1 * np.sin(2 * np.pi * (month / 12 + rng.random())))
    return rng.choice(month, n, p=share / share.sum())


def manipulated(scores, cutoff, width, share):
    """A share of those just below the cutoff move across it."""

    def moved(rng):
        x = scores(rng)
        return x + width * ((cutoff - width <= x) & (x < cutoff) & (rng.random(x.size) < share))

    return moved


def rounded(rng):
    x = counts(rng)
    return np.where(rng.random(x.size) < 0.15, x.round(-1), x)


def covariate(jump):
    return lambda rng, x, y: {"age": rng.normal(np.sin(2 * x) + jump * (x >= 0))}


def dropout(jump):
    return lambda rng, x, y: {"y": np.where(rng.random(x.size) < 0.2 + jump * (x >= 0), np.nan, y)}


def gaps_below(rng, x, _):
    return {"age": np.where((x < 0) & (rng.random(x.size) < 0.3), np.nan, rng.normal(size=x.size))}


def revenue(rng, n=20_000):
    return np.rint(rng.lognormal(12, 1.8, n))


def in_logs(rng, x, _):
    return {"y": rng.normal(np.log1p(x / 50_000) / 2 + 0.3 * (x >= 200_000))}


#: The paper's model suits these, and their guideline is right.
SOUND = {
    "2A, 500 rows": scenario("2A", 500, cutoff=(-0.5, 0.2)),
    "2A": scenario("2A"),
    "a strong effect": fuzzy(step, lambda x, t: x / 2 + t),
    "a strong effect, 50,000 rows": fuzzy(step, lambda x, t: x / 2 + t, 50_000),
    "binary": fuzzy(step, lambda x, t: 0.3 + x / 10 + 0.3 * t, sd=None),
    "clinics": KINDS["clinics"],
    "baseline_marks": KINDS["baseline_marks"],
    "a fifth lack the outcome": sharp(uniform, more=dropout(0)),
}
IN_LOGS = "an outcome in the logarithm of a skewed score"
#: Sound designs that strain one check, which is then measured on them too.
STRAINING = {
    "3A: a jump of 0.3": (scenario("3A"), "first_stage compliance_at_bound"),
    "paid_if_treated": (replace(KINDS["paid_if_treated"], options={"guideline": 0}), "guideline"),
    IN_LOGS: (sharp(revenue, 200_000, more=in_logs), "outcome_smooth"),
    "fading_takeup": (KINDS["fading_takeup"], "one_jump"),
    "S-shaped take-up, 50,000 rows": (
        fuzzy(lambda x: 0.3 * expit(8 * x + 3) + (x >= 0) * (0.4 + expit(9 * x - 4) / 4), n=50_000),
        "one_jump",
    ),
}
#: Each with the checks that should flag it.
FLAWED = {
    "take-up falls in the top 5%": (fuzzy(lambda x: step(x) - 0.4 * (x > 0.9)), "monotone_takeup"),
    "three hospitals, pooled": (hospitals(), "one_jump outcome_smooth"),
    "the outcome also jumps by 1 sd": (
        fuzzy(step, lambda x, t: t / 2 + 0.4 * (x > 0.5)),
        "outcome_smooth",
    ),
    "no jump": (scenario("flat"), "first_stage compliance_at_bound cutoff_concentrated"),
    "a steep rise": (scenario("ramp"), "first_stage compliance_at_bound cutoff_concentrated"),
    "an interval beside the jump": (scenario("2A", cutoff=(0.02, 0.3)), "cutoff_at_edge"),
    "the outcome jumps elsewhere": (
        fuzzy(step, lambda x, t: 1.0 * (x > 0.05), sd=0.2),
        "models_agree",
    ),
    "two rules with opposite effects": (
        fuzzy(
            lambda x: 0.1 + 0.4 * (x > -0.15) + 0.4 * (x > 0.15),
            lambda x, t: 0.3 * (abs(x) < 0.15),
            n=400,
        ),
        "effect_unimodal",
    ),
    "a guideline 4 rows off": (fuzzy(step, guideline=0.004), "guideline"),
    "a guideline 20 rows off": (fuzzy(step, guideline=0.02), "guideline"),
    "small_jump_on_a_bend": (KINDS["small_jump_on_a_bend"], "cutoff_unswayed"),
    "Lee, 50,000 rows": (scenario("Lee", 50_000, cutoff=0), "curve_fit curves_agree"),
    "a covariate jumps by 0.5 sd": (
        sharp(uniform, more=covariate(0.5), adjust=["age"]),
        "covariates_smooth",
    ),
    "a covariate is missing for 30% on one side": (
        sharp(uniform, more=gaps_below, adjust=["age"]),
        "rows_dropped",
    ),
    "six_clinics": (KINDS["six_clinics"], "enough_clusters"),
    **{
        name: (unclustered(name), "rows_independent")
        for name in ("daily_series", "monthly_means", "schools", "birth_months")
    },
}


def districts(rng, count, fuzzy=False):
    """Each keeps its score, its shock and its treatment from year to year."""
    x, district = even(rng, count), np.arange(count).repeat(6)
    t = takeup(rng, x, 0.1, 0.8) if fuzzy else x >= 0
    y = rng.normal(rng.normal(x + t)[district], 0.5)
    columns = {"x": x[district], "y": y, "g": district, "year": np.resize(range(6), y.size)}
    return columns | ({"t": t[district]} if fuzzy else {})


def states(rng, count):
    """Each has people of all scores, and an effect of its own."""
    x, state = even(rng, 12_000), rng.integers(count, size=12_000)
    y = rng.normal(x + rng.normal(1, 0.7, count)[state] * (x >= 0), 0.5)
    return {"x": x, "y": y, "g": state, "year": np.resize(range(6), y.size)}


#: Groups that share their clusters.
PANELS = {
    name: Kind(columns, 1, {"cluster": "g", "group": "year"})
    for name, columns in {
        "60 districts": partial(districts, count=60),
        "400 districts": partial(districts, count=400),
        "400 districts, fuzzy": partial(districts, count=400, fuzzy=True),
        "10 states": partial(states, count=10),
        "50 states": partial(states, count=50),
    }.items()
}
#: For `validate`.
VALID = {
    "continuous": sharp(uniform, more=covariate(0), covariates=["age"]),
    "with dropout": sharp(uniform, more=dropout(0)),
    "schools": KINDS["schools"],
    "30 marks, 20,000 rows": sharp(marks, 15),
    "10 marks": sharp(partial(marks, top=10, n=3000), 6),
    "births by month": sharp(births),
    "whole counts": sharp(counts, 353),
}
INVALID = {
    "30% manipulated, continuous": (sharp(manipulated(uniform, 0, 0.2, 0.3)), "density"),
    "10% manipulated, 30 marks": (sharp(manipulated(marks, 15, 2, 0.1), 15), "density"),
    "30% manipulated, 10 marks": (
        sharp(manipulated(partial(marks, top=10, n=3000), 6, 1, 0.3), 6),
        "density",
    ),
    "25% manipulated, births": (sharp(manipulated(births, 0, 1, 0.25)), "density"),
    "heaped_weights": (
        replace(KINDS["heaped_weights"], settings={"cutoff": 1500}),
        "density heaping donut",
    ),
    "15% rounded to tens": (sharp(rounded, 353), "heaping"),
    "a covariate jumps by 0.5 sd": (
        sharp(uniform, more=covariate(0.5), covariates=["age"]),
        "balance",
    ),
    "dropout jumps by 0.2": (sharp(uniform, more=dropout(0.2)), "attrition"),
    "the outcome jumps by 1 sd at a placebo": (
        sharp(lambda _: np.linspace(-1, 1, 2000), more=lambda _, x, y: {"y": y + (x > 1 / 3) / 2}),
        "placebo",
    ),
}


def months(rng, n=5000):
    return rng.integers(24, 120, n)


def at_most_71(n, jump=None):
    """The rule treats those of 71 months too. Without a `jump` in take-up it is sharp."""

    def columns(rng):
        x = months(rng, n)
        t = rng.random(n) < 0.2 + jump * (x <= 71) if jump else x <= 71
        return {"x": x, "y": rng.normal(t / 2 - x / 100)} | ({"t": t} if jump else {})

    return Kind(columns, 0.5, {"treated": "below"})


#: Each with its true cutoff.
WELL_PLACED = {
    **{name: (SOUND[name], 0) for name in SOUND},
    **{name: (kind, 0) for name, (kind, _) in STRAINING.items()},
    IN_LOGS: (STRAINING[IN_LOGS][0], 200_000),
    **{name: (KINDS[name], 0) for name in ("birth_months", "daily_series", "six_marks_a_side")},
    "skewed_income": (KINDS["skewed_income"], 20_000),
    "coarse_marks": (KINDS["coarse_marks"], 15),
    "monthly_means": (KINDS["monthly_means"], 36),
    "fuzzy, by month": (at_most_71(5000, 0.3), 72),
    "sharp, by month": (at_most_71(5000), 72),
    "sharp, by month, 13,000 rows": (at_most_71(13_000), 72),
    "a rare event": (sharp(months, more=lambda rng, x, _: {"y": rng.random(x.size) < 0.005}), 72),
    "a skewed cost": (sharp(months, more=lambda rng, x, y: {"y": rng.lognormal(y / 9, 1.8)}), 72),
}
#: Each with a cutoff that is not.
MISPLACED = {
    "ties, a jump of 0.6, 52 rows": (at_most_71(5000, 0.6), 71),
    "ties, a jump of 0.3, 52 rows": (at_most_71(5000, 0.3), 71),
    "ties, sharp, 0.5 sd, 135 rows": (at_most_71(13_000), 71),
    "a jump of 0.6, 20 rows off": (fuzzy(step), 0.02),
    "a jump of 0.6, 50 rows off": (fuzzy(step), 0.05),
}
