"""Pointwise quantiles of the take-up and outcome curves."""

from collections.abc import Mapping

import numpy as np

from lotta_widgets.model import curves
from lotta_widgets.model.arrays import Floats
from lotta_widgets.model.design import Design

_CELLS_AT_ONCE = 500_000


def thin(posterior: Mapping[str, Floats], most: int) -> dict[str, Floats]:
    """At most `most` draws, taken evenly from all chains."""
    count = posterior["cutoff"].size
    chosen = np.linspace(0, count - 1, min(most, count)).astype(int)
    return {name: values.ravel()[chosen] for name, values in posterior.items()}


def quantiles(
    design: Design, posterior: Mapping[str, Floats], name: str, scores: Floats, prob: float
) -> Floats:
    """The low, median and high rows of the `takeup` or `outcome` curve, a column per score."""
    curve = curves.takeup if name == "takeup" else curves.outcome
    levels = [(1 - prob) / 2, 0.5, (1 + prob) / 2]
    pieces = 1 + scores.size * posterior["cutoff"].size // _CELLS_AT_ONCE
    return np.hstack(
        [
            _column_quantiles(curve(design, posterior, part), levels)
            for part in np.array_split(scores, pieces)
        ]
    )


def _column_quantiles(values: Floats, levels: list[float]) -> Floats:
    # Equal to np.quantile, whose partial sorts take several times as long as one full sort.
    ordered = np.sort(values.T, axis=1)
    place = np.array(levels) * (len(values) - 1)
    below, above = ordered[:, np.floor(place).astype(int)], ordered[:, np.ceil(place).astype(int)]
    return np.asarray((below + (above - below) * (place % 1)).T)
