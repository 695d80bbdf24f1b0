"""The posterior's take-up and outcome curves, and their pointwise quantiles."""

from collections.abc import Iterable, Mapping

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data.sample import within
from lotta_widgets.inference.draws import Draws
from lotta_widgets.inference.flexible.bands import FlexibleCurve
from lotta_widgets.model.curves import gate, takeup_side
from lotta_widgets.model.design import Design
from lotta_widgets.model.units import SIDES

_CELLS_AT_ONCE = 500_000
_ENDS = ("low", "median", "high")


class Curves:
    """A posterior's curves at some scores. Each has a row per draw and a column per score."""

    def __init__(self, design: Design, posterior: Mapping[str, Floats], scores: Floats) -> None:
        self._design, self._posterior = design, posterior
        self._cutoff = posterior["cutoff"].reshape(-1, 1)
        self._offset, self._right = scores - self._cutoff, design.is_right(scores, self._cutoff)

    def treatment(self) -> Floats:
        design, right = self._design, self._right
        if not design.models_treatment:
            return np.asarray(right != design.flipped, dtype=float)
        heights = [self._sided(f"takeup_at_{place}") for place in ("cutoff", "knot", "end")]
        reach = np.abs(np.where(right, design.limits.highest, design.limits.lowest) - self._cutoff)
        return np.asarray(takeup_side(np.abs(self._offset), heights, self._sided("knot"), reach))

    def outcome(self) -> Floats:
        coefficients = map(self._sided, ("intercept", "slope", "quadratic", "cubic"))
        return np.asarray(self._design.family.mean(self._offset, coefficients, self._opening()))

    def noise_sd(self) -> Floats:
        inner, outer = self._sided("noise_sd"), self._sided("tail_noise_sd")
        opening = self._opening()
        return np.asarray(((1 - opening) / inner**2 + opening / outer**2) ** -0.5)

    def _sided(self, name: str) -> Floats:
        left, right = (self._posterior[f"{name}_{side}"].reshape(-1, 1) for side in SIDES)
        return np.where(self._right, right, left)

    def _opening(self) -> Floats:
        unit = self._design.scaling.score.unit
        return np.asarray(gate(np.abs(self._offset) / unit, self._sided("window") / unit))


def thin(posterior: Mapping[str, Floats], most: int) -> dict[str, Floats]:
    """At most `most` draws, taken evenly from all chains."""
    count = posterior["cutoff"].size
    chosen = np.linspace(0, count - 1, min(most, count)).astype(int)
    return {name: values.ravel()[chosen] for name, values in posterior.items()}


def bands(design: Design, draws: Draws, scores: Floats, prob: float) -> dict[str, Floats]:
    """The columns of `Fit.bands`. The model says nothing of scores beyond its rows."""
    limits, columns = design.limits, dict[str, Floats]()
    slack = 1e-6 * (limits.highest - limits.lowest)
    fitted = within(scores, (limits.lowest - slack, limits.highest + slack))
    for role in ("treatment", "outcome")[: 1 + design.models_outcome]:
        rows = np.where(fitted, quantiles(design, draws, role, scores, prob, draws.count), np.nan)
        columns |= {f"{role}_{end}": row for end, row in zip(_ENDS, rows, strict=True)}
    return columns


def quantiles(
    design: Design, draws: Draws, role: str, scores: Floats, prob: float, most: int
) -> Floats:
    """The low, median and high rows of the `treatment` or `outcome` curve, from `most` draws."""
    levels, count = [(1 - prob) / 2, 0.5, (1 + prob) / 2], min(most, draws.count)
    parts = np.array_split(scores, 1 + scores.size * count // _CELLS_AT_ONCE)
    if design.curves == "flexible" and getattr(design.rows, role) is not None:
        curves: Iterable[Floats] = map(FlexibleCurve(design, draws, role, count), parts)
    else:
        posterior = thin(draws.posterior, count)
        curves = (getattr(Curves(design, posterior, part), role)() for part in parts)
    return np.hstack([_column_quantiles(values, levels) for values in curves])


def _column_quantiles(values: Floats, levels: list[float]) -> Floats:
    # Equal to np.quantile, whose partial sorts take several times as long as one full sort.
    ordered = np.sort(values.T, axis=1)
    place = np.array(levels) * (len(values) - 1)
    below, above = ordered[:, np.floor(place).astype(int)], ordered[:, np.ceil(place).astype(int)]
    return np.asarray((below + (above - below) * (place % 1)).T)
