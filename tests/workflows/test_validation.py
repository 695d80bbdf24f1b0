import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flaws
import lotta_widgets as lw
from kinds import KINDS
from studies import QUICK, study, table

TESTS = ["density", "balance", "attrition", "placebo", "heaping", "donut", "power"]


def rows_of(found, test):
    return found[found["test"] == test]


def test_it_finds_manipulation_and_imbalance_on_the_right_rows(capsys):
    rows = table(4000, grid=False)
    rows = rows[~rows["x"].between(42, 50) | (rows.index % 4 == 0)]
    noise = np.random.default_rng(1).normal(size=len(rows))
    rows = rows.assign(even=noise, uneven=noise + 2 * (rows["x"] >= 50), constant=1)
    rows.loc[rows.index[:100], "y"] = np.nan
    rows.loc[rows.index[-30:], "even"] = np.nan
    fit = lw.fit(study(rows, covariates=["even", "uneven", "constant"]), **QUICK)
    found = lw.validate(fit)
    assert found["test"].unique().tolist() == TESTS
    assert found["status"][:4].tolist() == ["warn", "ok", "warn", "skipped"]
    assert found["rows"][:3].tolist() == [len(rows), len(rows) - 130, len(rows) - 100]
    assert found["jump"][2] == pytest.approx(2, abs=0.7)
    assert (rows_of(found, "placebo")["cutoff"] > 50).tolist() == [False, False, True, True]
    assert "is decisive, however many tests were run" in found["note"][0]
    assert len(fit.checklist().pictures) == len(TESTS)
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("name", flaws.INVALID)
def test_each_flaw_is_flagged_by_its_test_more_often_than_chance(name):
    kind, tests = flaws.INVALID[name]
    found = pd.concat(lw.validate(kind.fit(seed)).assign(seed=seed) for seed in range(20))
    flagged = found[found["status"] == "warn"].groupby("test")["seed"].nunique()
    assert flagged[tests.split()].min() >= 6


@pytest.mark.parametrize("name", ["30 marks, 20,000 rows", "10 marks", "births by month"])
def test_a_coarse_score_is_tested_and_not_taken_for_manipulation(name):
    status = [lw.validate(flaws.VALID[name].fit(seed))["status"][0] for seed in range(20)]
    assert status.count("ok") >= 17


def test_months_as_dates_are_tested_as_the_levels_that_they_are():
    month = flaws.manipulated(flaws.births, 0, 1, 0.3)(np.random.default_rng(1))
    dates = (np.datetime64("2010-01") + month).astype("datetime64[D]")
    rows = {"x": dates, "y": np.arange(month.size) % 7}
    found = lw.validate(lw.fit(study(rows, treatment=None), cutoff="2010-01-01", curves="flexible"))
    assert "observations lie at 2010-01-01" in rows_of(found, "heaping")["note"].iloc[0]


def test_the_donut_that_a_heap_is_told_to_use_mends_the_effect():
    kind = KINDS["heaped_weights"]
    found = lw.validate(kind.fit(1, donut=0))
    assert "Refit with donut=1." in rows_of(found, "heaping")["note"].iloc[0]
    own, *wider = rows_of(found, "donut")["jump"]
    assert own > 0.6
    assert [kind.fit(1, donut=1).estimates["effect"].median, *wider] == pytest.approx(
        [0.3] * 4, abs=0.12
    )


def test_a_heap_in_a_continuous_score_is_named():
    rows = table(2000, grid=False)
    rows.loc[:40, "x"] = 47.5
    found = lw.validate(lw.fit(study(rows, treatment=None), cutoff=50, curves="flexible"))
    assert "47.5 is nearest" in rows_of(found, "heaping")["note"].iloc[0]


