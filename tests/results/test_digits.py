"""An estimate has one number, with the digits that tell it from its ends and its neighbours."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lotta_widgets as lw
from lotta_widgets.data import ScoreAxis
from lotta_widgets.outputs import wording
from lotta_widgets.results import density, digits
from lotta_widgets.results.summary import Estimate
from studies import QUICK, study, table


def estimate(mode, low, high, ess=2500.0):
    return Estimate(mode, low, high, mode, mode, (high - low) / 3.92, 0.0, ess, 1.0)


@pytest.mark.parametrize(
    ("row", "shown"),
    [
        (estimate(0.574, 0.381, 0.862), ("0.57", "0.38", "0.86")),
        (estimate(0.574, 0.381, 0.862, ess=400), ("0.57", "0.38", "0.86")),
        (estimate(0.574, 0.081, 1.162), ("0.57", "0.08", "1.16")),
        (estimate(0.574, -1.481, 2.662), ("0.6", "-1.5", "2.7")),
        (estimate(0.283, 0.207, 0.334), ("0.28", "0.21", "0.33")),
        (estimate(0.498, 0.312, 0.503), ("0.498", "0.312", "0.503")),
        (estimate(0.2, 0.2004, 0.35), ("0.20", "0.20", "0.35")),
        (estimate(5740, 3810, 8620), ("5700", "3800", "8600")),
        (estimate(0.27, -0.004, 0.52), ("0.27", "-0.004", "0.52")),
        (estimate(0.003, 0.003, 0.52), ("0.003", "0.003", "0.52")),
        (estimate(1.0, 1.0, 1.0), ("1", "1", "1")),
    ],
)
def test_the_digits_that_are_kept(row, shown):
    assert digits.printed(row) == shown


LENGTHS = st.builds(lambda a, b: a * 10.0**b, st.floats(1, 10), st.integers(-9, 9))
STARTS = st.floats(-3, 3) | st.floats(-300, 300)
INSIDE = st.floats(0.0011, 0.02) | st.floats(0.02, 0.98) | st.floats(0.98, 0.9989)


def placed(length, start, inside):
    return estimate((start + inside) * length, start * length, (start + 1) * length)


@given(LENGTHS, STARTS, INSIDE, st.sampled_from([None, ScoreAxis()]))
def test_a_mode_that_differs_from_an_end_is_printed_differently(length, start, inside, axis):
    row = placed(length, start, inside)
    mode, low, high = digits.printed(row, axis)
    assert float(low) < float(mode) < float(high)
    assert float(mode) == pytest.approx(row.map, abs=0.051 * length)
    assert digits.bracketed(row, axis, on_screen=True) == f"{mode} ({low} to {high})"
    assert digits.bracketed(row, axis, on_screen=False) == f"{mode} [{low}, {high}]"


@given(st.floats(0.1, 3000), st.floats(0, 1), INSIDE)
def test_so_is_a_moment_in_time(days, start, inside):
    row = estimate(18_000 + start + inside * days, 18_000 + start, 18_000 + start + days)
    assert len(set(digits.printed(row, ScoreAxis(is_date=True)))) == 3


@given(LENGTHS, STARTS, INSIDE, st.floats(0.101, 1))
def test_estimates_a_tenth_of_their_interval_apart_never_read_alike(length, start, inside, shift):
    one, other = (placed(length, at, inside) for at in (start, start + shift))
    assert digits.printed(one)[0] != digits.printed(other)[0]


@pytest.mark.parametrize("length", [0.5, 1.1])
def test_the_rows_of_a_sweep_can_be_told_apart(length):
    rows = (placed(length, mode / length - 0.4, 0.4) for mode in (0.56, 0.58, 0.61, 0.64))
    assert len({digits.bracketed(row, on_screen=True) for row in rows}) == 4


def test_the_screen_and_every_file_give_one_number(fit, tmp_path):
    mode, low, high = digits.printed(fit.result.effect)
    fit.export(tmp_path / "a.tex")
    latex = (tmp_path / "a.tex").read_text("utf-8")
    assert re.search(rf"Effect & {mode} .*\n.* & \[{low}, {high}\]", latex)
    assert re.search(rf"{mode} +\[{low}, {high}\]", repr(fit))
    said = wording.meaning(fit.result, on_screen=True)
    assert f"{mode}, with 95% credible interval {low} to {high}" in said


def test_the_draws_that_are_advised_steady_the_last_digit():
    rows, settings = study(table(250), treatment=None), QUICK | {"cutoff": 50, "draws": 25}
    rough = lw.fit(rows, **settings | {"curves": "paper"}).result
    needed = digits.draws_for_last_digit(rough)
    assert f"{needed:,} draws per chain" in wording.simulation_error(rough, on_screen=True)
    fine = lw.fit(rows, **settings | {"draws": needed}).result
    step = 10.0 ** -len(digits.printed(fine.effect)[0].partition(".")[2])
    assert 2 * digits.simulation_error(fine.effect) <= step
    assert digits.draws_for_last_digit(fine) is None


@pytest.mark.parametrize("count", [500, 8000])
def test_the_error_is_that_of_real_intervals(count):
    draws = np.sort(np.random.default_rng(1).normal(size=(300, count)))
    scatter = np.std([density.hdi(one, 0.95) for one in draws], axis=0)
    claimed = digits.simulation_error(estimate(0, -1.96, 1.96, count))
    assert scatter == pytest.approx([claimed, claimed], rel=0.15)


@pytest.mark.parametrize(
    ("interval", "shown"),
    [
        ((-96.8, 4.4), ("-100", "4")),
        ((-0.03, 6.6), ("-0.03", "6.6")),
        ((0.37, 0.85), ("0.37", "0.85")),
        ((1e-9, 0.5), ("0.00", "0.50")),
    ],
)
def test_a_files_interval_shows_on_which_side_of_zero_it_ends(interval, shown):
    assert digits.ends(*interval) == shown
