"""Registers that make a search for cutoffs awkward. The effect is 1 for every complier.

Each design takes a random generator. It gives a table (site, x, t, y, and perhaps family and w),
and by site the true `cutoff`, which is NaN where there is no rule. The healthy are treated less
and do better, so a cutoff that is found and used in the same rows biases the effect.
"""

import numpy as np
import pandas as pd
from scipy import special


def register(rng, site, x, cutoff, usual, share, curve, *, below=False, health=None, effect=1.0):
    """`cutoff` is by site, and the rest by row. Past it, `share` of the untreated are treated."""
    health = rng.normal(size=site.size) if health is None else health
    past = x < cutoff[site] if below else x >= cutoff[site]
    t = special.ndtr(health) < 1 - (1 - usual) * (1 - share * past)
    y = rng.normal(0, 0.6, cutoff.size)[site] + curve + effect * t + health
    y += rng.normal(0, 0.6, site.size)
    table = pd.DataFrame({"site": site, "x": x, "t": t.astype(int), "y": y})
    return table, pd.DataFrame({"cutoff": cutoff})


def some(rng, cutoffs, share=0.7):
    return np.where(rng.random(cutoffs.size) < share, cutoffs, np.nan)


def rows_of(sizes):
    return np.repeat(np.arange(len(sizes)), sizes)


def plain(rng, sites=80, rows=200, with_rule=0.7, effect=lambda cutoff: 1.0):
    site = rows_of([rows] * sites)
    x, cutoff = rng.normal(size=site.size), some(rng, rng.normal(0, 0.5, sites), with_rule)
    usual = special.expit(rng.normal(-1.6, 0.4, sites)[site] + 0.4 * x)
    share = rng.uniform(0.35, 0.8, sites)[site]
    return register(rng, site, x, cutoff, usual, share, 0.5 * x, effect=effect(cutoff[site]))


def giants(rng):
    """Sites of 20 rows, beside three of 20,000 of which one has no rule."""
    site = rows_of([20_000] * 3 + rng.integers(20, 120, 100).tolist())
    x, cutoff = rng.normal(size=site.size), some(rng, rng.uniform(-1, 1, 103))
    cutoff[:3] = *rng.uniform(-1, 1, 2), np.nan
    usual = 0.1 + 0.4 * special.expit(3 * (x - rng.normal(0, 0.5, 103)[site]))
    return register(rng, site, x, cutoff, usual, rng.uniform(0.25, 0.7, 103)[site], np.sin(x))


def lenders(rng):
    """Skewed whole scores, and treatment below a round one, against the trend."""
    site = rows_of(rng.integers(100, 600, 60))
    x = np.rint(850 - rng.gamma(6, 28, site.size)).clip(300)
    cutoff = some(rng, rng.choice([620.0, 640, 660, 700], 60))
    usual = special.expit(rng.normal(-1, 0.4, 60)[site] + (x - 680) / 70)
    share, curve = rng.uniform(0.3, 0.7, 60)[site], ((x - 680) / 100) ** 2 / 3
    return register(rng, site, x, cutoff, usual, share, curve, below=True)


def incomes(rng):
    """A score with a long tail, in whose logarithm all is smooth."""
    table, truth = plain(rng)
    return table.assign(x=30_000 * np.exp(table.x)), 30_000 * np.exp(truth)


def reforms(rng):
    """Regions adopt a policy on days of their own, and take-up fades afterwards."""
    site = rows_of(rng.integers(150, 500, 50))
    x, cutoff = rng.integers(0, 1500, site.size), some(rng, rng.integers(300, 1200, 50))
    share = 0.75 * np.exp(-np.abs(x - np.nan_to_num(cutoff)[site]) / 900)
    table, truth = register(rng, site, x, cutoff, 0.08 + x / 1e4, share, np.cos(x / 300))
    start = pd.Timestamp("2015-01-01")
    return table.assign(x=start + pd.to_timedelta(x, "D")), start + truth * pd.Timedelta(days=1)


def families(rng):
    """Three rows share their health, and so mostly their treatment."""
    site = rows_of([240] * 80)
    family = np.arange(site.size) // 3
    own, shared = rng.normal(size=(2, site.size))
    x, health = (0.9 * shared[family] + 0.43 * own), rng.normal(size=site.size)[family]
    cutoff = some(rng, rng.normal(0, 0.5, 80))
    table, truth = register(rng, site, x, cutoff, 0.15 + 0 * x, 0.55, 0.5 * x, health=health)
    return table.assign(family=family), truth


def survey(rng):
    """Skewed weights. The effect is 2 in the heavy rows and 0 in the rest, and 1 if weighted."""
    heavy = rng.random(16_000) < 0.25
    table, truth = plain(rng, effect=lambda _: 2.0 * heavy)
    return table.assign(w=np.where(heavy, 3, 1)), truth


def own_slopes(rng):
    """Each site has a range, a trend and an effect of its own. The effects average 1."""
    site, cutoff = rows_of(rng.integers(80, 400, 90)), rng.normal(0, 0.5, 90)
    z, (middle, unit) = rng.normal(size=site.size), (rng.normal(50, 15, 90), rng.uniform(3, 12, 90))
    curve = (rng.normal(0.5, 0.6, 90)[site] + rng.normal(0, 0.2, 90)[site] * z) * z
    x, usual = middle[site] + unit[site] * z, special.expit(-1.5 + rng.normal(0, 0.5, 90)[site] * z)
    cutoff, effect = some(rng, middle + unit * cutoff), rng.normal(1, 0.5, 90)[site]
    return register(rng, site, x, cutoff, usual, 0.5, curve, effect=effect)


def few(rng):
    """Twelve sites of 300 rows."""
    return plain(rng, sites=12, rows=300, with_rule=0.8)


def tiny(rng):
    """600 sites of 30 rows."""
    return plain(rng, sites=600, rows=30)


def rare_rules(rng):
    """One site in eight has a rule."""
    return plain(rng, sites=160, with_rule=0.125)


def bent_outcome(rng):
    """The cutoffs lie where the outcome bends most."""
    table, truth = plain(rng)
    return table.assign(y=table.y + 0.5 * np.sin(2.5 * table.x) + 0.4 * table.x**2), truth


def ramps(rng, with_rule=0.4, sites=80, rows=300):
    """Where there is no rule, take-up still climbs by 0.5 within about one sd of the score."""
    site = rows_of([rows] * sites)
    x, middle = rng.normal(size=site.size), rng.normal(0, 0.5, sites)
    cutoff = some(rng, middle, with_rule)
    usual = 0.15 + 0.5 * special.expit(5 * (x - middle[site])) * np.isnan(cutoff)[site]
    return register(rng, site, x, cutoff, usual, 0.55, np.tanh(x))


def only_ramps(rng):
    return ramps(rng, with_rule=0)


def large_ramps(rng):
    return ramps(rng, with_rule=0, sites=4, rows=20_000)


def only_trends(rng):
    return plain(rng, with_rule=0)


DESIGNS = {
    one.__name__: one
    for one in (
        *(plain, giants, lenders, incomes, reforms, families, survey, own_slopes),
        *(few, tiny, rare_rules, bent_outcome, ramps),
    )
}
WITHOUT_RULES = {one.__name__: one for one in (only_trends, only_ramps, large_ramps)}
