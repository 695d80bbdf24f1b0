"""Each action is one step, which Undo takes back. A refusal is none, and hides nothing."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import traitlets

import lotta_widgets as lw
from lotta_widgets import widgets
from lotta_widgets.common.options import declared
from lotta_widgets.model.settings import Settings
from lotta_widgets.widgets.readouts import status
from lotta_widgets.workflows import sampling
from screen import buttons, part, until, words
from studies import COLUMNS, QUICK, assert_same_draws, study, table


@pytest.fixture
def explorer(fit):
    with closing(lw.Explorer(fit)) as made:
        yield made


@pytest.fixture
def chosen(in_scratch):
    """An explorer whose study came from its start screen, with a trim, a pin and a sweep."""
    table().eval("z = 99 - x").eval("twice = 2 * y").to_csv("rows.csv", index=False)
    with closing(lw.Explorer(**QUICK)) as made:
        made._open_chosen(lw.Study("rows.csv", **COLUMNS), {})
        made.pin(made.wait())
        made.sweep("model")
        made.update(trim=(5, 95), eta=0.3)
        made.wait()
        yield made


def test_every_setting_is_a_trait():
    assert declared(Settings).keys() <= set(widgets.LiveFit.class_trait_names())


def test_redo_follows_undo_until_a_new_step_is_taken(explorer, fit):
    explorer.pin()
    explorer.eta = 0.3
    later = explorer.wait()
    for label in "Undo", "Undo":
        buttons(explorer)[label].click()
    assert (explorer.fit, explorer.pins, buttons(explorer)["Undo"].disabled) == (fit, (), True)
    for label in "Redo", "Redo":
        buttons(explorer)[label].click()
    assert (explorer.fit, explorer.pins, explorer.state) == (later, (fit,), "done")
    explorer.undo()
    explorer.unpin(fit)
    with pytest.raises(lw.LottaError, match="no change to redo"):
        explorer.redo()


def test_another_reading_of_the_file_keeps_what_still_applies(chosen):
    before = chosen.fit, chosen.pins
    other = lw.Study("rows.csv", **COLUMNS | {"outcome": "twice"})
    chosen._open_chosen(other, {})
    assert_same_draws(chosen.wait(), lw.fit(other, **QUICK, trim=(5, 95), eta=0.3))
    assert_same_draws(chosen.pins[0], lw.fit(other, **QUICK))
    assert chosen._varied["model"].base.study is other
    chosen.undo()
    assert (chosen.state, chosen.fit, chosen.pins) == ("done", *before)


def test_another_score_drops_what_was_said_of_the_old_one_and_says_so(chosen):
    chosen._open_chosen(lw.Study("rows.csv", **COLUMNS | {"score": "z"}), {})
    assert (chosen.cutoff, chosen.trim, chosen.eta, chosen.pins) == (None, None, 0.3, ())
    assert "not suiting these data: trim, cutoff prior, 1 pin, 1 sweep" in words(chosen)


def test_another_file_starts_clean_and_fitting_the_same_again_is_no_step(chosen):
    analysis = chosen._analysis
    chosen._open_chosen(lw.Study("rows.csv", **COLUMNS), {})
    assert chosen._analysis is analysis
    table(seed=3).to_csv("other.csv", index=False)
    chosen._open_chosen(lw.Study("other.csv", **COLUMNS), {})
    assert (chosen.settings, chosen.pins) == (Settings(seed=chosen.seed), ())
    chosen.undo()
    assert chosen._analysis is analysis


def test_a_refusal_stands_beside_the_warning_and_then_goes(monkeypatch):
    monkeypatch.setattr(status, "_NOTICE_SECONDS", 0.1)
    with closing(lw.Explorer(study(guideline=45), **QUICK)) as explorer:
        explorer.wait()
        line = part(explorer, widgets.StatusLine)
        with explorer._changed:
            warning = line._text.value
            part(explorer, widgets.EtaSlider)._box.value = 0
            assert "guideline's 45" in words(line)
            assert "η is a share between 0 and 1" in words(line)
            assert line._text.value == warning
        until(explorer, lambda: "η is a share" not in words(line))


def test_a_pin_does_not_restart_the_fit_that_is_running(explorer, fit, monkeypatch):
    started, stream = [], sampling.stream
    monkeypatch.setattr(sampling, "stream", lambda *given: started.append(1) or stream(*given))
    explorer.update(eta=0.3, draws=1000)
    until(explorer, lambda: started)
    explorer.pin(fit)
    assert (explorer.wait().settings.eta, explorer.pins, started) == (0.3, (fit,), [1])


def test_no_thread_can_slip_a_bad_value_past_held_notifications(explorer):
    heard = []
    explorer.observe(lambda change: heard.append((change.name, change.new)), ["eta", "trim"])
    with explorer.hold_trait_notifications(), ThreadPoolExecutor() as pool:
        explorer.trim = (5, 95)
        with pytest.raises(lw.LottaError, match="between 0 and 1"):
            pool.submit(setattr, explorer, "eta", 7).result()
        assert heard == []
    assert (explorer.wait().settings.eta, heard) == (0.2, [("trim", (5, 95))])


def test_a_linked_trait_follows_undo(explorer):
    class Other(traitlets.HasTraits):
        value = traitlets.Float()

    traitlets.link((explorer, "eta"), (other := Other(), "value"))
    other.value = 0.3
    assert explorer.eta == 0.3
    explorer.undo()
    assert other.value == 0.2
    explorer.redo()
    assert other.value == 0.3


def test_a_fault_in_a_second_fit_is_told(fit, monkeypatch):
    monkeypatch.setattr(sampling, "with_treatment_model", lambda *_: 1 / 0)
    with closing(lw.Explorer(fit.study, **QUICK)) as explorer:
        until(explorer, lambda: "ZeroDivisionError" in words(explorer))
        assert_same_draws(explorer.wait(), fit)
