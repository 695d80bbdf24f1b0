"""Families of studies that strain the flexible estimate: weights, clusters, a weak first stage and
fixed effects. Each is a `Kind`, at a known cutoff of 0.
"""

from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from kinds import Kind, even


def curve(x):
    return 0.6 * x + 0.3 * np.sin(2.5 * x + 0.5)


def heavy_rows(rng, share, weight, gain=0.0, level=0.0, n=5000, centre=None):
    """A few rows weigh much, and have a higher outcome or a greater effect than the rest's 0.5."""
    x = even(rng, n) if centre is None else rng.normal(centre, 1, n)
    heavy = rng.random(n) < share
    y = rng.normal(curve(x) + level * heavy + (0.5 + gain * heavy) * (x >= 0))
    return {"x": x, "y": y, "w": np.where(heavy, weight, 1.0)}


def heavy(share, weight, gain=0.0, **more):
    effect = 0.5 + gain * share * weight / (share * weight + 1 - share)
    columns = partial(heavy_rows, share=share, weight=weight, gain=gain, **more)
    return Kind(columns, effect, {"weights": "w"})


def lognormal_weights(rng, sd):
    """The effect is the logarithm of the weight, whose weighted mean is sd²."""
    x, log_weight = even(rng, 5000), rng.normal(0, sd, 5000)
    return {"x": x, "y": rng.normal(curve(x) + log_weight * (x >= 0)), "w": np.exp(log_weight)}


def case_control(rng):
    """All cases are kept, and one control in 25."""
    x = even(rng, 60_000)
    y = rng.random(x.size) < 0.03 + 0.01 * x + 0.02 * (x >= 0)
    kept = y | (rng.random(x.size) < 0.04)
    return {"x": x[kept], "y": y[kept].astype(int), "w": np.where(y, 1.0, 25.0)[kept]}


def oversampled_cutoff(rng):
    x = even(rng, 30_000)
    x = x[(abs(x) < 0.15) | (rng.random(x.size) < 0.05)]
    return {"x": x, "y": rng.normal(curve(x) + (x >= 0) / 2), "w": np.where(abs(x) < 0.15, 1, 20)}


def heavy_compliers(rng):
    x, heavy = even(rng, 8000), rng.random(8000) < 0.1
    t = rng.random(x.size) < 0.15 + 0.6 * (x >= 0)
    return {"x": x, "t": t, "y": rng.normal(curve(x) + 2 * heavy * t), "w": 1 + 8 * heavy}


def one_giant(rng, at):
    x = even(rng, 2000)
    weights = np.where(np.arange(2000) == np.abs(x - at).argmin(), 1000, 1)
    return {"x": x, "y": rng.normal(curve(x) + (x >= 0) / 2), "w": weights}


def cell_means(rng):
    x, size = np.arange(-25, 25) + 0.5, rng.integers(20, 1000, 50)
    return {"x": x, "y": rng.normal(curve(x / 25) + (x >= 0) / 2, 2 / np.sqrt(size)), "w": size}


WEIGHTS = {
    "1 row in 10 weighs 10, and gains more": heavy(0.1, 10, gain=2),
    "1 in 30 weighs 50, and gains more": heavy(1 / 30, 50, gain=2),
    "1 in 200 weighs 200, and gains more": heavy(0.005, 200, gain=2, n=20_000),
    "1 in 20 weighs 30, and lies higher; one side is thin": heavy(0.05, 30, level=2, centre=-1),
    "The effect grows with a lognormal weight, sd 1": Kind(
        partial(lognormal_weights, sd=1), 1, {"weights": "w"}
    ),
    "The same, sd 1.5": Kind(partial(lognormal_weights, sd=1.5), 2.25, {"weights": "w"}),
    "Cases and controls": Kind(case_control, 0.02, {"weights": "w"}),
    "Rows near the cutoff are oversampled": Kind(oversampled_cutoff, 0.5, {"weights": "w"}),
    "Heavy compliers gain more": Kind(heavy_compliers, 1, {"weights": "w"}),
    "One row weighs 1,000, far from the cutoff": Kind(
        partial(one_giant, at=0.9), 0.5, {"weights": "w"}
    ),
    "The same, near it": Kind(partial(one_giant, at=0.05), 0.5, {"weights": "w"}),
    "50 cell means, weighted by size": Kind(cell_means, 0.5, {"weights": "w"}),
}


def schools(rng, count, per_cluster=1, jitter=0.0, district_sd=0.0):
    """The score belongs to the school, and so does a third of the noise."""
    total = count * per_cluster
    # As many on each side, or a few studies would have too few to be fitted.
    centre = rng.uniform(0, 1, total) * rng.permutation(np.resize([-1, 1], total))
    school = np.arange(total).repeat(15)
    x, cluster = rng.normal(centre[school], jitter), school // per_cluster
    shock = rng.normal(0, 0.7, total)[school] + rng.normal(0, district_sd, count)[cluster]
    return {"x": x, "y": rng.normal(curve(x) + (x >= 0) + shock), "g": cluster}


def clinics(rng, count):
    """Each has patients of all scores, a level of its own and an effect of its own."""
    x, clinic = even(rng, 8000), rng.integers(count, size=8000)
    level, gain = rng.normal([[0], [1]], [[1], [0.5]], (2, count))[:, clinic]
    return {"x": x, "y": rng.normal(curve(x) + level + gain * (x >= 0), 0.5), "g": clinic}


