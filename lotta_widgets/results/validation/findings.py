"""What a test of the design gives, and the flexible jump that most of them rest on."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data.sample import Sample
from lotta_widgets.errors import LottaError, reason
from lotta_widgets.inference.flexible import effect
from lotta_widgets.model.design import Design, Scale
from lotta_widgets.model.families import FAMILIES
from lotta_widgets.model.support import Support
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.results.result import Result

LEVEL = 0.05
Z = -special.ndtri(LEVEL / 2)


class Finding(NamedTuple):
    """A row of `validate`. Its cutoff is a number."""

    test: str
    variable: str
    cutoff: float
    rows: int | None = None
    jump: float = math.nan
    low: float = math.nan
    high: float = math.nan
    p_value: float = math.nan
    status: str = "skipped"
    note: str = ""
    donut: float = math.nan

    def judged(self, p: float, trouble: str, fine: str) -> "Finding":
        status, note = ("warn", trouble) if p < LEVEL else ("ok", fine)
        return self._replace(p_value=float(p), status=status, note=note)

    def with_draws(self, draws: Floats, rows: int) -> "Finding":
        """Their median and 95% interval, and a p-value that is under 0.05 if that misses 0."""
        low, jump, high = map(float, np.quantile(draws, [LEVEL / 2, 0.5, 1 - LEVEL / 2]))
        error = (jump - low if jump > 0 else high - jump) / Z
        p = float(2 * special.ndtr(-abs(jump) / error)) if error else float(jump == 0)
        return self._replace(rows=rows, jump=jump, low=low, high=high, p_value=p)

    def tried(self, run: Callable[["Finding"], "Finding"]) -> "Finding":
        """What `run` makes of it, or else why that could not be done."""
        try:
            return run(self)
        except LottaError as refusal:
            return self._replace(note=reason(refusal))

    @property
    def error(self) -> float:
        return (self.high - self.low) / (2 * Z)


class Part(NamedTuple):
    findings: list[Finding]
    picture: Picture | None = None


def jump_in(result: Result, rows: Sample, values: Any, at: float | None = None) -> Floats:
    """Draws of the jump in any column, from below to above, with the rows' clusters and weights.

    They are averaged over the cutoff's posterior or, for a placebo, are those `at` one place.
    """
    design, values = result.design, np.asarray(values, dtype=float)
    if np.unique(values).size < 2:
        raise LottaError("Does not apply: the column does not vary in these rows.")
    sharp: Design = replace(
        design,
        variant="sharp",
        rows=replace(rows, treatment=None, outcome=values, adjust=None),
        family=FAMILIES["binary" if np.isin(values, (0, 1)).all() else "continuous"],
        scaling=design.scaling._replace(treatment=Scale(0.0, 1.0)),
    )
    if at is not None:
        support, settings = Support(np.array([at]), np.zeros(1)), replace(design.settings, donut=0)
        sharp = replace(sharp, known=True, support=support, settings=settings)
    return effect.estimate(sharp, result.sampled).posterior["jump"]
