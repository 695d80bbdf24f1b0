"""Repeat the paper's simulations, and print the results beside its tables.

    python benchmarks/simulations.py [--replications 200] [--folder build/simulations]

An interrupted run resumes. A star marks a gap of more than 2.5 Monte Carlo errors, counting
the paper's own and its rounding.
"""

import argparse
import math
import os
from pathlib import Path

import pandas as pd

import lotta_widgets as lw
from lotta_widgets.workflows.executors import process_pool

SHARP = ("1A", "1B", "1C", "Lee", "Ludwig")
FUZZY = ("2A", "2B", "2C", "3A", "3B", "3C")
PAPER_REPLICATIONS = 1000
_ = math.nan

# Kowalska, van de Wiel and van der Pas (arXiv 2406.11585), in the order of the scenarios above.
PAPER_SHARP = {
    ("known", "effect", "rmse"): (0.04, 0.04, 0.04, 0.05, 0.08),
    ("known", "effect", "bias"): (0.01, 0.00, 0.01, 0.02, 0.04),
    ("known", "effect", "mean_length"): (0.15, 0.13, 0.13, 0.17, 0.22),
    ("known", "effect", "coverage"): (0.92, 0.94, 0.94, 0.90, 0.84),
    ("known", "effect", "correct_sign"): (0.99, 0.99, _, 0.32, 1.00),
    ("local_linear", "effect", "rmse"): (0.05, 0.05, 0.05, 0.07, 0.09),
    ("local_linear", "effect", "mean_length"): (0.19, 0.19, 0.19, 0.25, 0.34),
    ("local_linear", "effect", "coverage"): (0.93, 0.92, 0.92, 0.91, 0.93),
    ("cubic", "effect", "rmse"): (_, _, _, 0.10, 0.10),
    ("cubic", "effect", "mean_length"): (_, _, _, 0.19, 0.20),
    ("cubic", "effect", "coverage"): (_, _, _, 0.59, 0.63),
}
PAPER_FUZZY = {
    ("joint", "effect", "rmse"): (0.10, 0.08, 0.08, 0.19, 0.18, 0.15),
    ("joint", "effect", "bias"): (0.04, -0.01, 0.02, 0.02, 0.03, 0.06),
    ("joint", "effect", "median_error"): (0.06, 0.05, 0.04, 0.11, 0.11, 0.09),
    ("joint", "effect", "median_length"): (0.54, 0.52, 0.35, 0.77, 0.73, 0.63),
    ("joint", "effect", "coverage"): (0.97, 0.98, 0.96, 0.98, 0.99, 0.96),
    ("joint", "effect", "correct_sign"): (0.94, 0.96, _, 0.77, 0.89, _),
    ("joint", "compliance", "rmse"): (0.10, 0.09, 0.10, 0.07, 0.07, 0.08),
    ("joint", "cutoff", "rmse"): (0.01, 0.01, 0.02, 0.01, 0.01, 0.05),
    ("joint", "cutoff", "median_length"): (0.01, 0.01, 0.04, 0.02, 0.01, 0.09),
    ("joint", "cutoff", "coverage"): (0.94, 0.96, 0.96, 0.95, 0.96, 0.91),
    ("treatment", "cutoff", "rmse"): (0.01, 0.01, 0.01, 0.04, 0.04, 0.04),
    ("treatment", "cutoff", "median_length"): (0.04, 0.04, 0.04, 0.10, 0.09, 0.10),
    ("treatment", "cutoff", "coverage"): (0.98, 0.98, 0.97, 0.96, 0.96, 0.96),
    ("cut", "effect", "rmse"): (_,) * 6,
    ("cut", "effect", "coverage"): (_,) * 6,
    ("known", "effect", "rmse"): (_,) * 6,
    ("known", "effect", "coverage"): (_,) * 6,
    ("local_linear", "effect", "median_error"): (0.09, 0.10, 0.06, 0.24, 0.26, 0.11),
    ("local_linear", "effect", "median_length"): (0.54, 0.55, 0.32, 1.49, 1.48, 0.65),
    ("local_linear", "effect", "coverage"): (0.93, 0.92, 0.96, 0.89, 0.89, 0.99),
    ("local_linear", "compliance", "rmse"): (0.20, 0.19, 0.19, 0.21, 0.20, 0.20),
    ("plug_in_constants", "effect", "bias"): (-0.07, 0.08, 0.00, -0.33, 0.40, 0.01),
    ("plug_in_constants", "effect", "coverage"): (0.79, 0.75, 0.96, 0.50, 0.42, 0.98),
    ("plug_in_treatment", "effect", "bias"): (-0.07, 0.08, 0.00, -0.32, 0.40, 0.01),
    ("plug_in_treatment", "effect", "coverage"): (0.79, 0.74, 0.96, 0.49, 0.42, 0.99),
}


def cell(row: pd.Series, measure: str, paper: float) -> str:
    value, error = row[measure], row[f"{measure}_mcse"]
    if math.isnan(value):
        return ""
    ours = f"{value:.3f} ± {error:.3f}"
    if math.isnan(paper):
        return ours
    both = error * math.sqrt(1 + row["replications"] / PAPER_REPLICATIONS)
    star = " ★" if abs(value - paper) > 2.5 * both + 0.005 else ""
    return f"{ours} ({paper:.2f}){star}"


def show(summary: pd.DataFrame, scenarios: tuple[str, ...], paper: dict) -> None:
    print("| Estimator | Measure |", " | ".join(scenarios), "|")
    print("|---" * (len(scenarios) + 2) + "|")
    for (estimator, quantity, measure), figures in paper.items():
        cells = (
            cell(summary.loc[scenario, estimator, quantity], measure, figure)
            for scenario, figure in zip(scenarios, figures, strict=True)
        )
        print(
            f"| `{estimator}` | {quantity}: {measure.replace('_', ' ')} |", " | ".join(cells), "|"
        )
    print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=200)
    parser.add_argument("--folder", type=Path, default=Path("build/simulations"))
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    with process_pool(os.cpu_count()) as pool:
        results = pd.concat(
            lw.simulate(
                scenario,
                replications=options.replications,
                seed=seed,
                draws=250,
                executor=pool,
                path=options.folder / f"{scenario}.csv",
            )
            for seed, scenario in enumerate(SHARP + FUZZY, 1)
        )
    summary = lw.simulation_summary(results)
    show(summary, SHARP, PAPER_SHARP)
    show(summary, FUZZY, PAPER_FUZZY)
    counts = summary.groupby(["scenario", "estimator"])[["failed", "doubtful", "clipped"]].max()
    print(counts.groupby("estimator").sum())


if __name__ == "__main__":
    main()
