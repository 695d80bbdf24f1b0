"""Subgroups share one cutoff, and their differences allow for all that they share."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import askable
import lotta_widgets as lw
from asked import assert_holds, fitted, length, places, rng, said
from lotta_widgets.data import parts
from lotta_widgets.workflows import sampling
from studies import QUICK, study, table

SCHOOLS = {"cluster": "school", "covariates": ["sex"]}


def independent_length(fits):
    return np.hypot(*(length(fit.summary().loc["effect"]) for fit in fits.values()))


@pytest.fixture(scope="module")
def people():
    rows = table(3000)
    return rows.assign(
        sex=np.where(rows.index % 2, "woman", "man"),
        age=rng().uniform(20, 80, 3000),
        smoker=np.where(rows.index % 3, "no", "yes"),
        region=np.where(rows.index < 30, "Isle", np.where(rows.index % 5, "North", "South")),
    )


@pytest.fixture(scope="module")
def found(people):
    return lw.fit(study(people, covariates=["sex", "age", "smoker", "region"]), **QUICK)


def test_a_difference_is_found_and_so_is_that_the_parts_disagree():
    rows, truth = askable.sexes(rng(), rows=40_000)
    fits = fitted(rows, SCHOOLS).by("sex")
    gap = fits.contrast("woman", "man")
    assert list(gap.index) == ["effect", "jump"]
    assert list(gap.columns) == list(fits["man"].summary().columns)
    assert_holds(gap.loc["effect"], truth, within=0.7)
    assert_holds(gap.loc["jump"], 0.6 * truth, within=0.5)
    np.testing.assert_allclose(places(fits.contrast("man", "woman")), -places(gap)[:, ::-1])
    assert fits.checks().loc["groups_agree", "status"] == "warn"


def test_shared_clusters_shorten_or_lengthen_a_difference_as_they_should():
    same = fitted(askable.periods(rng())[0], {"cluster": "town", "covariates": "period"}).by(
        "period"
    )
    assert length(same.contrast("after", "before").loc["effect"]) < 0.7 * independent_length(same)
    opposed = fitted(askable.opposed(rng())[0], SCHOOLS).by("sex")
    assert length(opposed.contrast("woman", "man").loc["effect"]) > 1.2 * independent_length(
        opposed
    )


def test_parts_that_share_nothing_are_independent_under_one_seed():
    fits = fitted(askable.sexes(rng(), schools=6000)[0], {"covariates": "sex"}).by("sex")
    gap = length(fits.contrast("woman", "man").loc["effect"])
    assert gap == pytest.approx(independent_length(fits), rel=0.06)


@pytest.mark.parametrize("route", ["groups", "subgroups", "tables"])
def test_every_way_of_making_the_fits_gives_one_difference(route):
    rows = askable.periods(rng())[0]
    wanted = fitted(rows, {"cluster": "town", "covariates": "period"}).by("period")
    rows["town"] += 1000  # labels that are no ranks
    whole = lw.Study(rows, score="x", outcome="y", cluster="town", group="period")
    makers = {
        "subgroups": lambda label: lw.fit(whole.subgroup(label), cutoff=0, seed=1),
        "tables": lambda label: fitted(
            rows[rows["period"] == label][:: len(label) % 2 * 2 - 1], {"cluster": "town"}
        ),
    }
    if route == "groups":
        fits = lw.fit_groups(whole, cutoff=0, seed=1)
    else:
        fits = lw.Fits({label: makers[route](label) for label in wanted})
    gap, own = (one.contrast("after", "before") for one in (fits, wanted))
    np.testing.assert_allclose(places(gap), places(own), atol=0.03 * length(own.loc["effect"]))


def test_fits_of_the_same_rows_are_known_to_share_them(people):
    rows = people.assign(y=people["y"] + rng().normal(0, 2, len(people)))
    fits = lw.Fits({n: fitted(rows, cutoff=50, trim=(n, 99)) for n in (0, 5)})
    assert length(fits.contrast(0, 5).loc["effect"]) < 0.6 * independent_length(fits)
    apart = lw.Fits({n: fitted(table(500 + n, seed=n), cutoff=50) for n in (0, 5)})
    assert apart.contrast(0, 5).columns.name == "taken as independent"


def test_clusters_that_cannot_be_matched_are_refused():
    rows = askable.periods(rng())[0].assign(town=lambda rows: "T" + rows["town"].astype(str))
    halves = {"one": rows[:1500], "other": rows[1600:]}
    fits = lw.Fits({label: fitted(half, {"cluster": "town"}) for label, half in halves.items()})
    with pytest.raises(lw.LottaError, match=r"different tables.*Fit\.by"):
        fits.contrast("one", "other")


def test_parts_share_their_doubt_about_the_cutoff():
    """The outcome's own step makes each estimate hang on the cutoff, and both alike."""
    rows = askable.dose(rng(), rows=3000, jump=0.3)[0]
    rows["y"] = 5.0 * (rows["x"] >= 0) + rng(2).normal(0, 0.1, 3000)
    options = {"treatment_type": "dose", "covariates": "half"}
    for cutoff, shared in ((-0.3, 0.3), True), (0, False):
        fits = fitted(rows.assign(half=rows.index % 2), options, cutoff=cutoff).by("half")
        jumps = fits._collection.joint.jumps[:, 0]
        assert (np.corrcoef(jumps)[0, 1] > 0.1) == shared


