"""Whether a binary outcome is too rare for LoTTA's prior."""

import numpy as np

from lotta_widgets.model.families import BERNOULLI, LINE_MARGIN
from lotta_widgets.results.checks import remedies
from lotta_widgets.results.checks.registry import check
from lotta_widgets.results.result import Result
from lotta_widgets.results.verdict import Verdict, ok, skipped, warn


@check("3.1", "Is the outcome common enough for the parametric curves?", first=True)
def outcome_common(result: Result) -> Verdict:
    design, outcome = result.design, result.design.rows.outcome
    if not design.models_outcome or design.family.likelihood != BERNOULLI or outcome is None:
        return skipped("This is for a binary outcome.")
    split = int(design.count_left(design.rows.score, result.modal_cutoff))
    found = []
    for side, rows in ("below", outcome[:split][::-1]), ("above", outcome[split:]):
        for some, where in (rows, side), (rows[: rows.size // 5 + 1], f"just {side}"):
            for value in 0, 1:
                count = int(np.sum(some == value))
                # Two more keep a few rows without an event from passing for a rare one.
                found.append(((count + 2) / some.size, count / some.size, where, value))
    cautious, share, where, value = min(found)
    said = f"In {share:.2%} of the observations {where} the cutoff, "
    said += f"{result.study.called.outcome} is {value}"
    if cautious >= LINE_MARGIN:
        return ok(f"{said}, which is not too rare for LoTTA's prior.", share=share)
    floor = f"LoTTA's prior has a floor of {LINE_MARGIN:.0%}, which biases the parametric curves. "
    swayed = design.variant == "joint" and not design.known and design.suits_paper
    if not (result.estimator.parametric or swayed):
        own = f"This fit follows {result.estimator.label}, which have no floor."
        return ok(f"{said}.", floor + own, share=share)
    remedy = remedies.FLEXIBLE_AND_CUT if swayed else remedies.FLEXIBLE
    way = floor + "Flexible curves have no floor: refit with " + remedies.spelt(remedy) + "."
    return warn(f"{said}.", way, *remedy, share=share)
