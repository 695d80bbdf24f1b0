"""The difference between two fits of a collection."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.common.words import listing
from lotta_widgets.errors import LottaError
from lotta_widgets.model.estimands import Estimand
from lotta_widgets.results.collection import Collection
from lotta_widgets.results.joint import Joint
from lotta_widgets.results.jumps import CLEAR_IF_KNOWN
from lotta_widgets.results.parts import Parts
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate


class Contrast(NamedTuple):
    """One fit's flexible estimates less another's. `assumed` is that of `Overlap`."""

    estimates: dict[Estimand, Estimate]
    fits: tuple[Result, Result]
    assumed: bool


def of(fits: Collection, one: Any, other: Any, prob: float = 0.95) -> Contrast:
    """Raises LottaError if either label has no flexible estimate of an effect."""
    one, other = fits.find(one), fits.find(other)
    if one == other:
        raise LottaError(
            f"A contrast is of two {fits.noun}s. Name another beside {listing([one])}."
        )
    pair = _flexible(fits, one), _flexible(fits, other)
    if len({(fit.kind.per_unit, fit.kind.derivative) for fit in pair}) > 1:
        raise LottaError(
            f"The effect of a {pair[0].kind.name} design and that of a {pair[1].kind.name} one "
            "have different units. Fit both with one type of treatment, and as jumps or as kinks."
        )
    if isinstance(fits, Parts):  # from one set of draws, so that every pair agrees with the rest
        joint, labels = fits.joint, list(fits.results)
    else:
        joint, labels = Joint.of(pair, fits.study.record), [one, other]
        joint = replace(joint, jumps=joint.jumps * _directions(pair)[:, None, None])
    return Contrast(
        joint.differences(labels.index(one), labels.index(other), prob), pair, joint.assumed
    )


def _directions(pair: tuple[Result, Result]) -> Floats:
    """Without a first stage, as before a reform, chance chose the side. It takes the other's."""
    if pair[0].design.flipped == pair[1].design.flipped:
        return np.ones(2)
    stages = [fit.draws.first_stage for fit in pair]
    errors = [
        one.mean() / one.std() if fit.kind.has_first_stage else np.inf
        for fit, one in zip(pair, stages, strict=True)
    ]
    weaker = np.arange(2) == np.argmin(errors)
    return np.where(weaker & (min(errors) < CLEAR_IF_KNOWN), -1.0, 1.0)


def _flexible(fits: Collection, label: Any) -> Result:
    if (fit := fits.results.get(label)) is None:
        raise LottaError(f"{listing([label])} could not be fitted. {fits.refusals[label]}")
    if fit.robust is None:
        why = " ".join(fit.refusals.values()) or "Fit a study that has an outcome."
        raise LottaError(f"{listing([label])} has no flexible estimate of an effect. {why}")
    return fit.robust
