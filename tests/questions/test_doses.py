"""A treatment that is an amount or a share."""

import numpy as np
import pandas as pd
import pytest

import askable
import lotta_widgets as lw
from asked import assert_holds, fitted, length, places, rng, said
from lotta_widgets.workflows import sampling

DOSE = {"treatment_type": "dose"}


@pytest.mark.parametrize(("jump", "side"), [(1.5, "above"), (-1.5, "below")])
def test_the_effect_is_per_unit_whichever_way_the_dose_jumps(jump, side):
    rows, truth = askable.dose(rng(3), rows=10_000, jump=jump)
    fit = fitted(rows, DOSE, curves=None)
    assert fit.study.treated == side
    assert_holds(fit.summary().loc["effect"], truth, within=0.2)
    assert_holds(fit.summary().loc["compliance"], 1.5, within=0.6)
    assert "one more unit of t" in said(fit)
    assert "η" not in said(fit).split("skipped")[0]
    wrong = fitted(rows, DOSE | {"treated": {"above": "below", "below": "above"}[side]})
    np.testing.assert_allclose(places(wrong.summary())[0], places(fit.summary())[0], atol=0.005)
    assert wrong.checks().loc["first_stage", "status"] == "ok"


def test_a_change_of_units_only_rescales_it():
    rows = askable.risks(rng(), rows=5000)[0].assign(t=lambda rows: rows["t"] + rows["age"] / 100)
    own, scaled = (
        fitted(rows.assign(t=rows["t"] * unit + 7), DOSE).summary() for unit in (1, 1e-4)
    )
    np.testing.assert_allclose(places(scaled)[0] * 1e-4, places(own)[0], rtol=1e-4)


@pytest.mark.parametrize(
    ("simulate", "at"),
    [
        (lambda: askable.dose(rng(), jump=-1.5, at=-0.17), -0.17),
        (lambda: askable.dose(rng(), jump=1.5, at=0.19, grid=0.05), 0.2),
        (lambda: askable.grant(rng(), at=0.3), 0.3),
    ],
)
def test_an_unknown_cutoff_is_found_without_the_sampler(simulate, at, monkeypatch):
    monkeypatch.setattr(sampling, "sample", pytest.fail)
    fit = fitted(simulate()[0], DOSE, cutoff=None, curves=None)
    cutoff = fit.summary().loc["cutoff"]
    assert cutoff["hdi_low"] <= at <= cutoff["hdi_high"] < cutoff["hdi_low"] + 0.02
    assert set(fit.checks()["status"]) == {"ok", "skipped"}


def test_the_cutoffs_prior_counts_and_dates_will_do():
    rows = askable.dose(rng(), jump=2, at=0.2, grid=0.01)[0]
    rows["x"] = pd.Timestamp("2020-06-01") + pd.to_timedelta((100 * rows["x"]).round(), unit="D")
    day = fitted(rows, DOSE, cutoff=None).summary().loc["cutoff", "map"]
    assert day == pd.Timestamp("2020-06-21")
    elsewhere = fitted(
        rows, DOSE, cutoff=lw.CutoffPrior.weights({"2020-05-01": 1, "2020-05-09": 1})
    )
    assert elsewhere.summary().loc["cutoff", "hdi_high"] <= pd.Timestamp("2020-05-09")
    assert elsewhere.checks().loc["one_jump", "status"] == "warn"


def test_copies_of_a_row_make_the_cutoff_no_surer():
    rows = askable.dose(rng(), rows=1500, jump=1.2)[0]
    once, often = (
        length(fitted(pd.concat([rows] * n), DOSE, cutoff=(-0.5, 0.5)).summary().loc["cutoff"])
        for n in (1, 20)
    )
    assert often > 0.7 * once


def test_a_dose_that_never_jumps_is_flagged():
    status = fitted(askable.dose(rng(), jump=0)[0], DOSE, cutoff=(-0.5, 0.5)).checks()["status"]
    assert status[["first_stage", "cutoff_concentrated"]].tolist() == ["warn", "warn"]


@pytest.mark.parametrize("values", [[0, 1, 9], range(12), [0.1, 0.4, 0.8]])
def test_a_dose_is_offered_and_never_guessed(values):
    rows = askable.dose(rng(), rows=300)[0].assign(t=np.resize(list(values), 300))
    with pytest.raises(lw.LottaError, match="treatment_type='dose'"):
        fitted(rows)


@pytest.mark.parametrize(
    ("options", "settings", "refusal"),
    [
        ({}, {"curves": "paper"}, "cannot use 'dose'"),
        ({}, {"model": "treatment"}, "needs an outcome"),
        ({"outcome": None}, {}, "together with an outcome"),
        ({"treatment": None}, {}, "needs a treatment"),
        ({"positive": {"t": 1}}, {}, "holds a dose"),
    ],
)
def test_what_makes_no_sense_is_refused(options, settings, refusal):
    with pytest.raises(lw.LottaError, match=refusal):
        fitted(askable.dose(rng(), rows=300)[0], DOSE | options, **settings)


@pytest.mark.parametrize("seed", range(4))
def test_a_dose_that_bends_as_it_jumps_keeps_its_side_and_its_cutoff(seed):
    x = rng(seed).uniform(-1, 1, 3000)
    t = rng(seed + 9).normal(5 + x + 2 * x.clip(0) + 0.2 * (x >= 0), 0.1)
    fit = fitted({"x": x, "t": t, "y": rng(seed + 19).normal(t)}, DOSE)
    assert (fit.study.treated, fit.checks().loc["one_jump", "status"]) == ("above", "ok")
