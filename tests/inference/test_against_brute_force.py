"""The sampler against importance sampling from the prior, written here from docs/model.md alone."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, logit, logsumexp, softmax

import lotta_widgets as lw
from lotta_widgets.inference import sampler

SCORES = np.arange(16) / 15
CUTOFFS = {SCORES[7]: 1, SCORES[8]: 2, SCORES[9]: 1}
PER_SCORE, ETA, SD, SHAPE, RATE = 4, 0.15, 1.0, 6.0, 3.0
# Four rows at each end leave l and u just inside the second and the last but one score.
INNER = np.quantile(SCORES.repeat(PER_SCORE), [4 / 64, 60 / 64])
GAP, BOUNDS = 1 / 15, (0, 3)
PROPOSALS, KEPT = 400_000, 40_000


@cache
def rows(binary):
    rng, x = np.random.default_rng(4), SCORES.repeat(PER_SCORE)
    right = x > 0.5
    t = rng.random(x.size) < 0.3 + 0.35 * right
    # The outcome jumps by about as much as the take-up allows, so that the bound matters.
    y = (
        rng.random(x.size) < 0.3 + 0.4 * right
        if binary
        else rng.normal(1.0 + 0.6 * right, 0.6).clip(*BOUNDS)
    )
    return pd.DataFrame({"x": x, "t": t * 1.0, "y": y * 1.0})


def resampled(values, log_likelihood, rng):
    """Posterior draws of `values`, and the log evidence."""
    return rng.choice(values, KEPT, p=softmax(log_likelihood)), logsumexp(log_likelihood)


def compliance_given(c, table, rng):
    u = rng.random((8, PROPOSALS, 1))
    j = ETA + (1 - ETA) * u[0]
    rise = u[1] * (1 - j)
    p0 = u[2] * (1 - j - rise)
    p1 = p0 + rise
    p2 = p1 + u[3] * (1 - j - p1)
    p4 = p2 + j + u[4] * (1 - p2 - j)
    p5 = p4 + u[5] * (1 - p4)
    left, right = c - GAP - u[6] * (c - INNER[0] - GAP), c + GAP + u[7] * (INNER[1] - c - GAP)
    x = SCORES
    below = np.where(x < left, p0 + rise * x / left, p1 + (p2 - p1) * (x - left) / (c - left))
    above = np.where(
        x < right,
        p2 + j + (p4 - p2 - j) * (x - c) / (right - c),
        p4 + (p5 - p4) * (x - right) / (1 - right),
    )
    p, treated = np.where(x >= c, above, below), table.groupby("x")["t"].sum().to_numpy()
    return resampled(j[:, 0], np.log(p) @ treated + np.log1p(-p) @ (PER_SCORE - treated), rng)


def intercept_given(c, table, side, binary, rng):
    y = (
        table["y"].to_numpy()
        if binary
        else (table["y"].to_numpy() - table["y"].mean()) / table["y"].std()
    )
    mine = (c <= SCORES) == side
    s, y = np.abs(SCORES[mine] - c), y.reshape(-1, PER_SCORE)[mine]
    size = PROPOSALS, 1
    w = rng.uniform(GAP, abs(INNER[side] - c), size)
    gate, share = expit(100 * (s - w)), rng.random(size)
    bend = rng.normal(0, SD / np.sqrt(w)) * s**2 + rng.normal(0, SD / np.sqrt(w)) * s**3
    if binary:
        slope = (rng.uniform(0.01, 0.99, size) - share) / w
        tail = expit(logit(share) + slope * s / (share * (1 - share)) + bend)
        f = ((1 - gate) * (share + slope * s) + gate * tail).clip(1e-12, 1 - 1e-12)
        return resampled(share[:, 0], np.log(f) @ y.sum(1) + np.log1p(-f) @ (1 - y).sum(1), rng)
    intercept = (share * BOUNDS[1] - table["y"].mean()) / table["y"].std()
    f = intercept + rng.normal(0, SD, size) * s + gate * bend
    precision = rng.gamma(SHAPE, 1 / RATE, size) * (1 - rng.random(size) * gate)
    squares = PER_SCORE * ((f - y.mean(1)) ** 2 + y.var(1))
    return resampled(
        share[:, 0], (PER_SCORE * np.log(precision) - precision * squares).sum(1) / 2, rng
    )


@cache
def parts(binary):
    rng, table = np.random.default_rng(1), rows(binary)
    return [
        (
            c,
            compliance_given(c, table, rng),
            *(intercept_given(c, table, side, binary, rng) for side in (0, 1)),
        )
        for c in CUTOFFS
    ]


def brute_force(binary, model):
    """Weighted draws. Intercepts are shares of the outcome's range, so their jump bounds j."""
    rng, found = np.random.default_rng(2), []
    for c, (j, takeup), (left, left_evidence), (right, right_evidence) in parts(binary):
        jump, log_weight = right - left, np.log(CUTOFFS[c]) + takeup
        prior_of_j = 1 / (1 - np.maximum(ETA, np.abs(jump)))
        if model == "joint":
            weight = prior_of_j * (j > np.abs(jump))
            log_weight += left_evidence + right_evidence
        else:
            order = np.argsort(np.abs(jump))
            total, allowed = prior_of_j[order].cumsum(), np.searchsorted(np.abs(jump)[order], j)
            jump, weight = (
                jump[order][np.searchsorted(total, rng.random(KEPT) * total[allowed - 1])],
                1.0,
            )
        effect = jump / j * (1 if binary else BOUNDS[1])
        found.append(
            pd.DataFrame(
                {
                    "cutoff": c,
                    "compliance": j,
                    "effect": effect,
                    "weight": weight * np.exp(log_weight),
                }
            )
        )
    return pd.concat(found)


