import json
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from html import escape

import numpy as np
import pandas as pd
import pytest

import flaws
import lotta_widgets as lw
from lotta_widgets import cli
from lotta_widgets.inference.draws import Health
from lotta_widgets.outputs import collection
from studies import AWKWARD_NAMES, QUICK, assert_same_draws, dated, grouped, study, table

SHARP = {"cutoff": 50, "curves": "flexible", "seed": 1}


@pytest.fixture(scope="module")
def fits():
    return lw.fit_groups(study(grouped(), group="site"), **QUICK)


def test_each_hospital_gets_its_own_cutoff_and_effect():
    found = lw.fit_groups(flaws.hospitals(group="hospital").study(2), cutoff=(280, 450), seed=1)
    summary = found.summary()
    assert summary.index.names == ["group", "quantity"]
    for name, truth in flaws.HOSPITALS.items():
        rows = summary.loc[name].loc[["cutoff", "effect"]]
        assert ((rows["hdi_low"] <= [*truth]) & (rows["hdi_high"] >= [*truth])).all()
    assert summary.loc[("all", "effect"), "median"] == pytest.approx(0.39, abs=0.08)
    agree = found.checks().loc["groups_agree"]
    assert agree["status"] == "warn"
    assert "cutoffs differ, from 340 in 'North'" in agree["message"]


@pytest.mark.long
def test_the_three_areas_are_found_unaided(data_dir):
    columns = {"score": "score", "treatment": "D", "outcome": "Y", "group": "area"}
    found = lw.fit_groups(lw.Study(data_dir / "spp_areas.csv", **columns), seed=1, draws=400)
    cutoffs = [fit.modal_cutoff for fit in found.values()]
    assert cutoffs == pytest.approx([-57.21, -56.32, -40.75], abs=0.2)
    assert found.summary().loc[("all", "effect"), "median"] == pytest.approx(0.44, abs=0.05)


def test_a_groups_fit_is_that_of_its_rows_alone_on_any_executor(fits):
    assert_same_draws(fits["b"], lw.fit(study(grouped().query("site == 'b'")), **QUICK))
    with ThreadPoolExecutor(2) as pool:
        again = lw.fit_groups(fits.study, executor=pool, **QUICK)
    pd.testing.assert_frame_equal(again.summary(), fits.summary())


def test_fit_pools_the_groups_as_if_there_were_none_and_says_so(fits):
    pooled = lw.fit(fits.study, model="treatment", **QUICK)
    assert_same_draws(pooled, lw.fit(study(grouped()), model="treatment", **QUICK))
    assert "pools the 2 groups of site" in " ".join(repr(pooled).split())


def test_the_pooled_effect_weighs_groups_by_their_compliers_at_the_cutoff():
    """One has a third of the other's density, half its compliance, and twice its weights."""
    rng = np.random.default_rng(1)
    b = np.arange(40_000) % 2
    x = rng.uniform(-1, 1, b.size) * np.where(b, 3, 1)
    t = rng.random(b.size) < 0.1 + np.where(b, 0.4, 0.8) * (x >= 0)
    rows = {"x": x, "t": t, "y": rng.normal(t * b, 0.1), "b": b, "w": 1 + b}
    found = lw.fit_groups(study(rows, group="b", weights="w"), cutoff=0, seed=1)
    assert found.summary().loc[("all", "effect"), "median"] == pytest.approx(0.25, abs=0.03)


def test_two_copies_of_one_group_agree_and_are_not_tied_by_their_seed():
    twice = pd.concat([table().assign(site=1), table().assign(site=2.5)])
    found = lw.fit_groups(study(twice, treatment=None, group="site"), **SHARP)
    sd = found.summary()["sd"]
    assert sd["all", "effect"] == pytest.approx(sd[1, "effect"] / 2**0.5, rel=0.05)
    assert found.checks().loc["groups_agree", "status"] == "ok"


@pytest.mark.long
def test_a_bias_that_no_group_shows_is_flagged_once_pooled():
    """The paper's take-up must slope, so where it is flat each group's jump comes out too low."""
    kind = flaws.hospitals({n: (330 + 3 * n, 0.3) for n in range(24)}, 800, group="hospital")
    found = lw.fit_groups(kind.study(0), draws=400, seed=1, **kind.settings)
    assert found.effects().loc[("all", "flexible"), "median"] == pytest.approx(0.3, abs=0.06)
    checks = {one.name: one for one in found.known_checks()}
    assert checks["curves_agree"].status == "warn"
    assert "The groups share this gap" in checks["curves_agree"].message
    assert re.search(r"from \d+ in group \d+ to \d+ in group \d+;", checks["groups_agree"].message)
    assert "so report the flexible average" in " ".join(repr(found).split())


@pytest.mark.parametrize(("count", "said"), [(9, False), (10, True)])
def test_many_groups_are_told_that_a_shared_bend_does_not_average_out(count, said):
    rows = table(2000).assign(site=np.arange(2000) % count)
    found = lw.fit_groups(study(rows, treatment=None, group="site"), **SHARP)
    assert ("bend alike" in found._repr_html_()) == said


