"""Small registers that several tests share. `benchmarks/sites.py` measures the rates."""

from functools import cache

import numpy as np

import lotta_widgets as lw
import sited


def study(rows, **options):
    columns = {"score": "x", "treatment": "t", "outcome": "y", "group": "site"}
    return lw.Study(rows, **columns | options)


def drawn(design=sited.plain, seed=1, **size):
    rows, truth = design(np.random.default_rng(seed), **size)
    return rows, truth["cutoff"]


@cache
def small():
    """24 sites, with columns for every role. Gives the rows, the true cutoffs, and a fit."""
    rows, truth = drawn(sites=24, rows=250)
    rng = np.random.default_rng(2)
    rows = rows.assign(sex=rng.choice(["f", "m"], len(rows)), z=rows["y"] - rows["t"])
    whole = study(rows, covariates="sex", secondary="z")
    return rows, truth, lw.fit(whole, cutoff=lw.find_cutoffs(whole, seed=1), seed=1)


def effect(fit):
    return fit.estimates["effect"]


def holds(fit, truth=1):
    return effect(fit).hdi_low < truth < effect(fit).hdi_high


def warnings(fit):
    return list(fit.checks().query("status == 'warn'").index)
