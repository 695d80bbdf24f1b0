"""Simulation-based calibration of the whole sampler, and of two copies with a planted error.

    python benchmarks/calibration.py [--replications 200]

Each replication draws parameters from the prior and data from them, with formulas written
here apart from the package. If the sampler is right, the truth's rank among the posterior
draws is uniform. The table gives each quantity's p-value for that.
"""

import argparse
import os
from dataclasses import replace
from threading import Event
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import expit, logit

import lotta_widgets as lw
from lotta_widgets.inference import sampler
from lotta_widgets.model.design import Limits, Scale
from lotta_widgets.model.feasible import find_limits
from lotta_widgets.model.preparation import prepare
from lotta_widgets.model.settings import Settings
from lotta_widgets.workflows.executors import process_pool

ROWS, ETA, INTERVAL = 240, 0.2, (0.35, 0.65)
# The default priors give outcomes in the thousands, or tails that are all 0 or all 1.
PRIORS = lw.Priors(coefficient_sd=2, precision=(6, 0.6), score_scale=1, outcome_scale=1)
QUANTITIES = ["effect", "cutoff", "compliance", "knot_left", "window_right", "intercept_left"]
RANK_BINS = 8


class Case(NamedTuple):
    binary: bool
    grid: bool
    planted: str = ""

    def __str__(self) -> str:
        kinds = f"{'binary' if self.binary else 'continuous'}, {'grid' if self.grid else 'no grid'}"
        return f"{kinds}; planted: {self.planted}" if self.planted else kinds


CASES = [
    *(Case(binary, grid) for binary in (False, True) for grid in (True, False)),
    Case(binary=True, grid=True, planted="ties on the wrong side"),
    Case(binary=False, grid=False, planted="rows counted twice"),
]


def outcome_side(rng, s, room, limits, binary):
    """One side's intercept, window and outcomes."""
    w = rng.uniform(limits.min_width, room)
    gate = expit(100 * (s - w))
    g2, g3 = rng.normal(0, PRIORS.coefficient_sd / np.sqrt(w), 2)
    bend = g2 * s**2 + g3 * s**3
    if binary:
        g0 = rng.uniform()
        g1 = (rng.uniform(0.01, 0.99) - g0) / w
        tail = expit(logit(g0) + g1 * s / (g0 * (1 - g0)) + bend)
        return g0, w, rng.random(s.size) < (1 - gate) * (g0 + g1 * s) + gate * tail
    g0, g1 = rng.normal(0, PRIORS.coefficient_sd, 2)
    shape, rate = PRIORS.precision
    precision = rng.gamma(shape, 1 / rate) * (1 - (1 - rng.uniform()) * gate)
    return g0, w, rng.normal(g0 + g1 * s + gate * bend, precision**-0.5)


def draw_study(rng, x, limits: Limits, case: Case):
    c = rng.integers(14, 27) / 40 if case.grid else rng.uniform(*INTERVAL)
    right, y = x >= c, np.empty(x.size)
    rooms = c - limits.inner_low, limits.inner_high - c
    left_0, _, y[~right] = outcome_side(rng, c - x[~right], rooms[0], limits, case.binary)
    right_0, window, y[right] = outcome_side(rng, x[right] - c, rooms[1], limits, case.binary)

    j = rng.uniform(max(ETA, abs(right_0 - left_0)) if case.binary else ETA, 1)
    rise = rng.uniform(0, 1 - j)
    p0 = rng.uniform(0, 1 - j - rise)
    p2 = rng.uniform(p0 + rise, 1 - j)
    p4 = rng.uniform(p2 + j, 1)
    k_left, k_right = rng.uniform(limits.min_width, rooms)
    below = np.interp(x, [limits.lowest, c - k_left, c], [p0, p0 + rise, p2])
    above = np.interp(x, [c, c + k_right, limits.highest], [p2 + j, p4, rng.uniform(p4, 1)])
    t = rng.random(x.size) < np.where(right, above, below)
    truth = (right_0 - left_0) / j, c, j, k_left, window, left_0
    return pd.DataFrame({"x": x, "t": t, "y": y}), dict(zip(QUANTITIES, truth, strict=True))


def ranks(case: Case, seed: int) -> dict[str, float]:
    rng = np.random.default_rng([seed, case.binary, case.grid])
    x = np.arange(ROWS) % 40 / 40 if case.grid else rng.random(ROWS)
    limits = find_limits(lw.Study({"x": x, "y": x}, score="x", outcome="y"), None, PRIORS.n_min)
    table, truth = draw_study(rng, x, limits, case)
    priors = PRIORS
    if "twice" in case.planted:
        table, priors = pd.concat([table, table]), replace(PRIORS, n_min=2 * PRIORS.n_min)
    ties = "below" if "ties" in case.planted else "above"
    study = lw.Study(table, score="x", treatment="t", outcome="y", treated="above", ties=ties)
    settings = Settings(cutoff=INTERVAL, eta=ETA, priors=priors, draws=250, seed=seed)
    # Centring the outcome would make the intercept's prior depend on the data.
    design = prepare(study, settings)
    design = replace(design, scaling=design.scaling._replace(outcome=Scale(0.0, 1.0)))
    draws = sampler.sample(design, Event(), lambda *_: None)
    found = {"doubtful": bool(draws.faults())}
    for name, value in truth.items():
        tied = np.isclose(draws.posterior[name], value, rtol=1e-12)
        found[name] = np.mean(~tied & (draws.posterior[name] < value)) + rng.random() * tied.mean()
    return found


def uniformity(shares: pd.Series) -> float:
    return stats.chisquare(np.histogram(shares, RANK_BINS, (0, 1))[0]).pvalue


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=200)
    count = parser.parse_args().replications
    rows = {}
    with process_pool(os.cpu_count()) as pool:
        for case in CASES:
            seeds = range(count // 2 if case.planted else count)
            found = pd.DataFrame(pool.map(ranks, [case] * len(seeds), seeds))
            counts = {"studies": len(found), "doubtful": found["doubtful"].sum()}
            rows[str(case)] = counts | dict(found[QUANTITIES].apply(uniformity))
    print(pd.DataFrame(rows).T.to_string(float_format="{:.3g}".format))


if __name__ == "__main__":
    main()
