"""The patients of the simulated clinic."""

import numpy as np
import pandas as pd


def draw() -> pd.DataFrame:
    """The same table every time. `datasets.clinic` gives its truth."""
    n, rng = 7000, np.random.default_rng(353)
    cd4 = np.ceil(999 * rng.beta(1.7, 3.2, n))
    takeup = np.where(
        cd4 < 355, np.interp(cd4, [0, 355], [0.64, 0.52]), np.interp(cd4, [355, 900], [0.17, 0.05])
    )
    art = rng.random(n) < takeup
    retained = rng.random(n) < 0.33 + 0.5 * art - 0.0001 * (cd4 - 355)
    retained = np.where(rng.random(n) < 0.05, np.nan, retained)
    age, female = np.rint(rng.normal(36 - cd4 / 200, 9).clip(16)), rng.random(n) < 0.7
    return pd.DataFrame(
        {"cd4": cd4, "art": art, "retained": retained, "age": age, "female": female}
    )
