"""Only a column that jumps along the score is taken for the treatment."""

import numpy as np
import pytest

import lotta_widgets as lw
from lotta_widgets.data.roles import guesses


@pytest.mark.parametrize("rows", [200, 3000])
@pytest.mark.parametrize("slope", [0, 0.8], ids=["flat", "rising"])
def test_a_sharp_design_gets_no_treatment(rows, slope):
    for seed in range(10):
        table = lw.datasets.scenario("1A", n=rows, seed=seed).data
        chance = 0.5 + slope * (table["x"].rank(pct=True) - 0.5)
        table["male"] = np.random.default_rng(seed + 100).random(rows) < chance
        assert guesses.columns_of(table) == {"score": "x", "outcome": "y"}


def test_a_column_that_jumps_is_found_whatever_its_name():
    for seed in range(10):
        table = lw.datasets.scenario("2A", n=1000, seed=seed).data.rename(columns={"t": "grant"})
        table.insert(0, "male", table.index % 2)
        assert guesses.columns_of(table)["treatment"] == "grant"


def test_a_name_alone_makes_no_treatment_and_nor_does_an_outcome_that_jumps():
    table = lw.datasets.scenario("2A", n=1000).data.drop(columns="y")
    table = table.rename(columns={"t": "outcome"}).assign(treated_before=table.index % 2)
    assert guesses.columns_of(table) == {"score": "x", "outcome": "outcome"}