@pytest.mark.parametrize("model", ["joint", "cut"])
@pytest.mark.parametrize(
    "binary",  # one worker takes both models of a kind, so that `parts` runs once
    [
        pytest.param(
            False, id="bounded", marks=[pytest.mark.xdist_group("bounded"), pytest.mark.long]
        ),
        pytest.param(True, id="binary", marks=pytest.mark.xdist_group("binary")),
    ],
)
def test_the_posterior_agrees_with_brute_force(binary, model):
    study = lw.Study(
        rows(binary), score="x", treatment="t", outcome="y", bounds=None if binary else BOUNDS
    )
    priors = lw.Priors(coefficient_sd=SD, precision=(SHAPE, RATE), n_min=4)
    prior = lw.CutoffPrior.weights(CUTOFFS)
    fit = lw.fit(study, cutoff=prior, eta=ETA, model=model, priors=priors, draws=3000, seed=1)
    assert fit.draws.faults() == []
    slow = brute_force(binary, model)
    for name in "effect", "compliance", "cutoff":
        draws = fit.draws.posterior[name]
        for mark in np.quantile(draws, [0.05, 0.25, 0.5, 0.75, 0.95]) + 1e-9:
            expected = np.average(slow[name] <= mark, weights=slow["weight"])
            assert np.mean(draws <= mark) == pytest.approx(expected, abs=0.03), name


@pytest.mark.long
def test_a_cut_fit_owns_up_when_the_outcome_jumps_by_more_than_take_up(monkeypatch):
    monkeypatch.setattr(sampler, "MOST_DRAWS", 500)  # more would mend nothing
    table = rows(False).assign(y=lambda table: table["y"] / 3 + 1.3 * (table["x"] > 0.5))
    study = lw.Study(table, score="x", treatment="t", outcome="y", bounds=BOUNDS)
    with pytest.warns(UserWarning, match="outcome jumps by more than take-up"):
        lw.fit(study, cutoff=SCORES[8], model="cut", priors=lw.Priors(n_min=4), draws=500, seed=1)
