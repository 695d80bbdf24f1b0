"""Both estimates, the choice of curves and the donut, in the explorer."""

import re

import numpy as np
import pytest

import lotta_widgets as lw
from forms import fill
from lotta_widgets import widgets
from screen import buttons, part, words
from studies import QUICK, assert_same_draws, study, table


@pytest.fixture
def explorer(fit):
    made = lw.Explorer(fit)
    yield made
    made.close()


def test_the_header_has_both_estimates_and_so_has_a_sketch(explorer, fit):
    header = words(part(explorer, widgets.Estimates))
    for curves, name in ("paper", "LoTTA's parametric curves"), ("flexible", "flexible curves"):
        mode, low, high = fit.effects().loc[curves, "effect"].iloc[:3]
        shown = re.search(rf"by {name} (\S+) (\S+) to (\S+)", header).groups()
        decimals = len(shown[0].partition(".")[2])
        assert shown == tuple(f"{value:.{decimals}f}" for value in (mode, low, high))
    assert "report the flexible one" in header
    seen = []
    explorer.observe(lambda change: seen.append(change.new.effects()), "fit")
    explorer.eta = 0.3
    explorer.wait()
    assert seen[0].columns.name == "Preview only"
    assert all(len(table) == 4 for table in seen)


def test_the_picker_changes_the_curves_that_the_fit_follows(explorer, fit):
    part(explorer, widgets.CurvesPicker)._choice.value = "flexible"
    assert_same_draws(explorer.wait(), lw.fit(fit.study, curves="flexible", **QUICK))


def test_a_donut_brings_flexible_curves_and_is_shaded(explorer, fit):
    picker, slider = part(explorer, widgets.CurvesPicker), part(explorer, widgets.DonutSlider)
    slider._slider.value = 3
    assert_same_draws(explorer.wait(), lw.fit(fit.study, donut=3, **QUICK))
    assert (picker._choice.value, slider._box.value) == ("flexible", 3)
    marks = part(explorer, widgets.OutcomePanel)._chart._marks
    shade = next(mark for key, mark in marks.items() if key[1] == "donut")
    assert (np.nanmin(shade.x), np.nanmax(shade.x)) == (47, 53)

    picker._choice.value = "paper"
    assert "Set it to 0 first" in words(part(explorer, widgets.StatusLine))
    assert (picker._choice.value, explorer.donut) == ("flexible", 3)
    slider._box.value = 0
    assert_same_draws(explorer.wait(), fit)
    assert picker._choice.value == "paper"


def test_a_donut_that_empties_a_side_is_an_error_that_can_be_undone(explorer, fit):
    explorer.donut = 70
    with pytest.raises(lw.LottaError, match="leaves no rows"):
        explorer.wait()
    explorer.donut = 0
    assert_same_draws(explorer.wait(), fit)


def test_the_start_screen_picks_clusters_weights_and_covariates():
    rows = table().assign(site=lambda t: t.index % 30, w=lambda t: 1 + t.index % 4)
    rows["age"] = 20 + rows.index % 43
    explorer = lw.Explorer(rows, draws=300)
    fill(explorer, Cluster="site", Weights="w", Adjust_for="age")
    assert "site: 30 clusters" in words(explorer)
    buttons(explorer)["Fit this study"].click()
    assert explorer.study.rows == study(rows, cluster="site", weights="w", adjust=["age"]).rows
    assert explorer.wait().settings.curves == "flexible"
    assert "cannot use clusters, weights or covariates" in words(part(explorer, widgets.Estimates))
    explorer.close()
