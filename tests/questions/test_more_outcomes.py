"""Each outcome has its own rows and type, and all have one cutoff."""

import numpy as np
import pytest

import askable
import lotta_widgets as lw
from asked import assert_holds, fitted, length, rng

OTHERS = ["y0", "y1", "y2", "y3"]


def effects(fits, prob=0.95):
    return fits.summary(prob).xs("effect", level="quantity")


def test_each_is_the_fit_that_it_would_be_alone():
    rows, truth = askable.outcomes(rng())
    rows.loc[:499, "y"] = np.nan
    fit = fitted(rows, {"secondary": OTHERS})
    assert fit.summary().equals(fitted(rows).summary()), "naming them changes nothing"
    fits = fit.outcomes()
    assert list(fits) == ["y", *OTHERS]
    for name, one in fits.items():
        assert one.n_rows == rows[name].count()
        assert one.summary().equals(fitted(rows, {"outcome": name}).summary())
    assert [one.study.outcome_type for one in fits.values()][1:3] == ["continuous", "binary"]
    assert_holds(effects(fits).loc["y"], truth, within=1.3)


def level_of_each(rows):
    """That at which one outcome's own interval is as long as its joint one."""
    fits = fitted(rows, {"secondary": OTHERS}).outcomes()
    joint = np.ptp(effects(fits).loc["y0", ["joint_low", "joint_high"]])
    levels = np.linspace(0.95, 0.995, 19)
    return np.interp(joint, [length(fits["y0"].summary(p).loc["effect"]) for p in levels], levels)


def test_joint_intervals_widen_by_as_much_as_the_outcomes_are_independent():
    rows = askable.outcomes(rng())[0].drop(columns="t")
    noise = {name: rng(seed).normal(size=len(rows)) for seed, name in enumerate(OTHERS, 5)}
    sidak = 0.95 ** (1 / 5)
    assert level_of_each(rows.assign(**noise)) == pytest.approx(sidak, abs=0.001)
    assert 0.95 < level_of_each(rows.assign(**dict.fromkeys(OTHERS, rows["y"]))) < sidak - 0.002


def test_a_time_keeps_its_event_and_the_others_do_without(survival):
    fits = survival.outcomes()
    assert fits["years"].summary().equals(survival.summary())
    assert_holds(effects(fits).loc["pressure"], -8, within=6)
    assert_holds(effects(fits).loc["fall"], 0, within=0.15)


def test_an_outcome_with_too_few_rows_is_refused_and_the_others_go_on():
    rows = askable.outcomes(rng())[0].assign(late=lambda rows: rows["y0"].where(rows["x"] > 0))
    with pytest.warns(UserWarning, match="'late'"):
        fits = fitted(rows, {"secondary": ["late", "y1"]}).outcomes()
    assert (list(fits), list(fits.failures)) == (["y", "y1"], ["late"])


@pytest.mark.parametrize(
    ("options", "refusal"),
    [({"secondary": "y"}, "named twice"), ({"outcome": None, "secondary": "y0"}, "main outcome")],
)
def test_what_makes_no_sense_is_refused(options, refusal):
    with pytest.raises(lw.LottaError, match=refusal):
        fitted(askable.outcomes(rng(), 300)[0], options)
