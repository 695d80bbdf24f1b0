"""The explorer's further questions follow its sliders, and are kept with all else."""

from contextlib import closing

import numpy as np
import pytest

import askable
import lotta_widgets as lw
from asked import rng
from forms import fill, press, said
from lotta_widgets import widgets
from lotta_widgets.results import digits
from lotta_widgets.widgets.controls.kink import KinkPicker
from lotta_widgets.widgets.controls.split import SplitPicker
from lotta_widgets.widgets.tabs.questions import QuestionsTab
from lotta_widgets.widgets.view import views
from lotta_widgets.workflows import questions
from screen import part, until, words
from studies import study, table

TAB = "More questions"


@pytest.fixture
def explorer(survival):
    with closing(lw.Explorer(survival)) as opened:
        yield opened


def answered(explorer):
    explorer._turn_to(TAB)
    fit = explorer.wait()
    asked = questions.of(fit.result, explorer._analysis.split)
    until(explorer, lambda: all(one in fit._answers for one in asked))
    return " ".join(words(part(explorer, QuestionsTab), " ").split())


def shown(fit):
    return digits.bracketed(fit.estimates["effect"], on_screen=True)


def is_hidden(explorer, kind):
    layout = part(explorer, kind).layout
    return layout.display == "none" or layout.visibility == "hidden"


def test_the_tab_follows_the_horizon_and_the_split(explorer, survival):
    assert not survival._answers, "nothing is estimated for a tab that is hidden"
    assert "The effect by" not in answered(explorer)
    part(explorer, SplitPicker)._column.value = "sex"
    assert shown(survival.by("sex")["woman"]) in answered(explorer)
    part(explorer, widgets.HorizonSlider)._slider.value = 20
    assert explorer.horizon == 2
    now = answered(explorer)
    assert shown(explorer.fit.by("sex")["woman"]) in now
    assert shown(survival.by("sex")["woman"]) not in now
    assert "Survival past years = 2, with treatment" in now
    part(explorer, SplitPicker)._column.value = "age"
    assert explorer.by == ("age", 3)
    explorer.undo()
    assert explorer.by == part(explorer, SplitPicker)._column.value == "sex"
    survival._answers.clear()


def test_answers_that_are_out_of_date_say_so(explorer, survival):
    answered(explorer)
    explorer.horizon = 50
    with pytest.raises(lw.LottaError, match="Too few"):
        explorer.wait()
    tab = part(explorer, QuestionsTab)
    assert all("lotta-stale" in box._dom_classes for box in tab._boxes.values())
    assert "out of date" in words(tab)
    survival._answers.clear()


def test_the_split_and_its_answers_are_saved_coded_and_reported(tmp_path, monkeypatch):
    with closing(lw.Explorer(lw.datasets.cohort(), cutoff=140, seed=1)) as explorer:
        assert explorer.horizon == 3, "a slider must stand somewhere"
        explorer.by = "age", [60, 70]
        before, names = answered(explorer), {}
        explorer.save(tmp_path / "a.lotta")
        exec(explorer.code(), names)
    with closing(names["explorer"]) as rebuilt:
        assert answered(rebuilt) == before
    lw.load(tmp_path / "a.lotta").report(tmp_path / "a.html")
    assert "60 to under 70" in (tmp_path / "a.html").read_text("utf-8")
    monkeypatch.setattr(questions, "answer", pytest.fail)
    with closing(lw.Explorer(tmp_path / "a.lotta")) as again:
        assert again.by == ("age", (60, 70))
        assert answered(again) == before


def test_a_split_that_can_never_be_right_changes_nothing(explorer):
    for wrong in "drug", ("age", 1), "age", "income":
        with pytest.raises(lw.LottaError):
            explorer.by = wrong
    assert explorer.by is None


def test_eta_and_the_horizon_show_only_where_they_play_a_part(explorer, fit):
    assert is_hidden(explorer, widgets.EtaSlider)
    explorer.cutoff = (130, 150)
    assert not is_hidden(explorer, widgets.EtaSlider)
    with closing(lw.Explorer(fit)) as plain:
        assert not any(isinstance(one, widgets.HorizonSlider) for one in views(plain))
        plain.cutoff = 50
        assert not is_hidden(plain, widgets.EtaSlider)
        plain.donut = 2
        assert is_hidden(plain, widgets.EtaSlider)


def test_a_dose_becomes_a_kink_in_one_click():
    rows = askable.kink(rng())[0]
    with closing(lw.Explorer(study(rows, treatment_type="dose", guideline=0), seed=1)) as explorer:
        assert is_hidden(explorer, widgets.EtaSlider)
        assert "choose that on tab 2" in (explorer.wait() and words(explorer))
        explorer._turn_to("2 Cutoff")
        part(explorer, KinkPicker)._choice.value = True
        assert (explorer.kink, explorer.wait().settings.cutoff) == (True, 0)
        assert "no compliers" in answered(explorer)
        explorer._turn_to("Overview")
        assert part(explorer, widgets.CompliancePanel)._chart.picture.x == "Change of slope in t"
        assert len(explorer.sensitivity()) == 6
        explorer.undo(), explorer.undo()
        assert (explorer.kink, explorer.cutoff) == (False, None)


def test_a_sweep_over_the_horizon(explorer):
    swept = explorer.sweep("horizon")
    assert 5 in set(swept["horizon"])
    assert swept["median"].iloc[0] < swept["median"].iloc[-1]


def test_the_start_screen_takes_the_new_roles(start):
    rows = table().assign(died=np.resize(["dead", "alive", "dead"], 600), z=np.arange(600) % 7)
    screen = start(rows.assign(t=rows["t"] / 2 + rows["x"] / 500, y=rows["y"].abs()))
    fill(screen, Score="x", Treatment="t", Outcome="y")
    assert "take it as a dose" in said(screen, "alert")[0]
    press(screen, "Take it as a dose")
    fill(screen, Event="died")
    fill(screen, **{"Ended is": "dead", "Secondary": "z"})
    press(screen, "Fit this study")
    [found] = screen.opened
    assert (found.treatment_type, found.event, found.secondary) == ("dose", "died", ("z",))
    assert found.data["died"].mean() == pytest.approx(2 / 3)
