"""A register of hip replacements. `datasets.register` states its truths."""

import numpy as np
import pandas as pd
from scipy import special

_SEED, _LIMITS, _WITH_RULE, _EFFECT = 65, (60, 65, 70, 75), 0.6, 4


def draw(hospitals: int, seed: int) -> pd.DataFrame:
    """With each hospital's true `age_limit`, or NaN, which no real register has."""
    rng = np.random.default_rng([_SEED, seed])
    limit = np.where(rng.random(hospitals) < _WITH_RULE, rng.choice(_LIMITS, hospitals), np.nan)
    level, slope = rng.normal(-1.3, 0.6, hospitals), rng.uniform(0.02, 0.07, hospitals)
    share, quality = rng.uniform(0.25, 0.75, hospitals), rng.normal(0, 1.5, hospitals)
    own = np.repeat(np.arange(hospitals), 25 + rng.lognormal(4.7, 0.6, hospitals).astype(int))
    age = np.rint(rng.normal(68, 9, own.size)).clip(35, 99)
    usual = special.expit(level[own] + slope[own] * (age - 68))
    # Surgeons cement for the frail, who recover less well whatever is done.
    fitness, woman = rng.random(own.size), rng.random(own.size) < 0.6
    cemented = fitness < usual + (1 - usual) * share[own] * (age >= limit[own])
    score = 31 + quality[own] - 0.12 * (age - 68) - 0.003 * (age - 68) ** 2 - woman
    score += _EFFECT * cemented + 3.5 * special.ndtri(fitness) + rng.normal(0, 2, own.size)
    return pd.DataFrame(
        {
            "hospital": [f"H{number + 1:0{len(str(hospitals))}}" for number in own],
            "age": age,
            "sex": np.where(woman, "woman", "man"),
            "cemented": cemented.astype(int),
            "hip_score": score.round(1),
            "age_limit": limit[own],
        }
    )
