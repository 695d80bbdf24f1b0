"""Times that are censored."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import askable
import lotta_widgets as lw
from asked import assert_holds, fitted, places, rng, said
from lotta_widgets.data.sample import Sample
from lotta_widgets.model.censoring import FollowUp
from lotta_widgets.results import compliers

DIED = {"event": "died"}


@pytest.fixture(scope="module")
def rows():
    return askable.survival(rng())[0]


@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.integers(0, 8), st.booleans()), min_size=2, max_size=40),
    st.integers(1, 8),
)
def test_the_columns_mean_is_kaplan_and_meiers_estimate(people, horizon):
    times, ended = np.array([*people, (9, False)], dtype=float).T
    sample = Sample.of({"score": np.arange(times.size, dtype=float), "event": ended})
    hazards = [np.sum((times == u) * ended) / np.sum(times >= u) for u in range(horizon + 1)]
    lasting = FollowUp.of(sample, times, None).lasting(horizon)
    assert lasting.mean() == pytest.approx(np.prod(np.subtract(1, hazards)))


@pytest.mark.parametrize(
    "leaving",
    [
        lambda x, t: np.where(t, 3, 30),
        lambda x, t: np.where(x >= 0, 3, 30),
        lambda x, t: 6 * np.exp(-2 * np.abs(x) - 0.8 * t),
    ],
    ids=["by treatment", "by side", "along the score"],
)
def test_censoring_that_misleads_the_workarounds_does_not_mislead_it(leaving):
    rows, truth = askable.survival(rng(), rows=150_000, leaving=leaving)
    assert_holds(fitted(rows, DIED, horizon=3).summary().loc["effect"], truth, within=0.16)
    as_alive = rows.assign(y=(rows["y"] > 3) | (rows["died"] == 0))
    dropped = rows[(rows["y"] > 3) | (rows["died"] == 1)].assign(y=lambda kept: kept["y"] > 3)
    errors = [
        abs(fitted(one).summary().loc["effect", "median"] - truth) for one in (as_alive, dropped)
    ]
    assert max(errors) > 0.03


def test_without_censoring_it_is_the_fit_of_who_lasted(rows):
    ended = fitted(rows.assign(died=1), DIED, horizon=2).summary()
    np.testing.assert_allclose(
        places(ended), places(fitted(rows.assign(y=rows["y"] > 2)).summary()), atol=0.004
    )


def test_follow_up_may_end_at_the_horizon_itself():
    rows, truth = askable.survival(rng(), rows=30_000, months=True)
    assert rows["y"].max() == 3
    assert_holds(fitted(rows, DIED, horizon=3).summary().loc["effect"], truth, within=0.25)


def test_take_up_alone_locates_an_unknown_cutoff(rows):
    fit = fitted(rows, DIED, horizon=3, cutoff=(-0.3, 0.3), curves=None, draws=300)
    assert abs(fit.modal_cutoff) < 0.01
    known = fitted(rows, DIED, horizon=3).summary().loc[["effect"]]
    np.testing.assert_allclose(places(fit.summary().loc[["effect"]]), places(known), atol=0.06)
    assert "they cannot use censored times" in said(fit)
    assert "survival past y = 3, for compliers" in said(fit)
    assert "The effect is a difference in survival probability" in said(fit)


def test_the_curves_fall_from_one_and_pass_through_the_compliers_table(survival):
    times, curves = compliers.survival(survival.result)
    for arm, ends in curves.items():
        assert (ends[:, 0] == 1).all()
        assert (np.diff(ends) <= 0).all()
        row = survival.compliers().loc[arm.name, ["hdi_low", "map", "hdi_high"]]
        np.testing.assert_array_equal(ends[:, times == 5].ravel(), row)


@pytest.mark.parametrize(
    ("options", "horizon", "refusal"),
    [
        (DIED, None, "may be censored.*horizon=2"),
        (DIED, 7.5, r"0 of 8,000 observations reach it.*at most 7\."),
        (DIED, 1e-6, "has ended by"),
        (DIED, -1, "above 0"),
        ({}, 3, "event="),
        (DIED | {"bounds": (0, 9)}, 3, "no bounds"),
        ({"event": "t", "treatment": None, "outcome": "x", "score": "y"}, 3, "times of 0 or more"),
    ],
)
def test_what_makes_no_sense_is_refused(rows, options, horizon, refusal):
    with pytest.raises(lw.LottaError, match=refusal):
        fitted(rows, options, horizon=horizon)


def test_a_horizon_that_one_arm_hardly_reaches_is_refused():
    rows = askable.survival(rng(), leaving=lambda x, t: np.where(t, 1, 50))[0]
    with pytest.raises(lw.LottaError, match=r"Too few.*at most [12]\."):
        fitted(rows, DIED, horizon=4)


def test_a_column_that_may_mark_the_censored_gets_a_note(rows):
    flipped = rows.assign(censored=1 - rows["died"])
    assert "marks the censored" in fitted(flipped, {"event": "censored"}, horizon=2).study.notes[0]
    told = fitted(flipped, {"event": "censored", "positive": {"censored": 0}}, horizon=2)
    assert not told.study.notes
    assert told.summary().equals(fitted(rows, DIED, horizon=2).summary())


def test_durations_are_days_and_competing_events_are_not_to_be_dropped(rows):
    days = fitted(
        rows.assign(y=pd.to_timedelta(rows["y"], unit="D")), DIED, horizon=pd.Timedelta(days=2)
    )
    np.testing.assert_allclose(
        places(days.summary()), places(fitted(rows, DIED, horizon=2).summary()), atol=0.004
    )
    with pytest.raises(lw.LottaError, match="competing events"):
        fitted(rows.assign(died=rows["died"] + rows["t"]), DIED, horizon=2)
