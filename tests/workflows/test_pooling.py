"""The pooled effect, where groups share clusters or lie on different stretches of the score."""

import numpy as np
import pandas as pd
import pytest

import lotta_widgets as lw
from studies import study, table

KNOWN = {"cutoff": 50, "curves": "flexible", "seed": 1}


def pooled(rows, settings=KNOWN, **options):
    fits = lw.fit_groups(study(rows, group="site", **options), **settings)
    return fits.summary().loc[("all", "effect"), ["hdi_low", "median", "hdi_high"]].to_numpy(float)


@pytest.mark.parametrize("treatment", ["t", None])
def test_copies_of_a_group_add_certainty_only_if_their_clusters_differ(treatment, tmp_path):
    rows = table(2000).assign(person=range(2000))
    options = {"treatment": treatment, "cluster": "person"}
    alone = lw.fit(study(rows, **options), **KNOWN).estimates["effect"]
    length = alone.hdi_high - alone.hdi_low
    copies = pd.concat([rows.assign(site=year) for year in range(4)])
    assert np.ptp(shared := pooled(copies, **options)) == pytest.approx(length, rel=0.05)
    assert np.ptp(pooled(copies.assign(person=range(8000)), **options)) == pytest.approx(
        length / 2, rel=0.07
    )
    lw.fit_groups(study(copies, group="site", **options), **KNOWN).save(tmp_path / "a.lotta")
    opened = lw.load(tmp_path / "a.lotta")
    assert opened.summary().loc[("all", "effect"), "hdi_low"] == shared[0]
    assert "allows for clusters that span groups" in opened.report_html({})


def test_the_pooled_interval_covers_in_a_panel_of_districts():
    def covers(seed):
        rng, district = np.random.default_rng(seed), np.arange(300).repeat(5)
        x = rng.uniform(0, 100, 300)[district]
        y = rng.normal(rng.normal(size=300)[district] + (x >= 50), 0.3)
        rows = pd.DataFrame({"x": x, "y": y, "district": district, "site": np.arange(1500) % 5})
        low, _, high = pooled(rows, KNOWN | {"draws": 250}, treatment=None, cluster="district")
        return low < 1 < high

    assert sum(map(covers, range(25))) >= 22


def test_each_group_counts_by_its_own_density_wherever_its_scores_sit():
    rng, wide = np.random.default_rng(0), np.arange(40_000) % 2
    x = rng.normal(0, 1 + 3 * wide)
    rows = pd.DataFrame({"x": x, "y": rng.normal(wide * (x >= 0), 0.1), "site": wide})
    here, there = (
        pooled(
            rows.assign(x=x + shift * wide), KNOWN | {"cutoff": {0: 0, 1: shift}}, treatment=None
        )
        for shift in (0, 1000)
    )
    assert there == pytest.approx(here, abs=1e-6)
    assert here[1] == pytest.approx(1 / 5, abs=0.02)


def test_the_bounds_of_a_binary_outcome_cut_only_the_pooled_effect():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 100, 3000)
    rows = pd.DataFrame({"x": x, "y": rng.random(3000) < 0.1 + 0.8 * (x >= 50)})
    low, median, high = pooled(rows.assign(site=rows.index % 50), treatment=None)
    assert low < 0.8 < high <= 1
    assert median == pytest.approx(0.8, abs=0.07)


@pytest.mark.parametrize(("below", "status"), [(0.3, "warn"), (0.05, "ok")])
def test_rows_that_are_in_no_group_count_as_dropped(below, status):
    rows = table(4000).assign(site=np.arange(4000) % 2)
    lacks = np.random.default_rng(0).random(4000) < np.where(rows["x"] < 50, below, 0.05)
    fits = lw.fit_groups(study(rows.assign(site=rows["site"].mask(lacks)), group="site"), **KNOWN)
    [found] = (one for one in fits.known_checks() if one.name == "rows_dropped")
    assert (found.status, f"{lacks.sum()} observations were dropped" in found.message) == (
        status,
        True,
    )


@pytest.mark.parametrize("kind", [int, str])
def test_a_covariate_that_is_constant_in_a_group_does_not_stop_it(kind):
    rows = table(3000).assign(site=np.arange(3000) % 3)
    rows["urban"] = np.where(rows["site"] == 2, rows.index % 2, rows["site"])
    rows["y"] += rows["urban"]
    rows["urban"] = rows["urban"].map({0: "rural", 1: "urban"}) if kind is str else rows["urban"]
    fits = lw.fit_groups(study(rows, group="site", adjust="urban"), **KNOWN)
    assert fits.failures == {}
    assert fits.summary().xs("effect", level=1)["median"].tolist() == pytest.approx(
        [0.5] * 4, abs=0.25
    )
    assert fits.checks().loc["covariates_smooth", "status"] == "ok"
    assert lw.compare(fits[0])["effect"][:2].tolist() == pytest.approx([0.5] * 2, abs=0.1)
