"""A known cutoff that is only just off must not pass, nor be blamed on a small sample."""

import numpy as np
import pandas as pd
import pytest

import lotta_widgets as lw
from lotta_widgets.model.preparation import prepare
from lotta_widgets.model.settings import Settings
from lotta_widgets.results import checks, misplaced, population
from lotta_widgets.results.panels import PANELS, Scene


def rows(last_treated=71, seed=0, n=12_000):
    rng = np.random.default_rng(seed)
    age = rng.integers(24, 120, n)
    card = rng.random(n) < 0.2 + 0.6 * (age <= last_treated)
    sharp, fuzzy = (rng.normal(t - age / 100) for t in (age <= last_treated, card))
    return pd.DataFrame({"age": age, "card": card, "sharp": sharp, "fuzzy": fuzzy})


def study(table, kind, **options):
    treatment = "card" if kind == "fuzzy" else None
    return lw.Study(
        table, score="age", treatment=treatment, outcome=kind, treated="below", **options
    )


def first_warning(found, **settings):
    fit = lw.fit(found, curves="flexible", draws=200, seed=1, **settings)
    return next(iter(checks.worst_first(fit.known_checks())), None)


@pytest.mark.parametrize(("kind", "check"), [("fuzzy", "one_jump"), ("sharp", "outcome_smooth")])
@pytest.mark.parametrize(
    ("last", "ties", "right"), [(71, "above", "below"), (70, "below", "above")]
)
def test_wrong_ties_are_the_first_warning_and_its_advice_ends_it(kind, check, last, ties, right):
    table = rows(last)
    found = first_warning(study(table, kind, ties=ties), cutoff=71)
    assert found.name == check
    assert f"the {(table['age'] == 71).sum()} observations at exactly 71" in found.message
    assert f"ties={right!r}" in found.message
    assert first_warning(study(table, kind, ties=right), cutoff=71) is None


@pytest.mark.parametrize(("given", "ties", "true"), [(69, "above", 72), (74, "below", 71)])
def test_a_cutoff_a_few_scores_off_is_named_and_its_button_finds_the_right_one(given, ties, true):
    own = study(table := rows(), "fuzzy", ties=ties)
    found = first_warning(own, cutoff=given)
    between = table["age"].between(*((69, 71) if given == 69 else (72, 74))).sum()
    assert (
        f"near {true}, not at the given {given}, which leaves {between} observations"
        in found.message
    )
    assert lw.fit(own, draws=200, seed=1, **found.remedies[0].settings).modal_cutoff == true


def test_rows_in_the_donut_are_on_no_side():
    assert first_warning(study(rows(), "sharp"), cutoff=71, donut=1) is None


@pytest.mark.parametrize(("kind", "role"), [("fuzzy", "treatment"), ("sharp", "outcome")])
def test_a_right_cutoff_is_left_alone(kind, role):
    for seed in range(30):
        own = study(rows(seed=seed, n=3000), kind)
        design = prepare(own, Settings(cutoff=72, curves="flexible"))
        assert misplaced.find(design, 72, role) is None


def test_the_card_says_when_the_side_was_assumed_and_when_a_design_is_sharp():
    table, columns = rows(n=500), {"score": "age", "outcome": "sharp"}
    assert "(assumed: if it is those below" in repr(lw.Study(table, **columns))
    assert "assumed" not in repr(lw.Study(table, **columns, treated="above"))
    assert "without exception" not in repr(lw.Study(table, **columns, treatment="card"))
    table["card"] = table["age"] <= 71
    assert "without exception" in repr(lw.Study(table, **columns, treatment="card"))


@pytest.mark.parametrize(
    ("ties", "blur", "edge"), [("above", 0, 70.5), ("below", 0, 71.5), ("above", 1, 71)]
)
def test_no_bar_of_the_scores_histogram_lies_across_the_cutoff(ties, blur, edge):
    table = rows().assign(age=lambda rows: rows["age"] + blur * np.sin(rows.index))
    fit = lw.fit(study(table, "sharp", ties=ties), cutoff=71, curves="flexible", draws=200, seed=1)
    bars = PANELS["score"].plot(Scene.of(fit.result)).marks["rows"]
    assert np.nanmin(np.abs(bars.x - edge)) < 1e-9
    assert sum(int(note.split(": ")[1].split()[0]) for _, note in bars.notes) == len(table)


@pytest.mark.parametrize("curves", ["paper", "flexible"])
@pytest.mark.parametrize(("cutoff", "ties"), [(72, "above"), (71, "below"), (0, "above")])
def test_the_tables_fitted_outcomes_are_each_of_their_own_side(curves, cutoff, ties):
    table = rows().assign(age=lambda rows: rows["age"] - 72 * (cutoff == 0))
    fit = lw.fit(study(table, "sharp", ties=ties), cutoff=cutoff, curves=curves, draws=200, seed=1)
    fitted = [population.fitted_outcome(fit.result, above=side) for side in (False, True)]
    assert fitted == pytest.approx([1 - 0.715, -0.715], abs=0.2)
