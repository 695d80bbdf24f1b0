"""Binned data, which need no fit."""

from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Bools, Floats, Ints
from lotta_widgets.data import Study
from lotta_widgets.results.panels import edges
from lotta_widgets.results.panels.histograms import Histogram

DEFAULT_BINS = 50
_STEADY_ROWS = 5


class Bins(NamedTuple):
    """The bins that hold any rows, from left to right.

    Attributes:
        low: The lowest score in each bin.
        high: The highest.
        score: The mean score, where the bin is drawn.
        rows: How many rows it holds.
        mean: Their mean treatment or outcome.
        kept: Whether it lies within the trim.
    """

    low: Floats
    high: Floats
    score: Floats
    rows: Ints
    mean: Floats
    kept: Bools


def binned(
    study: Study,
    name: str,
    n_bins: int = DEFAULT_BINS,
    *,
    cutoff: float | None = None,
    trim: tuple[float, float] | None = None,
    span: tuple[float, float] | None = None,
) -> Bins | None:
    """Bin `takeup` or `outcome` over `span`, by default all rows. None without that column.

    No bin straddles the cutoff or an end of the trim. Only the nearest edge moves to each,
    so the other bins hold still while a slider moves.
    """
    score = study.rows.score
    values = study.rows.treatment if name == "takeup" else study.rows.outcome
    if values is None:
        return None
    low, high = span or (score[0], score[-1])
    first, last = _rows_within(score, (low, high))
    keep_from, keep_to = _rows_within(score, trim or (low, high))

    breaks = list(zip(trim, (keep_from, keep_to), strict=True)) if trim else []
    if cutoff is not None:
        side = np.searchsorted(score, cutoff, "right" if study.ties == "below" else "left")
        breaks.append((cutoff, int(side)))
    places = edges.along_score(study.axis, low, high, n_bins)
    moved = [int(np.abs(places - place).argmin()) for place, _ in breaks]
    regular = np.searchsorted(score, np.delete(places, [0, places.size - 1, *moved]))
    cuts = np.unique(np.clip([first, last, *regular, *(row for _, row in breaks)], first, last))

    starts, rows = cuts[:-1], np.diff(cuts)
    return Bins(
        low=score[starts],
        high=score[cuts[1:] - 1],
        score=np.add.reduceat(score[:last], starts) / rows,
        rows=rows,
        mean=np.add.reduceat(values[:last], starts) / rows,
        kept=(keep_from <= starts) & (starts < keep_to),
    )


def mean_range(study: Study, name: str, n_bins: int) -> tuple[float, float]:
    """A vertical range for the bins and curves that no slider changes."""
    bins = binned(study, name, n_bins)
    assert bins is not None
    if name == "takeup":
        return -0.03, 1.03
    # Bins of a row or two would stretch the axis with mere noise.
    means = bins.mean[bins.rows >= min(_STEADY_ROWS, np.median(bins.rows))]
    room = 0.2 * float(np.ptp(means))
    return float(means.min()) - room, float(means.max()) + room


def score_histogram(
    study: Study, n_bins: int = DEFAULT_BINS, *, span: tuple[float, float] | None = None
) -> Histogram:
    """The number of complete rows in each bin of the score."""
    score = study.rows.score
    low, high = span or (score[0], score[-1])
    places = edges.along_score(study.axis, low, high, n_bins)
    return Histogram(places, np.histogram(score, places)[0].astype(float))


def _rows_within(score: Floats, ends: tuple[float, float]) -> tuple[int, int]:
    return int(np.searchsorted(score, ends[0])), int(np.searchsorted(score, ends[1], "right"))
