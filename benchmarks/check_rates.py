"""How often the checks of step 2 flag sound and flawed designs of 2,000 rows.

python benchmarks/check_rates.py [--replications 100]
"""

import argparse
import os

import pandas as pd

import lotta_widgets as lw
from lotta_widgets.workflows.executors import process_pool

SCENARIOS = ("2A", "flat", "ramp", "3A")


def flags(scenario: str, seed: int) -> dict[str, bool]:
    study = lw.datasets.scenario(scenario, n=2000, seed=seed)
    checks = lw.fit(study, cutoff=(-0.8, 0.2), draws=500, seed=seed).checks()
    flagged = checks["status"].isin(["warn", "fail"])
    return {"any of step 2": flagged[checks["step"].str.startswith("2")].any(), **flagged}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=100)
    seeds = range(parser.parse_args().replications)
    with process_pool(os.cpu_count()) as pool:
        rates = {
            scenario: pd.DataFrame(pool.map(flags, [scenario] * len(seeds), seeds)).mean()
            for scenario in SCENARIOS
        }
    print(pd.DataFrame(rates).to_string(float_format="{:.0%}".format))


if __name__ == "__main__":
    main()
