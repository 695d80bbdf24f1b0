"""Draw the manual's figure of a study in which the two outcome models part."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import lotta_widgets as lw
from lotta_widgets.outputs.palette import STYLES
from lotta_widgets.simulated.scenarios import SCENARIOS

TARGET = Path(__file__).parents[1] / "images/choosing.png"
TRUTH, NEAR = SCENARIOS["Lee"], 0.3


def main() -> None:
    study = lw.datasets.scenario("Lee", n=20_000, seed=1)
    fit = lw.Fit(lw.fit(study, seed=1).result.robust)
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    near, posterior = figure.subplots(1, 2)
    rows = study.data[study.data[study.score].abs() < NEAR]
    bins = rows.groupby(rows[study.score] // (NEAR / 15)).mean()
    near.plot(bins[study.score], bins[study.outcome], ".", color=STYLES["data"].colour)
    sides = np.linspace(-NEAR, -1e-9), np.linspace(0, NEAR)
    for x, curve in zip(sides, TRUTH.outcome, strict=True):
        truth = near.plot(x, curve(x), ":", color="black")
        flexible, paper = (
            near.plot(x, lw.Fit(one).bands(x)["outcome_median"], style, color=STYLES[role].colour)
            for one, style, role in (
                (fit.result, "-", "fit"),
                (fit.result.parametric, "--", "other curves"),
            )
        )
    near.legend(truth + flexible + paper, ["truth", "flexible", "parametric"], frameon=False)
    near.set_title("Near the cutoff", loc="left", fontsize=11, fontweight="bold")
    near.set(xlabel=study.score, ylabel=f"Mean {study.outcome}")
    near.spines[["top", "right"]].set_visible(False)
    fit.plot("effect", posterior)
    posterior.axvline(TRUTH.effect, color="black", linestyle=":")
    figure.savefig(TARGET, dpi=130)


if __name__ == "__main__":
    main()
