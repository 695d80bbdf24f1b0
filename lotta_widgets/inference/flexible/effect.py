"""Draws of the effect under flexible curves, given draws of the cutoff."""

import math
from collections.abc import Callable, Hashable
from functools import lru_cache, partial

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.inference.core import Ratio
from lotta_widgets.inference.core.jump import uniforms
from lotta_widgets.inference.core.ratio import DIMENSIONS
from lotta_widgets.inference.draws import Draws, Jumps
from lotta_widgets.inference.flexible import cutoffs, sides
from lotta_widgets.model.design import Design

_LEAST_DRAWS = 1000
_RECENT_CUTOFFS = 3


def estimate(design: Design, sampled: Draws | None) -> Draws:
    """One draw for each of the sampler's. A known cutoff needs none of those.

    Raises:
        LottaError: If the rows cannot carry the curves.
    """
    settings, status = design.settings, sampled.status if sampled else "done"
    if design.known:
        length = max(settings.draws, math.ceil(_LEAST_DRAWS / settings.chains))
        shape = (settings.chains, length)
        if sampled is not None and status != "done":
            shape = (1, sampled.count)
        cutoff = np.full(shape, design.support.low)
    else:
        assert sampled is not None
        cutoff = sampled.posterior["cutoff"]
    fit = partial(_ratio, design) if status == "done" else _recent(design)
    # The seed alone picks the values, so that a change of units changes none. Their order goes by
    # the rows too, or one seed would tie the draws of any two fits together.
    values, order = np.random.default_rng([settings.seed or 0, *b"flexible"]), design.shuffler()
    jumps, influence = np.empty((2, cutoff.size)), np.zeros((2, design.n_rows))
    for node in cutoffs.nodes(design, cutoff, status):
        kept, ratio = fit(node.cutoff)
        uniform = uniforms(node.members.size, DIMENSIONS, values.random((DIMENSIONS, 1)))
        jumps[:, order.permutation(node.members)] = ratio.draw(uniform)
        influence[:, kept] += ratio.influence * (node.members.size / cutoff.size)
    found = Jumps(jumps.reshape(2, *cutoff.shape), influence)
    drawn = _within_bounds(design, *found.draws) | {"cutoff": cutoff}
    return Draws(
        {name: drawn[name] for name in variables(design)},
        status,
        planned=sampled.planned if sampled and status != "done" else cutoff.size,
        rests_on=foundation(design, sampled),
        jumps=found,
    )


def foundation(design: Design, sampled: Draws | None) -> tuple[Draws, ...]:
    """The draws whose faults are also those of the flexible ones."""
    return () if design.known or sampled is None else (sampled,)


def variables(design: Design) -> list[str]:
    """The names in the posterior."""
    return ["effect", "cutoff", *["compliance"] * design.models_treatment, "jump"]


def _ratio(design: Design, cutoff: float) -> tuple[Ints, Ratio]:
    """The outcome's jump over take-up's, both from the untreated side to the treated."""
    kept, both = sides.around(design, cutoff, adjusted=True)
    sign, columns = -1 if design.flipped else 1, (design.rows.outcome, design.rows.treatment)
    outcome, treatment = (None if one is None else sign * one[kept] for one in columns)
    return kept, Ratio.of(both, outcome, treatment)


def _within_bounds(design: Design, jump: Floats, compliance: Floats) -> dict[str, Floats]:
    """A draw beyond what is possible counts as at that bound, which moves no quantile within."""
    most = np.ptp(design.family.bounds)
    return {
        "effect": (jump / compliance).clip(-most, most),
        "compliance": compliance.clip(-1, 1),
        "jump": jump.clip(-most, most),
    }


_RECENT: dict[Hashable, Callable[[float], tuple[Ints, Ratio]]] = {}


def _recent(design: Design) -> Callable[[float], tuple[Ints, Ratio]]:
    """Previews share their curves, which η and the cutoff's prior do not change."""
    rules = design.settings.donut, design.flipped, design.ties_below, *design.adjust.items()
    if (fit := _RECENT.get(key := (design.rows, *rules))) is None:
        _RECENT.clear()
        fit = _RECENT[key] = lru_cache(_RECENT_CUTOFFS)(partial(_ratio, design))
    return fit
