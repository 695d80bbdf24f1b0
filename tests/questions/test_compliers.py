"""The compliers' risks and covariates."""

import numpy as np
import pytest

import askable
import lotta_widgets as lw
from asked import assert_holds, fitted, places, rng
from lotta_widgets.workflows import questions


@pytest.fixture(scope="module")
def rows():
    return askable.risks(rng(2), rows=100_000)[0]


@pytest.mark.parametrize("side", [1, -1])
def test_risks_their_ratio_and_a_covariate(rows, side):
    fit = fitted(rows.assign(x=side * rows["x"]), {"covariates": "age"})
    found = fit.compliers()
    assert list(found.index) == ["untreated", "treated", "effect", "ratio", "age"]
    assert_holds(found.loc["untreated"], 0.25, within=0.12)
    assert_holds(found.loc["treated"], 0.15, within=0.1)
    assert_holds(found.loc["ratio"], 0.6, within=0.5)
    assert_holds(found.loc["age"], 61.5, within=2.5)
    assert found.loc["effect"].equals(fit.summary().loc["effect"])
    assert fit.checks().loc["risks_possible", "status"] == "ok"


@pytest.mark.parametrize("treated", ["above", "below"])
def test_in_a_sharp_design_they_are_the_two_sides(treated):
    x = rng().uniform(-1, 1, 5000)
    y = rng(2).normal(x + np.where((x >= 0) == (treated == "above"), -2, 3), 0.5)
    found = fitted({"x": x, "y": y}, {"treated": treated}).compliers()
    assert list(found.index) == ["untreated", "treated", "effect"], "negative values have no ratio"
    assert_holds(found.loc["untreated"], 3, within=0.3)
    assert_holds(found.loc["treated"], -2, within=0.3)


def test_words_come_as_shares_and_gaps_drop_no_other_row(rows):
    more = {
        "sex": np.where(rows["age"] > 61.5, "woman", "man"),
        "town": np.resize(["a", "b", "c"], len(rows)),
        "ratio": rows["age"].mask(rows.index % 3 == 0),
    }
    found = fitted(rows.assign(**more), {"covariates": list(more)}).compliers()
    names = ["sex: woman", "town: a", "town: b", "town: c", "ratio (covariate)"]
    assert list(found.index[4:]) == names
    assert_holds(found.loc["sex: woman"], 0.5, within=0.15)
    assert_holds(found.loc["ratio (covariate)"], 61.5, within=3)
    np.testing.assert_array_equal(places(found)[:4], places(fitted(rows).compliers()))


def test_a_risk_outside_its_range_is_cut_to_it_and_warned_of(rows):
    harmed = rows["y"] | ((rows["x"] >= 0) & (rows["t"] == 0))
    fit = fitted(rows.assign(y=harmed))
    with pytest.warns(UserWarning, match="without treatment.*clearly outside 0 to 1"):
        found = fit.compliers()
    assert found.loc["untreated", "hdi_high"] == 0
    assert "Doubtful" in found.columns.name
    assert fit.checks().loc["risks_possible", "status"] == "warn"


def test_a_ratio_whose_denominator_may_be_zero_keeps_its_lower_end():
    rows = askable.risks(rng(), rows=4000, base=0.004, ratio=80)[0]
    fit = fitted(rows)
    ratio = fit.compliers().loc["ratio"]
    assert 2 < ratio["hdi_low"] < 80 < ratio["hdi_high"] == np.inf
    assert "at least" in questions.answer(fit.result, questions.COMPLIERS).as_text()


@pytest.mark.parametrize("settings", [{}, {"kink": True}])
def test_a_dose_and_a_kink_have_none(settings):
    fit = fitted(askable.dose(rng())[0], {"treatment_type": "dose"}, **settings)
    with pytest.raises(lw.LottaError, match="no compliers"):
        fit.compliers()


def test_a_ratio_is_never_zero_for_want_of_an_untreated_risk():
    for seed in range(20):
        rows = askable.risks(rng(seed), rows=3000, base=0.005, ratio=60)[0]
        assert fitted(rows).compliers().loc["ratio", "median"] > 3


def test_a_count_that_contradicts_the_design_is_warned_of(rows):
    counts = rng().poisson(0.2 + 2 * (rows["x"] >= 0))
    with pytest.warns(UserWarning, match="clearly outside 0 and above"):
        assert fitted(rows.assign(y=counts)).compliers().loc["ratio", "hdi_low"] == np.inf


def test_the_checks_stand_where_the_parametric_curves_are_refused(rows, tmp_path):
    few = rows[:6000].assign(y=lambda few: rng().random(6000) < 0.03 + 0.9 * (few["x"] >= 0))
    fit = fitted(few)
    assert fit.checks().loc[["risks_possible", "curves_agree"], "status"].tolist() == [
        "warn",
        "skipped",
    ]
    fit.save(tmp_path / "a.lotta")
    assert lw.load(tmp_path / "a.lotta").checks().equals(fit.checks())
