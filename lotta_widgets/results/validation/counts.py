"""How many rows lie at each score, for the tests of density and heaping.

Counts are compared as √(n + 3/8), whose variance is 1/4 for independent rows (Anscombe 1948). Any
scatter beyond that, as from the seasons, is measured and allowed for.
"""

from typing import NamedTuple

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.data.sample import within
from lotta_widgets.results.panels import Plot, marks, pictures
from lotta_widgets.results.panels.bins import LEAST_ROWS
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.results.result import Result, once_per_fit

ROWS_PER_BIN, SHOWN_BINS = 15, 25
MANIPULATED = "the running variable may have been manipulated"
_MOST_LEVELS = 200_000
# Scores off a grid count as levels if they are shared by so many rows, and spaced this evenly.
_TIED, _EVEN = 5, 1.2


class Counts(NamedTuple):
    """Evenly spaced places, the rows at each, and how many of the places lie below the cutoff."""

    place: Floats
    rows: Floats
    split: int

    @property
    def roots(self) -> Floats:
        return np.sqrt(self.rows + 3 / 8)

    def near(self, reach: int, width: int = 1) -> "Counts":
        """Up to `reach` bins of `width` places on each side. No bin is a part one."""
        left, right = (min(n // width, reach) for n in (self.split, self.place.size - self.split))
        kept = slice(self.split - left * width, self.split + right * width)
        place, rows = (one[kept].reshape(-1, width) for one in (self.place, self.rows))
        return Counts(place.mean(axis=1), rows.sum(axis=1), left)


def scores(result: Result) -> Floats:
    """Of every row within the trim, whatever else it lacks. A cluster's own score counts once."""
    return _counted(result)[0]


@once_per_fit
def _counted(result: Result) -> tuple[Floats, str]:
    """The scores, and what each one stands for."""
    record = result.study.record
    score = record.columns[record.facts.score]
    kept = within(score, result.design.trim)
    if record.facts.cluster not in (None, record.facts.score):
        cluster = record.columns[record.facts.cluster][kept]
        pairs = np.unique(np.column_stack([cluster, score[kept]])[np.isfinite(cluster)], axis=0)
        if np.unique(pairs[:, 0]).size == len(pairs):
            return np.sort(pairs[:, 1]), "Clusters"
    return np.sort(score[kept]), "Observations"


def levels(result: Result, score: Floats) -> Counts | None:
    """The score's possible values, such as whole marks or months. None if it is continuous."""
    axis, design = result.study.axis, result.design
    place, rows = np.unique(score, return_counts=True)
    if axis.step is None:
        gaps = np.diff(place)
        if score.size < _TIED * place.size or gaps.max() > _EVEN * gaps.min():
            return None
        return Counts(place, rows.astype(float), int(design.count_left(place, result.modal_cutoff)))
    index = np.rint((score - axis.origin) / axis.step).astype(int)
    if np.ptp(index) > min(_MOST_LEVELS, _TIED * score.size):
        return None
    # A score that was nudged off the grid to put it on one side of the cutoff stays on that side.
    cutoff = result.modal_cutoff
    right = design.is_right(score, cutoff)
    index += right.astype(int) - design.is_right(axis.grid_value(index), cutoff)
    grid = axis.grid_value(np.arange(index.min(), index.max() + 1))
    counts = np.bincount(index - index.min()).astype(float)
    return Counts(grid, counts, int(design.count_left(grid, cutoff)))


def equal_bins(result: Result, score: Floats, closer: int = 1) -> Counts:
    cutoff = result.modal_cutoff
    reach = np.quantile(np.abs(score - cutoff), 0.8 / closer) or np.ptp(score)
    count = int(np.clip(0.4 * score.size / closer / ROWS_PER_BIN, 4, SHOWN_BINS))
    edges = cutoff + reach * np.linspace(-1, 1, 2 * count + 1)
    rows = np.diff(result.design.count_left(score, edges)).astype(float)
    inside = (edges[1:] > score[0]) & (edges[:-1] < score[-1])
    return Counts((edges[1:] + edges[:-1])[inside] / 2, rows[inside], int(inside[:count].sum()))


def picture(result: Result, title: str, bins: Counts) -> Picture | None:
    if bins.place.size < 2:
        return None
    half, few = np.diff(bins.place).min() / 2, bins.rows < LEAST_ROWS
    left, right = bins.place - 0.9 * half, bins.place + 0.9 * half
    edge = bins.place[min(bins.split, bins.place.size - 1)] - half
    drawn = {
        "rows": marks.bars("data", left[~few], right[~few], 0, bins.rows[~few]),
        "few": marks.bars("withheld", left[few], right[few], 0, LEAST_ROWS, f"under {LEAST_ROWS}"),
        "cutoff": marks.rule("prior", edge, "cutoff"),
    }
    top = 1.25 * max(bins.rows.max(), LEAST_ROWS)
    plot = Plot(
        {n: m for n, m in drawn.items() if m.x.size}, pictures.around(left, right), (0, top)
    )
    return Picture(title, result.terms.score, _counted(result)[1], plot, on_score=True)
