from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from rdrobust import rdrobust

import lotta_widgets as lw
from lotta_widgets.model.preparation import prepare
from lotta_widgets.model.settings import Settings
from lotta_widgets.workflows import local_linear, sensitivity
from studies import QUICK, study, table


def test_a_crossed_sweep_keeps_going_past_a_refusal(fit):
    over = {"eta": [0.2, 20], "trim": [None, (45, 55)]}
    found = lw.sweep(fit.study, over, **QUICK)
    assert found["quantity"].fillna("").tolist() == ["effect", "cutoff", "compliance", "", "", ""]
    np.testing.assert_array_equal(found["median"][:3], fit.summary()["median"])
    assert "trim" in found["note"][3]
    assert "write 0.2" in found["note"][4]
    with ThreadPoolExecutor(2) as pool:
        pd.testing.assert_frame_equal(lw.sweep(fit.study, over, pool, **QUICK), found)


@pytest.mark.parametrize(
    ("over", "words"),
    [({"etta": [0.1]}, "Did you mean 'eta'"), ({"eta": 0.1}, "as a list"), ({}, "what to sweep")],
)
def test_a_sweep_that_makes_no_sense_is_refused(over, words):
    with pytest.raises(lw.LottaError, match=words):
        lw.sweep(study(), over)


def test_compare_holds_every_estimator_and_matches_rdrobust_itself(fit):
    found, rows = lw.compare(fit), fit.study.data
    assert len(found) == 9
    assert (found["cutoff"] == 50).all()
    assert ((found["effect_low"] < 0.55) & (found["effect_high"] > 0.45)).all()
    own = rdrobust(rows["y"], rows["x"], c=50, fuzzy=rows["t"])
    assert found.loc["Local linear at the guideline", "effect"] == pytest.approx(
        own.coef.iloc[2, 0]
    )


@pytest.mark.parametrize("ties", ["above", "below"])
@pytest.mark.parametrize("treated", ["above", "below"])
def test_local_linear_signs_follow_the_users_treatment(ties, treated):
    rows, cutoff = table(3000), 50 if ties == "above" else 49
    rows["t"] = rows["t"] if treated == "above" else 1 - rows["t"]
    sign = 1 if treated == "above" else -1
    fuzzy = local_linear.effect_at(prepare(study(rows, ties=ties), Settings()), cutoff)
    assert (fuzzy.effect.estimate, fuzzy.first_stage.estimate) == pytest.approx(
        (sign * 0.5, 0.6), abs=0.15
    )
    design = prepare(
        study(rows, treatment=None, ties=ties, treated=treated), Settings(cutoff=cutoff)
    )
    assert local_linear.effect_at(design, cutoff).effect.estimate == pytest.approx(
        sign * 0.3, abs=0.12
    )


def test_the_papers_sensitivity_analyses(fit):
    assert sensitivity.smaller_eta(fit.result) == {"eta": 0.05}
    assert sensitivity.other_prior(fit.result) == {
        "cutoff": lw.CutoffPrior.spike(40, 60, at=50, mass=0.9)
    }
    assert sensitivity.narrower_trim(fit.result) == {"trim": (26, 74)}


@pytest.mark.parametrize(("clusters", "warned"), [(12, True), (600, False)])
def test_rdrobusts_warning_of_few_clusters_is_in_its_row(clusters, warned, recwarn):
    rows = table(3000, grid=False)
    rows["site"] = rows["x"] * clusters // 100
    fit = lw.fit(study(rows, cluster="site"), cutoff=50, seed=1)
    for _ in range(2):  # Python shows a warning only once
        note = lw.compare(fit).loc["Local linear at the given cutoff", "note"]
        assert (note.startswith("rdrobust warns: Only"), bool(note)) == (warned, warned)
    assert not recwarn.list
