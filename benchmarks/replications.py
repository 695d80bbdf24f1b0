"""Eight published studies: our estimates beside the authors' and rdrobust's.

    python benchmarks/replications.py

It prints the tables of docs/replications.md, which names the files that it needs in the folder
LOTTA_DATA_DIR, and draws that page's figure. A study whose file is lacking is left out.
"""

import os
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

import lotta_widgets as lw
from lotta_widgets.outputs.palette import STYLES
from lotta_widgets.workflows import local_linear

PICTURE = Path(__file__).parents[1] / "docs/images/replications.png"
ESTIMATORS = "Published", "Parametric curves", "Flexible curves", "`rdrobust`"
TOWNS = ["vshr_islam1994", "partycount", "lpop1994", "merkezi", "merkezp", "subbuyuk", "buyuk"]


class Case(NamedTuple):
    """`published` is an estimate, with its interval if there is one.

    `their_way` are the options with which rdrobust repeats the authors' own analysis. They go
    with a figure that was not checked against the article.
    """

    study: Callable[[], lw.Study]
    settings: dict[str, Any]
    published: tuple[float, ...] = ()
    their_way: dict[str, Any] | None = None
    quantity: str = "effect"
    decimals: int = 2


def file_of(name: str) -> Path:
    return Path(os.environ.get("LOTTA_DATA_DIR", ""), name)


def benefits(*, female: bool) -> lw.Study:
    """One sex, in the years of the programme."""
    rows = lw.read_table(file_of("rebp.csv"))
    kept = rows["period"].astype(str).str.lower().eq("true")
    kept &= rows["female"].astype(str).str.lower().eq(str(female).lower())
    return lw.Study(rows[kept], score="age", outcome="duration", guideline=50)


def at_zero(file: str, **columns: Any) -> Callable[[], lw.Study]:
    return lambda: lw.Study(file_of(file), guideline=0, **columns)


SHARE = {"treatment": "prot1980s", "treatment_type": "dose"}
AID = at_zero("spp_fuzzy.csv", score="X1", treatment="D", outcome="Y")
CASES = {
    "ART": Case(lw.datasets.art, {"cutoff": (300, 399), "trim": (50, 950)}, (0.56, 0.38, 0.85)),
    "Chemotherapy": Case(lw.datasets.chemo, {"cutoff": (20, 30)}),
    "Probation": Case(
        at_zero("probation.csv", score="X", outcome="nextGPA"),
        {},
        (0.23,),
        {"h": 0.599, "kernel": "uniform"},  # the file's 0.6 is 0.60000002, outside their 0.6
    ),
    "Meyersson": Case(
        at_zero("meyersson.csv", score="X", outcome="Y"),
        {},
        (3.2,),
        {"h": 24, "kernel": "uniform"},
        decimals=1,
    ),
    "Meyersson, adjusted and clustered": Case(
        at_zero("meyersson.csv", score="X", outcome="Y", adjust=TOWNS, cluster="prov"),
        {},
        decimals=1,
    ),
    "Student aid": Case(AID, {"cutoff": (-10, 10)}),
    "Student aid: being eligible": Case(AID, {"cutoff": (-10, 10)}, (0.27,), {}, "jump"),
    "Benefits, men": Case(partial(benefits, female=False), {}, decimals=1),
    "Benefits, women": Case(partial(benefits, female=True), {}, decimals=1),
    "French runoffs": Case(
        at_zero("french_runoffs.csv", score="x", outcome="y", cluster="cluster_var"), {}, decimals=3
    ),
    "Swiss border": Case(
        at_zero("swiss_religion.csv", score="borderdis", outcome="pfl", **SHARE),
        {"cutoff": 0},
        decimals=1,
    ),
}


class Found(NamedTuple):
    """By estimator, an estimate and the ends of its interval; and what flagged the fit."""

    estimates: dict[str, tuple[float, ...]]
    cutoff: float
    flags: list[str]


