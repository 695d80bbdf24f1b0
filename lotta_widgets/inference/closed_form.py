"""Draws for an estimator that has a closed form at each cutoff."""

import math
from collections.abc import Mapping

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.draws import Draws, Jumps, Status
from lotta_widgets.model.design import Design
from lotta_widgets.model.estimands import EFFECT, ESTIMANDS, FIRST_STAGE, INTENTION_TO_TREAT

_LEAST_DRAWS = 1000


def cutoffs(design: Design, sampled: Draws | None) -> tuple[Floats, Status]:
    """(chain, draw) The cutoff of each draw to make: the sampler's, unless it is known."""
    settings, status = design.settings, sampled.status if sampled else "done"
    if sampled is not None and not design.known:
        return sampled.cutoff, status
    shape = settings.chains, max(settings.draws, math.ceil(_LEAST_DRAWS / settings.chains))
    if sampled is not None and status != "done":
        shape = (1, sampled.count)
    return np.full(shape, design.support.low), status


def draws(design: Design, sampled: Draws | None, ratios: Mapping[str, Jumps]) -> Draws:
    """From the jumps of the effect, and of any other estimands, at each of `cutoffs`.

    A draw beyond what is possible counts as at that bound, which moves no quantile within.
    """
    (cutoff, status), (a, b) = cutoffs(design, sampled), ratios[EFFECT.name].draws
    drawn = {EFFECT: a / b, FIRST_STAGE: b, INTENTION_TO_TREAT: a}
    drawn |= {ESTIMANDS[name]: np.divide(*one.draws) for name, one in ratios.items()}
    posterior = {
        one.name: values.clip(*one.bounds(design))
        for one, values in drawn.items()
        if one.applies(design)
    }
    return Draws(
        {EFFECT.name: posterior[EFFECT.name], "cutoff": cutoff} | posterior,
        status,
        planned=sampled.planned if sampled and status != "done" else cutoff.size,
        rests_on=foundation(design, sampled),
        ratios=ratios,
    )


def foundation(design: Design, sampled: Draws | None) -> tuple[Draws, ...]:
    """The draws whose faults are also those of the closed form's."""
    return () if design.known or sampled is None else (sampled,)
