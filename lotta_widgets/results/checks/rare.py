"""Whether a binary outcome is too rare for the paper's prior."""

import numpy as np

from lotta_widgets.model.families import BERNOULLI, LINE_MARGIN
from lotta_widgets.results.checks import remedies
from lotta_widgets.results.checks.registry import Verdict, check, ok, skipped, warn
from lotta_widgets.results.result import Result


@check("3.1", "Is the outcome common enough for the paper's curves?", first=True)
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
    said = f"In {share:.2%} of the rows {where} the cutoff, {result.study.outcome} is {value}"
    if cautious >= LINE_MARGIN:
        return ok(f"{said}, which is not too rare for the paper's prior.")
    said += f". The paper's prior has a floor of {LINE_MARGIN:.0%}, which biases its curves"
    swayed = design.variant == "joint" and not design.known and design.suits_paper
    if design.curves == "flexible" and not swayed:
        return ok(f"{said}. This fit follows flexible curves, which have no floor.")
    cut = " and model='cut'" * swayed
    return warn(
        f"{said}. Flexible curves have no floor: refit with curves='flexible'{cut}.",
        remedies.FLEXIBLE_AND_CUT if swayed else remedies.FLEXIBLE,
    )
