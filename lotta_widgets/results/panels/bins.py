"""Binned rows, which need no fit. No bin is so small that it would give single rows away."""

import math
from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.data import ScoreAxis
from lotta_widgets.results.panels.registry import Scene

LEAST_ROWS = 5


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

    No bin straddles the modal cutoff or an end of the trim or donut. Only the nearest edge moves
    to each, so the other bins hold still while a slider moves.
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
