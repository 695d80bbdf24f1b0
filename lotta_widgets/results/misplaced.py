"""Whether the rows beside a known cutoff put the jump a few scores away from it.

Flexible curves cannot tell: they take the rows in between for a sharp bend.
"""

from typing import NamedTuple

import numpy as np

from lotta_widgets.model.design import Design

# The rows on each side that a line and a step are fitted to. The step is sought in the inner half.
_SHARE, _LEAST_ROWS, _LEAST_SCORES = 0.15, 100, 4
# By how much another step must lower the chi-square. A search among many places takes more.
_GAIN_OF_TIES, _GAIN_OF_SEARCH = 9.0, 14.0


class Misplaced(NamedTuple):
    """The cutoff that would suit the rows, and how many of them it puts on the other side.

    Attributes:
        only_ties: Whether those are just the rows whose score equals the given cutoff.
    """

    place: float
    rows: int
    only_ties: bool


def find(design: Design, cutoff: float, role: str) -> Misplaced | None:
    """Take-up may put the jump anywhere near. An outcome would find one in noise, but for ties."""
    values = getattr(design.rows, role)
    score, first, rows = np.unique(design.rows.score, return_index=True, return_counts=True)
    own = int(design.count_left(score, cutoff))
    if min(own, score.size - own) < _LEAST_SCORES:
        return None
    reach = max(_SHARE * design.n_rows, _LEAST_ROWS)
    low = min(int(np.searchsorted(first, first[own] - reach)), own - _LEAST_SCORES)
    high = max(int(np.searchsorted(first, first[own] + reach)), own + _LEAST_SCORES)
    near, own = slice(low, high), own - low
    sides = np.split(
        values[first[low] : first[high - 1] + rows[high - 1]], [rows[near][:own].sum()]
    )
    if np.ptp(np.concatenate(sides)) == 0:
        return None
    mean = (np.add.reduceat(values, first) / rows)[near]
    score, rows = score[near], rows[near]

    # Least squares on each score's mean, with a step before the score numbered 1, 2, and so on.
    # A dose has so little noise that a bend at the cutoff would pass for a step beside it.
    terms = [
        np.ones(score.size),
        score - cutoff,
        *[(score - cutoff).clip(0)] * design.kind.per_unit,
    ]
    root = np.sqrt(rows)[:, None]
    basis = np.linalg.qr(np.column_stack(terms) * root)[0] / root
    residual = mean - basis @ (rows * mean @ basis)
    left, left_residual = (np.cumsum(rows * one)[:-1] for one in (1, residual))
    explained = (np.cumsum(rows[:, None] * basis, axis=0)[:-1] ** 2).sum(axis=1)
    gain = left_residual**2 / np.maximum(left - explained, 1e-9)

    tied = own - 1 if design.ties_below else own
    other_ties = own + (-1 if design.ties_below else 1) if score[tied] == cutoff else own
    sought = np.arange(own - own // 2, own + (score.size - own) // 2 + 1)
    steps = sought if role == "treatment" else np.array([own, other_ties])
    best = int(steps[gain[steps - 1].argmax()])
    # A shock that a score's rows share, or a bend, scatters the means more than the rows explain.
    scatter = (rows @ residual**2 - gain[best - 1]) / (score.size - 3)
    noise = max(scatter, *(side.var() for side in sides))
    needed = _GAIN_OF_TIES if best == other_ties else _GAIN_OF_SEARCH
    if gain[best - 1] - gain[own - 1] <= needed * noise:
        return None
    moved = int(abs(left[best - 1] - left[own - 1]))
    return Misplaced(float(score[best - design.ties_below]), moved, best == other_ties)
