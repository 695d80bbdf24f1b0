"""Both estimates of the effect, and the extras, wherever a fit goes."""

import json
from dataclasses import replace
from html import escape

import numpy as np
import pandas as pd
import pytest
from rdrobust import rdrobust

import lotta_widgets as lw
from kinds import KINDS
from lotta_widgets import cli
from lotta_widgets.results.panels import available
from lotta_widgets.workflows import sampling
from studies import AWKWARD_NAMES, QUICK, assert_same_draws, study, table

EXTRAS = {"cluster": "site", "weights": "w", "adjust": ["age", "region"]}


def rows():
    rng = np.random.default_rng(4)
    more = {"site": rng.integers(60, size=1500), "w": rng.integers(1, 4, 1500)}
    more |= {"age": rng.integers(20, 60, 1500), "region": rng.choice(["east", "west"], 1500)}
    return table(1500).assign(**more)


@pytest.fixture(scope="module")
def flexible(fit):
    return lw.fit(fit.study, curves="flexible", **QUICK)


@pytest.fixture(scope="module")
def full():
    return lw.fit(study(rows(), **EXTRAS), donut=1.5, **QUICK)


def test_either_choice_of_curves_gives_the_same_two_estimates(fit, flexible):
    effects = fit.effects()
    assert effects.index.tolist() == [
        (curves, quantity) for curves in ("paper", "flexible") for quantity in ("effect", "jump")
    ]
    assert effects.index.names == ["curves", "quantity"]
    pd.testing.assert_frame_equal(flexible.effects(), effects)
    for curves, one in ("paper", fit), ("flexible", flexible):
        assert effects.loc[curves, "effect"].to_dict() == one.summary().loc["effect"].to_dict()
        assert one.idata.posterior["effect"].median() == effects.loc[(curves, "effect"), "median"]
    truth = np.array([0.5, 0.3] * 2)
    assert ((effects["hdi_low"] < truth) & (truth < effects["hdi_high"])).all()
    assert (fit.effects(0.5)["hdi_low"] > effects["hdi_low"]).all()


def test_every_display_has_both_estimates_and_says_how_to_choose(fit, flexible):
    for one in fit, flexible:
        for shown in repr(one), one._repr_html_(), one.report_html({}):
            shown = " ".join(shown.split())
            assert "report the flexible one" in shown
            for low, high in fit.effects().xs("effect", level=1)[["hdi_low", "hdi_high"]].values:
                assert f"[{low:.2f}, {high:.2f}]" in shown
    assert "not part of the LoTTA paper" in fit.report_html({})


def test_the_flexible_interval_hardly_hangs_on_the_samplers_draws():
    """The manual shows this one. Another processor changes the draws as another seed does."""
    settings = {"cutoff": (300, 399), "trim": (50, 950)}
    found = [interval(lw.fit(lw.datasets.clinic(), seed=seed, **settings)) for seed in range(5)]
    assert np.std(found, axis=0).max() < 0.01


def test_the_jump_runs_from_the_untreated_side_whichever_that_is():
    found = lw.fit(study(table().assign(x=lambda t: 99 - t["x"])), **QUICK)
    assert found.study.treated == "below"
    assert found.effects()["median"].tolist() == pytest.approx([0.5, 0.3] * 2, abs=0.2)


def test_a_sharp_flexible_fit_gets_the_papers_estimate_when_asked():
    sharp = lw.datasets.scenario("1A", seed=1)
    found = lw.fit(sharp, curves="flexible", draws=300, seed=1)
    before = found.summary()
    assert "effects() and checks() run" in repr(found)
    pd.testing.assert_frame_equal(found.effects(), lw.fit(sharp, draws=300, seed=1).effects())
    assert found.summary().equals(before)


def test_flexible_draws_inherit_the_doubts_of_their_cutoffs(flexible, sketch):
    sampled = flexible.result.sampled
    poor = replace(sampled, health=replace(sampled.health, divergences=500))
    found = lw.Fit(sampling.result_of(flexible.study, flexible.design, poor))
    assert found.summary().columns.name == "Do not rely on this fit"
    assert found.checks().loc["sampler", "status"] == "fail"
    assert sketch.effects().columns.name == "Preview only"


def test_extras_bring_flexible_curves_and_the_report_names_each(full):
    assert (full.settings.curves, full.settings.model) == ("flexible", "cut")
    assert full.effects().index.unique("curves").tolist() == ["flexible"]
    assert full.estimates["effect"].hdi_low < 0.5 < full.estimates["effect"].hdi_high
    assert not {"warn", "fail"} & set(full.checks()["status"])
    report = full.report_html({})
    for words in "weighted by w", "clusters of site", "linearly for age, region", "less than 1.5":
        assert words in report
    assert "effect_by_cutoff" in available(full.result)
    with pytest.raises(lw.LottaError, match="no PyMC model"):
        lw.pymc_model(full.study, cutoff=(40, 60))


def test_the_code_and_the_saved_file_give_the_same_fit(full, tmp_path):
    full.save(tmp_path / "a.lotta")
    opened, scope = lw.load(tmp_path / "a.lotta"), {"data": rows()}
    assert_same_draws(opened, full)
    assert opened.study.rows == full.study.rows
    assert opened.bands([30, 70]).equals(full.bands([30, 70]))
    exec(opened.code(), scope)
    assert_same_draws(scope["fit"], full)


