"""Draws for an estimator that has a closed form at each cutoff."""

import math
from collections.abc import Mapping

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.draws import Draws, Jumps, Mixing, Status
from lotta_widgets.model.design import Design
from lotta_widgets.model.estimands import EFFECT, ESTIMANDS, FIRST_STAGE, INTENTION_TO_TREAT

_LEAST_DRAWS = 1000


def cutoffs(design: Design, sampled: Draws | None) -> tuple[Floats, Status]:
    """(chain, draw) The cutoff of each draw to make: the sampler's, unless it is known."""
    status = sampled.status if sampled else "done"
    if sampled is not None and not design.known:
        return sampled.cutoff, status
    size = (1, sampled.count) if sampled is not None and status != "done" else shape(design)
    return np.full(size, design.support.low), status


def shape(design: Design) -> tuple[int, int]:
    """The chains and draws of a finished fit that needs no sampler."""
    chains, least = design.settings.chains, design.settings.draws
    return chains, max(least, math.ceil(_LEAST_DRAWS / chains))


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
    found = Draws(
        {EFFECT.name: posterior[EFFECT.name], "cutoff": cutoff} | posterior,
        status,
        planned=sampled.planned if sampled and status != "done" else cutoff.size,
        rests_on=foundation(design, sampled),
        ratios=ratios,
    )
    if status != "done" or found.rests_on:
        return found
    return found.diagnosed(
        {name: Mixing.of_independent(one) for name, one in found.posterior.items()}
    )


def foundation(design: Design, sampled: Draws | None) -> tuple[Draws, ...]:
    """The draws whose faults are also those of the closed form's."""
    return (sampled,) if sampled and design.needs_sampler and not design.known else ()
