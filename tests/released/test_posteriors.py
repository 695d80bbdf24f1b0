"""The paper's model keeps its numbers."""

import json

import numpy as np
import pytest

from released import posteriors

REFERENCE = json.loads(posteriors.RECORD.read_text())
# 8,000 draws are worth well over this many independent ones.
EFFECTIVE_DRAWS, STANDARD_ERRORS = 1500, 4


@pytest.mark.parametrize("case", posteriors.CASES)
def test_the_posterior_equals_its_reference(case):
    draws = posteriors.sample(case, draws=2000, seed=1)
    assert draws.keys() == REFERENCE[case].keys()
    for name, marks in REFERENCE[case].items():
        for value, p in marks:
            error = np.sqrt(max(p * (1 - p), 0.01) / EFFECTIVE_DRAWS)
            found = np.mean(draws[name] <= value)
            assert found == pytest.approx(p, abs=STANDARD_ERRORS * error), f"P({name} <= {value})"
