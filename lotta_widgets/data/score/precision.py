"""Scores that have been through single precision, where 2.3 is 2.29999995."""

import numpy as np

from lotta_widgets.common.arrays import Floats

# Single precision keeps any decimal of this many digits.
_SAFE_DIGITS = 6
# Text keeps a single-precision number in nine digits.
_TEXT_ERROR = 5.1e-9
# Some programs write only eight.
_SHORT_TEXT_DIGITS = 8


def restored(scores: Floats, guideline: float | None) -> Floats:
    """Give back the short decimals, so that they tie with a cutoff that the user types."""
    present = scores[~np.isnan(scores)]
    with np.errstate(over="ignore", under="ignore", divide="ignore", invalid="ignore"):
        single = scores.astype(np.float32)
        if all(_were_single(np.unique(some)) for some in (present[:100], present)):
            short = _rounded(scores, _SAFE_DIGITS)
            scores = np.where(short.astype(np.float32) == single, short, scores)
            if guideline is not None:
                scores = np.where(single == np.float32(guideline), guideline, scores)
    if guideline is None:
        return scores
    # Arithmetic leaves such a hair too: 0.1 + 0.2 is more than 0.3.
    return np.where(np.abs(scores - guideline) <= 4 * np.spacing(abs(guideline)), guideline, scores)


def _were_single(distinct: Floats) -> bool:
    single = distinct.astype(np.float32)
    near = np.abs(single - distinct) <= _TEXT_ERROR * np.abs(distinct)
    written = near.all() or (_rounded(single.astype(float), _SHORT_TEXT_DIGITS) == distinct).all()
    return bool(written and np.unique(single).size == distinct.size)


def _rounded(numbers: Floats, digits: int) -> Floats:
    scale = 10.0 ** np.clip(digits - 1 - np.floor(np.log10(np.abs(numbers))), 0, 22)
    return np.asarray(np.rint(numbers * scale) / scale)
