"""The explorer shows no digit that hangs on the seed."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lotta_widgets.results import density, digits
from lotta_widgets.results.summary import Estimate


def estimate(mode, low, high, ess=2500.0):
    return Estimate(mode, low, high, mode, mode, (high - low) / 3.92, 0.0, ess, 1.0)


@pytest.mark.parametrize(
    ("row", "shown"),
    [
        (estimate(0.574, 0.381, 0.862), ("0.6", "0.4", "0.9")),
        (estimate(0.574, 0.381, 0.862, ess=40_000), ("0.57", "0.38", "0.86")),
        (estimate(0.283, 0.207, 0.334), ("0.28", "0.21", "0.33")),
        (estimate(5740, 3810, 8620), ("6000", "4000", "9000")),
        (estimate(0.27, 0.041, 0.52), ("0.3", "0.04", "0.5")),
        (estimate(0.27, -0.004, 0.52), ("0.3", "0.0", "0.5")),
        (estimate(1.0, 1.0, 1.0), ("1", "1", "1")),
    ],
)
def test_the_digits_that_are_kept(row, shown):
    assert digits.steady(row) == shown


@given(scale=st.floats(1e-3, 1e4), ess=st.floats(400, 1e6), shift=st.floats(2, 50))
def test_one_step_of_the_last_digit_is_at_least_twice_the_error(scale, ess, shift):
    row = estimate(shift * scale, (shift - 0.5) * scale, (shift + 0.5) * scale, ess)
    mode = digits.steady(row)[0]
    zeros = len(mode) - len(mode.rstrip("0"))
    step = 10.0 ** (-len(mode.partition(".")[2]) if "." in mode else zeros)
    assert step >= 2 * digits.simulation_error(row)
    assert float(mode) == pytest.approx(row.map, abs=0.41 * scale)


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
