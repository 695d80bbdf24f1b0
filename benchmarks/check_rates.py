"""How often each check and validation test flags sound studies, and flawed ones.

python benchmarks/check_rates.py [PART ...] [--replications 100]

The parts are `checks`, `curves`, `known`, `groups`, `panels`, `validation` and `mysteries`.
"""

import argparse
import os
import warnings
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import flaws
import lotta_widgets as lw
import shapes
from kinds import KINDS
from lotta_widgets.model.preparation import prepare
from lotta_widgets.model.settings import Settings
from lotta_widgets.results import misplaced
from lotta_widgets.results.checks import CHECKS
from lotta_widgets.results.result import Result
from lotta_widgets.simulated import mysteries
from lotta_widgets.workflows import diagnosis
from lotta_widgets.workflows.executors import process_pool

FLAGGED = {"ok": 0.0, "warn": 1.0, "fail": 1.0, "skipped": np.nan}
JUDGED = flaws.STRAINING | flaws.FLAWED
SHAPES = shapes.STANDARD | shapes.HARDER


def flags(name, seed):
    kind = flaws.SOUND.get(name) or JUDGED[name][0]
    with warnings.catch_warnings(action="ignore"):
        checks = kind.fit(seed, draws=400).checks()
    return checks["status"].map(FLAGGED)


def piled(name, seed):
    """`manipulation` has a row only where it warns. It reads the scores alone."""
    kind = flaws.VALID.get(name) or flaws.INVALID[name][0]
    with warnings.catch_warnings(action="ignore"):
        fit = kind.fit(seed, draws=200)
    return {"manipulation": CHECKS["manipulation"].only(fit.result)}


def rare(share, seed):
    """This check reads the rows alone, and the paper's fit of so rare an outcome is slow."""
    kind = flaws.sharp(
        partial(flaws.uniform, n=5000), more=lambda rng, x, _: {"y": rng.random(x.size) < share}
    )
    study = kind.study(seed)
    result = Result(study, prepare(study, Settings(cutoff=0)), None)
    return {"outcome_common": FLAGGED[CHECKS["outcome_common"].judge(result).status]}


def curved(case, seed):
    table = SHAPES[case[0]].table(case[1], np.random.default_rng(seed))
    fit = lw.fit(lw.Study(table, score="x", outcome="y"), cutoff=0, curves="flexible", seed=seed)
    names = "outcome_smooth", "rows_independent"
    return {name: FLAGGED[CHECKS[name].judge(fit.result).status] for name in names}


def beside(name, seed):
    """Is a known cutoff taken for misplaced? This reads the rows alone."""
    kind, cutoff = (flaws.WELL_PLACED | flaws.MISPLACED)[name]
    study = kind.study(seed)
    design = prepare(study, Settings(cutoff=cutoff, curves="flexible"))
    role = "outcome" if study.treatment is None else "treatment"
    return {"flagged": misplaced.find(design, cutoff, role) is not None}


def advised(name, seed):
    """Does the interval cover once the advice of `rows_independent` has been followed?"""
    data = flaws.unclustered(name).study(seed).data
    settings = {"cutoff": KINDS[name].settings.get("cutoff", 0), "curves": "flexible", "seed": seed}
    fit = lw.fit(lw.Study(data, score="x", outcome="y"), **settings)
    advice = CHECKS["rows_independent"].judge(fit.result).message
    if "cluster=" in advice:
        exec(advice.partition(": set ")[2].partition(", and refit")[0], {"data": data})
        cluster = "block" if "block" in data else "x"
        fit = lw.fit(lw.Study(data, score="x", outcome="y", cluster=cluster), **settings)
    effect = fit.estimates["effect"]
    return {"covers": effect.hdi_low <= KINDS[name].effect <= effect.hdi_high}


def grouped(case, seed):
    truth = getattr(flaws, case[0])
    kind = flaws.hospitals(truth, case[1], group="hospital")
    with warnings.catch_warnings(action="ignore"):
        fits = lw.fit_groups(kind.study(seed), draws=400, seed=seed, **kind.settings)
    cutoffs, effects = np.transpose(list(truth.values()))
    density = cutoffs**4 * np.exp(-cutoffs / 75)
    wanted = dict(zip(truth, effects, strict=True)) | {"all": np.average(effects, weights=density)}
    table, found = fits.effects(), {}
    for curves in "paper", "flexible":
        rows = table.xs(curves, level="curves")
        covers = (rows["hdi_low"] <= pd.Series(wanted)) & (pd.Series(wanted) <= rows["hdi_high"])
        found |= {f"{curves}: each": covers.drop("all").mean(), f"{curves}: all": covers["all"]}
    rows = fits.summary().xs("cutoff", level="quantity")
    found["cutoffs"] = np.mean((rows["hdi_low"] <= cutoffs) & (cutoffs <= rows["hdi_high"]))
    checks = {one.name: FLAGGED[one.status] for one in fits.known_checks()}
    return found | {name: checks[name] for name in ("groups_agree", "curves_agree")}


