"""Advice and undo; sweeps and the specification curve; and the code and report that keep them."""

import threading

import pandas as pd
import pytest

import lotta_widgets as lw
from lotta_widgets import widgets
from lotta_widgets.results import digits
from lotta_widgets.results.checks import CHECKS
from lotta_widgets.widgets.browser import Saver
from lotta_widgets.widgets.view import views
from screen import buttons, descendants, part, until, words
from studies import QUICK, assert_same_draws, dated, study, table


@pytest.fixture
def explorer(fit):
    made = lw.Explorer(fit)
    yield made
    made.close()


@pytest.mark.parametrize(
    ("rows", "before", "label", "after"),
    [
        (table, {"eta": 0.7}, "Lower η to 0.2", {"eta": 0.2}),
        (table, {"cutoff": (30, 49)}, "Widen the interval", {"cutoff": (30, 68)}),
        (
            dated,
            {"cutoff": ("2021-02-22", "2021-03-04")},
            "Widen the interval",
            {"cutoff": (pd.Timestamp("2021-02-12"), pd.Timestamp("2021-03-04"))},
        ),
    ],
)
def test_a_button_follows_the_advice_and_undo_returns_the_very_fit(rows, before, label, after):
    explorer = lw.Explorer(study(rows()), **QUICK | before)
    flawed = explorer.wait()
    explorer._turn_to("2 Cutoff")
    buttons(part(explorer, widgets.ChecksTable))[label].click()
    assert {name: getattr(explorer, name) for name in after} == after
    mended = {check.name: check.status for check in explorer.wait().known_checks()}
    assert mended["compliance_at_bound"] == mended["cutoff_at_edge"] == "ok"
    buttons(explorer)["Undo"].click()
    assert (explorer.state, explorer.fit) == ("done", flawed)
    assert buttons(explorer)["Undo"].disabled
    explorer.close()


def test_a_drag_is_one_step_to_undo(explorer, fit):
    with explorer._changed:  # so that no fit can end in between
        for eta in 0.21, 0.22, 0.23:
            explorer.eta = eta
        explorer.trim = (5, 95)
    explorer.undo()
    assert (explorer.eta, explorer.trim) == (0.23, None)
    explorer.undo()
    assert explorer.fit is fit
    with pytest.raises(lw.LottaError, match="no change"):
        explorer.undo()


def test_the_checks_show_no_name_from_the_code(explorer, fit):
    asked = fit.checks().index
    explorer._turn_to("2 Cutoff")
    shown = words(explorer)
    assert all(CHECKS[name].title in shown for name in asked)
    assert [name for name in (*CHECKS, "2.3") if not name.isalpha() and name in shown] == []


def test_a_finished_sweep_stays_and_says_whose_it_is(explorer, fit):
    explorer._turn_to("3 Sensitivity")
    panel = part(explorer, widgets.SweepPanel)
    panel._choice.value = "cutoff"
    with explorer._changed:
        buttons(panel)["Run sweep"].click()
        assert [view for view in views(explorer) if "Cancel" in buttons(view)] == [panel]
    until(explorer, lambda: not panel._busy)
    priors = list(dict.fromkeys(panel.table["cutoff"]))
    same = lw.sweep(fit.study, {"cutoff": priors}, draws=300, seed=1)
    pd.testing.assert_frame_equal(panel.table, pd.DataFrame(same))
    explorer.eta = 0.3
    assert "holds throughout" in words(panel)
    assert "η = 0.2; no trim; seed 1. The settings have changed since." in words(panel)


def test_the_code_and_the_report_keep_the_pins_and_sweeps(explorer, fit, tmp_path):
    explorer.pin()
    swept = explorer.sweep("cutoff")
    explorer.update(eta=0.3, trim=(2, 97))
    names = {"data": fit.study.data}
    exec(explorer.code(), names)
    rebuilt = names["explorer"]
    assert rebuilt.code() == explorer.code()
    assert_same_draws(rebuilt.wait(), explorer.wait())
    assert_same_draws(rebuilt.pins[0], fit)
    assert [*rebuilt._varied["cutoff"].entries()][2].estimate.map == swept["map"][2]
    rebuilt.close()

    explorer.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    for kept in "Sweep over cutoff prior", "90% on 50", "pin 1, η = 0.2, no trim", "take-up alone":
        assert kept in page
    assert "This varies another fit than the one reported above" in page


