"""How often flexible intervals hold the truth, beside rdrobust's on the same studies.

    python benchmarks/intervals.py [--runs 200] [PART ...]

The parts are `shapes`, `kinds`, `strains`, `scenarios`, `agreement` and `speed`. All of them take
about an hour on two cores. A figure after ± is a Monte Carlo error.
"""

import argparse
import os
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import kinds
import lotta_widgets as lw
import shapes
import speed
import strains
import tables
from lotta_widgets.model import feasible
from lotta_widgets.model.settings import Settings
from lotta_widgets.results.checks import CHECKS
from lotta_widgets.simulated.scenarios import CUTOFF_INTERVAL, SCENARIOS
from lotta_widgets.workflows import local_linear, sampling
from lotta_widgets.workflows.executors import process_pool

SHAPES = shapes.STANDARD | shapes.HARDER
SIZES = (500, 5000, 50_000)
FUZZY = ("2A", "2B", "2C", "3A", "3B", "3C")
# Their means are polynomials of at most the third degree, as the parametric curves can be.
RIGHT = ("line", "parabola", "1A", "skewed", "2A", "3A")
BENT = ("1C", "Lee", "Ludwig", "curved", "sine", "S-curve", "long tail")
PEER_COVARIATES = 30


def judged(fit: lw.Fit, truth: float, *, checked: bool = False) -> dict[str, float]:
    """For each estimator that ran: whether its interval covers, its length, and the error."""
    rows = {by.name: one.effect for by, one in fit.result.by_estimator.items()}
    ends = {name: (row.median, row.hdi_low, row.hdi_high) for name, row in rows.items()}
    ends["rdrobust"] = peer(fit)
    found = {}
    if checked:
        found["curves_agree"] = float(CHECKS["curves_agree"].judge(fit.result).status == "warn")
    for name, (middle, low, high) in ends.items():
        found[name] = np.nan if np.isnan(middle) else float(low <= truth <= high)
        found |= {f"{name} length": high - low, f"{name} error": abs(middle - truth)}
    return found


def peer(fit: lw.Fit) -> tuple[float, float, float]:
    """Without the covariates if they are too many for it, which costs it length but no coverage."""
    design = fit.design
    if design.rows.adjust is not None:
        columns = zip(design.rows.adjust.T, design.adjust.values(), strict=True)
        if sum(np.unique(one).size if coded else 1 for one, coded in columns) > PEER_COVARIATES:
            design = replace(design, rows=replace(design.rows, adjust=None))
    try:
        return local_linear.effect_at(design, fit.modal_cutoff).effect
    except lw.LottaError:
        return np.nan, np.nan, np.nan


def shape_run(name: str, n: int, curves: str, seed: int) -> dict[str, float]:
    table = SHAPES[name].table(n, np.random.default_rng([seed, n, *name.encode()]))
    study = lw.Study(table, score="x", outcome="y")
    fit = lw.fit(study, cutoff=0, curves=curves, seed=seed)
    return judged(fit, SHAPES[name].effect, checked=curves == "paper")


def kind_run(name: str, seed: int) -> dict[str, float]:
    return judged(kinds.KINDS[name].fit(seed, draws=500), kinds.KINDS[name].effect)


def strain_run(family: str, name: str, seed: int) -> dict[str, float]:
    kind = strains.FAMILIES[family][name]
    return judged(kind.fit(seed), kind.effect)


def scenario_run(name: str, n: int, seed: int) -> dict[str, float]:
    study = lw.datasets.scenario(name, n=n, seed=seed)
    cutoff = np.clip(CUTOFF_INTERVAL, *feasible.feasible_range(study))
    return judged(
        lw.fit(study, cutoff=cutoff, draws=500, seed=seed), SCENARIOS[name].effect, checked=True
    )


def quietly(run, seed):
    with warnings.catch_warnings(action="ignore"):  # doubtful fits count as any other
        return run(seed)


