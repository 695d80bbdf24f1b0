"""Cut the knots' ranges into cells, within each of which one Gaussian fits the posterior."""

import math
from itertools import product
from typing import Any

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.compiled.jit import in_parallel
from lotta_widgets.inference.s4_variational import gaussian
from lotta_widgets.inference.s4_variational.takeup import DIMENSION, FIRST_KNOT
from lotta_widgets.model.design import Design

# A knot next to the cutoff lets a ramp stand in for the jump, which gives the posterior
# another shape. So short, middling and long knots are whitened apart from the start.
_FIRST_EDGES = np.array([0.0, 0.05, 0.3, 1.0])
# A jump in the middle of flat curves.
_FIRST_CENTRE = (-0.6, -0.3, 0.0, 0.0, -0.8, -0.7, 0.0, 0.0)
# A knot whose sd is below this share of its cell leaves room there for a mode that was missed.
_NARROW = 0.06
_PARTS = 4
# In each round, the narrow cells within this many nats of the best are cut. The first margins
# are wide, because a fit that is stuck in a minor mode understates its cell.
_MARGINS = (14, 10, 6, 5)
_MOST_CUTS = 120


def first_guess(n_candidates: int, n_rows: int) -> Any:
    """Unfitted components, with a row per candidate and a column per pair of cells."""
    pairs = np.array(list(product(range(_FIRST_EDGES.size - 1), repeat=2)))
    components = np.zeros((n_candidates, len(pairs)), gaussian.COMPONENT)
    components["centre"], components["root"] = _FIRST_CENTRE, _small_root(n_rows)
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


def resolved(components: Any, outside: Floats, bins: Floats, design: Design) -> Any:
    """Cut narrow components up. `outside` is each candidate's log weight from other sources."""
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


def _small_root(n_rows: int) -> Floats:
    return np.eye(DIMENSION) * min(3 / math.sqrt(n_rows), 0.3)


def _knot_spread(components: Any) -> Floats:
    """Each knot's sd as a share of its cell, taking the link for a probit."""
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
