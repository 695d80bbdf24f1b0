"""Tables with the columns of three published studies, and roughly their findings."""

import numpy as np
import pandas as pd


def art() -> pd.DataFrame:
    """Therapy starts below 355, and raises retention by 0.55. The last two quarters lack it."""
    n, rng = 11_000, np.random.default_rng(4)
    cd4, female = np.floor(1000 * rng.beta(1.5, 2.7, n)), rng.random(n) < 0.7
    art = rng.random(n) < 0.14 - cd4 / 12_000 + (cd4 < 355) * np.where(female, 0.36, 0.15)
    quarter = rng.choice(["2011q3", "2011q4", "2012q1", "2012q2", "2012q3", "2012q4"], n)
    retained = rng.random(n) < 0.25 + 0.55 * art
    return pd.DataFrame(
        {
            "cd4": cd4,
            "qtr_test": quarter,
            "female": female.astype(int),
            "agecat": rng.choice(["18 to <25 yrs", "25 to <35 yrs", "35+ yrs"], n),
            "art_6m": art.astype(int),
            "visit_test_6_18": np.where(quarter < "2012q3", retained, np.nan),
            "test_6_12": (rng.random(n) < 0.17 + 0.3 * art).astype(int),
        }
    )


def rebp() -> pd.DataFrame:
    """Longer benefits from 50 add 15 weeks for men and 70 for women, some of whom wait for them."""
    n, rng = 29_000, np.random.default_rng(2)
    month, period, female = rng.integers(-48, 48, n), rng.random(n) < 0.5, rng.random(n) < 0.33
    waits = period & female & (month < 0) & (rng.random(n) < 0.8 * np.exp(month / 14))
    month = np.where(waits, rng.geometric(0.2, n) - 1, month)
    mean = 16 + month / 30 + period * (month >= 0) * np.where(female, 70, 15) + 80 * waits
    duration = rng.gamma(0.6, mean / 0.6).round(1)
    return pd.DataFrame(
        {"age": 50 + month / 12, "period": period, "female": female, "duration": duration}
    )


def swiss_religion() -> pd.DataFrame:
    """A share that jumps by 0.7 at a border, and lowers three votes by 13, 6 and 5 points."""
    n, rng = 509, np.random.default_rng(1)
    side = np.where(rng.random(n) < 0.75, 66, -28)
    distance = side * rng.beta(0.9, 1.4, n)
    distance = (distance + 0.1 * np.sign(side)).round(1)
    share = rng.normal(np.where(distance > 0, 0.8, 0.1), 0.09).clip(0, 1)
    left_wing = rng.normal(0, 2.5, n)
    votes = {
        name: rng.normal(level + effect * share + distance / 50 + left_wing, 2)
        for name, level, effect in (("pfl", 50, -13), ("pfi", 53, -6), ("pfr", 44, -5))
    }
    return pd.DataFrame({"borderdis": distance, "prot1980s": share, **votes})


BY_NAME = {one.__name__: one for one in (art, rebp, swiss_religion)}
