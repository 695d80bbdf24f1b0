from dataclasses import replace

import numpy as np
import pytest

import lotta_widgets as lw
from studies import QUICK, study, table

ART = {"cutoff": (300, 399), "trim": (50, 950)}


def flagged(fit, step="2"):
    checks = fit.checks()
    return set(
        checks.index[checks["status"].isin(["warn", "fail"]) & checks["step"].str.startswith(step)]
    )


def with_draws(fit, **values):
    """The fit with some draws replaced, to reach posteriors that are hard to come by."""
    shape = fit.draws.posterior["cutoff"].shape
    posterior = fit.draws.posterior | {name: np.resize(v, shape) for name, v in values.items()}
    fit.checks()
    return lw.Fit(replace(fit.result, sampled=replace(fit.draws, posterior=posterior)))


def test_a_sound_design_passes_every_check_that_applies(fit):
    status = fit.checks()["status"]
    assert status[status != "ok"].to_dict() == dict.fromkeys(
        [
            *("outcome_common", "rows_dropped", "covariates_smooth", "enough_clusters"),
            *("risks_possible", "only_a_kink"),
        ],
        "skipped",
    )
    assert status.size == 21


def test_the_second_fit_waits_until_the_checks_are_asked_for():
    fresh = lw.fit(study(), **QUICK)
    assert "2 more need a second fit" in repr(fresh)
    assert fresh.treatment_fit is None
    passed = fresh.checks().query("status == 'ok'")
    assert "models_agree" in passed.index
    assert f"{len(passed)} checks passed. checks() lists them all." in repr(fresh)


@pytest.mark.parametrize("seed", [1, 2])
def test_the_papers_four_verdicts(data_dir, seed):
    art, chemo = lw.datasets.art(), lw.datasets.chemo()
    main = lw.fit(art, seed=seed, **ART)
    assert flagged(main) == {"guideline"}
    assert "at 355, not at the guideline's 350" in main.checks().loc["guideline", "message"]
    assert flagged(lw.fit(chemo, cutoff=(20, 30), seed=seed)) >= {
        "compliance_at_bound",
        "cutoff_concentrated",
    }
    assert flagged(lw.fit(art, seed=seed, **ART | {"cutoff": (500, 600)})) >= {
        "compliance_at_bound",
        "cutoff_at_edge",
    }
    assert not flagged(lw.fit(study(data_dir / "scenario_2A.csv"), cutoff=(-0.8, 0.2), seed=seed))


def test_an_interval_without_a_jump_cannot_tell():
    found = lw.fit(study(table(2000)), **QUICK | {"cutoff": (60, 80)})
    assert flagged(found) >= {"compliance_at_bound", "cutoff_at_edge"}
    assert "cannot tell" in found.checks().loc["compliance_at_bound", "message"]
    assert "curve_fit" in flagged(found, "3")


def test_a_guideline_that_is_off_by_its_ties_alone_is_told_so():
    message = lw.fit(study(table(3000), guideline=49), **QUICK).checks().loc["guideline", "message"]
    assert "ties='below'" in message


def test_a_guideline_is_judged_by_how_it_splits_the_rows():
    rows = table(3000).query("x != 50 and x != 49")
    assert not flagged(lw.fit(study(rows, guideline=49), **QUICK | {"cutoff": (30, 70)}))


def test_a_second_jump_in_takeup_gets_a_warning():
    rows = table(4000)
    twice = rows.assign(t=rows["t"].where((rows["x"] < 20) | (rows.index % 2 > 0), 1))
    message = lw.fit(study(twice), model="treatment", **QUICK).checks().loc["one_jump", "message"]
    assert "also jumps" in message


def test_two_modes_are_flagged_and_summarised_by_the_higher(fit):
    rng = np.random.default_rng(1)
    first = rng.random(1200) < 0.65
    split = with_draws(
        fit, effect=rng.normal(np.where(first, 0.5, -1), 0.1), cutoff=np.where(first, 57.0, 43.0)
    )
    assert flagged(split) >= {"effect_unimodal", "cutoff_concentrated", "models_agree"}
    assert split.summary()["map"][:2].tolist() == pytest.approx([0.5, 57], abs=0.05)
