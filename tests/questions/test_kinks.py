"""A rule that changes a slope."""

import numpy as np
import pytest

import askable
import lotta_widgets as lw
from asked import assert_holds, fitted, length, places, rng

DOSE = {"treatment_type": "dose"}


@pytest.mark.parametrize(
    ("simulate", "options", "within"),
    [(askable.kink, DOSE, 2), (askable.sharp_kink, {}, 1.2), (askable.binary_kink, {}, 1)],
)
def test_the_effect_is_found_and_no_check_warns(simulate, options, within):
    rows, truth = simulate(rng(2))
    fit = fitted(rows, options | {"guideline": 0}, kink=True, cutoff=None, curves=None)
    assert_holds(fit.summary().loc["effect"], truth, within)
    assert set(fit.checks()["status"]) == {"ok", "skipped"}


@pytest.mark.parametrize("options", [{}, {"treated": "below"}, {"ties": "below"}])
def test_a_slope_is_per_unit_of_the_score_here_and_by_rdrobust(options):
    rows = askable.sharp_kink(rng(), rows=100_000)[0]
    fit = fitted(rows.assign(x=1000 * rows["x"]), options, kink=True)
    assert_holds(fit.summary().loc["effect"], -0.8e-3, within=0.7e-3)
    peer = lw.compare(fit).loc["Local linear at the given cutoff"]
    assert peer["effect_low"] < -0.8e-3 < peer["effect_high"] < 0


def test_a_rule_without_noise_gives_no_longer_an_interval():
    rows = askable.kink(rng(), noise=0)[0]
    sharp = fitted(rows.drop(columns="t"), kink=True).summary()
    ruled = fitted(rows, DOSE, kink=True).summary()
    assert length(ruled.loc["effect"]) == pytest.approx(length(sharp.loc["effect"]) / 0.6, rel=0.02)
    np.testing.assert_allclose(places(ruled)[1], -0.6, atol=0.001)


@pytest.mark.parametrize("column", ["t", "y"])
def test_a_level_that_jumps_too_is_warned_of(column):
    rows = askable.kink(rng())[0]
    rows[column] += 0.2 * (rows["x"] >= 0)
    check = fitted(rows, DOSE, kink=True).checks().loc["only_a_kink"]
    assert check["status"] == "warn"
    assert f"level of {column} jumps" in check["message"]


def test_balance_is_of_slopes():
    rows = askable.kink(rng())[0].assign(bent=lambda rows: rng(2).normal(abs(rows["x"]), 0.3))
    balance = (
        lw.validate(fitted(rows, DOSE | {"covariates": "bent"}, kink=True))
        .query("test == 'balance'")
        .iloc[0]
    )
    assert balance["low"] < 2 < balance["high"]
    assert "changes its slope" in balance["note"]


@pytest.mark.parametrize(
    ("settings", "refusal"),
    [
        ({"cutoff": (-0.5, 0.5)}, "known cutoff"),
        ({"cutoff": None}, "known cutoff"),
        ({"curves": "paper"}, "cannot use 'kink'"),
        ({"model": "treatment"}, "needs an outcome"),
        ({"kink": "yes"}, "True or False"),
    ],
)
def test_what_makes_no_sense_is_refused(settings, refusal):
    with pytest.raises(lw.LottaError, match=refusal):
        fitted(askable.binary_kink(rng(), rows=500)[0], **{"kink": True} | settings)