def share(hits: pd.Series) -> str:
    return f"{hits.mean():.3f} ± {hits.sem():.3f}" if hits.count() > 1 else ""


def length(runs: pd.DataFrame) -> tuple[float, float]:
    """The ratio of the mean lengths, and its error."""
    ours, theirs = runs[["flexible length", "rdrobust length"]].dropna().to_numpy().T
    ratio = ours.mean() / theirs.mean() if ours.size else np.nan
    return ratio, pd.Series(ours - ratio * theirs).sem() / pd.Series(theirs).mean()


def cells(runs: pd.DataFrame) -> list[str]:
    ratio = "{:.2f} ± {:.2f}".format(*length(runs)) if runs["rdrobust"].count() else ""
    return [share(runs["flexible"]), share(runs["rdrobust"]), ratio]


def shape_rows(repeat) -> Iterator[list[str]]:
    yield ["Shape", "Rows", "Flexible", "rdrobust", "Length over rdrobust's"]
    for title, group in ("Standard", shapes.STANDARD), ("Harder", shapes.HARDER):
        found = []
        for name in group:
            for n in SIZES:
                found.append(repeat(partial(shape_run, name, n, "flexible")))
                yield [name, f"{n:,}", *cells(found[-1])]
        every, (ratios, errors) = pd.concat(found), np.transpose([*map(length, found)])
        ratio = f"{ratios.mean():.3f} ± {np.linalg.norm(errors) / errors.size:.3f}"
        yield [f"**{title}: mean**", "", *cells(every)[:2], ratio]
        least = (min((r[name] for r in found), key=np.mean) for name in ("flexible", "rdrobust"))
        yield [f"**{title}: least**", "", *map(share, least), ""]


def kind_cells(runs: pd.DataFrame) -> list[str]:
    """An estimate that has no interval is not reported, so its error is not among the worst."""
    bounded = np.isfinite(runs["flexible length"])
    # Means would follow the few fuzzy studies in which take-up hardly jumps.
    ratio = runs["flexible length"].median() / runs["rdrobust length"].median()
    worst = runs["flexible error"][bounded].max(), runs["rdrobust error"].max()
    return [
        share(runs["flexible"]),
        share(runs["rdrobust"]),
        f"{ratio:.2f}" if np.isfinite(ratio) else "",
        *("" if np.isnan(error) else f"{error:.2g}" for error in worst),
        f"{1 - bounded.mean():.0%}",
    ]


KIND_HEADINGS = (
    *("Flexible", "rdrobust", "Median length over rdrobust's"),
    *("Worst error", "rdrobust's", "Unbounded"),
)


def kind_rows(repeat) -> Iterator[list[str]]:
    yield ["Kind", *KIND_HEADINGS]
    for name in kinds.KINDS:
        yield [f"`{name}`", *kind_cells(repeat(partial(kind_run, name)))]


def strain_rows(repeat) -> Iterator[list[str]]:
    yield ["Study", *KIND_HEADINGS]
    for family, members in strains.FAMILIES.items():
        found = []
        for name in members:
            found.append(repeat(partial(strain_run, family, name)))
            yield [name, *kind_cells(found[-1])]
        yield [f"**{family}: mean**", *kind_cells(pd.concat(found))[:2], *[""] * 4]


def scenario_rows(repeat) -> Iterator[list[str]]:
    yield ["Scenario", "Parametric", "Flexible", "rdrobust", "Median lengths", "Unbounded"]
    for name in FUZZY:
        runs = repeat(partial(scenario_run, name, 500))
        lengths = (runs[f"{one} length"].median() for one in ("paper", "flexible", "rdrobust"))
        yield [
            name,
            share(runs["paper"]),
            *kind_cells(runs)[:2],
            ", ".join(map("{:.2f}".format, lengths)),
            kind_cells(runs)[-1],
        ]