def test_a_group_that_cannot_be_fitted_is_listed_with_the_reason(tmp_path):
    rows = pd.concat([grouped(), table(7).assign(site="c"), table(9).assign(site="d", y=np.nan)])
    with pytest.warns(UserWarning, match="'c' and 'd' could not be fitted"):
        found = lw.fit_groups(study(rows, treatment=None, group="site"), **SHARP)
    found.save(tmp_path / "some.lotta")
    for one in found, lw.load(tmp_path / "some.lotta"):
        assert (list(one), list(one.failures)) == (["a", "b"], ["c", "d"])
        notes = one.summary()["note"]
        assert "need at least 5 distinct scores" in notes["c", "effect"]
        assert "leaves out 'c' and 'd'" in notes["all", "effect"]
        assert one.checks().loc["groups_fitted", "status"] == "warn"
    assert "Not fitted. No row of the group" in found.report_html({})


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"cutoff": {"a": 50}}, "cutoff of 'b' is lacking"),
        ({"cutoff": {"a": 50, "z": 50}}, "no group 'z'"),
        ({"cutoff": (900, 990)}, "No group could be fitted"),
        ({"cutoff": "2021-01-01"}, "must be a number"),
        ({"etta": 0.1}, "Did you mean 'eta'"),
    ],
)
def test_settings_that_suit_no_group_are_refused(fits, keywords, words):
    with pytest.raises(lw.LottaError, match=words):
        lw.fit_groups(fits.study, **keywords)


@pytest.mark.parametrize(
    ("site", "words"),
    [
        (None, "has no groups"),
        ("a", "has 1 labels"),
        (range(600), "too many to fit one by one"),
        (["all", "b"] * 300, "Rename that group"),
    ],
)
def test_a_column_that_makes_no_groups_is_refused(site, words):
    with pytest.raises(lw.LottaError, match=words):
        lw.fit_groups(study(table().assign(site=site), group=site and "site"))


def test_labels_keep_their_spelling_and_rows_without_one_are_counted():
    site = np.resize(np.array(["North", "North", " north", "South", None], dtype=object), 600)
    found = study(table().assign(site=site), group="site")
    assert found.groups == ("North", "South")
    assert len(found.subgroup("NORTH").data) == 360
    assert "120 observations are in none" in repr(found)
    assert found.data["site"].value_counts().to_dict() == {"North": 360, "South": 120}


def test_the_group_may_also_be_the_cluster_or_be_adjusted_for():
    rows = table().assign(site=np.resize(list("abc"), 600))
    one = study(rows, group="site", cluster="site", adjust=["site"]).subgroup("a")
    assert (one.cluster, one.adjust, one.group) == (None, (), None)


def test_saved_groups_open_whole(fits, tmp_path):
    fits.checks()
    fits.save(tmp_path / "groups.lotta")
    opened = lw.load(tmp_path / "groups.lotta")
    assert (repr(opened), opened.code()) == (repr(fits), fits.code())
    pd.testing.assert_frame_equal(opened.effects(), fits.effects())
    fits["b"].save(tmp_path / "b.lotta")
    assert lw.load(tmp_path / "b.lotta").code() == fits["b"].code()


def test_awkward_labels_and_dates_stay_as_they_are_in_code_and_report():
    data = pd.concat(dated().assign(site=name) for name in AWKWARD_NAMES)
    cutoffs = {name: f"2021-02-{20 + n}" for n, name in enumerate(AWKWARD_NAMES)}
    found = lw.fit_groups(study(data, treatment=None, group="site"), **SHARP | {"cutoff": cutoffs})
    exec(found.code(), space := {"data": data})
    pd.testing.assert_frame_equal(space["fits"].summary(), found.summary())
    exec(found[AWKWARD_NAMES[-1]].code(), space)
    assert_same_draws(space["fit"], found[AWKWARD_NAMES[-1]])
    assert "<script>" not in found._repr_html_()
    assert escape(AWKWARD_NAMES[0]) in found._repr_html_()
    assert "$x$" in [label.get_text() for label in found.plot("effect").axes[0].get_yticklabels()]


def test_the_forest_plot_shows_the_summary(fits):
    effect, cutoff = fits.plot().axes
    drawn = {line.get_gid(): line.get_xdata() for line in effect.lines}
    np.testing.assert_allclose(drawn["fit"], fits.summary().xs("effect", level="quantity")["map"])
    assert [label.get_text() for label in cutoff.get_yticklabels()] == ["a", "b", "all"]


def test_takeup_alone_has_cutoffs_but_nothing_to_pool():
    found = lw.fit_groups(study(grouped(), outcome=None, group="site"), **QUICK)
    assert found.summary().index.unique("group").tolist() == ["a", "b"]
    assert [ax.get_title() for ax in found.plot().axes] == [
        "First stage (compliance)",
        "Cutoff",
    ]
    with pytest.raises(lw.LottaError, match="no effect"):
        found.effects()


def test_the_command_fits_reports_and_saves_groups(fits, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    grouped().replace({"a": AWKWARD_NAMES[0]}).to_csv("rows.csv")
    flags = "--score x --treatment t --outcome y --group site --cutoff 40 60 --draws 300 --seed 1"
    outputs = "--json --save all.lotta --report all.html"
    assert cli.main(["fit", "rows.csv", *flags.split(), *outputs.split()]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["groups"]["b"]["summary"]["cutoff"]["map"] == 56
    assert printed["pooled"]["paper"]["median"] == fits.summary().loc[("all", "effect"), "median"]
    assert printed["checks"]["groups_agree"]["status"] == "warn"
    assert len(lw.load("all.lotta")) == 2
    page = (tmp_path / "all.html").read_text("utf-8")
    assert ("<script>" in page, 'alt="Effect: Effect on y"' in page) == (False, True)


def test_a_second_pooled_estimate_is_marked_if_any_group_mixed_poorly(fits):
    flexible = {k: one.result.robust for k, one in fits.items()}
    poor = replace(flexible["b"].sampled, health=Health(divergences=10_000))
    groups = fits.result.answered(flexible | {"b": replace(flexible["b"], sampled=poor)})
    assert "By LoTTA's parametric curves (unreliable) it is" in collection.meaning(groups)
    assert "unreliable" not in collection.meaning(fits.result)
