"""The flexible estimate has no floor, and where the data cannot bound it, everything says so."""

import json
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest

import lotta_widgets as lw
import strains
from lotta_widgets import widgets
from lotta_widgets.results.panels import available
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.workflows import records
from studies import QUICK, assert_same_draws, study, table

KNOWN = {"cutoff": 0, "curves": "flexible", "draws": 300, "seed": 1}


def rows(jump=0.02, n=1500):
    found = pd.DataFrame(strains.first_stage(np.random.default_rng(1), jump, n))
    return found.assign(site=np.resize(["a", "b"], n), passed=found["y"] > 0.5)


@pytest.fixture(scope="module", params=["y", "passed"])
def weak(request):
    return lw.fit(study(rows(), outcome=request.param), **KNOWN)


def test_eta_plays_no_part_at_a_known_cutoff():
    fit = partial(lw.fit, study(rows(0.1, 60_000)), **KNOWN)
    assert_same_draws(default := fit(), fit(eta=0.01))
    assert default.estimates["compliance"].hdi_high < 0.2
    assert default.estimates["effect"].hdi_low < 1 < default.estimates["effect"].hdi_high


def test_the_interval_has_no_ends_or_is_the_whole_range(weak):
    most, row = 1 if weak.study.outcome == "passed" else np.inf, weak.summary().loc["effect"]
    assert row[["hdi_low", "hdi_high", "sd"]].tolist() == [-most, most, np.inf]
    assert np.isnan(row["mean"])
    assert weak.estimates["compliance"].hdi_low < 0 < weak.estimates["compliance"].hdi_high
    assert np.isfinite(weak.summary(0.05).loc["effect", "sd"])


def test_every_page_and_file_says_so(weak, tmp_path):
    weak.save(tmp_path / "a.lotta")
    opened = lw.load(tmp_path / "a.lotta")
    assert opened.summary().equals(weak.summary())
    for name in "a.csv", "a.tex":
        opened.export(tmp_path / name)
        assert "the data cannot bound the effect" in (tmp_path / name).read_text("utf-8")
    statement = json.loads(records.as_json(opened))["statement"]
    for page in repr(opened), opened._repr_html_(), opened.report_html({}), statement:
        assert "the data cannot bound the effect of t on" in " ".join(page.split())
        assert "on average, with" not in page
    assert "[unbounded]" in repr(opened)
    assert "cannot bound" in lw.compare(opened).loc["Flexible curves", "note"]
    assert set(lw.validate(opened).query("test in ('donut', 'power')")["status"]) == {"skipped"}


def test_the_papers_estimate_is_not_left_to_stand_alone():
    fit = lw.fit(study(rows()), **KNOWN | {"curves": None, "cutoff": (-0.2, 0.2), "eta": 0.05})
    assert np.isfinite(fit.summary().to_numpy()).all()
    assert "By flexible curves, the data cannot bound the effect" in " ".join(repr(fit).split())
    [check] = (one for one in fit.known_checks() if one.name == "first_stage")
    assert (check.status, check.remedies[0].settings) == ("warn", {"curves": "flexible"})
    for one in fit.result, *fit.result.others:
        for name in available(one):
            plot = Picture.of_panel(one, name).plot
            assert not any(np.isinf([mark.x, mark.y]).any() for mark in plot.marks.values())
        labels = [mark.label for mark in Picture.of_panel(one, "effect").plot.marks.values()]
        assert "flexible: unbounded" in labels


def test_the_explorer_and_its_sweeps_show_it(weak):
    live = widgets.LiveFit(weak)
    header, panel = widgets.Estimates(live), widgets.SweepPanel(live)
    assert "<b>unbounded</b>" in header._text.value
    assert "nan" not in header._text.value
    live.sweep("donut")
    assert "the data cannot bound the effect" in panel._boxes["donut"]._words.value
    assert "unbounded" in panel._boxes["donut"]._charts[0].picture.plot.marks
    live.close()


