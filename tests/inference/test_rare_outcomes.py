"""An outcome below the prior's floor of 1%, where most of the posterior lies on thin ridges.

The peer is a tempered population of draws, written here from docs/model.md alone.
"""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.special import expit, logit, ndtr, softmax

import lotta_widgets as lw

SCORES = np.arange(-20, 21) / 40
GAP, SD = 1 / 40, lw.Priors().coefficient_sd
POPULATION, MOVES = 4000, 30


def log_likelihood(z, s, events, rows):
    """Of (draws, 5) coordinates whose prior is standard normal."""
    window, start, end = ndtr(z[:, :3].T[..., None]).clip(1e-15, 1 - 1e-15)
    window = GAP + window * (0.5 - GAP)
    slope = (0.01 + 0.98 * end - start) / window
    bend = SD / np.sqrt(window) * (z[:, 3:4] * s**2 + z[:, 4:5] * s**3)
    tail = expit(logit(start) + slope * s / (start * (1 - start)) + bend)
    gate = expit(100 * (s - window))
    chance = ((1 - gate) * (start + slope * s) + gate * tail).clip(1e-12, 1 - 1e-12)
    return np.log(chance) @ events + np.log1p(-chance) @ (rows - events)


def tempered_intercepts(side, rng):
    data = side["x"].abs().to_numpy(), side["sum"].to_numpy(), side["size"].to_numpy()
    z, heat = rng.normal(size=(POPULATION, 5)), 0.0
    height = log_likelihood(z, *data)
    while heat < 1:

        def spare(step, height=height):
            return 1 / np.sum(softmax(step * height) ** 2) - 0.7 * POPULATION

        step = 1 - heat if spare(1 - heat) > 0 else brentq(spare, 0, 1 - heat)
        kept = rng.choice(POPULATION, POPULATION, p=softmax(step * height))
        z, height, heat = z[kept], height[kept], heat + step
        for _ in range(MOVES):
            apart = z[rng.permutation(POPULATION)] - z[rng.permutation(POPULATION)]
            new = z + apart * 10 ** rng.uniform(-1.5, 0, (POPULATION, 1))
            reached = log_likelihood(new, *data)
            gain = heat * (reached - height) + (z**2 - new**2).sum(1) / 2
            taken = np.log(rng.random(POPULATION)) < gain
            z[taken], height[taken] = new[taken], reached[taken]
    return ndtr(z[:, 1])


def deaths(x, rate, seed):
    chance = rate * (1 + x / 2 + (x >= 0))
    return pd.DataFrame({"x": x, "y": 1 * (np.random.default_rng(seed).random(x.size) < chance)})


@pytest.mark.parametrize(("per_score", "rate"), [(5000, 0.002), (100, 0.005)])
def test_the_posterior_agrees_with_tempering(per_score, rate):
    table = deaths(SCORES.repeat(per_score), rate, seed=3)
    study = lw.Study(table, score="x", outcome="y")
    draws = lw.fit(study, cutoff=0, seed=1).draws
    assert draws.faults() == []
    counts, rng = (
        table.groupby("x")["y"].agg(["sum", "size"]).reset_index(),
        np.random.default_rng(1),
    )
    left, right = (tempered_intercepts(side, rng) for _, side in counts.groupby(counts["x"] >= 0))
    for share in 0.05, 0.25, 0.5, 0.75, 0.95:
        mark = np.quantile(draws.posterior["effect"], share)
        assert np.mean(right - rng.permutation(left) <= mark) == pytest.approx(share, abs=0.05)


@pytest.mark.parametrize("event", [1, 0], ids=["deaths", "survivors"])
def test_a_large_study_needs_no_second_round(event):
    table = deaths(np.random.default_rng(0).uniform(-0.5, 0.5, 100_000), 0.003, seed=1)
    table["y"] = 1 * (table["y"] == event)
    draws = lw.fit(lw.Study(table, score="x", outcome="y"), cutoff=0, seed=1).draws
    assert (draws.faults(), draws.count) == ([], 4000)