@pytest.mark.parametrize("test", ["balance", "attrition"])
def test_a_jump_is_that_of_flexible_curves_with_the_clusters_and_weights(test):
    data = KINDS["schools"].study(1).data
    own = np.random.default_rng(1).normal(size=300)[data["school"].astype(int)]
    data = data.assign(balance=own, attrition=own > 0.7, w=1 + data.index % 3)
    data["y"] = data["y"].mask(data["attrition"] & (test == "attrition"))
    options = {"treatment": None, "cluster": "school", "weights": "w"}
    found = lw.validate(lw.fit(study(data, covariates="balance", **options), cutoff=0, seed=1))
    direct = lw.fit(study(data, outcome=test, **options), cutoff=0, seed=1).draws.posterior["jump"]
    ends = rows_of(found, test)[["low", "high"]].iloc[0].tolist()
    assert ends == pytest.approx(np.quantile(direct, [0.025, 0.975]))


def test_balance_allows_for_the_doubt_about_the_cutoff():
    rows = table(3000).assign(age=lambda rows: rows.index % 3 + 9.0 * (rows["x"] >= 50))
    sure = lw.fit(study(rows, covariates=["age"]), **QUICK)
    cutoff = np.resize([50.0, 30.0], sure.draws.posterior["cutoff"].shape)
    sampled = replace(sure.draws, posterior=sure.draws.posterior | {"cutoff": cutoff})
    narrow, wide = (
        lw.validate(one).iloc[1] for one in (sure, lw.Fit(replace(sure.result, sampled=sampled)))
    )
    assert (narrow["low"] > 8, wide["low"] < 2, wide["high"] > 8) == (True, True, True)


def test_power_is_what_the_flexible_interval_implies(fit):
    flexible = fit.effects().loc["flexible", "effect"]
    least = rows_of(lw.validate(fit), "power")["jump"].item()
    assert least == pytest.approx(2.8 * flexible["sd"], rel=0.1)


def test_only_the_density_of_a_continuous_score_needs_the_extra(monkeypatch):
    for package in "rdrobust", "rddensity":
        monkeypatch.setitem(sys.modules, package, None)
    for grid in True, False:
        rows = table(grid=grid).assign(age=lambda rows: rows.index % 17)
        sharp = lw.fit(study(rows, treatment=None, covariates=["age"]), cutoff=50)
        skipped = lw.validate(sharp).query("status == 'skipped'")
        assert skipped["note"].str.contains("lotta-widgets[classic]", regex=False).tolist() == [
            True
        ] * (not grid)
    note = lw.compare(sharp).loc["Local linear at the given cutoff", "note"]
    assert "lotta-widgets[classic]" in note


def test_the_report_holds_the_checklist_once_with_its_pictures(fit):
    page = fit.report_html({"Mine": lw.validate(fit)})
    assert "Mine" not in page
    for title in "Density", "Balance", "Placebo cutoffs", "Heaping", "Donuts", "Power":
        assert f'alt="{title}: ' in page


@settings(max_examples=40)
@given(
    n=st.integers(70, 600),
    levels=st.sampled_from([5, 6, 8, 12, 40, 1000, 10**9]),
    at=st.floats(0.3, 0.7),
    binary=st.booleans(),
    ties=st.sampled_from(["above", "below"]),
    unit=st.sampled_from([1e-9, 1, 7.3, 1e9]),
    lacking=st.sampled_from([0, 0.1]),
)
def test_any_small_study_gets_verdicts_and_shows_no_bar_under_five(
    n, levels, at, binary, ties, unit, lacking
):
    rng = np.random.default_rng(n)
    x = rng.integers(levels, size=n) * unit
    y = np.where(rng.random(n) < lacking, np.nan, rng.random(n).round(0 if binary else 9))
    try:
        one = study({"x": x, "y": y}, treatment=None, ties=ties)
        cutoff = np.quantile(x, at, method="nearest")
        fit = lw.fit(
            one,
            cutoff=cutoff,
            curves="flexible" if binary else None,
            draws=100,
            seed=1,
            priors=lw.Priors(n_min=5),
        )
    except lw.LottaError:
        return
    assert set(lw.validate(fit)["status"]) <= {"ok", "warn", "skipped"}
    assert all(check.message for check in fit.known_checks())
    for picture in fit.checklist().pictures:
        assert np.isfinite([*picture.plot.x, *picture.plot.y]).all()
        if bars := picture.plot.marks.get("rows"):
            assert bars.y[bars.y > 0].min() >= 5
