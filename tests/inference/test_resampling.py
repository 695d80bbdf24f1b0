import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lotta_widgets.inference.draws import MAX_PARETO_K
from lotta_widgets.inference.s7_importance import resampling


def test_weights_whose_largest_tie_have_no_tail_and_stay_as_they_are():
    log_weight = np.minimum(np.random.default_rng(1).normal(size=4000), 1.0)
    weight, shape = resampling.smoothed(log_weight)
    assert math.isnan(shape)
    assert weight == pytest.approx(np.exp(log_weight) / np.exp(log_weight).sum())


def test_a_giant_among_ties_still_counts_as_a_heavy_tail():
    assert resampling.smoothed(np.append(np.zeros(3999), 8.0))[1] > MAX_PARETO_K


@given(st.lists(st.sampled_from([-np.inf, -800, -3, -1e-9, 0, 2]), max_size=6), st.integers(1, 900))
def test_any_pattern_of_ties_gives_weights_that_add_up(levels, copies):
    log_weight = np.repeat([0.5, *levels], copies).astype(float)
    weight, _ = resampling.smoothed(log_weight)
    assert weight.sum() == pytest.approx(1)
    assert not weight[np.isinf(log_weight)].any()
