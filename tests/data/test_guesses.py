"""Only a column that jumps along the score is taken for the treatment."""

import numpy as np
import pandas as pd
import pytest

import lotta_widgets as lw
from lotta_widgets.data.roles import guesses


@pytest.mark.parametrize("rows", [200, 3000])
@pytest.mark.parametrize("slope", [0, 0.8], ids=["flat", "rising"])
def test_a_sharp_design_gets_no_treatment_but_by_rare_chance(rows, slope):
    table, rng = lw.datasets.scenario("1A", n=rows).data, np.random.default_rng(100)
    chance = 0.5 + slope * (table["x"].rank(pct=True) - 0.5)
    found = [guesses.columns_of(table.assign(male=rng.random(rows) < chance)) for _ in range(100)]
    assert found.count({"score": "x", "outcome": "y"}) >= 99


@pytest.mark.long
def test_many_columns_give_chance_no_more_room():
    rng = np.random.default_rng(0)
    for _ in range(10):
        table = pd.DataFrame(rng.random((1000, 40))).add_prefix("v")
        table[table.columns[20:]] = table[table.columns[20:]] < 0.5
        assert "treatment" not in guesses.columns_of(table)


def test_a_column_that_jumps_is_found_whatever_its_name():
    for seed in range(10):
        table = lw.datasets.scenario("2A", n=1000, seed=seed).data.rename(columns={"t": "grant"})
        table.insert(0, "male", table.index % 2)
        assert guesses.columns_of(table)["treatment"] == "grant"


def test_a_name_alone_makes_no_treatment_and_nor_does_an_outcome_that_jumps():
    table = lw.datasets.scenario("2A", n=1000).data.drop(columns="y")
    table = table.rename(columns={"t": "outcome"}).assign(treated_before=table.index % 2)
    assert guesses.columns_of(table) == {"score": "x", "outcome": "outcome"}
