"""Cut the knots' ranges into cells, within each of which one Gaussian fits the posterior."""

import math
from itertools import product
from typing import Any

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.compiled.jit import in_parallel
from lotta_widgets.inference.s4_variational import gaussian
from lotta_widgets.inference.s4_variational.takeup import DIMENSION, FIRST_KNOT
from lotta_widgets.model.design import Design

# A knot next to the cutoff lets a ramp stand in for the jump, which gives the posterior
# another shape. So short, middling and long knots are whitened apart from the start.
_FIRST_EDGES = np.array([0.0, 0.05, 0.3, 1.0])
# A jump between nearly flat curves, whose levels come from the data.
_FIRST_CENTRE = (0.0, 0.0, 0.0, 0.0, -0.8, -0.7, 0.0, 0.0)
# Further starts put the knots towards each corner of their cell. A fit that gains this many nats
# from one had been stuck.
_CORNERS, _STUCK = np.array(list(product((-1.0, 1.0), repeat=2))), 0.5
# A knot whose sd is below this share of its cell leaves room there for a mode that was missed.
_NARROW = 0.06
_PARTS = 4
# In each round, the narrow cells within this many nats of the best are cut. The first margins
# are wide, because a fit that is stuck in a minor mode understates its cell.
_MARGINS = (14, 10, 6, 5)
_MOST_CUTS = 120


def first_guess(cutoff: Floats, bins: Floats, design: Design) -> Any:
    """Unfitted components, with a row per candidate and a column per pair of cells.

    A neighbour's fit would be a quicker start, but can trap this one in a minor mode.
    """
    pairs = np.array(list(product(range(_FIRST_EDGES.size - 1), repeat=2)))
    components = np.zeros((cutoff.size, len(pairs)), gaussian.COMPONENT)
    components["candidate"], components["cutoff"] = np.indices((cutoff.size, 1))[0], cutoff[:, None]
    components["centre"], components["root"] = _FIRST_CENTRE, _small_root(design.n_rows)
    components["centre"][..., :2] = _levels(bins, design.settings.eta)[:, None]
    components["knot_start"] = _FIRST_EDGES[pairs]
    components["knot_width"] = np.diff(_FIRST_EDGES)[pairs]
    return components


def fitted(components: Any, bins: Floats, design: Design) -> Any:
    """Fit a table of components in place, and return it."""
    limits, eta = design.model_limits, design.settings.eta
    in_parallel(
        lambda rows: gaussian.fit(rows, components, bins, limits, eta), range(len(components))
    )
    return components


def restarted(components: Any, outside: Floats, bins: Floats, design: Design) -> Any:
    """Try other starts on the heaviest candidate, and pass what they find on to the rest.

    `outside` is each candidate's log weight from other sources.
    """
    log_mass = components["elbo"] + outside[:, None]
    lead = log_mass.max(axis=1).argmax(keepdims=True)
    starts = first_guess(components["cutoff"][lead, 0], bins[lead], design).repeat(len(_CORNERS), 0)
    starts["candidate"], starts["centre"][..., FIRST_KNOT:] = lead, _CORNERS[:, None]
    tried = fitted(starts, bins, design)
    best = np.take_along_axis(tried, tried["elbo"].argmax(axis=0, keepdims=True), axis=0)[0]
    stuck = best["elbo"] > components["elbo"][lead[0]] + _STUCK
    stuck &= best["elbo"] + outside[lead] > log_mass.max() - _MARGINS[0]
    if stuck.any():
        chosen = np.ix_(log_mass.max(axis=1) > log_mass.max() - _MARGINS[0], stuck)
        earlier, again = components[chosen], components[chosen]
        again["centre"], again["root"] = best["centre"][stuck], best["root"][stuck]
        again = fitted(np.ascontiguousarray(again), bins, design)
        components[chosen] = np.where(again["elbo"] > earlier["elbo"], again, earlier)
    return components


def resolved(components: Any, outside: Floats, bins: Floats, design: Design) -> Any:
    """Cut narrow components up, so that each of their modes gets a Gaussian of its own."""
    for margin in _MARGINS:
        log_mass = components["elbo"] + outside[components["candidate"].astype(int)]
        spread = _knot_spread(components)
        cut = np.flatnonzero((spread.min(axis=1) < _NARROW) & (log_mass > log_mass.max() - margin))
        if not cut.size:
            break
        cut = cut[np.argsort(-log_mass[cut])[:_MOST_CUTS]]
        parts = _cut_up(components[cut], spread[cut].argmin(axis=1), design.n_rows)
        components = np.append(np.delete(components, cut), fitted(parts, bins, design))
    return components


def _levels(bins: Floats, eta: float) -> Floats:
    """(candidates, 2) The first two coordinates, if each knot had its side's mean take-up."""
    _, size, mean, _ = np.moveaxis(bins, 2, 0)
    left, right = ((size * mean).sum(axis=2) / size.sum(axis=2)).T
    low = np.clip(left / (1 - eta), 0.02, 0.9)
    high = np.clip((1 - right) / ((1 - eta) * (1 - low)), 0.02, 0.9)
    return np.asarray(special.ndtri(np.column_stack([low, high])))


def _small_root(n_rows: int) -> Floats:
    return np.eye(DIMENSION) * min(3 / math.sqrt(n_rows), 0.3)


def _knot_spread(components: Any) -> Floats:
    """(components, 2) Each knot's sd as a share of its cell, sd(z) φ(z), as if by a probit."""
    z = components["centre"][:, FIRST_KNOT:]
    sd = np.sqrt((components["root"][:, FIRST_KNOT:] ** 2).sum(axis=2))
    return np.asarray(sd * np.exp(-z * z / 2) / math.sqrt(2 * math.pi))


def _cut_up(components: Any, side: Any, n_rows: int) -> Any:
    parts, row = components[:, None].repeat(_PARTS, axis=1), np.arange(components.size)
    width = components["knot_width"][row, side][:, None] / _PARTS
    parts["knot_width"][row, :, side] = width
    parts["knot_start"][row, :, side] += width * np.arange(_PARTS)
    parts["centre"][row, :, FIRST_KNOT + side] = 0.0
    parts["root"] = _small_root(n_rows)
    return parts
