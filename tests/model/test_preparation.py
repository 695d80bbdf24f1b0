import numpy as np
import pytest
from scipy import stats

import lotta_widgets as lw
from lotta_widgets.model.feasible import feasible_range
from lotta_widgets.model.preparation import prepare
from lotta_widgets.model.settings import Settings
from studies import study, table

Prior = lw.CutoffPrior


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"cutoff": (60, 40)}, r"reversed.*feasible range, \d+ to \d+"),
        ({"cutoff": (200, 300)}, r"feasible range, \d+ to \d+"),
        ({"cutoff": (1, 60)}, r"feasible range, \d+ to \d+"),
        ({"cutoff": (40.2, 40.8)}, "no value of the score's grid"),
        ({"cutoff": (40, 60), "trim": (45, 90)}, "Widen the trim"),
        ({"trim": (48, 52)}, "Widen the trim"),
        ({"trim": (90, 10)}, "lower end first"),
        ({"eta": 0}, "between 0 and 1"),
        ({"eta": 1}, "between 0 and 1"),
        ({"eta": np.nan}, "finite number"),
        ({"eta": 20}, "write 0.2"),
        ({"cuttoff": 50}, "Did you mean 'cutoff'"),
        ({"model": "full"}, "'joint', 'treatment' or 'cut'"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_settings_are_refused_with_the_way_out(settings, words):
    with pytest.raises(lw.LottaError, match=words):
        lw.fit(study(), **settings)


def test_too_little_data_is_refused_with_what_lacks():
    with pytest.raises(lw.LottaError, match=r"48 rows.*n_min"):
        lw.fit(study(table(48)))
    with pytest.raises(lw.LottaError, match="too few rows of 'x' on one side"):
        lw.fit(study(table().query("x < 50")), cutoff=50)
    with pytest.raises(lw.LottaError, match="needs its cutoff"):
        lw.fit(study(treatment=None))


def test_bad_priors_are_refused():
    with pytest.raises(lw.LottaError, match="use 0 or more"):
        Prior.weights({50: 1, 51: -1})
    with pytest.raises(lw.LottaError, match="outside the cutoff interval"):
        Prior.spike(40, 60, at=70, mass=0.5)


@pytest.mark.parametrize("grid", [True, False])
def test_the_feasible_range_can_be_used_and_is_the_default(grid):
    found = study(table(grid=grid))
    assert prepare(found, Settings()).settings.cutoff == feasible_range(found)


@pytest.mark.parametrize(
    ("prior", "masses"),
    [
        (Prior.uniform(48, 51), [0.25] * 4),
        (Prior.beta(48, 51, 2, 5), stats.betabinom(3, 2, 5).pmf(range(4))),
        (Prior.spike(48, 51, at=49, mass=0.7), [0.1, 0.7, 0.1, 0.1]),
        (Prior.weights({51: 3, 48: 1, 49: 0}), [0.25, 0, 0, 0.75]),
    ],
)
def test_priors_on_a_grid(prior, masses):
    support = prepare(study(), Settings(cutoff=prior)).support
    np.testing.assert_allclose(support.histogram(np.arange(47.5, 52)), masses)
