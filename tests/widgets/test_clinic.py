import math
from contextlib import closing
from unittest import mock

import ipywidgets
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lotta_widgets as lw
from lotta_widgets import widgets
from lotta_widgets.results.checks import CHECKS
from lotta_widgets.simulated import mysteries
from lotta_widgets.simulated.mysteries import CASES, FLAWS, LATER_CASES, TRAPS
from lotta_widgets.workflows import diagnosis
from screen import buttons, descendants, open_ones, words

SEED = 3
TITLES = [flaw.title for flaw in FLAWS]


def dealt(title, seed=SEED):
    found = (mysteries.find(case, seed) for case in CASES + LATER_CASES)
    return next(one for one in found if one.flaw.title == title)


def holds(estimate, truth):
    return estimate.hdi_low < truth < estimate.hdi_high


@pytest.fixture
def clinic():
    before, clinic = open_ones(), widgets.MysteryClinic(seed=SEED)
    yield clinic
    clinic.close()
    assert open_ones() <= before


@given(st.integers(0, 2**40))
@settings(max_examples=8)
def test_every_seed_deals_each_flaw_once_and_the_cards_give_none_away(seed):
    found = [mysteries.find(case, seed) for case in CASES]
    assert sorted(one.flaw.title for one in found) == sorted(TITLES)
    assert len({one.question for one in found}) == len(CASES)
    for one in found:
        study = lw.datasets.mystery(one.case, seed=seed)
        assert (study.treated, study.grid, study.notes) == (one.story.treated, one.story.step, ())
        assert study.data.shape == (10_000, 5)
        assert one.flaw.title.lower() not in repr(study).lower()


def test_a_seed_gives_its_own_rows_and_order():
    first, again, other = (lw.datasets.mystery("a", seed=seed).data for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)
    assert {mysteries.find("A", seed).flaw.title for seed in range(40)} == set(TITLES)


@pytest.mark.parametrize("title", [*TITLES, *(flaw.title for flaw in TRAPS)])
def test_each_flaw_shows_its_signs(title):
    found = diagnosis.examine(mystery := dealt(title))
    assert [sign.name for sign in found.signs if sign.flagged] == list(mystery.flaw.signs)
    paper, flexible = found.effects.values()
    if title == "Sound":
        assert holds(flexible, mystery.effect)
        assert [one.name for one in found.others if one.name in CHECKS] == []
    if title.startswith("A bend"):
        assert holds(flexible, mystery.effect)
        assert not holds(paper, mystery.effect)


def test_the_answers_way_out_mends_manipulated_scores():
    mystery = dealt("Manipulated scores")
    study = lw.datasets.mystery(mystery.case, seed=SEED)
    whole, holed = (
        lw.fit(study, cutoff=study.guideline, curves="flexible", donut=donut, seed=1)
        for donut in (0, mystery.donut)
    )
    assert not holds(whole.estimates["effect"], mystery.effect)
    assert holds(holed.estimates["effect"], mystery.effect)


def test_the_answers_way_out_finds_the_second_cutoff_that_it_names():
    mystery = dealt("Two cutoffs")
    own = lw.datasets.mystery(mystery.case, seed=SEED)
    roles = {role: getattr(own, role) for role in ("score", "treatment", "outcome")}
    fits = lw.fit_groups(
        lw.Study(own.data, group="second_site", **roles), **diagnosis.first_settings(mystery)
    )
    assert fits[0].modal_cutoff == own.guideline
    assert f"uses {fits[1].modal_cutoff:g}." in mystery.told(mystery.flaw.truth)


def test_the_second_set_has_a_clinic_of_its_own_and_one_form_of_table():
    with closing(widgets.MysteryClinic(seed=SEED, cases="GHIJ")) as clinic:
        assert sorted(clinic.answers()["flaw"]) == sorted(flaw.title for flaw in TRAPS)
        assert {lw.datasets.mystery(case).data.shape[1] for case in LATER_CASES} == {13}
        clinic.case = dealt("Rows lost on one side").case
        clinic.reveal()
        assert "(rows_dropped) shows it" in words(clinic)


def test_the_answers_ways_out_mend_a_weak_first_stage_and_lost_rows():
    weak, lost = dealt("A weak first stage"), dealt("Rows lost on one side")
    lower = lw.fit(
        lw.datasets.mystery(weak.case, seed=SEED), eta=0.02, **diagnosis.first_settings(weak)
    )
    assert lower.checks().loc["compliance_at_bound", "status"] == "ok"
    story, rows = lost.story, lost.draw()
    roles = {"score": story.score, "treatment": story.treatment, "outcome": story.outcome}
    plain, adjusted = (
        lw.fit(
            lw.Study(rows, **roles, adjust=names), cutoff=story.guideline, curves="flexible", seed=1
        )
        for names in ([], [story.covariate])
    )
    assert not holds(plain.estimates["effect"], lost.effect)
    assert holds(adjusted.estimates["effect"], lost.effect)


