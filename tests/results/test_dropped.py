"""Rows that a fit drops, for whichever column, are tested at the cutoff."""

import numpy as np
import pytest

import lotta_widgets as lw
from studies import study, table

OPTIONS = {"adjust": "age", "cluster": "site", "weights": "w"}


def fitted(lacking):
    """By column, the share of the rows that lack it below the cutoff and above."""
    rng = np.random.default_rng(1)
    rows = table(5000).assign(age=rng.normal(size=5000), w=rng.uniform(1, 2, 5000))
    rows["site"] = rng.integers(300, size=5000)
    for name, shares in lacking.items():
        rows[name] = rows[name].mask(rng.random(5000) < np.where(rows["x"] < 50, *shares))
    return lw.fit(study(rows, **OPTIONS), cutoff=50, seed=1)


def attrition(fit):
    return lw.validate(fit).query("test == 'attrition'").set_index("variable")


@pytest.mark.parametrize("name", ["y", "t", "age", "site", "w"])
def test_gaps_on_one_side_are_flagged(name):
    fit = fitted({name: (0.3, 0)})
    status, message = fit.checks().loc["rows_dropped", ["status", "message"]]
    assert (status, repr(name) in message, "`adjust`" in message) == ("warn", True, name == "age")
    found = attrition(fit).loc[name]
    assert (found["status"], found["rows"]) == ("warn", 5000)
    assert found["low"] < -0.3 < found["high"]


def test_gaps_on_both_sides_pass_and_are_also_tested_together():
    fit = fitted({"t": (0.1, 0.1), "age": (0.2, 0.2)})
    assert fit.checks().loc["rows_dropped", "status"] == "ok"
    assert attrition(fit)["status"].to_dict() == dict.fromkeys(
        ["y", "age", "t", "any column"], "ok"
    )