def test_no_part_runs_the_sampler_and_all_have_its_cutoffs(found, monkeypatch, tmp_path):
    monkeypatch.setattr(sampling, "sample", pytest.fail)
    fits = found.by("sex")
    fits.checks(), fits.effects(), lw.compare(fits), lw.validate(fits)
    fits.report(tmp_path / "a.html")
    for part in fits.values():
        np.testing.assert_array_equal(part.draws.cutoff, found.draws.cutoff)
    assert "All are by flexible curves" in said(fits)
    assert "only where sex is man" in said(fits["man"])


def test_a_subgroup_at_a_known_cutoff_is_the_fit_of_its_rows(people):
    part = fitted(people, {"covariates": "sex"}, cutoff=50).by("sex")["man"]
    assert part.summary().equals(fitted(people[people["sex"] == "man"], cutoff=50).summary())


def test_a_small_subgroup_is_refused_and_the_others_go_on(found):
    with pytest.warns(UserWarning, match="'Isle' could not be fitted"):
        fits = found.by("region")
    assert list(fits) == ["North", "South"]
    assert "too small" in fits.failures["Isle"]
    assert fits.checks().loc[["groups_fitted", "groups_agree"], "status"].tolist() == ["warn", "ok"]
    with pytest.raises(lw.LottaError, match="too small"):
        fits.contrast("Isle", "North")


def test_labels_are_the_tables_own(found, people, tmp_path):
    assert list(found.by("SMOKER")) == ["no", "yes"]
    coded = people.assign(sex=people.index % 2, late=people.index > 999)
    coded.to_stata(tmp_path / "a.dta", value_labels={"sex": {0: "male", 1: "female"}})
    coded.to_csv(tmp_path / "a.csv")
    labelled = lw.fit(study(tmp_path / "a.dta", covariates="sex"), cutoff=50, curves="flexible").by(
        "sex"
    )
    assert list(labelled) == ["male", "female"]
    assert labelled[1] is labelled["female"]
    text = lw.fit(study(tmp_path / "a.csv", adjust="late"), cutoff=50).by("late")
    assert list(text) == [False, True]


@pytest.mark.parametrize("edges", [[40, 60], [0, 40, 60, 100], [-np.inf, 40, 60, np.inf]])
def test_edges_may_take_in_the_outer_ends(found, people, edges):
    fits = found.by("age", bins=edges)
    assert list(fits) == ["under 40", "40 to under 60", "60 and over"]
    assert [fit.n_rows for fit in fits.values()] == list(
        np.histogram(people["age"], [0, 40, 60, 99])[0]
    )


@settings(max_examples=60)
@given(st.lists(st.floats(-1e9, 1e9), min_size=2, max_size=60), st.integers(2, 6))
def test_bins_hold_every_value_once_and_their_edges_give_them_again(values, count):
    facts, column = study().record.facts, {"age": np.array(values)}
    with suppress(lw.LottaError):
        found = parts.subgroups(facts, "age", column["age"], {}, count)
        kept = np.array([one.keeps(column) for one in found])
        assert (kept.sum(axis=0) == 1).all()
        assert kept.any(axis=1).all()
        assert parts.subgroups(facts, "age", column["age"], {}, found[0].edges) == found
        if len(set(values)) == len(values) >= count:
            assert np.ptp(kept.sum(axis=1)) <= 1


