"""A cohort that is followed until a stroke. `datasets.cohort` states its truths."""

import numpy as np
import pandas as pd

_PEOPLE, _SEED = 40_000, 140
_THRESHOLD, _YEARS = 140, 8


def draw() -> pd.DataFrame:
    rng = np.random.default_rng(_SEED)
    systolic = np.rint(rng.normal(_THRESHOLD, 15, _PEOPLE).clip(100, 180))
    excess, frailty, woman = (
        (systolic - _THRESHOLD) / 40,
        rng.random(_PEOPLE),
        rng.random(_PEOPLE) < 0.5,
    )
    age = np.rint(rng.normal(74 - 12 * frailty + 3 * excess, 7))
    treated = frailty < 0.15 + 0.1 * excess + 0.5 * (excess >= 0)
    hazard = 0.14 * np.exp(0.6 * excess + 0.03 * (age - 68))
    stroke = rng.exponential(1 / (hazard * np.where(treated, np.where(woman, 0.4, 0.8), 1)))
    leaves = np.minimum(rng.exponential(np.where(treated, 12, 25)), _YEARS)
    pressure = np.rint(rng.normal(40 + 0.7 * systolic - 8 * treated, 12))
    return pd.DataFrame(
        {
            "systolic": systolic,
            "drug": treated.astype(int),
            "years": np.ceil(100 * np.minimum(stroke, leaves)) / 100,
            "stroke": (stroke <= leaves).astype(int),
            "pressure": np.where(rng.random(_PEOPLE) < 0.2, np.nan, pressure),
            "fall": (rng.random(_PEOPLE) < 0.15 + 0.004 * (age - 68)).astype(int),
            "sex": np.where(woman, "woman", "man"),
            "age": age,
        }
    )
