"""Fits of the benchmark's simulated questions, whose truths are known."""

import numpy as np

import lotta_widgets as lw


def rng(seed=1):
    return np.random.default_rng(seed)


def fitted(rows, options=(), **settings):
    """By flexible curves at the true cutoff of 0, unless the settings say otherwise."""
    columns = {"score": "x", "outcome": "y", "treatment": "t" if "t" in rows else None}
    study = lw.Study(rows, **columns | dict(options))
    return lw.fit(study, **{"cutoff": 0, "curves": "flexible", "seed": 1} | settings)


def length(row):
    return row["hdi_high"] - row["hdi_low"]


def assert_holds(row, truth, within):
    """`within` is the longest that the interval may be, so that a vague one cannot pass."""
    assert row["hdi_low"] < truth < row["hdi_high"] < row["hdi_low"] + within


def places(table):
    return table[["hdi_low", "median", "hdi_high"]].to_numpy(float)


def said(shown):
    return " ".join(repr(shown).split())
