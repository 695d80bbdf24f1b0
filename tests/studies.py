"""Small simulated studies for the tests."""

import numpy as np
import pandas as pd

import lotta_widgets as lw

COLUMNS = {"score": "x", "treatment": "t", "outcome": "y"}
QUICK = {"cutoff": (40, 60), "draws": 300, "seed": 1}
AWKWARD_NAMES = ["<script>alert(1)</script>", "=1+1", "50%_a&b", "$x$", '"); import os']


def table(n=600, seed=0, *, binary=False, grid=True):
    """Take-up jumps by 0.6 at a score of 50, and treatment adds 0.5 to the outcome."""
    rng = np.random.default_rng(seed)
    x = rng.integers(0, 100, n).astype(float) if grid else rng.uniform(0, 100, n)
    t = (rng.random(n) < 0.1 + x / 1000 + 0.6 * (x >= 50)).astype(int)
    mean = 0.2 + x / 1000 + 0.5 * t
    y = (rng.random(n) < mean).astype(int) if binary else (mean + rng.normal(0, 0.2, n)).round(4)
    return pd.DataFrame({"x": x, "t": t, "y": y})


def study(data=None, **options):
    return lw.Study(table() if data is None else data, **COLUMNS | options)


def dated():
    """The same study, with the cutoff on 20 February 2021."""
    rows = table()
    return rows.assign(x=pd.Timestamp("2021-01-01") + pd.to_timedelta(rows["x"], unit="D"))


def grouped():
    """Two sites, whose cutoffs are 50 and 56."""
    other = table(seed=1)
    return pd.concat([table().assign(site="a"), other.assign(site="b", x=other["x"] + 6)])


def assert_same_rows(one, other):
    assert (one.treated, one.grid, one.outcome_type) == (
        other.treated,
        other.grid,
        other.outcome_type,
    )
    np.testing.assert_array_equal(one.data.to_numpy(), other.data.to_numpy())


def only_note(found):
    assert len(found.notes) == 1, found.notes
    return found.notes[0]


def assert_same_draws(one, other):
    assert one.draws.posterior.keys() == other.draws.posterior.keys()
    for name, values in one.draws.posterior.items():
        np.testing.assert_array_equal(values, other.draws.posterior[name], err_msg=name)
