"""Whether take-up jumps, and on which side of the cutoff treatment is given."""

import numpy as np

from lotta_widgets.common.arrays import Floats

# A step is the difference in take-up between this share of the rows on its two sides.
_WINDOW_SHARE, _LEAST_ROWS = 1 / 30, 40
# To overrule the trend, a step against it needs so many standard errors, and must be so many
# times the largest step with it.
_LEAST_ERRORS, _LEAST_LEAD = 6.0, 1.5
# A jump shows in windows of one of these shares of the rows, by so many standard errors more
# than the largest that chance gives among that many windows. About one coin in 500 passes.
_JUMP_SHARES, _SPARE_ERRORS, _LEAST_JUMP = (1 / 4, 1 / 6, 1 / 12, 1 / 30), 2.6, 0.15
_NARROWEST, _FEW_PAIRS = 15, 4
_DOSE_SHARES, _DOSE_ERRORS = (1 / 100, *_JUMP_SHARES[::-1]), 1.5


def falls(score: Floats, treatment: Floats) -> bool:
    """Whether take-up falls at its jump. It follows the trend, unless it clearly jumps against it.

    Both go by rank, so that outliers have no say.
    """
    before, treated_before = _running_totals(score, treatment)
    rows, treated = np.diff(before), np.diff(treated_before)
    rank = before[:-1] + rows / 2
    trend_falls = bool(rank @ treated / treated.sum() < score.size / 2)
    window = max(int(_WINDOW_SHARE * score.size), _LEAST_ROWS)
    edges = before[(window <= before) & (before <= score.size - window)]
    low, middle, high = (np.interp(edges + k * window, before, treated_before) for k in (-1, 0, 1))
    with_trend = (high - 2 * middle + low) / window * (-1 if trend_falls else 1)
    error = np.sqrt(0.5 / window)  # at most
    needed = max(_LEAST_ERRORS * error, _LEAST_LEAD * with_trend.max(initial=0))
    return trend_falls != bool(-with_trend.min(initial=0) > needed)


def dose_falls(score: Floats, dose: Floats) -> bool:
    """Whether a dose falls at its clearest step or, if it has none, along the score.

    The step is that of `jumps`, with the dose's own scatter for its noise. The narrowest windows
    that show one decide, since a bend passes for a step in wide ones.
    """
    dose = (dose - dose.mean()) / dose.std()
    (before, totals), squares = _running_totals(score, dose), _running_totals(score, dose**2)[1]
    for window in (max(int(share * score.size), _NARROWEST) for share in _DOSE_SHARES):
        edges, width = _windows(before, window)
        (a, b, c, d), mean_squares = (
            _means(before, one, edges, width) for one in (totals, squares)
        )
        variance = np.mean(mean_squares - np.square([a, b, c, d]), axis=0) + 1e-4
        errors = (1.5 * (c - b) - 0.5 * (d - a)) / np.sqrt(5 * variance / width)
        if (
            np.abs(errors).max(initial=0)
            > np.sqrt(2 * np.log(max(score.size / window, 1))) + _DOSE_ERRORS
        ):
            return bool(errors[np.abs(errors).argmax()] < 0)
    return bool((totals[:-1] + totals[1:]) @ np.diff(before) > 0)


def jumps(score: Floats, treatment: Floats, among: int = 1) -> bool:
    """Whether take-up has a step that neither chance nor a steady slope explains.

    With means a, b | c, d in four windows of w rows, the step is (c − b) − ((b − a) + (d − c)) / 2.
    Its variance is 5 p (1 − p) / w, averaged over the take-up p on its two sides. A pair of
    columns `among` more than a few needs a clearer step, so that a wide file misleads no oftener.
    """
    before, treated_before = _running_totals(score, treatment)
    for window in (max(int(share * score.size), _NARROWEST) for share in _JUMP_SHARES):
        edges, width = _windows(before, window)
        a, b, c, d = _means(before, treated_before, edges, width)
        step = np.abs(1.5 * (c - b) - 0.5 * (d - a))
        # Each side's take-up, with a few rows of doubt so that it is never certain.
        takeup = (np.array([a + b, c + d]) * width + 4) / (2 * width + 8)
        error = np.sqrt(5 * (takeup * (1 - takeup)).mean(axis=0) / width)
        needed = np.sqrt(2 * np.log(score.size / width)) + _SPARE_ERRORS
        needed = np.sqrt(needed**2 + 2 * np.log(max(among / _FEW_PAIRS, 1)))
        if (step > np.maximum(needed * error, _LEAST_JUMP)).any():
            return True
    return False


def _windows(before: Floats, window: int) -> tuple[Floats, Floats]:
    """Places among the rows, and the width of four windows there: less, near either end."""
    room = np.minimum(np.minimum(before, before[-1] - before) / 2, window)
    return before[room >= _NARROWEST], room[room >= _NARROWEST]


def _means(before: Floats, totals: Floats, edges: Floats, width: Floats) -> Floats:
    """(4, places) In those windows."""
    ends = [np.interp(edges + k * width, before, totals) for k in range(-2, 3)]
    return np.asarray(np.diff(ends, axis=0) / width)


def _running_totals(score: Floats, treatment: Floats) -> tuple[Floats, Floats]:
    """The rows, and the treated rows, below each distinct score and then in all."""
    member, rows = np.unique(score, return_inverse=True, return_counts=True)[1:]
    return np.append(0.0, rows.cumsum()), np.append(0.0, np.bincount(member, treatment).cumsum())
