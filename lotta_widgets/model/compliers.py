"""What compliers are like, as ratios of jumps (Imbens and Rubin 1997; Abadie 2003).

They are estimated on request, and so are not registered.
"""

import math

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.model.design import Design
from lotta_widgets.model.estimands import Estimand

# The take-up at the cutoff is that of this share of the rows, on each side.
_NEAR = 0.1


def _applies(design: Design) -> bool:
    return design.models_outcome and design.kind.has_compliers


def _treated(design: Design) -> Floats:
    if design.rows.treatment is not None:
        return design.rows.treatment
    return np.asarray(
        design.is_right(design.rows.score, design.support.low) != design.flipped, float
    )


def _times(design: Design, factor: Floats) -> Floats:
    assert design.rows.outcome is not None
    return design.rows.outcome * factor


def _never_negative(design: Design) -> bool:
    assert design.rows.outcome is not None
    return design.family.bounds[0] >= 0 or design.rows.outcome.min() >= 0


def _range(design: Design) -> tuple[float, float]:
    low, high = design.family.bounds
    return max(low, 0.0) if _never_negative(design) else low, high


UNTREATED = Estimand(
    "untreated",
    "Without treatment",
    "Mean {outcome} without {treatment}",
    applies=_applies,
    bounds=_range,
    columns=lambda design: (_times(design, _treated(design) - 1), design.rows.treatment),
)
TREATED = Estimand(
    "treated",
    "With treatment",
    "Mean {outcome} with {treatment}",
    applies=_applies,
    bounds=_range,
    columns=lambda design: (_times(design, _treated(design)), design.rows.treatment),
)
RATIO = Estimand(
    "ratio",
    "Ratio",
    "Mean {outcome} with {treatment}, over that without",
    applies=lambda design: _applies(design) and _never_negative(design),
    bounds=lambda _: (0.0, math.inf),
    columns=lambda design: (_times(design, _treated(design)), _times(design, _treated(design) - 1)),
)


def mean_of(name: str, values: Floats, cutoff: float) -> Estimand:
    """Of a covariate w that has a value in each of a design's rows.

    It is the jump in w (t − p) over that in t. Any p would do, since w itself does not jump. The
    take-up at the cutoff lets the treated and the untreated both speak.
    """

    def columns(design: Design) -> tuple[Floats, Floats | None]:
        treated, split = _treated(design), int(design.count_left(design.rows.score, cutoff))
        near = max(int(_NEAR * min(split, treated.size - split)), 1)
        return values * (
            treated - treated[max(split - near, 0) : split + near].mean()
        ), design.rows.treatment

    ends = float(values.min()), float(values.max())
    return Estimand(name, name, "", _applies, lambda _: ends, columns)
