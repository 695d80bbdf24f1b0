import gc
import threading

import psutil
import pytest
import traitlets

import lotta_widgets as lw
import studies
from lotta_widgets import widgets
from lotta_widgets.widgets.state import moves
from lotta_widgets.widgets.state.track import Span
from screen import open_ones, part, words
from studies import QUICK, assert_same_draws, study


@pytest.fixture
def explorer(fit):
    made = lw.Explorer(fit.study, **QUICK)
    yield made
    made.close()


def status(explorer):
    return words(part(explorer, widgets.StatusLine))


def open_widgets():
    return len(open_ones())


def test_the_explorer_streams_to_the_same_result_as_fit(explorer, fit):
    assert_same_draws(explorer.wait(), fit)
    seen = []
    explorer.observe(
        lambda change: seen.append((change.new.status, change.new.settings.eta, explorer.eta)),
        "fit",
    )
    explorer.update(eta=0.3, draws=1000)  # over three batches, however fast they come
    assert (explorer.state, explorer.stale) == ("sketch", True)
    assert explorer.wait().settings.eta == 0.3
    statuses = [entry[0] for entry in seen]
    assert (statuses[0], statuses[-1]) == ("sketch", "done")
    assert statuses.count("partial") >= 2
    assert all(of_fit == shown for _, of_fit, shown in seen)


def test_bad_values_are_refused_and_change_nothing(explorer):
    for name, value in ("eta", 20), ("cutoff", (60, 40)), ("trim", "wide"), ("model", "full"):
        with pytest.raises(lw.LottaError):
            setattr(explorer, name, value)
    with pytest.raises(traitlets.TraitError):
        explorer.state = "done"
    with pytest.raises(lw.LottaError, match="Did you mean 'eta'"):
        lw.Explorer(study(), etta=0.1)
    with pytest.raises(lw.LottaError, match="feasible range"):
        lw.Explorer(study(), cutoff=(0, 60))
    assert explorer.wait().settings.cutoff == (40, 60)


def test_an_error_keeps_the_last_good_fit_and_marks_it(explorer):
    good = explorer.wait()
    explorer.trim = (45, 90)
    with pytest.raises(lw.LottaError, match="Widen the trim"):
        explorer.wait()
    assert (explorer.state, explorer.fit, explorer.stale) == ("error", good, True)
    assert "out of date" in status(explorer)
    explorer.trim = None
    assert_same_draws(explorer.wait(), good)


def test_handles_stop_and_say_why(explorer):
    moves.move_cutoff(explorer, Span(0, 60))
    assert 0 < explorer.cutoff[0] < 10
    assert "must stay within" in status(explorer)
    explorer.cutoff = lw.CutoffPrior.spike(40, 60, at=50, mass=0.9)
    moves.move_cutoff(explorer, Span(55, 70))
    assert explorer.cutoff == lw.CutoffPrior.spike(50, 70, at=50, mass=0.9)
    moves.move_trim(explorer, Span(60, 99))
    assert 40 < explorer.trim[0] < 50
    assert "The trim stops here" in status(explorer)
    assert explorer.wait().settings.trim == explorer.trim


def test_hidden_tabs_do_no_work(explorer, monkeypatch):
    explorer.wait()
    explorer._turn_to("4 Report")
    explorer._turn_to("1 Data")
    drawn = []
    for panel in widgets.EffectPanel, widgets.EffectByCutoffPanel:
        monkeypatch.setattr(panel, "_refresh", lambda self: drawn.append(type(self)))
    explorer.eta = 0.3
    explorer.wait()
    assert drawn == []
    explorer._turn_to("4 Report")
    assert drawn == [widgets.EffectByCutoffPanel]


@pytest.mark.parametrize(
    ("found", "settings"),
    [
        (lambda: study(treatment=None, guideline=50), {}),
        (lambda: study(outcome=None), {}),
        (lambda: study(studies.dated()), {"cutoff": ("2021-02-10", "2021-03-02")}),
        (lambda: study(studies.table(grid=False)), {"cutoff": 50}),
        (study, {"cutoff": lw.CutoffPrior.weights({50: 1, 55: 2}), "model": "treatment"}),
        (lambda: study(treatment=None, guideline=50), {"curves": "flexible"}),
        (lambda: study(cluster="x"), {"cutoff": (40, 60), "donut": 2}),
        (lambda: study(studies.dated(), cluster="x"), {"cutoff": "2021-02-20"}),
    ],
    ids=["sharp", "no outcome", "dates", "known", "weights", "flexible", "donut", "no sampler"],
)
def test_every_tab_works_for_every_kind_of_study_and_closing_frees_it_all(found, settings):
    before = open_widgets()
    explorer = lw.Explorer(found(), draws=200, **settings)
    explorer.pin(explorer.wait())
    for tab in "1 Data", "2 Cutoff", "3 Sensitivity", "4 Report":
        explorer._turn_to(tab)
    explorer.seed += 1
    assert explorer.wait().status == "done"
    explorer.close()
    assert open_widgets() == before


def test_a_pin_is_restored_without_sampling(explorer):
    first = explorer.wait()
    explorer.pin()
    explorer.eta = 0.4
    explorer.update(**first.settings.keywords())
    assert (explorer.state, explorer.fit) == ("done", first)


def test_two_explorers_and_a_fit_side_by_side(explorer, fit):
    other = lw.Explorer(study(studies.table(seed=5)), **QUICK)
    beside = lw.fit(other.study, **QUICK)
    assert_same_draws(explorer.wait(), fit)
    assert_same_draws(other.wait(), beside)
    other.close()


def test_waiting_ends_when_there_will_be_no_fit():
    with pytest.raises(lw.LottaError, match="Choose a study"):
        lw.Explorer().wait()
    slow = widgets.LiveFit(study(), draws=100_000)
    with pytest.raises(TimeoutError):
        slow.wait(0.3)
    slow.close()
    assert slow._store.worker._thread is None
    with pytest.raises(lw.LottaError, match="closed"):
        slow.wait()


@pytest.mark.long
def test_500_moves_leave_memory_threads_and_widgets_flat(explorer, fit):
    def until(condition):
        with explorer._changed:
            assert explorer._changed.wait_for(condition, 300)

    def drag(count):
        for step in range(count):
            explorer.update(eta=0.1 + step % 37 / 100, trim=(step % 11, 99))
            if step % 25 == 0:  # far enough for NUTS to be cancelled too
                until(lambda: explorer.state != "sketch")
            elif step % 25 == 12:
                until(lambda: not explorer.stale)
        explorer.update(eta=0.2, trim=None)
        assert_same_draws(explorer.wait(), fit)
        until(lambda: not explorer.fit.awaits_treatment_fit)
        gc.collect()
        return psutil.Process().memory_info().rss / 1e6, threading.active_count(), open_widgets()

    before, after = drag(100), drag(500)
    assert after[0] < before[0] + 40
    assert after[1] <= before[1]
    assert after[2] == before[2]


def test_a_dashboard_from_the_toolkit():
    live = widgets.LiveFit(study(), **QUICK)
    slider, panel = widgets.EtaSlider(live), widgets.CompliancePanel(live)
    slider._slider.value = 45
    assert live.wait().settings.eta == 0.45
    bars = panel.figure.marks[0]
    assert bars.x[bars.y > 0].min() >= 0.45
    live.close()
