"""Whether the data follow the cutoff that the rules state."""

import numpy as np

from lotta_widgets.common.words import counted
from lotta_widgets.model.cutoff_prior import CutoffPrior
from lotta_widgets.results import digits
from lotta_widgets.results.checks import remedies
from lotta_widgets.results.checks.cutoff import AWAITS_TAKEUP, splits
from lotta_widgets.results.checks.registry import check
from lotta_widgets.results.result import Result
from lotta_widgets.results.verdict import Verdict, ok, skipped, warn

# The least posterior mass at or beyond the guideline's split of the rows.
_GUIDELINE_TAIL = 0.025
# Under a spike on the guideline, the most by which the data may divide its odds.
_BAYES_FACTOR = 10


@check("2.3", "Was the guideline followed?")
def guideline(result: Result) -> Verdict:
    study, design = result.study, result.design
    if (stated := study.record.facts.guideline) is None:
        return skipped("The study states no guideline.")
    if design.known:
        return _given(result, stated)
    name, found = study.axis.format(stated), digits.cutoff(result)
    drawn, own = splits(result), int(design.count_left(design.rows.score, stated))
    favour = _spike_at(result, own)
    least = max(_GUIDELINE_TAIL, favour / (favour + _BAYES_FACTOR * (1 - favour)))
    if (tail := _reaching(result, own)) >= least:
        return ok(
            f"The data agree with the guideline's {name} ({tail:.0%} of the posterior reaches it).",
            tail=tail,
        )
    if not design.support.low <= stated <= design.support.high:
        margin = (design.support.high - design.support.low) / 4
        return warn(
            f"The cutoff interval leaves out the guideline's {name}, so the data could not "
            "choose it.",
            "Widen the interval to test the guideline.",
            *remedies.wider(result, stated + margin, stated - margin),
        )
    noiseless = _noiseless_side(result)
    alone = result.treatment_only
    if alone and not alone.draws.faults() and (reach := _reaching(alone, own)) >= least:
        return ok(
            f"Take-up agrees with the guideline's {name} ({reach:.0%} of its posterior reaches "
            "it).",
            f"Only the outcome draws the cutoff to {found}{noiseless}; "
            + remedies.spelt(remedies.CUT)
            + " gives it no say.",
            *remedies.CUT,
            tail=reach,
        )
    if noiseless and alone is None:
        said = f"The outcome may have drawn the cutoff to {found}{noiseless}."
        return skipped(said, AWAITS_TAKEUP.finding)
    other_ties, way = remedies.other_ties(result)
    other = np.searchsorted(design.rows.score, stated, "left" if design.ties_below else "right")
    if (agreeing := float(np.mean(drawn == other))) > 0.5:
        return warn(
            f"The data follow the guideline's {name} but for its ties: with probability "
            f"{agreeing:.0%}, the {abs(other - own):,} observations at exactly {name} belong "
            f"{other_ties} it.",
            way,
            tail=tail,
        )
    reach_said = f"{tail:.1%} of the posterior reaches it"
    if favour:
        place = f"The data speak against the guideline's {name} ({reach_said}, though the prior "
        place += f"put {favour:.0%} on it)"
    else:
        place = f"The data put the cutoff at {found}, not at the guideline's {name} ({reach_said})"
    return warn(
        f"{place}.",
        f"An analysis fixed at {name} would then put some observations on the wrong side. Ask "
        "those who applied the rule why it shifted, and go on only if most used one cutoff. Then "
        "report these estimates; do not plug the new cutoff into another method.",
        tail=tail,
    )


def _given(result: Result, stated: float) -> Verdict:
    design, axis = result.design, result.study.axis
    if result.modal_cutoff == stated:
        return skipped("The cutoff was given, as the guideline has it.")
    places = np.array([result.modal_cutoff, stated])
    rows = int(np.ptp(design.count_left(design.rows.score, places)))
    said = f"The cutoff was given as {digits.cutoff(result)}, "
    said += f"and the guideline is {axis.format(stated)}"
    if not rows:
        return ok(f"{said}, but no observation lies between them.", rows=rows)
    way = "Say where that cutoff came from."
    if result.kind.locates_cutoff:
        way += " If from these data, the intervals are too narrow: give an interval around both."
    return warn(
        f"{said}, which would put {counted(rows, 'observation')} on the other side.", way, rows=rows
    )


def _spike_at(result: Result, split: int) -> float:
    """The mass of the prior's spike, if that splits the rows in this way."""
    prior, design = result.settings.cutoff, result.design
    if not isinstance(prior, CutoffPrior) or prior.kind != "spike":
        return 0.0
    at = result.study.axis.to_number(prior.at, "cutoff")
    return prior.mass if design.count_left(design.rows.score, at) == split else 0.0


def _reaching(result: Result, split: int) -> float:
    """The posterior mass at this split of the rows, or beyond it."""
    drawn = splits(result)
    return float(min(np.mean(drawn <= split), np.mean(drawn >= split)))


def _noiseless_side(result: Result) -> str:
    """A clause, if the outcome is constant on a side: each row that joins it then fits exactly."""
    design, outcome = result.design, result.design.rows.outcome
    if design.variant == "joint" and design.family.has_noise and outcome is not None:
        drawn = splits(result)
        for side, rows in ("below", outcome[: drawn.min()]), ("above", outcome[drawn.max() :]):
            if np.ptp(rows) == 0:
                return f", because it is exactly {rows[0]:g}, without noise, everywhere {side} it"
    return ""
