"""Which side of a cutoff a row is on, and which side is treated."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lotta_widgets as lw
from kinds import KINDS
from lotta_widgets.model.preparation import prepare
from lotta_widgets.model.settings import Settings


def rows_below(scores, cutoff, **options):
    table = pd.DataFrame({"x": scores, "y": np.arange(len(scores)) % 7})
    design = prepare(lw.Study(table, score="x", outcome="y", **options), Settings(cutoff=cutoff))
    return design.count_left(design.rows.score, design.support.low)


@given(
    step=st.sampled_from([0.01, 0.25, 1, 50]),
    at=st.integers(-5, 5),
    nudge=st.floats(1e-5, 0.4) | st.floats(-0.4, -1e-5),
    of_cutoff=st.booleans(),
    ties=st.sampled_from(["above", "below"]),
)
def test_no_row_is_moved_across_a_cutoff(step, at, nudge, of_cutoff, ties):
    """People nudge the rows at a cutoff, or the cutoff itself, to say where ties belong."""
    scores, cutoff = (np.arange(-40, 40).repeat(5) * step).round(2), round(at * step, 2)
    if of_cutoff:
        cutoff += nudge * step
    else:
        scores = np.where(scores == cutoff, cutoff + nudge * step, scores)
    assert rows_below(scores, cutoff, ties=ties) == (scores < cutoff).sum()


def test_single_precision_does_not_move_ties_off_their_cutoff():
    scores = (np.arange(400) // 4 / 10).astype(np.float32).astype(float)
    assert scores[4 * 47] < 4.7
    assert rows_below(scores, 4.7) == 4 * 47


@pytest.mark.parametrize("seed", range(5))
def test_takeup_that_jumps_and_then_fades_is_treated_above(seed):
    rng = np.random.default_rng(seed)
    x = rng.uniform(-1, 1, 5000)
    t = rng.random(5000) < np.where(x < 0, 0.25, 0.9 * np.exp(-5 * abs(x)))
    assert x[t].mean() < x[~t].mean()
    for sign, side in (1, "above"), (-1, "below"):
        found = lw.Study(pd.DataFrame({"x": sign * x, "t": t}), score="x", treatment="t")
        assert found.treated == side


def test_noise_does_not_overrule_the_trend():
    assert {lw.datasets.scenario("3A", n=200, seed=s).treated for s in range(20)} == {"above"}
    assert {KINDS["coarse_marks"].study(seed).treated for seed in range(5)} == {"below"}
