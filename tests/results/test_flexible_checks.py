"""The checks that came with flexible curves, on studies that should and should not trip them."""

import numpy as np
import pandas as pd
import pytest

import lotta_widgets as lw
import shapes
from kinds import KINDS


def verdict(name, study, cutoff=0, **settings):
    return lw.fit(study, cutoff=cutoff, seed=1, draws=300, **settings).checks().loc[name]


def shaped(name, n, seed):
    table = shapes.STANDARD[name].table(n, np.random.default_rng(seed))
    return lw.Study(table, score="x", outcome="y")


def test_curves_disagree_where_the_papers_miss_a_bend():
    found = verdict("curves_agree", shaped("Lee", 50_000, 1))
    assert found["status"] == "warn"
    assert "with curves='flexible'" in found["message"]


def test_agreement_does_not_vouch_for_the_papers_curves():
    found = [verdict("curves_agree", shaped("line", 2000, seed)) for seed in range(6)]
    assert {one["status"] for one in found} == {"ok"}
    assert "does not show that the parametric curves are right" in found[0]["message"]


@pytest.mark.parametrize(("step", "status"), [(0, "ok"), (1, "warn")])
@pytest.mark.parametrize("categorical", [False, True])
def test_a_covariate_that_jumps_is_named(step, status, categorical):
    rng = np.random.default_rng(1)
    x, age = rng.uniform(-1, 1, (2, 3000))
    income = rng.normal(x + step * (x >= 0))
    income = np.where(income > 0.5, "high", "low") if categorical else income
    table = pd.DataFrame({"x": x, "y": rng.normal(x), "age": age, "income": income})
    study = lw.Study(table, score="x", outcome="y", adjust=["age", "income"])
    found = verdict("covariates_smooth", study)
    assert found["status"] == status
    assert ("income jumps at the cutoff" in found["message"]) == bool(step)


@pytest.mark.parametrize(("kind", "status"), [("six_clinics", "warn"), ("schools", "ok")])
def test_a_handful_of_clusters_is_flagged(kind, status):
    assert verdict("enough_clusters", KINDS[kind].study(1))["status"] == status


def test_takeup_that_clusters_share_puts_the_cutoff_in_doubt():
    rng = np.random.default_rng(1)
    x = rng.uniform(-1, 1, 400)
    t = rng.random(400) < np.where(x < 0, 0.1, 0.8)
    table = pd.DataFrame({"x": x, "t": t}).reset_index(names="school").loc[np.arange(4000) // 10]
    table["y"] = rng.normal(table["t"])
    study = lw.Study(table, score="x", treatment="t", outcome="y", cluster="school")
    assert "Take-up is clustered by" in verdict("enough_clusters", study, (-0.3, 0.3))["message"]


@pytest.mark.parametrize(("kind", "cutoff"), [("birth_months", 0), ("monthly_means", 36)])
def test_shocks_that_a_score_shares_get_the_advice_to_cluster_by_it(kind, cutoff):
    unclustered = KINDS[kind].study(1, cluster=None)
    assert "cluster='x'" in verdict("rows_independent", unclustered, cutoff)["message"]


def test_a_bent_curve_on_a_coarse_score_is_not_taken_for_shocks():
    study = KINDS["coarse_marks"].study(1)
    assert verdict("rows_independent", study, 15)["status"] == "ok"


def test_rounding_errors_are_not_taken_for_shocks():
    x = np.arange(3000) % 100
    study = lw.Study(pd.DataFrame({"x": x, "y": x / 10 + (x >= 50)}), score="x", outcome="y")
    assert verdict("rows_independent", study, 50)["status"] == "skipped"


@pytest.mark.long
def test_curves_that_drag_the_cutoff_are_told_to_leave_it_alone():
    kind = KINDS["small_jump_on_a_bend"]
    fits = [kind.fit(seed, draws=300) for seed in range(8)]
    missed = [f for f in fits if abs(f.estimates["effect"].median - kind.effect) > 0.15]
    assert missed
    for one in missed:
        assert "Refit with model='cut'" in one.checks().loc["cutoff_unswayed", "message"]