def large_towns_gain(rng):
    """One town in five is ten times as large. It gains 2 and the rest 0, so people gain 10/7."""
    x, large = even(rng, 400), rng.random(400) < 0.2
    town = np.arange(400).repeat(np.where(large, 50, 5))
    mean = rng.normal(curve(x) + 2 * large * (x >= 0), 0.3)
    return {"x": x[town], "y": rng.normal(mean[town]), "g": town}


def one_city(rng):
    x = np.append(0.9, even(rng, 399))
    town = np.arange(400).repeat([2000] + [20] * 399)
    return {"x": x[town], "y": rng.normal(rng.normal(curve(x) + (x >= 0))[town]), "g": town}


def adopting_schools(rng):
    x = even(rng, 400)
    t, school = rng.random(400) < 0.1 + 0.75 * (x >= 0), np.arange(400).repeat(15)
    mean = rng.normal(curve(x) + t, 0.5)
    return {"x": x[school], "t": t[school], "y": rng.normal(mean[school]), "g": school}


def clustered(columns, effect=1, **shape):
    return Kind(partial(columns, **shape), effect, {"cluster": "g"})


COUNTS = (20, 50, 150, 400)
CLUSTERS = {
    **{f"{n} schools, each with one score": clustered(schools, count=n) for n in COUNTS},
    **{f"{n} clinics, each with all scores": clustered(clinics, count=n) for n in COUNTS},
    **{
        f"{n} districts of 4 schools": clustered(schools, count=n, per_cluster=4, district_sd=0.4)
        for n in COUNTS
    },
    "50 districts of 4 schools, whose pupils' scores differ a little": clustered(
        schools, count=50, per_cluster=4, jitter=0.02
    ),
    "Large towns gain more": clustered(large_towns_gain, 10 / 7),
    "One of 400 towns is a hundred times as large": clustered(one_city),
    "400 schools adopt the treatment, or not": clustered(adopting_schools),
}


def first_stage(rng, jump, n):
    """Those who take the treatment are the healthier."""
    x, zeal = even(rng, n), rng.random(n)
    t = zeal < 0.3 + 0.1 * x + jump * (x >= 0)
    return {"x": x, "t": t, "y": rng.normal(curve(x) + t - 0.8 * special.ndtri(zeal), 0.5)}


FIRST_STAGES = {
    f"Take-up jumps by {jump} in {n:,} rows": Kind(partial(first_stage, jump=jump, n=n), 1)
    for jump in (0.05, 0.1, 0.2, 0.3)
    for n in (3000, 50_000)
}


def fixed_effects(rng, size, n=6000, spread=None, effect_sd=0.0, fuzzy=False):
    """Categories differ four times as much as their rows. With `spread`, their scores are alike."""
    count = n // size
    category = np.arange(n) // size
    x = even(rng, n) if spread is None else rng.normal(even(rng, count)[category], spread)
    t = rng.random(n) < 0.15 + 0.6 * (x >= 0) if fuzzy else x >= 0
    level, gain = rng.normal([[0], [0.5]], [[2], [effect_sd]], (2, count))[:, category]
    y = rng.normal(curve(x) + level + gain * t, 0.5)
    return {"x": x, "y": y, "g": pd.Categorical(category)} | ({"t": t} if fuzzy else {})


def crossed_effects(rng):
    columns, year = fixed_effects(rng, 5), rng.integers(12, size=6000)
    return columns | {"y": columns["y"] + rng.normal(size=12)[year], "year": pd.Categorical(year)}


def weighted_effects(rng):
    columns = heavy_rows(rng, 0.05, 20, gain=2)
    category = np.arange(5000) // 25
    return columns | {
        "y": columns["y"] + rng.normal(0, 2, 200)[category],
        "g": pd.Categorical(category),
    }


def many_covariates(rng):
    x, others = even(rng, 3000), rng.normal(size=(150, 3000))
    y = rng.normal(curve(x) + (x >= 0) / 2 + others.sum(axis=0) / 8, 0.5)
    return {"x": x, "y": y} | {f"c{n}": one for n, one in enumerate(others)}


def absorbed(cluster=None, **shape):
    return Kind(partial(fixed_effects, **shape), 0.5, {"adjust": "g", "cluster": cluster})


FIXED_EFFECTS = {
    "3,000 pairs": absorbed(size=2),
    "300 pairs": absorbed(size=2, n=600),
    "3,000 pairs, also the clusters": absorbed("g", size=2),
    "3,000 twins, whose scores are alike": absorbed(size=2, spread=0.1),
    "The same, also the clusters": absorbed("g", size=2, spread=0.1),
    "1,200 families of 5, fuzzy": absorbed(size=5, fuzzy=True),
    "The same, sharp, and 12 years": Kind(crossed_effects, 0.5, {"adjust": ["g", "year"]}),
    "60 districts": absorbed(size=100),
    "60 districts whose effects differ, also the clusters": absorbed("g", size=100, effect_sd=0.4),
    "200 districts, and heavy rows that gain more": Kind(
        weighted_effects, 0.5 + 2 / 1.95, {"adjust": "g", "weights": "w"}
    ),
    "150 numbers in 3,000 rows": Kind(
        many_covariates, 0.5, {"adjust": [f"c{n}" for n in range(150)]}
    ),
}

FAMILIES = {
    "Weights": WEIGHTS,
    "Clusters": CLUSTERS,
    "First stages": FIRST_STAGES,
    "Fixed effects": FIXED_EFFECTS,
}