def test_the_command_line_takes_the_extras(full, tmp_path, capsys):
    rows().to_csv(file := tmp_path / "rows.csv")
    flags = (
        "--score x --treatment t --outcome y --cluster site --weights w --adjust age region "
        "--donut 1.5 --cutoff 40 60 --draws 300 --seed 1 --json"
    )
    assert cli.main(["fit", str(file), *flags.split()]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["curves"] == "flexible"
    assert printed["effects"] == {"flexible": full.effects().loc["flexible"].T.to_dict()}


def test_names_of_the_extras_stay_text():
    names = dict(zip(["site", "w", "age", "region"], AWKWARD_NAMES, strict=False))
    data, (cluster, weights, *adjust) = rows().rename(columns=names), names.values()
    sharp = study(data, treatment=None, cluster=cluster, weights=weights, adjust=adjust)
    found, scope = lw.fit(sharp, cutoff=50, seed=1), {"data": data}
    for page in found.report_html({}), found._repr_html_(), sharp._repr_html_():
        assert cluster not in page
        assert escape(cluster) in page
    exec(found.code(), scope)
    assert_same_draws(scope["fit"], found)


def test_compare_gives_rdrobust_the_same_extras(full):
    found = lw.compare(full)
    assert not found.index.str.startswith("LoTTA").any()
    assert found.loc["Flexible curves", "jump"] == full.effects().loc[("flexible", "jump"), "map"]
    kept = rows().query("abs(x - 50) >= 1.5")
    covs = np.column_stack([kept["age"], kept["region"] == "west"])
    extras = {"cluster": kept["site"], "weights": kept["w"], "covs": covs}
    own = rdrobust(kept["y"], kept["x"], c=50, fuzzy=kept["t"], **extras)
    ends = found.loc["Local linear at the modal cutoff", ["effect_low", "effect_high"]]
    assert ends.tolist() == pytest.approx(own.ci.iloc[2].tolist(), abs=1e-6)


def test_a_sweep_over_donuts_keeps_to_flexible_curves():
    heaped = KINDS["heaped_weights"].study(1)
    swept = lw.sweep(heaped, over={"donut": [0, 3]}, cutoff=1500, seed=1)
    alone = (lw.fit(heaped, cutoff=1500, donut=d, curves="flexible", seed=1) for d in (0, 3))
    assert swept["median"].tolist() == [one.estimates["effect"].median for one in alone]


def test_simulate_scores_flexible_curves():
    found = lw.simulate("Lee", n=5000, replications=10, estimators=["flexible", "known"], seed=1)
    coverage = lw.simulation_summary(found)["coverage"]["Lee"][:, "effect"]
    assert coverage["flexible"] >= 0.8 > coverage["known"]


def interval(fit, quantity="effect"):
    return fit.effects().loc[("flexible", quantity), ["hdi_low", "median", "hdi_high"]].tolist()


def test_probation_keeps_its_students_below_the_cutoff(data_dir):
    students = lw.Study(data_dir / "probation.csv", score="X", outcome="nextGPA")
    assert (students.data["X"].between(-1e-5, -1e-6)).sum() == 208
    found = lw.fit(students, cutoff=0, seed=1)
    assert found.estimates["effect"].median == pytest.approx(0.23, abs=0.015)
    assert interval(found) == pytest.approx([0.12, 0.22, 0.31], abs=0.02)
    local = lw.compare(found).loc["Local linear at the given cutoff", "effect"]
    assert local == pytest.approx(0.22, abs=0.015)


def test_real_studies_land_near_local_linear_regression(data_dir):
    towns = lw.Study(data_dir / "meyersson.csv", score="X", outcome="Y", cluster="prov")
    clustered = lw.fit(towns, cutoff=0, seed=1)
    assert interval(clustered) == pytest.approx([-0.3, 3.0, 6.3], abs=1)
    assert clustered.checks().loc["enough_clusters", "status"] == "ok"
    aid = lw.Study(data_dir / "spp_fuzzy.csv", score="X1", treatment="D", outcome="Y")
    found = lw.fit(aid, cutoff=(-1, 1), curves="flexible", seed=1)
    assert [interval(found)[1], interval(found, "jump")[1]] == pytest.approx([0.43, 0.27], abs=0.02)
    art = lw.fit(lw.datasets.art(), cutoff=355, trim=(50, 950), seed=1)
    assert interval(art)[1] == pytest.approx(0.60, abs=0.05)


@pytest.mark.parametrize("settings", [QUICK, {"cutoff": 50, "curves": "flexible", "seed": 1}])
def test_no_second_fit_and_no_caller_changes_a_result(settings, tmp_path):
    def shown():
        fit.export(tmp_path / "a.tex")
        marks = [[m.get_gid() for m in ax.get_children()] for ax in fit.plot("overview").axes]
        return fit.result, fit.summary().to_csv(), (tmp_path / "a.tex").read_text(), marks

    fit = lw.fit(study(), **settings)
    before = shown()
    assert fit.awaits_second_fit
    fit.checks()
    fit.estimates.clear()
    fit.idata.posterior["effect"].values[:] = 0
    with pytest.raises(ValueError, match="read-only"):
        fit.draws.posterior["effect"][:] = 0
    assert not fit.awaits_second_fit
    assert shown() == before