def test_the_code_of_a_saved_fit_needs_only_that_file(fit, tmp_path):
    fit.save(path := tmp_path / "it's.lotta")
    explorer, names = lw.Explorer(path), {}
    exec(explorer.code(), names)
    assert_same_draws(names["explorer"].wait(), fit)
    for one in explorer, names["explorer"]:
        one.close()


def test_the_specification_curve_has_every_mix_under_both_curves(explorer, fit):
    found = explorer.sensitivity()
    plain = found.query("donut == 0")
    assert len(plain.drop_duplicates(["trim", "eta", "cutoff", "curves"])) == 3 * 2 * 2 * 2
    assert list(found.query("donut > 0")["curves"]) == ["flexible"] * 3
    last = found.iloc[-1]
    alone = lw.fit(fit.study, **QUICK, trim=last["trim"], donut=last["donut"])
    assert last["map"] == alone.estimates["effect"].map
    explorer._turn_to("3 Sensitivity")
    assert "27 specifications" in words(explorer)


@pytest.mark.parametrize(
    ("options", "cutoff", "count"),
    [({"treatment": None}, 50, 9), ({"outcome": None}, None, 12), ({"cluster": "x"}, 50, 6)],
)
def test_every_kind_of_study_has_a_specification_curve(options, cutoff, count):
    live = widgets.LiveFit(study(**options), cutoff=cutoff, draws=300, seed=1)
    found, panel = live.sensitivity(), widgets.SweepPanel(live)
    assert found["trim"].nunique(dropna=False) == 3
    assert found["map"].count() == count
    assert "throughout" in words(panel)
    for one in panel, live:
        one.close()


def test_every_panel_on_every_tab_can_be_saved(explorer, monkeypatch):
    files = {}
    monkeypatch.setattr(Saver, "offer", lambda _, name, content: files.update({name: content}))
    for tab in "1 Data", "2 Cutoff", "4 Report":
        explorer._turn_to(tab)
    savers = [one for one in descendants(explorer) if isinstance(one, Saver) and one.kinds]
    figures = [one for one in descendants(explorer) if hasattr(one, "marks")]
    assert len(savers) == len(figures) == 11
    for saver in {one.subject: one for one in savers}.values():
        saver._handle_custom_msg({"kind": "svg"}, [])
    assert len(files) == 7
    assert not any(b"Out of date" in content for content in files.values())
    with explorer._changed:
        explorer._turn_to("Overview")
        explorer.eta = 0.3
        savers[0]._handle_custom_msg({"kind": "svg"}, [])
    assert b"Out of date" in files["lotta-take-up-who-is-treated.svg"]


def test_more_draws_steady_the_last_digit():
    explorer = lw.Explorer(study(treatment=None), cutoff=50, draws=250, seed=1)
    needed = digits.draws_for_last_digit(explorer.wait().result)
    buttons(explorer)["More draws"].click()
    assert explorer.draws == needed > 250
    assert digits.draws_for_last_digit(explorer.wait().result) is None
    explorer.close()


def test_a_host_that_ignores_threads_gets_the_finished_fit_from_the_move_itself(fit, monkeypatch):
    monkeypatch.setenv("LOTTA_STREAM", "0")
    explorer, threads = lw.Explorer(fit.study, **QUICK | {"eta": 0.3}), set()
    explorer.observe(lambda _: threads.add(threading.current_thread()), "fit")
    slider = part(explorer, widgets.EtaSlider)._slider
    slider.value = 20
    assert (explorer.state, slider.continuous_update) == ("done", False)
    assert threads == {threading.current_thread()}
    assert_same_draws(explorer.fit, fit)
    explorer.close()
