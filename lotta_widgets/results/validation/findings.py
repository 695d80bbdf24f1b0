"""What a test of the design gives, and the flexible jump that most of them rest on."""

import math
from collections.abc import Callable
from typing import NamedTuple

from scipy import special

from lotta_widgets.common.arrays import Floats
from lotta_widgets.errors import LottaError, reason
from lotta_widgets.results import jumps
from lotta_widgets.results.panels.pictures import Picture

LEVEL = 0.05
Z = -special.ndtri(LEVEL / 2)


class Finding(NamedTuple):
    """A row of `validate`. Its cutoff is a number, and its `advice` ends the row's note."""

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
    advice: str = ""

    def judged(self, p: float, trouble: str, fine: str, advice: str = "") -> "Finding":
        status, note, advice = ("warn", trouble, advice) if p < LEVEL else ("ok", fine, "")
        return self._replace(p_value=float(p), status=status, note=note, advice=advice)

    @property
    def message(self) -> str:
        return f"{self.note} {self.advice}".strip()

    def with_draws(self, draws: Floats, rows: int) -> "Finding":
        """Their median and 95% interval, and a p-value that is under 0.05 if that misses 0."""
        low, jump, high, p = jumps.tested(draws)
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
