"""The referee's checklist, with the one test in it that comes from another package."""

import math
from functools import partial

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.errors import LottaError
from lotta_widgets.results.result import Result, once_per_fit
from lotta_widgets.results.validation import checklist
from lotta_widgets.results.validation.checklist import Checklist
from lotta_widgets.workflows import local_linear


@once_per_fit
def run(result: Result) -> Checklist:
    return checklist.run(result, partial(_rddensity, result))


def _rddensity(result: Result, score: Floats) -> float:
    """With its defaults: a cubic on each side, and the jackknife, which allows for a few ties."""
    rddensity = local_linear.classic("rddensity").rddensity
    x = local_linear.centred(result.design, score, result.modal_cutoff)
    try:
        with local_linear.quiet():
            p = float(rddensity(np.sort(x), c=0, bino_flag=False).test["p_jk"])
    except Exception as error:  # rddensity raises bare exceptions on data that it cannot use
        raise LottaError(f"rddensity could not test these scores: {error}") from error
    if not math.isfinite(p):
        raise LottaError("rddensity found too few distinct scores near the cutoff.")
    return p
