"""One effect from many sites, at cutoffs that were found or given."""

import numpy as np
import pandas as pd
import pytest

import lotta_widgets as lw
import sited
from lotta_widgets.workflows import groups
from stacked import drawn, effect, holds, small, study, warnings


def found_and_fitted(rows, settings=None, **options):
    whole = study(rows, **options)
    return lw.fit(whole, cutoff=lw.find_cutoffs(whole, seed=1), seed=1, **settings or {})


def test_cross_fitting_removes_the_bias_of_cutoffs_from_the_same_rows():
    fit = found_and_fitted(drawn(sites=300, rows=120)[0])
    same_rows = fit.cutoffs.summary().query("probability > 0.5")["cutoff"]
    assert effect(lw.fit(fit.cutoffs.study, cutoff=same_rows, seed=1)).hdi_high < 0.8
    assert holds(fit)
    assert effect(fit).sd < 0.25
    assert fit.estimates["compliance"].median == pytest.approx(0.48, abs=0.07)
    assert fit.study.cluster == "site"


def test_a_rows_own_treatment_and_any_outcome_have_no_say_in_its_cutoff():
    rows, _, fit = small()
    before = fit.study.record.stack.sites.by_row
    row = np.argmin(np.abs(rows["x"] - before.cutoff) + (before.certainty < 0.5))
    flipped = rows.assign(t=rows["t"] ^ (rows.index == row), y=0.1 * rows.index)
    after = lw.find_cutoffs(study(flipped))._register.sites.by_row
    moved = np.abs(after.cutoff - before.cutoff)[rows["site"] == rows["site"][row]]
    assert abs(after.cutoff[row] - before.cutoff[row]) < 0.15 * np.median(moved)


def test_clusters_within_sites_are_left_out_whole_and_the_seed_hardly_matters():
    rows = drawn(sited.families)[0].query("site < 32")
    whole = study(rows, cluster="family")
    one, other = (lw.fit(whole, cutoff=lw.find_cutoffs(whole, seed=n), seed=1) for n in (1, 2))
    cutoffs = pd.Series(one.study.record.stack.sites.by_row.cutoff)
    assert (cutoffs.groupby(rows["family"]).nunique() == 1).all()
    assert 0 < abs(effect(one).median - effect(other).median) < 0.5 * effect(one).sd


def test_weights_and_covariates_count():
    heavy = np.arange(24 * 250) % 4 == 0
    rows = drawn(sites=24, rows=250, effect=lambda _: 8.0 * heavy)[0].assign(w=1 + 8 * heavy)
    assert holds(found_and_fitted(rows), 2)
    assert holds(found_and_fitted(rows, weights="w"), 6)
    noise = np.random.default_rng(7).normal(size=len(rows))
    noisy = small()[0].assign(y=lambda rows: rows["y"] + 5 * noise, a=noise)
    assert effect(found_and_fitted(noisy, adjust="a")).sd < 1.1 * effect(small()[2]).sd


def test_a_few_large_sites_agree_with_fit_groups():
    rows, truth = drawn(sites=3, rows=4000, with_rule=1)
    fit, fits = found_and_fitted(rows), lw.fit_groups(study(rows), cutoff=truth, curves="flexible")
    pooled = fits.summary().loc[("all", "effect")]
    assert fit.study.cluster is None
    assert effect(fit).median == pytest.approx(pooled["median"], abs=0.7 * pooled["sd"])
    assert effect(fit).sd == pytest.approx(pooled["sd"], rel=0.3)
    assert warnings(fit) == []


def test_known_cutoffs_come_as_a_series_or_a_mapping_and_may_leave_groups_out():
    rows, truth, _ = small()
    mapping = {str(site): cutoff for site, cutoff in truth.dropna().items()}
    one, other = (lw.fit(study(rows), cutoff=given, seed=1) for given in (truth, mapping))
    assert one.summary().equals(other.summary())
    assert holds(one)
    assert list(one.cutoffs.failures) == list(truth.index[truth.isna()])
    assert one.n_rows == 250 * truth.count()
    assert sorted(one.study.data.iloc[:, 0]) == pytest.approx(
        sorted((rows["x"] - rows["site"].map(truth)).dropna())
    )
    assert warnings(one) == []


