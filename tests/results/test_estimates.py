import numpy as np
import pytest

from lotta_widgets.results import density, digits


def test_bands_follow_the_true_curves(fit):
    bands = fit.bands([20, 80, 500])
    np.testing.assert_allclose(bands["treatment_median"][:2], [0.12, 0.78], atol=0.07)
    np.testing.assert_allclose(bands["outcome_median"][:2], [0.28, 0.67], atol=0.06)
    assert (bands["outcome_low"] < bands["outcome_high"]).tolist() == [True, True, False]


def test_the_mode_respects_a_bound():
    draws = np.sort(0.2 + np.random.default_rng(1).exponential(0.05, 4000))
    assert density.mode(draws, (0.2, 1)) == 0.2


def test_a_steady_mode_does_not_hang_on_the_draws_last_bits():
    draws = np.sort(np.random.default_rng(1).normal(0.6, 0.15, 4000))
    modes = [density.mode(draws * (1 + bits * 2.0**-52), steady=True) for bits in range(50)]
    assert np.ptp(modes) < 1e-12


@pytest.mark.parametrize(
    ("value", "precision", "text"),
    [
        (0.5649, 0.4, "0.56"),
        (-0.001, 0.4, "0.00"),
        (1234.5, 300, "1230"),
        (2.345e-9, 1e-9, "2.3e-09"),
    ],
)
def test_numbers_have_the_digits_that_their_interval_supports(value, precision, text):
    assert digits.number(value, precision) == text
