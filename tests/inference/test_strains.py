"""Coarse guards on the families of `benchmarks/strains.py`. `intervals.py` measures their rates."""

import numpy as np
import pandas as pd
import pytest

import lotta_widgets as lw
import strains
from kinds import Kind

KINDS = {name: kind for family in strains.FAMILIES.values() for name, kind in family.items()}


def estimates(kind, runs):
    """By run: the interval's low end, the median and the high end, less the truth."""
    rows = (kind.fit(seed, draws=250).estimates["effect"] for seed in range(runs))
    return np.array([(row.hdi_low, row.median, row.hdi_high) for row in rows]) - kind.effect


def length(kind, **changes):
    studies = (kind.study(seed, **changes) for seed in range(10))
    rows = (lw.fit(one, cutoff=0, curves="flexible", seed=1).estimates["effect"] for one in studies)
    return np.median([row.hdi_high - row.hdi_low for row in rows])


@pytest.mark.parametrize(
    ("name", "bias"),
    [
        ("1 in 30 weighs 50, and gains more", 0.2),
        ("1 in 200 weighs 200, and gains more", 0.2),
        ("1 in 20 weighs 30, and lies higher; one side is thin", 0.2),
        ("Cases and controls", 0.005),
        ("50 cell means, weighted by size", 0.08),
        ("Large towns gain more", 0.2),
        ("150 schools, each with one score", 0.25),
        ("20 clinics, each with all scores", 0.1),
        ("50 districts of 4 schools", 0.25),
        ("Take-up jumps by 0.1 in 50,000 rows", 0.3),
        ("3,000 pairs, also the clusters", 0.05),
        ("3,000 twins, whose scores are alike", 0.05),
        ("The same, sharp, and 12 years", 0.05),
        ("200 districts, and heavy rows that gain more", 0.2),
    ],
)
def test_the_estimate_is_centred_and_covers(name, bias):
    low, error, high = estimates(KINDS[name], 30).T
    assert abs(np.median(error)) < bias
    assert np.sum((low < 0) & (high > 0)) >= 26
    assert np.abs(error).max() < 10 * bias


def test_a_weak_first_stage_covers_by_having_no_ends():
    low, _, high = estimates(KINDS["Take-up jumps by 0.05 in 3,000 rows"], 30).T
    assert np.sum((low < 0) & (high > 0)) >= 28
    assert np.isinf(low).sum() >= 24


@pytest.mark.parametrize("jitter", [0, 0.01])
def test_districts_of_unrelated_schools_cost_little_more_than_the_schools(jitter):
    def columns(rng):
        found = strains.schools(rng, 50, per_cluster=4, jitter=jitter)
        return found | {"school": np.arange(found["g"].size) // 15}

    kind = Kind(columns, 1)
    assert 0.8 < length(kind, cluster="g") / length(kind, cluster="school") < 1.35


@pytest.mark.parametrize(
    ("name", "most"),
    [
        ("One row weighs 1,000, far from the cutoff", 0.9),
        ("One of 400 towns is a hundred times as large", 2),
    ],
)
def test_one_giant_far_away_does_not_ruin_the_interval(name, most):
    assert length(KINDS[name]) < most


def test_fixed_effects_take_out_what_pairs_share():
    kind = KINDS["3,000 pairs"]
    assert length(kind) < 0.45 * length(kind, adjust=())


def test_fixed_effects_take_out_a_mix_of_categories_that_changes_at_the_cutoff():
    rng = np.random.default_rng(0)
    x = rng.uniform(-1, 1, 4000)
    g = 2 * rng.integers(200, size=x.size) + (rng.random(x.size) < 0.3 + 0.4 * (x >= 0))
    columns = {"x": x, "y": rng.normal(x + 3 * (g % 2), 0.5), "g": pd.Categorical(g)}
    fit = Kind(lambda _: columns, 0, {"adjust": "g"}).fit(1)
    assert fit.estimates["effect"][:3] == pytest.approx([0, -0.13, 0.13], abs=0.13)
    assert "400 categories of 'g'" in lw.compare(fit)["note"].iloc[1]