def pooled(name, seed):
    """A dozen sharp groups of 1,000 rows, whose curves all have one shape."""
    shape = SHAPES[name]
    table = shape.table(12_000, np.random.default_rng(seed)).assign(site=np.arange(12_000) % 12)
    study = lw.Study(table, score="x", outcome="y", group="site")
    with warnings.catch_warnings(action="ignore"):
        fits = lw.fit_groups(study, cutoff=0, draws=400, seed=seed)
    rows = fits.effects().loc["all"]
    agree = next(one for one in fits.known_checks() if one.name == "curves_agree")
    covers = (rows["hdi_low"] <= shape.effect) & (shape.effect <= rows["hdi_high"])
    return dict(covers) | {"curves_agree": FLAGGED[agree.status]}


def spanning(name, seed):
    """Six years of the same clusters, each year a group."""
    kind = flaws.PANELS[name]
    fits = lw.fit_groups(kind.study(seed), cutoff=0, seed=seed)
    row = fits.summary().loc["all", "effect"]
    return {"covers": row["hdi_low"] <= kind.effect <= row["hdi_high"]}


def validated(name, seed):
    """The share of each test's rows that are flagged or, in a flawed study, whether any is."""
    table = lw.validate((flaws.VALID.get(name) or flaws.INVALID[name][0]).fit(seed))
    tested = table[table["p_value"].notna() | (table["status"] == "warn")]
    flagged = tested["status"].map(FLAGGED).groupby(tested["test"])
    return flagged.mean() if name in flaws.VALID else flagged.max()


def powered(name, seed):
    """Is an effect of the size that `power` names detected, in another study of the design?"""
    kind = flaws.VALID[name]
    least = lw.validate(kind.fit(seed)).set_index("test").loc["power", "jump"]

    def columns(rng):
        found = kind.columns(rng)
        return found | {"y": found["y"] + (least - kind.effect) * (found["x"] >= 0)}

    return {
        "detected": replace(kind, columns=columns).fit(10**6 + seed).estimates["effect"].hdi_low > 0
    }


def diagnosed(title, seed):
    """Do the clinic's mysteries show the signs that their answers name?"""
    dealt = (mysteries.find(case, seed) for cases in mysteries.SETS for case in cases)
    mystery = next(one for one in dealt if one.flaw.title == title)
    found = diagnosis.examine(mystery)
    covers = {
        curves: row.hdi_low <= mystery.effect <= row.hdi_high
        for curves, row in found.effects.items()
    }
    others = {"another check": any(one.name in CHECKS for one in found.others)}
    others["another test"] = any(one.name not in CHECKS for one in found.others)
    return {one.name: one.flagged for one in found.signs} | others | covers


def show(title, table):
    print(f"\n{title}\n{table.to_string(float_format='{:.1%}'.format, na_rep='')}", flush=True)


def against(sound, flawed, designs):
    show("False alarms", sound.T.assign(mean=sound.mean(), most=sound.max()))
    pairs = [(check, name) for name, (_, checks) in designs.items() for check in checks.split()]
    show("Flagged", pd.Series({(check, name): flawed.loc[name, check] for check, name in pairs}))


def main():
    parts = ("checks", "curves", "known", "groups", "panels", "validation", "mysteries")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=parts)
    parser.add_argument("--replications", type=int, default=100)
    options = parser.parse_args()
    seeds = range(1000, 1000 + options.replications)  # the thresholds were chosen on lower ones
    with process_pool(os.cpu_count()) as pool:

        def rates(work, cases, skipped=np.nan):
            runs = {case: pool.map(partial(work, case), seeds, chunksize=5) for case in cases}
            means = (pd.DataFrame(list(one)).fillna(skipped).mean() for one in runs.values())
            return pd.DataFrame(means, index=list(runs))

        if "checks" in options.parts:
            against(rates(flags, flaws.SOUND), rates(flags, JUDGED, skipped=0), JUDGED)
            show("By the outcome's share, in 5,000 rows", rates(rare, (0.002, 0.005, 0.02, 0.05)))
        if "curves" in options.parts:
            table = rates(curved, [(name, n) for name in SHAPES for n in (500, 5000, 50_000)])
            show(
                "False alarms on 25 curves",
                table.groupby(lambda case: case[1]).agg(["mean", "max"]),
            )
            show("Over 5%", table[table.max(axis=1) > 0.05])
            names = "daily_series", "monthly_means", "schools", "birth_months"
            show("After the advice to cluster", rates(advised, names))
        if "known" in options.parts:
            show("A known cutoff that is right", sound := rates(beside, flaws.WELL_PLACED))
            show("Their mean", sound.mean())
            show("One that is not", rates(beside, flaws.MISPLACED))
        if "groups" in options.parts:
            cases = ("HOSPITALS", 2500), ("ALIKE", 2500), ("DOZEN", 1200)
            show("Coverage, and flags", rates(grouped, cases).T)
            show("The pooled effect of sharp groups", rates(pooled, ("line", "1A", "Lee")))
        if "panels" in options.parts:
            show("The pooled effect where clusters span groups", rates(spanning, flaws.PANELS))
        if "validation" in options.parts:
            flawed = rates(validated, flaws.INVALID, skipped=0)
            against(rates(validated, flaws.VALID), flawed, flaws.INVALID)
            show("The check on manipulation", rates(piled, flaws.VALID | flaws.INVALID))
            show("Power", rates(powered, ("continuous", "schools")))
        if "mysteries" in options.parts:
            titles = [flaw.title for some in mysteries.SETS.values() for flaw in some]
            show("Flags, and coverage", rates(diagnosed, titles).T)


if __name__ == "__main__":
    main()
