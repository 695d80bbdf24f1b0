"""Does the number of rows step at the cutoff?"""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy import special

from lotta_widgets.common.arrays import Floats
from lotta_widgets.errors import LottaError
from lotta_widgets.inference.flexible.steps import LEAST_BINS, Binned
from lotta_widgets.results.result import Result
from lotta_widgets.results.validation import counts, heaping
from lotta_widgets.results.validation.counts import MANIPULATED, Counts
from lotta_widgets.results.validation.findings import Finding, Part, Z

#: Gives the p-value of a jump in the density of sorted, continuous scores.
ContinuousTest: TypeAlias = Callable[[Floats], float]

JUMPS = f"The density jumps: {MANIPULATED}."
_BINS_PER_SIDE = 40
# A heap on the cutoff is no step, so this share of the false alarms goes to a test for it.
_FOR_HEAP = 0.2


def test(result: Result, continuous: ContinuousTest | None) -> Part:
    """Without a test for continuous scores, those are binned, and tested as a grid's counts are."""
    score, cutoff = counts.scores(result), result.modal_cutoff
    blank, levels = Finding("density", result.study.score, cutoff), counts.levels(result, score)
    bins = counts.equal_bins(result, score) if levels is None else _joined(levels)

    def run(blank: Finding) -> Finding:
        found, fine = blank._replace(rows=score.size), "No sign of a jump in the density."
        trouble = JUMPS
        if levels is None and continuous is not None:
            return found.judged(continuous(score), trouble, fine)
        found = _step(found, bins)
        if levels is None:
            return found.judged(found.p_value, trouble, fine)
        heap = blank.tried(partial(heaping.at_cutoff, result, levels))
        if heap.p_value / _FOR_HEAP < found.p_value / (1 - _FOR_HEAP):
            return found.judged(min(heap.p_value / _FOR_HEAP, 1), heap.note, fine, heap.advice)
        return found.judged(min(found.p_value / (1 - _FOR_HEAP), 1), trouble, fine)

    return Part([blank.tried(run)], counts.picture(result, "Density", bins))


def _joined(levels: Counts) -> Counts:
    """Bins that hold enough rows near the cutoff, and together about half of the rows or more."""
    distance = np.abs(np.arange(levels.place.size) + 0.5 - levels.split)
    order = np.argsort(distance)
    half = distance[order][np.searchsorted(levels.rows[order].cumsum(), levels.rows.sum() / 2)]
    for_rows = counts.ROWS_PER_BIN * 4 * half / levels.rows.sum()
    room = max(min(levels.split, levels.place.size - levels.split) // 4, 1)
    return levels.near(_BINS_PER_SIDE, int(np.clip(max(half / _BINS_PER_SIDE, for_rows), 1, room)))


def _step(blank: Finding, bins: Counts) -> Finding:
    """The step at the cutoff must also stand out among those at the other edges."""
    if bins.place.size < LEAST_BINS or not 2 <= bins.split <= bins.place.size - 2:
        raise LottaError(
            f"Does not apply: it needs {LEAST_BINS} distinct scores, and two on each side."
        )
    edge = bins.split - 1
    steps = Binned(bins.place, bins.roots, np.full(bins.place.size, 1 / 4)).steps
    others = steps.gain[np.abs(np.arange(steps.gain.size) - edge) > 2]
    p = special.chdtrc(1, steps.gain[edge])
    p = max(p, np.mean(others >= steps.gain[edge])) if others.size else p
    # A step in the root, over half the root, is nearly that in the count's logarithm.
    size, error = (2 * part[edge] / bins.roots[edge : edge + 2].mean() for part in steps[1:])
    return blank._replace(jump=size, low=size - Z * error, high=size + Z * error, p_value=p)
