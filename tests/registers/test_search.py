"""Which sites have a rule, and where."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import lotta_widgets as lw
import sited
from stacked import drawn, effect, holds, small, study, warnings


def agrees(found, truth):
    table, sure = found.summary(), found.summary()["probability"] > 0.9
    inside = (table["hdi_low"] <= truth) & (truth <= table["hdi_high"])
    assert sure.sum() >= 0.25 * truth.notna().sum()
    assert truth[sure].isna().sum() <= 0.1 * sure.sum() + 2, "which allows for chance among few"
    assert inside[truth.notna()].mean() >= 0.85


def test_the_summary_has_each_sites_rule():
    rows, truth, fit = small()
    table = fit.cutoffs.summary()
    assert list(table) == [
        "rows",
        "probability",
        "cutoff",
        "hdi_low",
        "hdi_high",
        "compliance",
        "note",
    ]
    assert table["rows"].to_dict() == rows["site"].value_counts().to_dict()
    assert table.index.name == "site"
    agrees(fit.cutoffs, truth)
    assert table["probability"][truth.isna()].max() < 0.5
    assert table["compliance"][truth.notna()].mean() == pytest.approx(0.47, abs=0.08)


@pytest.mark.parametrize("design", [sited.lenders, sited.incomes, sited.reforms, sited.ramps])
def test_other_scores_sides_and_steep_rises(design):
    rows, truth = drawn(design)
    agrees(found := lw.find_cutoffs(study(rows)), truth)
    fit = lw.fit(found.study, cutoff=found, seed=1)
    assert abs(effect(fit).median - 1) < 3 * effect(fit).sd
    assert fit.study.treated == ("below" if design is sited.lenders else "above")
    assert fit.estimates["compliance"].hdi_low > 0.2


def test_sites_of_20_rows_stand_beside_those_of_20000():
    rows, truth = drawn(sited.giants)
    table = (found := lw.find_cutoffs(study(rows))).summary()
    assert list(table["probability"][:3].round(1)) == [1, 1, 0]
    assert np.abs(table["cutoff"] - truth)[:2].max() < 0.01
    assert holds(fit := lw.fit(found.study, cutoff=found, seed=1))
    assert "the 2 largest by observation" in fit.study.cluster
    alone = lw.fit(study(rows[rows["site"] < 2]), cutoff=truth[:2], seed=1)
    assert effect(fit).sd < 1.1 * effect(alone).sd, "two clusters would leave it all but unbounded"


@pytest.mark.parametrize("design", [sited.only_trends, sited.only_ramps, sited.large_ramps])
def test_without_rules_there_is_no_effect(design):
    found = lw.find_cutoffs(study(drawn(design)[0]))
    assert not found.has_rules
    assert found.summary()["probability"].max() < 0.5
    assert "No site clearly has a rule" in repr(found)
    with pytest.raises(lw.LottaError, match="no effect can be estimated"):
        lw.fit(found.study, cutoff=found)


def test_round_ages_stand_out_whichever_way_the_score_is_written():
    rows = lw.datasets.register(n=40).data.set_axis(["x", "t", "y", "sex", "site"], axis=1)
    plain = lw.find_cutoffs(study(rows)).summary().query("probability > 0.9")
    assert plain["cutoff"].isin([60, 65, 70, 75]).mean() > 0.8
    for changed, options, back in (
        (rows["x"], {"ties": "below"}, lambda cutoff: cutoff + 1),
        (-rows["x"], {"ties": "below"}, lambda cutoff: -cutoff),
        (rows["x"] / 12, {}, lambda cutoff: (12 * cutoff).round()),
    ):
        other = lw.find_cutoffs(study(rows.assign(x=changed), **options)).summary()
        assert (back(other["cutoff"][plain.index]) == plain["cutoff"]).mean() > 0.9


def test_the_interval_and_the_trim_bound_the_search():
    whole = lw.datasets.register(n=40)
    table = lw.find_cutoffs(whole, cutoff=(63, 67.5), trim=(50, 85)).summary()
    everywhere = lw.find_cutoffs(whole).summary().query("probability > 0.95 and hdi_low >= 70")
    assert table["hdi_low"].min() >= 63
    assert table["hdi_high"].max() <= 67
    assert table["rows"].sum() == whole.data["age"].between(50, 85).sum()
    assert table["probability"][everywhere.index].max() < 0.5, "their rules lie beyond it"


def test_a_site_that_cannot_be_used_is_listed_and_the_rest_go_on():
    rows, _, fit = small()
    odd = {90: ([0, 1], [0, 1]), 91: ([1] * 20, [0, 1] * 10), 92: (range(20), 1)}
    more = [pd.DataFrame({"site": k, "x": x, "t": t, "y": 0}) for k, (x, t) in odd.items()]
    found = lw.find_cutoffs(study(pd.concat([rows, *more])))
    assert list(found.failures) == [90, 91, 92]
    for site, words in zip(odd, ["2 observations", "1 distinct score", "Everybody"], strict=True):
        assert words in found.summary().loc[site, "note"]
        assert found.plot(site).axes
    assert found.summary()[:24].equals(fit.cutoffs.summary())
    assert "left out: 90, 91 and 92" in repr(found)


def test_a_second_rule_is_pointed_out():
    rows, x = small()[0], np.linspace(-2, 2, 1500)
    t = np.random.default_rng(1).random(x.size) < 0.05 + 0.4 * (x > -0.6) + 0.45 * (x > 0.5)
    twice = pd.DataFrame({"site": 99, "x": x, "t": t.astype(int), "y": t + np.sin(99 * x)})
    found = lw.find_cutoffs(study(pd.concat([rows, twice])))
    verdict = lw.fit(found.study, cutoff=found, seed=1).checks().loc["one_rule_each"]
    assert verdict["status"] == "warn"
    assert "twice in 1 site: 99" in verdict["message"]
    assert warnings(small()[2]) == []


def test_neither_the_executor_the_seed_nor_the_order_of_rows_changes_the_answer():
    rows, _, fit = small()
    where = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=1, **where) as cluster,
        Client(cluster, set_as_default=False) as client,
        ThreadPoolExecutor(2) as threads,
    ):
        for seed, executor in enumerate([threads, client]):
            whole = study(rows.sample(frac=1, random_state=seed))
            found = lw.find_cutoffs(whole, seed=seed, executor=executor)
            assert found.summary().equals(fit.cutoffs.summary())
            draws = lw.fit(whole, cutoff=found, seed=1).draws.posterior["effect"]
            assert np.allclose(draws, fit.draws.posterior["effect"], rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    ("options", "settings", "words"),
    [
        ({"group": None}, {}, "has no groups"),
        ({"treatment": None}, {}, "needs a treatment that is yes or no"),
        ({}, {"cutoff": (1, -1)}, "reversed"),
        ({}, {"cutoff": (50, 60)}, "No site can be searched"),
        ({}, {"cutoff": lw.CutoffPrior.beta(-1, 1, 2, 2)}, "as an interval"),
        ({}, {"trim": (50, 60)}, "has 0 observations"),
        ({}, {"executor": 2}, "executor must be"),
    ],
)
def test_refusals(options, settings, words):
    with pytest.raises(lw.LottaError, match=words):
        lw.find_cutoffs(study(small()[0], **options), **settings)


def test_three_real_cutoffs(data_dir):
    rows = pd.read_csv(data_dir / "spp_areas.csv")
    areas = lw.Study(rows, score="score", treatment="D", outcome="Y", group="area")
    table, truth = (
        (found := lw.find_cutoffs(areas)).summary(),
        rows.groupby("area")["cutoff"].first(),
    )
    assert ((table["hdi_low"] <= truth) & (truth <= table["hdi_high"])).all()
    assert (table["hdi_high"] - table["hdi_low"]).max() < 1
    for cutoff in found, truth:
        assert effect(lw.fit(areas, cutoff=cutoff, seed=1)).median == pytest.approx(0.44, abs=0.02)