@pytest.mark.parametrize(
    ("column", "bins", "refusal"),
    [
        ("age", None, "takes 3,000 values.*bins=3"),
        ("region", 2, "holds categories"),
        ("age", 1, "at least 2"),
        ("age", [60, 40], "must rise"),
        ("age", [100], "would not divide it"),
        ("age", 100, "No subgroup could be fitted.*too small"),
        ("t", None, "settled after the cutoff has acted"),
        ("x", 2, "running variable"),
        ("income", None, r"covariates=.*choose 'sex'"),
    ],
)
def test_a_split_that_makes_no_sense_is_refused(found, column, bins, refusal):
    with pytest.raises(lw.LottaError, match=refusal):
        found.by(column, bins)


def test_a_part_can_be_split_again(found, people):
    part = found.by("sex")["woman"].by("age", bins=2)
    assert sum(fit.n_rows for fit in part.values()) == 1500
    assert "sex is woman and age is under" in said(next(iter(part.values())))
    assert isinstance(part.contrast(*part), pd.DataFrame)


def test_a_difference_has_no_ends_if_either_effect_has_none():
    rows = askable.sexes(rng())[0]
    rows["t"] = rows["t"].where(rows["sex"] == "woman", rng(2).integers(2, size=len(rows)))
    gap = fitted(rows, SCHOOLS).by("sex").contrast("woman", "man")
    assert np.isinf(gap.loc["effect", ["hdi_low", "hdi_high"]]).all()
    assert np.isfinite(places(gap)[1]).all()


def test_a_time_before_the_reform_gives_its_intention_to_treat():
    rows = askable.sexes(rng(), schools=6000)[0].rename(columns={"sex": "period"})
    before = rows["period"] == "man"
    rows["t"] *= ~before
    rows["y"] = rng(2).normal(0.5 * (rows["x"] >= 0) + rows["t"], 0.3)
    fits = fitted(rows, {"covariates": "period"}).by("period")
    assert_holds(fits.contrast("woman", "man").loc["jump"], 0.6, within=0.5)
    assert fits["man"].estimates["effect"].unbounded
    assert fits.checks().loc["first_stage", "status"] == "warn"
    assert len(lw.validate(fits))


def test_a_side_that_chance_chose_does_not_turn_a_difference_into_a_sum():
    after = askable.risks(rng(), rows=5000)[0].assign(
        y=lambda rows: rng(2).normal(1.5 * (rows["x"] >= 0), 0.3)
    )
    before = after.assign(
        t=rng(3).integers(2, size=5000), y=rng(4).normal(0.5 * (after["x"] >= 0), 0.3)
    )
    for side in "above", "below":
        fits = lw.Fits({"after": fitted(after), "before": fitted(before, {"treated": side})})
        assert_holds(fits.contrast("after", "before").loc["jump"], 1, within=0.4)
    mixed = lw.Fits({"jump": fitted(after), "kink": fitted(after, kink=True)})
    with pytest.raises(lw.LottaError, match="different units"):
        mixed.contrast("jump", "kink")


def test_one_column_in_common_does_not_make_two_tables_one():
    rows = askable.opposed(rng())[0]
    halves = {sex: some[:2500].assign(n=range(2500)) for sex, some in rows.groupby("sex")}
    with_it, without = (
        lw.Fits(
            {
                sex: fitted(some, {"cluster": "school", "covariates": named})
                for sex, some in halves.items()
            }
        ).contrast("woman", "man")
        for named in ("n", ())
    )
    assert with_it.equals(without)


def test_a_column_whose_gaps_jump_at_the_cutoff_is_flagged(people):
    gaps = people.assign(sex=people["sex"].where((people["x"] < 50) | (people["y"] > 0.6)))
    check = fitted(gaps, {"covariates": "sex"}, cutoff=50).by("sex").checks().loc["rows_dropped"]
    assert check["status"] == "warn"
    assert "for lack of 'sex'" in check["message"]


def test_categories_keep_their_order(people):
    levels = ["low", "mid", "high"]
    ranked = people.assign(risk=pd.Categorical(np.resize(levels, 3000), levels, ordered=True))
    assert list(fitted(ranked, {"covariates": "risk"}, cutoff=50).by("risk")) == levels
