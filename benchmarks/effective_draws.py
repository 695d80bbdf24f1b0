"""Is the reported effective sample size honest?

    python benchmarks/effective_draws.py [--seeds 30]

Prints the scatter of the posterior mean across seeds over the reported Monte Carlo error.
An honest error gives 1, give or take 1 / sqrt(2 × seeds). A lower ratio is cautious.
"""

import argparse
import os

import numpy as np
import pandas as pd

import lotta_widgets as lw
from lotta_widgets.workflows.executors import process_pool

PRIOR = {"cutoff": (-0.8, 0.2)}
CASES = {
    "ART": (lw.datasets.art, {"cutoff": (300, 399), "trim": (50, 950)}),
    "Chemotherapy": (lw.datasets.chemo, {"cutoff": (20, 30)}),
    "1A": (lambda: lw.datasets.scenario("1A"), {}),
    "2A": (lambda: lw.datasets.scenario("2A"), PRIOR),
    "3C": (lambda: lw.datasets.scenario("3C"), PRIOR),
}


def summary(case: str, seed: int) -> pd.DataFrame:
    study, settings = CASES[case]
    return lw.fit(study(), seed=seed, **settings).summary()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=30)
    seeds = range(parser.parse_args().seeds)
    rows = {}
    with process_pool(os.cpu_count()) as pool:
        for case in CASES:
            runs = pd.concat(pool.map(summary, [case] * len(seeds), seeds)).groupby(level=0)
            reported = runs["mcse"].agg(lambda errors: np.sqrt(np.mean(errors**2)))
            rows[case] = runs["mean"].std() / reported
    print(pd.DataFrame(rows).T.round(2).to_string())


if __name__ == "__main__":
    main()
