"""Advice mends the fault that there is, and never passes a check by changing the study."""

import re

import numpy as np
import pandas as pd
import pytest

import flaws
import lotta_widgets as lw
from lotta_widgets.outputs import wording
from lotta_widgets.results import checks, trims
from lotta_widgets.results.checks import across
from studies import QUICK, grouped, study, table

PYTHON = re.compile(r"\w=|\w\(|\w_\w|\w\[|`")
TAKEUP = {"model": "treatment", "draws": 200, "seed": 1}


def concerns(fit):
    return checks.worst_first(fit.known_checks())


def trims_offered(fit):
    offered = (way.settings for check in fit.known_checks() for way in check.remedies)
    return [one["trim"] for one in offered if "trim" in one]


def stepping(*places, n=4000, seed=1, rise=0.35):
    """Take-up jumps at each place."""
    rng = np.random.default_rng(seed)
    x = rng.integers(0, 100, n)
    t = rng.random(n) < 0.1 + x / 2000 + sum(rise * (x >= place) for place in places)
    return pd.DataFrame({"x": x, "t": t, "y": rng.normal(0.5 * t, 0.3)})


def jumping(rows, *places):
    """The outcome also jumps at each place."""
    return rows.assign(y=rows["y"] + 0.3 * sum(rows["x"] >= place for place in places))


@pytest.mark.parametrize("cutoff", [(50, 90), (55, 65)])
def test_a_fit_that_ignores_its_groups_is_told_to_fit_them_one_by_one(cutoff):
    sites = [stepping(at, seed=at, rise=0.8).assign(site=at) for at in (60, 85)]
    fit = lw.fit(study(pd.concat(sites), group="site"), cutoff=cutoff, **TAKEUP)
    first = concerns(fit)[0]
    assert "fit them one by one, with fit_groups" in first.message
    assert (first.remedies, trims_offered(fit)) == ((), [])


@pytest.mark.parametrize(("places", "offered"), [((15, 85), True), ((30, 70), False)])
def test_no_trim_drops_most_of_the_rows(places, offered):
    rows = jumping(table(4000), *places)
    fit = lw.fit(study(rows), cutoff=50, curves="flexible", seed=1)
    assert concerns(fit)[0].name == "outcome_smooth"
    assert bool(trims_offered(fit)) == offered
    assert all(rows["x"].between(*trim).mean() >= 0.5 for trim in trims_offered(fit))


@pytest.mark.parametrize(("start", "offered"), [(0, True), (75, False)])
def test_no_trim_drops_most_of_a_group(start, offered):
    rows = jumping(table(4000), 85)
    rows["site"] = np.where((rows.index % 4 == 0) & (rows["x"] >= start), "small", "large")
    fit = lw.fit(study(rows, group="site"), cutoff=50, curves="flexible", seed=1)
    assert bool(trims_offered(fit)) == offered


@pytest.mark.parametrize(("cutoff", "offered"), [((30, 50), True), ((30, 90), False)])
def test_a_second_rule_is_trimmed_away_only_if_the_prior_rules_it_out(cutoff, offered):
    rows = stepping(40, 80)
    rows["t"] |= (rows["x"] >= 40) & (rows.index % 3 == 0)
    fit = lw.fit(study(rows), cutoff=cutoff, **TAKEUP)
    assert (fit.modal_cutoff, concerns(fit)[0].name) == (40, "one_jump")
    assert bool(trims_offered(fit)) == offered


@pytest.mark.parametrize(("guideline", "offered"), [(50, True), (88, False)])
def test_no_trim_cuts_away_a_guideline_that_the_prior_allows(guideline, offered):
    rows = study(jumping(table(4000), 85), guideline=guideline)
    fit = lw.fit(rows, **QUICK | {"cutoff": (40, 90), "model": "cut"})
    assert bool(trims.settings(fit.result)) == offered


@pytest.mark.filterwarnings("ignore:Do not rely")
@pytest.mark.parametrize("guideline", [None, 350])
@pytest.mark.parametrize("settings", [{}, {"cutoff": (300, 399), "trim": (50, 950)}])
def test_an_eta_above_the_jump_is_blamed_before_its_symptoms(settings, guideline):
    rng = np.random.default_rng(1)
    x = np.rint(rng.gamma(2.2, 150, 7000)).clip(0, 1000)
    t = rng.random(x.size) < np.where(x < 355, 0.6 - x / 1800, 0.12 - x / 20_000)
    rows = study({"x": x, "t": t}, outcome=None, guideline=guideline)
    fit = lw.fit(rows, eta=0.9, **TAKEUP | settings)
    assert "cutoff" in settings or fit.modal_cutoff < 100, "η has driven the cutoff to an end"
    first = next(one for one in concerns(fit) if one.name != "sampler")
    assert (first.name, first.is_cause, trims_offered(fit)) == ("compliance_at_bound", True, [])
    [remedy] = concerns(fit)[0].remedies
    assert remedy.settings.keys() == {"eta"}
    mended = lw.fit(rows, **fit.settings.keywords() | remedy.settings)
    assert mended.modal_cutoff == pytest.approx(355, abs=3)


@pytest.mark.filterwarnings("ignore:.few. could not")
def test_no_python_reaches_the_screen_from_groups_or_from_correlated_errors():
    rows = pd.concat([grouped(), table(20).assign(site="few")])
    groups = lw.fit_groups(study(rows, group="site"), **QUICK | {"cutoff": (40, 70)})
    pooled = lw.fit(groups.study, **QUICK | {"cutoff": (40, 70)})
    series = flaws.unclustered("daily_series").fit(2, curves="flexible")
    found = across.run(groups._collection) + pooled.known_checks() + series.known_checks()
    warned = {one.name for one in found if one.status == "warn"}
    assert {"groups_fitted", "groups_agree", "rows_independent"} <= warned
    said = [one.verdict.words.on_screen for one in found]
    said += [wording.meaning(pooled.result, on_screen=True)]
    assert list(filter(PYTHON.search, said)) == []