def replicate(case: Case) -> Found:
    fit = lw.fit(case.study(), draws=4000, seed=1, **case.settings)
    ours = fit.effects().xs(case.quantity, level="quantity")[["map", "hdi_low", "hdi_high"]]
    names = dict(zip(("paper", "flexible"), ESTIMATORS[1:3], strict=True))
    estimates = {"Published": case.published}
    estimates |= {names[curves]: tuple(row) for curves, *row in ours.itertuples()}
    estimates["`rdrobust`"] = classic(fit, case.quantity)
    if case.their_way is not None:
        again = classic(fit, case.quantity, **case.their_way)[0]
        if round(again, case.decimals) != case.published[0]:
            raise ValueError(f"The authors' analysis gives {again}, not {case.published[0]}.")
    checks, tests = fit.checks(), lw.validate(fit)
    flags = [*checks.index[checks["status"].isin(["warn", "fail"])]]
    flags += dict.fromkeys(tests.loc[tests["status"] == "warn", "test"])
    return Found(estimates, fit.modal_cutoff, flags)


def classic(fit: lw.Fit, quantity: str, **options: Any) -> tuple[float, ...]:
    """As rdrobust prints it: the conventional estimate, and the robust interval."""
    study, rows = fit.study, fit.study.data
    rows = rows[rows[study.score].between(*(fit.settings.trim or (-np.inf, np.inf)))]
    fuzzy = study.treatment if quantity == "effect" else None
    columns = {"fuzzy": fuzzy, "cluster": study.cluster, "covs": list(study.adjust)}
    options |= {option: rows[names] for option, names in columns.items() if names}
    rdrobust = local_linear.classic("rdrobust").rdrobust
    with local_linear.quiet():
        found = rdrobust(rows[study.outcome], rows[study.score], c=study.guideline, **options)
    return found.coef.iloc[0, 0], *found.ci.iloc[2]


def tables(found: dict[str, Found]) -> Iterator[str]:
    yield f"| Study | {' | '.join(ESTIMATORS)} |\n|---|---|---|---|---|"
    for name, one in found.items():
        cells = [cell(one.estimates.get(who, ()), CASES[name].decimals) for who in ESTIMATORS]
        cells[0] += "†" * (CASES[name].their_way is not None)
        yield f"| {name} | {' | '.join(cells)} |"
    yield "\n| Study | Our cutoff | Flagged by |\n|---|---|---|"
    for name, one in found.items():
        if CASES[name].quantity == "effect":
            flags = ", ".join(f"`{flag}`" for flag in one.flags) or "Nothing"
            yield f"| {name} | {round(one.cutoff)} | {flags} |"


def cell(numbers: tuple[float, ...], decimals: int) -> str:
    texts = [f"{number:z.{decimals}f}" for number in numbers]
    return "{} [{}, {}]".format(*texts) if len(texts) == 3 else "".join(texts)


def draw(found: dict[str, Found]) -> Figure:
    shown = {name: one for name, one in found.items() if CASES[name].published}
    figure = Figure(figsize=(9, 2.2), layout="constrained")
    axes = figure.subplots(1, len(shown), sharey=True, squeeze=False)[0]
    colours = "black", *(STYLES[role].colour for role in ("fit", "other curves", "data"))
    for ax, (name, one) in zip(axes, shown.items(), strict=True):
        for row, (who, colour) in enumerate(zip(ESTIMATORS, colours, strict=True)):
            if numbers := one.estimates.get(who):
                ax.plot(numbers[0], row, "o", numbers[1:], [row] * len(numbers[1:]), color=colour)
        ax.axvline(0, color="grey", linestyle=":")
        ax.set_title(name.replace(": ", ":\n"), loc="left", fontsize=11, fontweight="bold")
        ax.spines[["top", "right"]].set_visible(False)
    axes[0].set_yticks(range(len(ESTIMATORS)), [who.strip("`") for who in ESTIMATORS])
    axes[0].set_ylim(len(ESTIMATORS) - 0.5, -0.5)
    figure.supxlabel("Effect, with its 95% interval", fontsize=10)
    return figure


def main() -> None:
    found = {}
    for name, case in CASES.items():
        try:
            found[name] = replicate(case)
        except lw.LottaError as refusal:
            print(f"{name} is left out. {refusal}", file=sys.stderr)
    print(*tables(found), sep="\n")
    if found.keys() == CASES.keys():
        draw(found).savefig(PICTURE, dpi=110)


if __name__ == "__main__":
    main()
