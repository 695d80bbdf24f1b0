"""Binned rows, which need no fit. No bin is so small that it would give single rows away."""

import math
from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.data import ScoreAxis
from lotta_widgets.results.panels.registry import Scene

LEAST_ROWS = 5
# In print, a side's outermost bin takes in a tail that is this thin and would stretch it so far.
_TAIL, _STRETCH = 0.03, 1.3
# Unless its bins were asked for, it has from so few to so many, and none far under their mean size.
_FEWEST_BINS, _MOST_BINS, _LEAST_OF_MEAN = 6, 20, 0.25


class Bins(NamedTuple):
    """From left to right: each bin's lowest, highest and mean score, its rows and their mean.

    The mean is weighted. Its standard `error` allows for clusters, and is NaN if there is one.
    """

    low: Floats
    high: Floats
    score: Floats
    rows: Ints
    mean: Floats
    error: Floats


def along_score(axis: ScoreAxis, low: float, high: float, n_bins: int) -> Floats:
    """Edges of about `n_bins` equal bins. On a grid each holds a whole number of its values."""
    if axis.step is None:
        return np.linspace(low, high, n_bins + 1)
    first, last = (round((end - axis.origin) / axis.step) for end in (low, high))
    values = last - first + 1
    per_bin = math.ceil(values / n_bins)
    index = first - 0.5 + per_bin * np.arange(math.ceil(values / per_bin) + 1)
    return np.asarray(axis.origin + axis.step * index, dtype=float)


def binned(scene: Scene, values: Floats) -> Bins:
    """A column in bins of the scene's span. Sparse bins are joined, or else left out.

    No bin straddles the modal cutoff or an end of the trim or donut. On a screen only the nearest
    edge moves to each, so the other bins hold still while a slider moves.
    """
    score, breaks = scene.study.rows.score, list[tuple[float, int]]()
    if scene.trim:
        breaks += zip(scene.trim, _rows_within(score, scene.trim), strict=True)
    if scene.result:
        cutoff, design = scene.result.modal_cutoff, scene.result.design
        breaks.append((cutoff, int(design.count_left(score, cutoff))))
        if radius := design.settings.donut:
            rims = cutoff - radius, cutoff + radius
            breaks += zip(rims, design.outside_donut(score, cutoff), strict=True)
    first, last = _rows_within(score, scene.span)
    if scene.in_print:
        regular = _from_cutoff(scene, first, last)
    else:
        places = along_score(scene.study.axis, *scene.span, scene.n_bins)
        moved = [int(np.abs(places - place).argmin()) for place, _ in breaks]
        regular = np.searchsorted(score, np.delete(places, [0, places.size - 1, *moved]))

    cuts = [first]
    for wall in np.unique(np.clip([last, *(row for _, row in breaks)], first, last)):
        for row in regular[regular <= wall - LEAST_ROWS]:
            if row >= cuts[-1] + LEAST_ROWS:
                cuts.append(row)
        cuts += [wall] * int(wall > cuts[-1])
    starts, rows = np.array(cuts[:-1]), np.diff(cuts)
    sample, shown = scene.study.rows, slice(first, last)
    weights = np.ones(last - first) if sample.weights is None else sample.weights[shown]
    shares = weights / np.repeat(np.add.reduceat(weights, starts - first), rows)
    place, mean = (np.add.reduceat(shares * one[shown], starts - first) for one in (score, values))
    influence = shares * (values[shown] - np.repeat(mean, rows))
    error = _errors(influence, rows, None if sample.cluster is None else sample.cluster[shown])
    low, high = score[starts], score[starts + rows - 1]
    every = low, high, place.clip(low, high), rows, mean, error
    return Bins._make(column[rows >= LEAST_ROWS] for column in every)


def _from_cutoff(scene: Scene, first: int, last: int) -> Ints:
    """The first rows of bins that are of one width on each side, as rdplot's are."""
    assert scene.result is not None
    score, cutoff = scene.study.rows.score, scene.result.modal_cutoff
    left, right = scene.result.design.outside_donut(score, cutoff)
    sides = score[first:left][::-1], score[right:last]
    below, above = (
        _outwards(np.abs(side - side[0]), asked, scene.study.axis.step) if side.size else []
        for side, asked in zip(sides, scene.per_side or (None, None), strict=True)
    )
    return np.array([*(left - n for n in reversed(below)), *(right + n for n in above)], dtype=int)


def _outwards(distance: Floats, asked: int | None, step: float | None) -> list[int]:
    """How many of a side's rows, by their sorted distance, lie before each inner edge."""
    count = asked or int(np.clip(1.2 * distance.size ** (1 / 3), _FEWEST_BINS, _MOST_BINS))
    least = max(LEAST_ROWS, 0 if asked else _LEAST_OF_MEAN * distance.size / count)
    bulk = distance[int((1 - _TAIL) * (distance.size - 1))]
    reach = bulk if distance[-1] > _STRETCH * bulk > 0 else distance[-1]
    edges = np.linspace(0, reach, count + 1)[1:-1]
    if step is not None:  # between the grid's values and, unless asked, with as many in each bin
        values = round(reach / step) + 1
        per_bin = values / count if asked else math.ceil(values / count)
        edges = step * (np.rint(np.arange(per_bin, values - 0.5, per_bin)) - 0.5)
    found = [0]
    for rows in np.searchsorted(distance, edges).tolist():
        found += [rows] * (found[-1] + least <= rows <= distance.size - least)
    return found[1:]


def _errors(influence: Floats, rows: Ints, cluster: Floats | None) -> Floats:
    """(bins,) The sandwich √(G / (G − 1) Σ_g u_g²), with u_g the (rows,) influences by cluster."""
    member = np.repeat(np.arange(rows.size), rows)
    if cluster is not None:
        _, first, cell = np.unique(
            cluster * rows.size + member, return_index=True, return_inverse=True
        )
        member, influence = member[first], np.asarray(np.bincount(cell, influence), dtype=float)
    count = np.bincount(member)
    variance = np.bincount(member, influence**2) * count / np.where(count > 1, count - 1, np.nan)
    return np.asarray(np.sqrt(variance))


def _rows_within(score: Floats, ends: tuple[float, float]) -> tuple[int, int]:
    return int(np.searchsorted(score, ends[0])), int(np.searchsorted(score, ends[1], "right"))
