"""The sampler finds all of the posterior, however wide the prior and however coarse the score."""

from threading import Event

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import expit

import calibration
import lotta_widgets as lw
from lotta_widgets.inference.s5_mixture import proposal
from lotta_widgets.inference.s5_mixture.approximation import Accuracy
from lotta_widgets.model.preparation import prepare
from lotta_widgets.model.settings import Settings


def bumpy(seed, below, n=8000):
    """Take-up whose knots have several modes. With none `below`, a ramp can stand for the jump."""
    rng = np.random.default_rng(seed)
    x = (rng.gamma(3, 1, n) - 2.5).round(2)
    above = 0.55 + 0.3 * expit(6 * (x - rng.random())) + 0.05 * np.sin(5 * x)
    t = rng.random(n) < np.where(x < 0, below * expit(5 * x + 2), above)
    return lw.Study({"x": x, "t": t}, score="x", treatment="t")


def masses(study, cutoff):
    """Of the proposal, by candidate and pair of knot cells."""
    built = proposal.build(prepare(study, Settings(cutoff=cutoff)), Accuracy(), Event())
    parts = built.mixture.components
    keys = np.column_stack([parts["cutoff"], parts["knot_start"], parts["knot_width"]])
    return dict(zip(map(tuple, keys.round(9)), built.mass, strict=True))


@settings(max_examples=12)
@given(seed=st.integers(0, 999), below=st.sampled_from([0, 0.1]), reach=st.floats(0.4, 1.5))
def test_widening_the_prior_over_cutoffs_without_mass_changes_nothing(seed, below, reach):
    study = bumpy(seed, below)
    narrow = masses(study, (-0.3, 0.3))
    for wider in masses(study, (-reach, 2 * reach)), masses(study, None):
        assert sum(abs(narrow.get(key, 0) - wider.get(key, 0)) for key in narrow | wider) < 1e-3


@pytest.mark.parametrize("cutoff", [None, (-1, 1)])
def test_the_student_aid_study_keeps_its_low_compliances(data_dir, cutoff):
    study = lw.Study(data_dir / "spp_fuzzy.csv", score="X1", treatment="D", outcome="Y")
    compliance = lw.fit(study, cutoff=cutoff, seed=4).draws.posterior["compliance"]
    assert np.mean(compliance < 0.55) == pytest.approx(0.18, abs=0.05)


@pytest.mark.parametrize("grid", ["auto", False])
def test_a_gap_at_the_cutoff_costs_no_draws_in_a_large_study(grid):
    rng = np.random.default_rng(1)
    x = rng.choice(np.delete(np.arange(-40, 50), 40), 30_000)
    t = rng.random(x.size) < np.interp(x, [-10, -1, 1, 25], [0.005, 0.2, 0.6, 0.99])
    found = lw.fit(lw.Study({"x": x, "t": t}, score="x", treatment="t", grid=grid), seed=1)
    assert found.draws.health.weight_efficiency > 0.5


@pytest.mark.parametrize(("binary", "seed"), [(True, 27), (True, 47), (False, 52), (False, 55)])
def test_small_studies_whose_outcome_fits_can_get_stuck(binary, seed):
    assert not calibration.ranks(calibration.Case(binary, grid=binary), seed)["doubtful"]


@pytest.mark.parametrize(
    ("seed", "quantity", "rank"),
    [(250, "window_right", 0.38), (396, "effect", 0.68), (445, "cutoff", 0.67)],
)
def test_a_binary_outcomes_curve_loses_no_mode(seed, quantity, rank):
    """The truth's ranks are those among 4,000 tempered draws of the whole model."""
    found = calibration.ranks(calibration.Case(binary=True, grid=False), seed)
    assert found[quantity] == pytest.approx(rank, abs=0.1)
