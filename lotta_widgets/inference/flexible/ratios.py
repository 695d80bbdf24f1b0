"""Draws of ratios of jumps under flexible curves, given draws of the cutoff."""

from collections.abc import Callable, Hashable, Iterable
from functools import lru_cache, partial

import numpy as np

from lotta_widgets.common.arrays import Ints
from lotta_widgets.inference import closed_form
from lotta_widgets.inference.core import Ratio, blurred
from lotta_widgets.inference.core.jump import uniforms
from lotta_widgets.inference.core.ratio import DIMENSIONS
from lotta_widgets.inference.draws import Draws, Jumps
from lotta_widgets.inference.flexible import cutoffs, sides
from lotta_widgets.model.design import Design
from lotta_widgets.model.estimands import EFFECT, Estimand

_RECENT_RATIOS = 4
_RECENT: dict[Hashable, Callable[[Estimand, float], tuple[Ints, Ratio]]] = {}


def estimate(design: Design, sampled: Draws | None, asked: Iterable[Estimand] = (EFFECT,)) -> Draws:
    """One draw for each of the sampler's. A known cutoff needs none of those.

    Raises:
        LottaError: If the rows cannot carry the curves.
    """
    ratios = {one.name: jumps(design, sampled, one) for one in asked}
    return closed_form.draws(design, sampled, ratios)


def jumps(design: Design, sampled: Draws | None, estimand: Estimand) -> Jumps:
    """p(a, b) = Σ_k w_k p(a, b | c_k), over the nodes c_k of the cutoff's draws, of weight w_k."""
    cutoff, status = closed_form.cutoffs(design, sampled)
    fit = partial(_ratio, design) if status == "done" else _recent(design)
    # The seed alone picks the values, so that a change of units changes none. Their order goes by
    # the rows too, or one seed would tie the draws of any two fits together.
    values = np.random.default_rng([design.settings.seed or 0, *b"flexible"])
    order = design.shuffler()
    drawn, influence = np.empty((2, cutoff.size)), np.zeros((2, design.n_rows))
    for node in cutoffs.nodes(design, cutoff, status):
        kept, ratio = fit(estimand, node.cutoff)
        uniform = uniforms(node.members.size, DIMENSIONS, values.random((DIMENSIONS, 1)))
        drawn[:, order.permutation(node.members)] = ratio.draw(uniform)
        influence[:, kept] += ratio.influence * (node.members.size / cutoff.size)
    return Jumps(drawn.reshape(2, *cutoff.shape), influence)


def _ratio(design: Design, estimand: Estimand, cutoff: float) -> tuple[Ints, Ratio]:
    """Both jumps are from the untreated side to the treated."""
    assert estimand.columns is not None
    kept, both = sides.around(design, cutoff, adjusted=True)
    sign, columns = -1 if design.flipped else 1, estimand.columns(design)
    numerator, denominator = (None if one is None else sign * one[kept] for one in columns)
    if design.rows.above is not None and denominator is not None:
        return kept, blurred.ratio(both, numerator, denominator, design.rows.above[kept])
    return kept, Ratio.of(both, numerator, denominator, design.kind.derivative)


def _recent(design: Design) -> Callable[[Estimand, float], tuple[Ints, Ratio]]:
    """Previews share their curves, which η and the cutoff's prior do not change."""
    rules = design.settings.donut, design.settings.horizon, design.flipped, design.ties_below
    if (fit := _RECENT.get(key := (design.rows, *rules, *design.adjust.items()))) is None:
        _RECENT.clear()
        fit = _RECENT[key] = lru_cache(_RECENT_RATIOS)(partial(_ratio, design))
    return fit
