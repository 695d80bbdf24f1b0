"""Clusters, weights and covariates to adjust for, as a study reads and refuses them."""

import numpy as np
import pandas as pd
import pytest

import lotta_widgets as lw
from studies import study, table


@pytest.fixture
def rows():
    rng = np.random.default_rng(3)
    return table().assign(
        site=rng.choice(list("abcdefghijkl"), 600),
        w=rng.uniform(1, 3, 600).round(2),
        age=rng.integers(20, 60, 600),
        region=rng.choice(["north", "south", "west"], 600),
    )


def test_rows_that_lack_one_are_dropped_and_counted(rows):
    rows.loc[:2, "site"], rows.loc[10, "w"], rows.loc[11, "w"] = None, np.nan, 0
    rows.loc[20:23, "region"] = ""
    found = study(rows, cluster="site", weights="w", adjust=["region"], covariates=["age"])
    assert (found.cluster, found.weights, found.adjust) == ("site", "w", ("region",))
    assert {k: v for k, v in found.dropped.items() if v} == {"site": 3, "w": 2, "region": 4}
    assert len(found.rows.score) == 591


def test_a_label_is_one_cluster_however_it_is_typed(rows):
    untidy = rows.assign(
        site=rows["site"].mask(rows.index % 3 == 0, " " + rows["site"].str.upper())
    )
    assert study(untidy, cluster="site").rows == study(rows, cluster="site").rows


def test_long_identifiers_stay_apart(rows):
    found = study(rows.assign(site=2**60 + rows.index % 7), cluster="site")
    assert np.unique(found.rows.cluster).size == 7


@pytest.mark.parametrize("suffix", [".csv", ".dta", ".parquet", ".xlsx"])
def test_a_file_gives_the_fit_of_its_table(rows, suffix, tmp_path):
    """Stata holds a category as a number with a label, which must not become a slope."""
    path, labelled = tmp_path / f"rows{suffix}", rows.astype({"region": "category"})
    writer = {".dta": "stata", ".xlsx": "excel"}.get(suffix, suffix[1:])
    getattr(labelled, f"to_{writer}")(path)
    options = {"treatment": None, "cluster": "site", "weights": "w", "adjust": ["region", "age"]}
    read, given = (lw.fit(study(one, **options), cutoff=50, seed=1) for one in (path, rows))
    assert read.design.adjust == {"region": True, "age": False}
    pd.testing.assert_frame_equal(read.summary(), given.summary())


@pytest.mark.parametrize(
    ("column", "options", "words"),
    [
        (lambda t: t["w"] - 1.5, {"weights": "z"}, r"negative in \d+ of the rows"),
        (lambda t: "heavy", {"weights": "z"}, "'z'.*heavy"),
        (lambda t: "a", {"cluster": "z"}, "one cluster"),
        (lambda t: 4, {"adjust": "z"}, "'z' is constant"),
        (lambda t: 2021 - t["age"], {"adjust": ["age", "z"]}, "'z' is collinear with 'age'"),
        (lambda t: t["region"] == "west", {"adjust": ["region", "z"]}, "collinear with 'region'"),
        (lambda t: 1 - t["t"], {"adjust": "z"}, "collinear with the treatment 't'"),
        (lambda t: t["x"] - 50, {"adjust": "z"}, "collinear with the score 'x'"),
        (lambda t: 0, {"adjust": "t"}, "'t' is the treatment itself"),
        (lambda t: "id" + t.index.astype(str), {"adjust": "z"}, "600 categories.*cluster='z'"),
        (lambda t: "at " + t["x"].astype(str), {"adjust": "z"}, "collinear with the score 'x'"),
        (lambda t: t["age"].astype(str).mask(t.index == 5, "4o"), {"adjust": "z"}, "4o"),
        (lambda t: 0, {"cluster": "sight"}, "site"),
        (lambda t: 0, {"cluster": ["site", "region"]}, "name of one column, not as a list"),
        (lambda t: 0, {"weights": pd.Series([1, 2])}, "name of one column, not as a Series"),
        (lambda t: 0, {"adjust": "age", "outcome": None}, "Name that column too"),
    ],
)
def test_a_refusal_names_its_cause(rows, column, options, words):
    with pytest.raises(lw.LottaError, match=words):
        study(rows.assign(z=column), **options)


@pytest.mark.parametrize(
    ("options", "settings", "words"),
    [
        ({"cluster": "site"}, {"curves": "paper"}, "parametric curves cannot use 'cluster'"),
        ({}, {"curves": "paper", "donut": 2}, "parametric curves cannot use 'donut'"),
        ({}, {"donut": 50}, "leaves no rows above the cutoff"),
        ({}, {"donut": 47}, "Make the donut smaller"),
        ({}, {"donut": -1}, "0 or more"),
        ({}, {"curves": "wiggly"}, "flexible"),
        ({"adjust": "side"}, {}, "'side' is the treatment itself"),
        ({"adjust": "far"}, {"trim": (10, 90)}, "constant within the trim"),
        ({"cluster": "far"}, {"trim": (10, 90)}, "one cluster"),
        ({"cluster": "side"}, {}, "All rows below the cutoff are in one cluster"),
    ],
)
def test_a_fit_refuses_what_the_settings_bring_to_light(rows, options, settings, words):
    rows = rows.assign(side=rows["x"] >= 50, far=rows["x"] > 95)
    with pytest.raises(lw.LottaError, match=words):
        lw.fit(study(rows, treatment=None, **options), cutoff=50, **settings)


def test_an_option_of_the_study_is_sent_there_from_fit(rows):
    with pytest.raises(lw.LottaError, match=r"Study\(\.\.\., cluster="):
        lw.fit(study(rows), cluster="site")


def test_the_card_gives_away_a_mistyped_category(rows):
    rows.loc[0, "region"] = "west."
    assert "region (4 categories of 1 to" in repr(study(rows, adjust=["region"]))
