"""Reference posteriors of simulated studies, from long runs. Running this file adds missing ones.

They hold the sampler to the released model's numbers, so an existing one is never made again.
"""

import json
from pathlib import Path

import numpy as np

import lotta_widgets as lw
from studies import study, table

RECORD = Path(__file__).with_name("posteriors.json")
LEVELS = (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)
QUANTITIES = (
    *("effect", "cutoff", "compliance", "knot_left", "takeup_at_end_right"),
    *("intercept_left", "slope_right", "window_left", "tail_noise_sd_right"),
)
PAPER = {"cutoff": (-0.7, 0.2)}
CASES = {
    "2A": (lambda: lw.datasets.scenario("2A", seed=1), PAPER),
    "3B, a small jump": (lambda: lw.datasets.scenario("3B", seed=1), PAPER),
    "3C, cut": (lambda: lw.datasets.scenario("3C", seed=1), PAPER | {"model": "cut"}),
    "ramp, take-up alone": (
        lambda: lw.datasets.scenario("ramp", seed=1),
        {"cutoff": (-0.3, 0.2), "eta": 0.1, "model": "treatment"},
    ),
    "Lee, sharp": (lambda: lw.datasets.scenario("Lee", seed=1), {}),
    "clinic": (lw.datasets.clinic, {"cutoff": (300, 399), "trim": (50, 950)}),
    "binary, beta prior": (
        lambda: study(table(3000, seed=1, binary=True), ties="below"),
        {"cutoff": lw.CutoffPrior.beta(40, 60, 2, 5)},
    ),
    "bounded, spike": (
        lambda: study(table(200, grid=False), bounds=(-0.5, 1.5)),
        {"cutoff": lw.CutoffPrior.spike(40, 60, at=51, mass=0.3)},
    ),
    "known cutoff": (study, {"cutoff": 50, "eta": 0.55}),
}


def sample(name, *, draws, seed):
    """The draws of each quantity that the case has."""
    make, settings = CASES[name]
    fit = lw.fit(make(), draws=draws, seed=seed, **settings)
    assert fit.draws.faults() == []
    posterior = fit.idata.posterior
    return {one: np.ravel(posterior[one]) for one in QUANTITIES if one in posterior}


def distribution(values):
    """Pairs of a value and the probability of at most that value."""
    marks = np.unique(np.quantile(values, LEVELS, method="lower").astype(np.float32))
    return [
        [float(str(mark)), round(float(np.mean(values <= float(str(mark)))), 4)] for mark in marks
    ]


if __name__ == "__main__":
    record = json.loads(RECORD.read_text()) if RECORD.exists() else {}
    for case in [name for name in CASES if name not in record]:
        runs = [sample(case, draws=10_000, seed=seed) for seed in range(100, 105)]
        record[case] = {q: distribution(np.concatenate([run[q] for run in runs])) for q in runs[0]}
    cases = (
        f" {json.dumps(case)}: {{\n"
        + ",\n".join(f"  {json.dumps(name)}: {json.dumps(row)}" for name, row in rows.items())
        for case, rows in record.items()
    )
    RECORD.write_text("{\n" + "\n },\n".join(cases) + "\n }\n}\n")
