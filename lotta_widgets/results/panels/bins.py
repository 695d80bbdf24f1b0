"""Binned rows, which need no fit. No bin is so small that it would give single rows away."""

import math
from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.data import ScoreAxis
from lotta_widgets.results.panels.registry import Scene

LEAST_ROWS = 5


class Bins(NamedTuple):
    """From left to right: each bin's lowest, highest and mean score, its rows and their mean."""

    low: Floats
    high: Floats
    score: Floats
    rows: Ints
    mean: Floats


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

    No bin straddles the modal cutoff or an end of the trim. Only the nearest edge moves to each,
    so the other bins hold still while a slider moves.
    """
    score, breaks = scene.study.rows.score, list[tuple[float, int]]()
    if scene.trim:
        breaks += zip(scene.trim, _rows_within(score, scene.trim), strict=True)
    if scene.result:
        cutoff = scene.result.modal_cutoff
        breaks.append((cutoff, int(scene.result.design.count_left(score, cutoff))))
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
    place, mean = (np.add.reduceat(column[:last], starts) / rows for column in (score, values))
    every = score[starts], score[starts + rows - 1], place, rows, mean
    return Bins._make(column[rows >= LEAST_ROWS] for column in every)


def _rows_within(score: Floats, ends: tuple[float, float]) -> tuple[int, int]:
    return int(np.searchsorted(score, ends[0])), int(np.searchsorted(score, ends[1], "right"))