def test_groups_say_so_too():
    fits = lw.fit_groups(study(rows(n=3000), group="site"), **KNOWN)
    assert fits.summary().loc[("all", "effect"), "hdi_high"] == np.inf
    assert "the data cannot bound the effect of t on" in " ".join(repr(fits).split())
    assert np.isfinite(fits.plot("effect").axes[0].get_xlim()).all()


def test_groups_that_are_each_too_weak_can_bound_their_pooled_effect():
    many = rows(0.12, 40_000).assign(site=np.arange(40_000) % 20)
    found = lw.fit_groups(study(many, group="site"), **KNOWN).summary().xs("effect", level=1)
    assert np.isinf(found["sd"]).sum() > 10
    assert -1 < found.loc["all", "hdi_low"] < 1 < found.loc["all", "hdi_high"] < 3


def test_simulated_intervals_without_ends_count_as_covering():
    ends = {"effect": [1.0, 5.0], "effect_low": [-np.inf, 4], "effect_high": [np.inf, 6]}
    results = lw.simulate("2A", replications=2, estimators=["local_linear"], seed=1).assign(**ends)
    scores = lw.simulation_summary(results).iloc[0]
    assert scores[["coverage", "mean_length"]].tolist() == [0.5, np.inf]


@pytest.mark.parametrize("eta", [0.2, 0.02])
def test_the_chemotherapy_study_is_flagged_at_a_known_cutoff_whatever_eta(data_dir, eta):
    fit = lw.fit(lw.datasets.chemo(), cutoff=26, eta=eta, draws=300, seed=1)
    assert fit.checks().loc["first_stage", "status"] == "warn"
    assert "Take-up does jump" not in fit.checks().loc["compliance_at_bound", "message"]
    assert fit.effects().loc[("flexible", "effect"), ["hdi_low", "hdi_high"]].tolist() == [-1, 1]


def test_takeup_that_falls_where_it_should_rise_is_named():
    fit = lw.fit(study(treated="below"), **KNOWN | {"cutoff": 50})
    assert "falls where it should rise" in repr(fit)


def test_an_outcome_that_jumps_by_more_than_takeup_gives_no_sure_effect():
    fit = lw.fit(study(table(4000).assign(y=lambda t: t["x"] >= 50)), **KNOWN | {"cutoff": 50})
    assert "means nothing" in {one.name: one for one in fit.known_checks()}["first_stage"].message
    assert "there is no estimate" in fit._repr_html_()


def test_a_fit_of_takeup_alone_says_that_it_leaves_the_weights_out():
    heavy = table(4000).assign(w=lambda t: np.where(t.index % 10, 1, 40.5))
    heavy["t"] = heavy["t"].where(heavy["w"] == 1, heavy["x"] >= 50)
    fit = lw.fit(study(heavy, outcome=None, weights="w"), **QUICK)
    assert "do not use the weights" in fit.study.notes[0]
    assert "does not use the weights in w" in " ".join(repr(fit).split())
    weighted = float(fit.checks().loc["first_stage", "message"].split("jumps by ")[1].split()[0])
    assert (weighted, fit.estimates["compliance"].median) == pytest.approx((0.93, 0.64), abs=0.06)


@pytest.mark.parametrize("curves", ["paper", "flexible"])
@pytest.mark.parametrize(("treatment", "cutoff"), [("t", (40, 60)), (None, 50)])
def test_one_seed_does_not_tie_the_draws_of_different_rows(curves, treatment, cutoff):
    studies = (study(table(3000, seed), treatment=treatment) for seed in (1, 2))
    fits = (lw.fit(one, cutoff=cutoff, curves=curves, draws=500, seed=1) for one in studies)
    draws = (np.ravel(fit.idata.posterior["effect"])[:2000] for fit in fits)
    assert abs(np.corrcoef(*draws)[0, 1]) < 0.1


def test_starting_a_chain_elsewhere_changes_no_estimate(fit):
    moved = replace(fit.result, sampled=fit.draws.rotated(np.random.default_rng(1)))
    assert lw.Fit(moved).estimates == fit.estimates
    assert not np.array_equal(moved.draws.posterior["effect"], fit.draws.posterior["effect"])
