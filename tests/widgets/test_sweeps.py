"""Sweeps and pins are labelled with what was fitted, and own up to what was not."""

from contextlib import closing

import numpy as np
import pandas as pd
import pytest

import lotta_widgets as lw
from lotta_widgets import widgets
from lotta_widgets.outputs.collection import rows
from lotta_widgets.outputs.robustness import verdict
from lotta_widgets.results.collection import EVERYTHING
from lotta_widgets.workflows import sampling, variations
from screen import buttons, part, until, words
from studies import QUICK, study


def test_a_sweep_under_the_default_interval_says_how_it_was_cut_and_that_nothing_moved():
    with closing(lw.Explorer(study(), draws=300, seed=1)) as explorer:
        explorer.wait()
        explorer._turn_to("3 Sensitivity")
        panel = part(explorer, widgets.SweepPanel)
        panel._choice.value = "trim"
        buttons(panel)["Run sweep"].click()
        until(explorer, lambda: not panel._busy)
        first = panel.table.iloc[0]
        alone = lw.fit(
            explorer.study, trim=first["trim"], cutoff=first["cutoff"], draws=300, seed=1
        )
        assert first["map"] == alone.estimates["effect"].map
        assert "changed since" not in words(panel)
        assert "explorer.sweep('trim')" in explorer.code()


@pytest.mark.parametrize("guideline", [25, 35, 70])
def test_narrower_trims_keep_a_distant_guideline(guideline):
    base = lw.fit(study(guideline=guideline), draws=300, seed=1).result
    asked = variations.over(base, EVERYTHING).asked.values()
    spiked = [one for one in asked if one.trim and hasattr(one.cutoff, "at")]
    assert spiked
    assert all(one.cutoff.low <= guideline <= one.cutoff.high for one in spiked)


def test_two_models_are_not_compared_where_only_one_applies():
    live = widgets.LiveFit(study(), **QUICK, donut=2)
    with closing(live), pytest.raises(lw.LottaError, match="Only the cut model applies"):
        live.sweep("model")


def test_the_rows_in_a_donut_are_not_counted_as_used():
    with closing(lw.Explorer(study(), **QUICK, donut=3)) as explorer:
        inside = int(explorer.study.data["x"].between(48, 52).sum())
        counts = explorer.sweep("donut").groupby("donut")["n_rows"].first()
        assert (counts[0], counts[3]) == (600, 600 - inside)
        assert f"{600 - inside} of 600 observations are used: {inside} lie in the donut" in words(
            explorer
        )


def test_a_pin_without_an_outcome_casts_no_doubt(fit):
    pin = lw.fit(fit.study, **QUICK, model="treatment")
    found = variations.of_pins(fit.result, [pin.result])
    assert verdict(found).status == "ok"
    assert rows(found)[-1][-1] == "This fit leaves the outcome out."


def test_flexible_curves_that_were_refused_count_as_missing():
    x = np.arange(4000) % 20
    y = 0.5 * (x >= 10) + np.random.default_rng(0).normal(0, 0.2, x.size)
    coarse = lw.Study(pd.DataFrame({"x": x, "y": y}), score="x", outcome="y")
    with closing(widgets.LiveFit(coarse, cutoff=10, draws=300, seed=1)) as live:
        missing = live.sweep("trim").query("map.isna()")
        assert set(missing["curves"]) == {"flexible"}
        assert all(missing["note"])
        assert f"{len(missing)} gave no reliable" in verdict(live._varied["trim"]).message


def test_a_sweep_does_not_depend_on_whether_the_checks_have_run():
    fit = lw.fit(study(treatment=None), cutoff=50, curves="flexible", draws=300, seed=1)
    with closing(widgets.LiveFit(fit)) as live:
        before = live.sweep("trim")
        fit.checks()
        pd.testing.assert_frame_equal(live.sweep("trim"), before)


def test_an_interrupt_ends_a_sweep_on_the_kernels_own_thread(fit, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setenv("LOTTA_STREAM", "0")
    with closing(widgets.LiveFit(fit)) as live, closing(widgets.SweepPanel(live)) as panel:
        monkeypatch.setattr(sampling, "run", interrupted)
        buttons(panel)["Does it hold?"].click()
        assert "The kernel was interrupted." in words(panel)
        assert not buttons(panel)["Does it hold?"].disabled
