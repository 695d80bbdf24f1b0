"""Whether the data follow the cutoff that the rules state."""

import numpy as np

from lotta_widgets.results import digits
from lotta_widgets.results.checks.cutoff import KNOWN, splits
from lotta_widgets.results.checks.registry import Verdict, check, ok, skipped, warn
from lotta_widgets.results.result import Result

# The least posterior mass at or beyond the guideline's split of the rows.
_GUIDELINE_TAIL = 0.025


@check("2.3", "Was the guideline followed?")
def guideline(result: Result) -> Verdict:
    study, design = result.study, result.design
    if (stated := study.record.facts.guideline) is None:
        return skipped("The study states no guideline.")
    if design.known:
        return KNOWN
    name, found = study.axis.format(stated), digits.value(result, "cutoff", result.modal_cutoff)
    drawn, own = splits(result), int(design.count_left(design.rows.score, stated))
    tail = float(min(np.mean(drawn <= own), np.mean(drawn >= own)))
    if tail >= _GUIDELINE_TAIL:
        return ok(
            f"The data agree with the guideline's {name} ({tail:.0%} of the posterior reaches it)."
        )
    if not design.support.low <= stated <= design.support.high:
        return warn(
            f"The cutoff interval leaves out the guideline's {name}, so the data could not "
            "choose it. Widen the interval to test the guideline."
        )
    other_ties = "above" if design.ties_below else "below"
    other = np.searchsorted(design.rows.score, stated, "left" if design.ties_below else "right")
    if (agreeing := float(np.mean(drawn == other))) > 0.5:
        return warn(
            f"The data follow the guideline's {name} but for its ties: with probability "
            f"{agreeing:.0%}, the {abs(other - own):,} rows at exactly {name} belong {other_ties} "
            f"it. Check the rule's wording, and use Study(..., ties={other_ties!r})."
        )
    return warn(
        f"The data put the cutoff at {found}, not at the guideline's {name} ({tail:.1%} of the "
        f"posterior reaches it), so a design fixed at {name} is not valid. Ask those who applied "
        "the rule why it shifted, and go on only if most used one cutoff. Then report these "
        "estimates; do not plug the new cutoff into another method."
    )
