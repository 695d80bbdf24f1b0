"""How well a register's cutoffs are found, and how often its one effect holds the truth.

    python benchmarks/sites.py [--runs 200] [--only WORD] [--from FILE] [PART ...]

The parts are `coverage`, `alarms`, `speed` and `scale`: about an hour on two cores. `--from` takes
the designs from a file that has `DESIGNS`, and `no_rules`.
"""

import resource
import runpy
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

import lotta_widgets as lw
import sited
import trials
from lotta_widgets.workflows import local_linear
from lotta_widgets.workflows.executors import process_pool

ROLES = {"family": "cluster", "w": "weights"}
NONE = (np.nan, -np.inf, np.inf)
CHECKS = "enough_rules", "one_rule_each", "no_site_dominates", "effect_same_by_cutoff"


def designs(source):
    """Those with rules, and those without."""
    if source is None:
        return sited.DESIGNS, sited.WITHOUT_RULES
    found = runpy.run_path(source)
    return found["DESIGNS"], {"no_rules": found["no_rules"]}


def study_of(table):
    named = {role: name for name, role in ROLES.items() if name in table}
    return lw.Study(table, score="x", treatment="t", outcome="y", group="site", **named)


def effect(study, cutoff, seed):
    try:
        row = lw.fit(study, cutoff=cutoff, seed=seed).summary().loc["effect"]
    except lw.LottaError:
        return NONE
    return row["median"], row["hdi_low"], row["hdi_high"]


def trial(source, name, seed):
    with_rules, without = designs(source)
    table, truth = (with_rules | without)[name](np.random.default_rng(seed))
    found = lw.find_cutoffs(study := study_of(table), seed=seed)
    sites = found.summary().join(truth.cutoff.rename("truth"))
    sure, real = sites.probability > 0.9, sites.truth.notna()
    held = (sites.hdi_low <= sites.truth) & (sites.truth <= sites.hdi_high)
    cutoffs = found, sites.truth, sites.cutoff[sites.probability > 0.5]
    effects = [effect(study, one, seed) for one in cutoffs]
    return effects, [sure.sum(), (sure & real).sum(), (held & real).sum(), real.sum()]


def coverage_rows(repeat, options) -> Iterator[list[str]]:
    yield [
        *("Design", "Median", "Coverage", "Length over true cutoffs'", "Worst error"),
        *("Median, from the same rows", "Rules among those over 90%", "Cutoffs covered"),
    ]
    with_rules, without = designs(options.source)
    for name in (name for name in with_rules if options.only in name):
        effects, counts = map(
            np.array, zip(*repeat(partial(trial, options.source, name)), strict=True)
        )
        (middle, low, high), (sure, right, held, real) = effects.T, counts.sum(axis=0)
        length, bounded = np.median(high - low, axis=1), np.isfinite(high[0])
        yield [
            name + f" ({np.sum(~bounded)} without an interval)" * (not bounded.all()),
            f"{np.nanmedian(middle[0]):.2f}",
            f"{np.mean(((low[0] < 1) & (high[0] > 1))[bounded]):.3f}",
            f"{length[0] / length[1]:.2f}",
            f"{np.abs(middle[0] - 1)[bounded].max():.2f}",
            f"{np.nanmedian(middle[2]):.2f}",
            f"{right / sure:.3f}",
            f"{held / real:.2f}",
        ]
    for name in (name for name in without if options.only in name):
        effects, counts = map(
            np.array, zip(*repeat(partial(trial, options.source, name)), strict=True)
        )
        claimed = f"an effect in {np.isfinite(effects[:, 0, 2]).sum()} of {len(effects)} runs"
        yield [name, claimed, *[""] * 4, f"{counts[:, 0].sum()} sites over 90%", ""]


def warned(design, seed):
    study = study_of(design(np.random.default_rng(seed))[0])
    try:
        return lw.fit(study, cutoff=lw.find_cutoffs(study), seed=seed).checks().status == "warn"
    except lw.LottaError:
        return pd.Series(dtype=bool)


def rising(rng):
    return sited.plain(rng, effect=lambda cutoff: 1 + np.sign(np.nan_to_num(cutoff)))


def twice(rng):
    """Its first site is large, and has a second rule."""
    table, truth = sited.plain(rng)
    x = rng.normal(size=1500)
    t = rng.random(x.size) < 0.1 + 0.35 * (x > -0.6) + 0.35 * (x > 0.5)
    own = pd.DataFrame({"site": 0, "x": x, "t": t, "y": t + rng.normal(size=x.size)})
    return pd.concat([table[table.site > 0], own]).astype({"t": int}), truth


def alarm_rows(repeat, options) -> Iterator[list[str]]:
    yield ["Design", *(f"`{name}`" for name in CHECKS), "Other checks, if over 5%"]
    sound = sited.plain, sited.lenders, sited.own_slopes
    for design in *sound, sited.few, twice, sited.giants, rising:
        rates = pd.DataFrame(repeat(partial(warned, design))).astype(float).mean()
        others = (f"`{n}` {r:.2f}" for n, r in rates.items() if r > 0.05 and n not in CHECKS)
        yield [design.__name__, *(f"{rates[name]:.2f}" for name in CHECKS), ", ".join(others)]


def whole(table):
    study = study_of(table)
    return lw.fit(study, cutoff=lw.find_cutoffs(study), seed=1).summary()


def speed_rows(_, options) -> Iterator[list[str]]:
    """From the table to the summary, in turns with one fuzzy rdrobust call: the median of seven."""
    yield ["Design", "Rows", "rdrobust calls"]
    rdrobust = local_linear.classic("rdrobust").rdrobust
    for name, design in designs(options.source)[0].items():
        table = design(np.random.default_rng(1))[0]
        if options.only in name and table.x.dtype.kind == "f":
            peer = partial(rdrobust, table.y, table.x, c=table.x.median(), fuzzy=table.t)
            with local_linear.quiet():
                times = [
                    [trials.seconds(peer), trials.seconds(partial(whole, table))] for _ in range(7)
                ]
            call, ours = np.median(times, axis=0)
            yield [name, f"{len(table):,}", f"{ours / call:.0f}"]


def at_scale(sites):
    table = sited.plain(np.random.default_rng(1), sites, rows=500)[0]
    took = trials.seconds(partial(whole, table))
    return took / len(table), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def scale_rows(*_) -> Iterator[list[str]]:
    """Each in a new process, whose peak memory is then its own."""
    yield ["Sites", "Rows", "Time per row, over the first's", "Peak memory"]
    first = None
    for sites in 500, 1000, 2000:
        with process_pool(1) as pool:
            per_row, memory = pool.submit(at_scale, sites).result()
        first = first or per_row
        yield [f"{sites:,}", f"{500 * sites:,}", f"{per_row / first:.2f}", f"{memory:.2f} GB"]


PARTS = {"coverage": coverage_rows, "alarms": alarm_rows, "speed": speed_rows, "scale": scale_rows}


if __name__ == "__main__":
    trials.main(__doc__, PARTS)
