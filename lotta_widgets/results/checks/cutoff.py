"""Checks of the cutoff's posterior. Cutoffs that split the rows alike count as one."""

import numpy as np

from lotta_widgets.common.arrays import Ints
from lotta_widgets.common.words import counted
from lotta_widgets.results import digits
from lotta_widgets.results.checks import remedies
from lotta_widgets.results.checks.registry import check
from lotta_widgets.results.result import Result
from lotta_widgets.results.verdict import Verdict, ok, skipped, warn

AWAITS_TAKEUP = skipped(remedies.needs("the treatment alone"))
_LEAST_VALUES = 4
_OUTWARDS = {"lower": -1, "upper": 1}
# An edge is at most this share of the interval. A pile holds this much of the posterior there,
# and so many times its prior.
_EDGE_WIDTH, _EDGE_MASS, _EDGE_OVER_PRIOR = 0.05, 0.2, 2.5
# The most rows that the 95% interval may span, as a share and as a count.
_DOUBTFUL_SHARE, _DOUBTFUL_ROWS = 0.025, 25
# The least mass of the treatment model on the far side of the joint median cutoff, and the widest
# gap between the median compliances, in the treatment model's sds.
_AGREEMENT_TAIL, _AGREEMENT_SDS = 0.005, 1.0


def known(result: Result) -> Verdict:
    if result.design.rows.above is not None:
        return skipped("Each site has a cutoff of its own, which other checks look at.")
    return skipped("The cutoff was given, not estimated.")


def splits(result: Result) -> Ints:
    """For each draw, how many rows lie to the left of its cutoff."""
    return result.design.count_left(result.design.rows.score, result.draws.cutoff.ravel())


@check("2.3", "Does the cutoff lie inside its interval?")
def cutoff_at_edge(result: Result) -> Verdict:
    support = result.design.support
    if result.design.known:
        return known(result)
    if support.slab is None and support.points.size < _LEAST_VALUES:
        return skipped(f"The prior allows only {support.points.size} cutoffs, so it has no middle.")
    row, draws = result.cutoff, result.draws.cutoff
    # A narrow peak near an end is no pile on it, so the edge narrows with the posterior.
    width = min(_EDGE_WIDTH * (support.high - support.low), (row.hdi_high - row.hdi_low) / 2)
    inner = np.nextafter([support.low + width, support.high - width], [np.inf, -np.inf])
    prior = support.histogram(np.array([-np.inf, *inner, np.inf]))
    ends = [
        (float(np.mean(draws < inner[0])), prior[0], "lower", support.low),
        (float(np.mean(draws > inner[1])), prior[2], "upper", support.high),
    ]
    for mass, expected, which, end in sorted(ends, reverse=True):
        if mass > max(_EDGE_MASS, min(_EDGE_OVER_PRIOR * expected, 0.9), expected):
            return warn(
                f"{mass:.0%} of the cutoff's posterior lies at the {which} end of its interval, "
                f"{digits.cutoff(result, end)}.",
                "The jump may lie beyond it, or nowhere: widen the interval.",
                *remedies.wider(result, end + (support.high - support.low) * _OUTWARDS[which]),
                mass=mass,
            )
    mass = max(ends)[0]
    return ok(
        f"The cutoff does not pile up at an end of its interval ({mass:.0%} there).", mass=mass
    )


@check("2.3", "Is there one clear cutoff?")
def cutoff_concentrated(result: Result) -> Verdict:
    if result.design.known:
        return known(result)
    row, design = result.cutoff, result.design
    first, last = design.count_left(design.rows.score, np.array([row.hdi_low, row.hdi_high]))
    rows, (_, interval) = int(last - first), digits.in_full(row, result.study.axis)
    found = (
        f"The cutoff's 95% credible interval, {interval}, leaves the side of "
        f"{counted(rows, 'observation')} in doubt ({rows / design.n_rows:.1%} of all)."
    )
    if rows > max(_DOUBTFUL_ROWS, _DOUBTFUL_SHARE * design.n_rows):
        return warn(
            found,
            remedies.by_group(result)
            + "Several cutoffs share the posterior, as under a steep rise, a small jump or more "
            "than one rule: look at the treatment, and at the effect given each cutoff.",
            rows=rows,
        )
    return ok(found, rows=rows)


@check("2.3", "Does take-up alone tell the same story?")
def models_agree(result: Result) -> Verdict:
    if result.design.known:
        return known(result)
    if result.design.whole is not None:
        return skipped("The cutoff is that of the whole study's fit: see its checks.")
    if result.design.variant != "joint":
        return skipped("In this model the outcome has no say in the cutoff, so nothing can differ.")
    if (alone := result.treatment_only) is None:
        return AWAITS_TAKEUP
    if alone.draws.faults():
        said = "The treatment-only fit mixed poorly, so it cannot be compared."
        return warn(said, "Add draws.", *remedies.more_draws(result))
    result = result.parametric or result  # whose curves had the say
    middle, drawn = np.median(splits(result)), splits(alone)
    tail = float(min(np.mean(drawn <= middle), np.mean(drawn >= middle)))
    gap = abs(result.first_stage.median - alone.first_stage.median)
    gap /= alone.first_stage.sd

    def story(one: Result) -> str:
        jump = digits.value(one.first_stage, one.first_stage.median)
        return f"cutoff {digits.cutoff(one, one.cutoff.median)} and first stage {jump}"

    found = f"take-up alone gives median {story(alone)}, and with the outcome {story(result)}"
    if tail < _AGREEMENT_TAIL or gap > _AGREEMENT_SDS:
        way = "The outcome may jump for another reason, or fit badly: look at its curve, and "
        advice = way + "compare with " + remedies.spelt(remedies.CUT) + "."
        return warn(f"The models disagree: {found}.", advice, *remedies.CUT, tail=tail, gap=gap)
    return ok(f"The models agree: {found}.", tail=tail, gap=gap)