def test_a_student_commits_to_a_diagnosis_and_then_sees_the_truth(clinic):
    guess = next(one for one in descendants(clinic) if isinstance(one, ipywidgets.Dropdown))
    two, sound = dealt("Two cutoffs"), dealt("Sound")
    clinic.case = two.case
    assert two.question in words(clinic)
    assert "the second uses" not in words(clinic)
    assert buttons(clinic)["Reveal"].disabled
    clinic.explorer.eta = 0.05  # the answer is about the case, whatever the student has tried
    guess.value = "Two cutoffs"
    buttons(clinic)["Reveal"].click()
    assert "Right. Two cutoffs." in words(clinic)
    assert "(one_jump) shows it: Take-up also jumps" in words(clinic)
    assert f"The true effect is {two.effect:g}." in words(clinic)

    clinic.case = sound.case
    assert "The true effect" not in words(clinic)
    assert not guess.disabled
    guess.value = "No jump"
    clinic.reveal()
    assert "Not quite. Sound." in words(clinic)
    assert "1 of 2 right" in words(clinic)

    clinic.case = two.case
    assert (guess.value, guess.disabled) == ("Two cutoffs", True)
    assert "Right. Two cutoffs." in words(clinic)
    assert clinic.explorer.eta == 0.05


def test_an_interrupted_answer_can_be_asked_for_again(clinic, monkeypatch):
    next(one for one in descendants(clinic) if isinstance(one, ipywidgets.Dropdown)).value = "Sound"
    monkeypatch.setattr(diagnosis, "examine", mock.Mock(side_effect=KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt):
        clinic.reveal()
    assert "Running" not in words(clinic)
    assert not buttons(clinic)["Reveal"].disabled


def diagnose(clinic, flaw):
    next(one for one in descendants(clinic) if isinstance(one, ipywidgets.Dropdown)).value = flaw


def test_a_case_keeps_its_pins_undo_and_diagnosis_and_a_closed_clinic_opens_none(clinic):
    pinned = clinic.explorer.wait()
    clinic.explorer.pin()
    clinic.explorer.eta = 0.1
    diagnose(clinic, "No jump")
    clinic.case = "B"
    assert (clinic._guess.index, clinic.explorer.pins) == (0, ())
    clinic.case = "A"
    assert (clinic._guess.value, clinic.explorer.pins) == ("No jump", (pinned,))
    clinic.explorer.undo()
    assert clinic.explorer.fit is pinned
    clinic.close()
    clinic.case = "C"  # the fixture looks for widgets that stay open


def test_a_new_clinic_brings_back_the_students_work(tmp_path):
    folder, sound = tmp_path / "work", dealt("Sound").case
    with closing(widgets.MysteryClinic(seed=SEED, autosave=folder)) as first:
        other = widgets.MysteryClinic(seed=SEED, autosave=folder)
        first.case = sound
        first.explorer.eta = 0.1
        fit = first.explorer.wait()
        diagnose(first, "Sound")
        first.reveal()
        other.case = unrevealed = next(case for case in CASES if case != sound)
        diagnose(other, "No jump")
        other.close()
    with closing(widgets.MysteryClinic(seed=SEED, autosave=folder)) as again:
        assert (again.case, again._guess.value) == (unrevealed, "No jump")
        assert "1 of 1 right" in words(again)
        again.case = sound
        assert "Right. Sound." in words(again)
        assert (again.explorer.state, again.explorer.eta) == ("done", 0.1)
        assert again.explorer.fit.summary().equals(fit.summary())


def test_diagnoses_in_format_1_open_and_others_are_left_alone(tmp_path):
    file = tmp_path / "seed-0-diagnoses.json"
    saved = '{"format_version": 1, "case": "C", "diagnoses": {"C": "Sound"}, "revealed": []}'
    file.write_text(saved)
    with closing(widgets.MysteryClinic(autosave=tmp_path)) as clinic:
        assert (clinic.case, clinic._guess.value) == ("C", "Sound")
        file.write_text(newer := saved.replace("1", "2"))
        diagnose(clinic, "No jump")
        assert "were not saved" in words(clinic)
    with pytest.raises(lw.LottaError, match="left as it is"):
        widgets.MysteryClinic(autosave=tmp_path)
    assert file.read_text() == newer


def test_the_teachers_key_is_of_the_studies_on_show(clinic):
    key = clinic.answers()
    assert list(key.index) == list(CASES)
    assert math.isnan(key.loc[dealt("No jump").case, "effect"])
    assert key.loc[dealt("Manipulated scores").case, "signs"] == "density, balance"
    assert clinic.explorer.study.data.equals(lw.datasets.mystery("A", seed=SEED).data)


def test_a_mystery_is_saved_and_rebuilt_like_any_study(clinic, tmp_path):
    fit = clinic.explorer.wait()
    fit.save(tmp_path / "a.lotta")
    assert f"lw.datasets.mystery(name='A', seed={SEED})" in lw.load(tmp_path / "a.lotta").code()


def test_a_wrong_case_or_seed_is_refused(clinic):
    with pytest.raises(lw.LottaError, match="Choose from A, B"):
        clinic.case = "G"
    assert clinic.case == "A"
    with pytest.raises(lw.LottaError, match="seed must be a whole number"):
        widgets.MysteryClinic(seed=-1)