def agreement_rows(repeat) -> Iterator[list[str]]:
    yield ["Design", "Rows", "Parametric covers", "Flagged", "Flagged where it misses"]
    for title, names in ("Parametric curves are right", RIGHT), ("They are not", BENT):
        found = []
        for name in names:
            for n in SIZES[:2]:
                run = partial(shape_run, name, n, "paper")
                found.append(repeat(partial(scenario_run, name, n) if name in FUZZY else run))
                yield [name, f"{n:,}", *flags(found[-1])]
        yield [f"**{title}**", "", *flags(pd.concat(found))]


def flags(runs: pd.DataFrame) -> list[str]:
    missed = runs["curves_agree"][runs["paper"] == 0]
    return [share(runs["paper"]), share(runs["curves_agree"]), share(missed)]


def speed_rows(_) -> Iterator[list[str]]:
    yield ["Measure", "Measured"]
    for name, study, settings in (
        ("ART", lw.datasets.art(), speed.ART),
        ("3C", speed.scenario("3C"), speed.PRIOR),
    ):
        yield [f"The second estimate adds to a finished fit, {name}", added(study, settings)]
    for n, repeats in (5000, 31), (1_000_000, 3):
        study = lw.datasets.scenario("Lee", n=n, seed=1)
        took = speed.seconds(lambda _, s=study: lw.fit(s, curves="flexible").summary(), repeats)
        calls = f"{took / speed.call(study, 0, repeats):.2f} calls ({1000 * took:.0f} ms)"
        yield [f"A sharp flexible fit and its summary, {n:,} rows", calls]
    yield from costly_rows()


def costly_rows() -> Iterator[list[str]]:
    """In calls of rdrobust without covariates, on the same rows."""
    rng, wide = np.random.default_rng(1), [f"c{n}" for n in range(600)]
    for title, n, adjust in (
        ("100,000 rows", 100_000, []),
        ("600 covariates on 20,000 rows", 20_000, wide),
        ("10,000 pairs' fixed effects on 20,000 rows", 20_000, ["pair"]),
    ):
        columns = strains.first_stage(rng, 0.3, n) | {"pair": pd.Categorical(np.arange(n) // 2)}
        table = pd.DataFrame(
            columns | {name: rng.normal(size=n) for name in adjust if name in wide}
        )

        make = partial(lw.Study, table, score="x", treatment="t", outcome="y")
        study, call = make(adjust=adjust), partial(speed.call, make(), 0, 3)
        fit = partial(lw.fit, study, cutoff=0, curves="flexible")
        took = speed.over_peer(lambda _, fit=fit: fit().summary(), call, 7)
        yield [f"A fuzzy flexible fit and its summary, in calls: {title}", took]
        took = speed.over_peer(lambda _, make=make, some=adjust: make(adjust=some).rows, call, 7)
        yield ["Making that study", took]


def added(study: lw.Study, keywords: dict) -> str:
    """The second estimate's time over that of the rest."""
    settings = Settings(**keywords, seed=1)
    fit = sampling.finished(study, settings)
    whole = speed.seconds(lambda _: sampling.finished(study, settings), 15)
    second = speed.seconds(lambda _: sampling.result_of(study, fit.design, fit.sampled), 15)
    return f"{second / (whole - second):.0%} ({1000 * second:.0f} ms)"


PARTS = {
    "shapes": shape_rows,
    "kinds": kind_rows,
    "strains": strain_rows,
    "scenarios": scenario_rows,
    "agreement": agreement_rows,
    "speed": speed_rows,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("parts", nargs="*", metavar="PART", default=list(PARTS))
    options = parser.parse_args()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # for the workers
    with process_pool(os.cpu_count()) as pool:

        def repeat(run) -> pd.DataFrame:
            return pd.DataFrame(pool.map(partial(quietly, run), range(options.runs), chunksize=5))

        for part in options.parts:
            tables.show(PARTS[part](repeat))


if __name__ == "__main__":
    main()