@pytest.mark.parametrize("ties", ["above", "below"])
def test_a_sharp_design_on_dates_keeps_its_ties(ties):
    day, site = np.tile(np.arange(200), 6), np.repeat(np.arange(6), 200)
    past = day - 20 * site - 40 >= (ties == "below")
    y = np.random.default_rng(1).normal(2 * past + site + day / 100, 0.05)
    start = pd.Timestamp("2020-01-01")
    rows = pd.DataFrame({"x": start + pd.to_timedelta(day, "D"), "site": site, "y": y})
    given = {n: str((start + pd.Timedelta(days=40 + 20 * n)).date()) for n in range(6)}
    fit = lw.fit(study(rows, treatment=None, ties=ties), cutoff=given, seed=1)
    assert effect(fit).median == pytest.approx(2, abs=0.05)
    assert "distance to the cutoff (x, in days)" in fit.plot("outcome").axes[0].get_xlabel()


def test_a_trim_is_in_the_original_score():
    rows, _, fit = small()
    trimmed = lw.fit(fit.cutoffs.study, cutoff=fit.cutoffs, trim=(-1, 1.5), seed=1)
    assert trimmed.n_rows == rows["x"].iloc[fit.study.rows.place].between(-1, 1.5).sum()
    assert "trim -1 to 1.5" in repr(trimmed)


def test_the_checks_of_a_register():
    rising = drawn(sites=40, effect=lambda cutoff: 1 + 2 * np.sign(np.nan_to_num(cutoff)))[0]
    assert "effect_same_by_cutoff" in warnings(found_and_fitted(rising))
    assert "enough_rules" in warnings(
        found_and_fitted(drawn(sites=30, rows=500, with_rule=0.15)[0])
    )
    giant = drawn(seed=2, sites=1, rows=20_000, with_rule=1)[0].assign(site=77)
    verdict = found_and_fitted(pd.concat([small()[0], giant])).checks().loc["no_site_dominates"]
    assert verdict["status"] == "warn"
    assert "most say, 77," in verdict["message"]
    assert "Without it, the effect is" in verdict["message"]
    assert (
        "enough_rules"
        not in lw.fit(study(giant, group=None), cutoff=0, curves="flexible").checks().index
    )


def test_rows_that_lack_an_outcome_on_one_side_are_noticed():
    rows, truth, _ = small()
    lost = (rows["x"] > rows["site"].map(truth)) & (rows.index % 3 == 0)
    assert "rows_dropped" in warnings(found_and_fitted(rows.assign(y=rows["y"].mask(lost))))


def test_cutoffs_serve_only_the_rows_that_they_were_found_in():
    rows, _, fit = small()
    assert holds(lw.fit(study(rows, outcome="z"), cutoff=fit.cutoffs, seed=1), 0)
    for other in rows[1:], rows[::-1], rows.assign(t=1 - rows["t"]):
        with pytest.raises(lw.LottaError, match="found in other rows"):
            lw.fit(study(other), cutoff=fit.cutoffs)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"cutoff": {77: 0}}, "no group 77"),
        ({"cutoff": {0: (0, 1)}}, "one known value"),
        ({"cutoff": {0: 50}}, "lacks observations on one side of 50"),
        ({"cutoff": {0: 0, "0": 1}}, "two cutoffs"),
        ({"curves": "paper"}, "cannot use 'stacked sites'"),
        ({"kink": True}, "locate no kink"),
        ({"model": "treatment"}, "effect on an outcome"),
        ({"trim": (50, 60)}, "leaves no observations"),
    ],
)
def test_refusals(settings, words):
    found = small()[2].cutoffs
    with pytest.raises(lw.LottaError, match=words):
        lw.fit(found.study, **{"cutoff": found} | settings)


def test_fit_groups_warns_where_its_groups_are_too_small_for_their_own_cutoffs():
    with pytest.warns(UserWarning, match="biases the pooled effect. Use find_cutoffs"):
        fits = lw.fit_groups(study(drawn(sites=6, rows=150, with_rule=1)[0]), draws=300, seed=1)
    assert fits.effects().columns.name == "Do not rely on the pooled effect"
    assert "find_cutoffs" in fits.summary().loc[("all", "effect"), "note"]


def test_fit_groups_does_not_pool_a_few_survivors(tmp_path):
    large = drawn(seed=2, sites=1, rows=1000, with_rule=1)[0].assign(site=77)
    whole = study(pd.concat([drawn(sites=30, rows=40)[0], large]))
    with pytest.warns(UserWarning, match="find_cutoffs|could not be fitted") as heard:
        fits = lw.fit_groups(whole, cutoff=(-1, 1), draws=300, seed=1)
    assert str(heard[0].message) == groups._TOO_SMALL
    fits.save(tmp_path / "few.lotta")
    for one in fits, lw.load(tmp_path / "few.lotta"):
        pooled = one.summary().loc[("all", "effect")]
        assert np.isnan(pooled["median"])
        assert "only 1 of the 31 groups" in pooled["note"]
        assert list(one.effects().index.unique("group")) == [77]
