"""Checks of the cutoff's posterior. Cutoffs that split the rows alike count as one."""

import numpy as np

from lotta_widgets.common.arrays import Ints
from lotta_widgets.results import digits
from lotta_widgets.results.checks import remedies
from lotta_widgets.results.checks.registry import Verdict, check, ok, skipped, warn
from lotta_widgets.results.result import Result

KNOWN = skipped("The cutoff was given, not estimated.")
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


def splits(result: Result) -> Ints:
    """For each draw, how many rows lie to the left of its cutoff."""
    return result.design.count_left(
        result.design.rows.score, result.draws.posterior["cutoff"].ravel()
    )


@check("2.3", "Does the cutoff lie inside its interval?")
def cutoff_at_edge(result: Result) -> Verdict:
    support = result.design.support
    if result.design.known:
        return KNOWN
    if support.slab is None and support.points.size < _LEAST_VALUES:
        return skipped(f"The prior allows only {support.points.size} cutoffs, so it has no middle.")
    row, draws = result.estimates["cutoff"], result.draws.posterior["cutoff"]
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
                f"{digits.value(result, 'cutoff', end)}. The jump may lie beyond it, or nowhere: "
                "widen the interval.",
                remedies.wider(result, end + (support.high - support.low) * _OUTWARDS[which]),
            )
    return ok(f"The cutoff does not pile up at an end of its interval ({max(ends)[0]:.0%} there).")


@check("2.3", "Is there one clear cutoff?")
def cutoff_concentrated(result: Result) -> Verdict:
    if result.design.known:
        return KNOWN
    row, design = result.estimates["cutoff"], result.design
    first, last = design.count_left(design.rows.score, np.array([row.hdi_low, row.hdi_high]))
    rows, (_, interval) = int(last - first), digits.estimate(result, "cutoff")
    found = (
        f"The cutoff's 95% interval, {interval}, leaves the side of {rows:,} "
        f"{'row' if rows == 1 else 'rows'} in doubt ({rows / design.n_rows:.1%} of all)."
    )
    if rows > max(_DOUBTFUL_ROWS, _DOUBTFUL_SHARE * design.n_rows):
        return warn(
            f"{found} Several cutoffs share the posterior, as under a steep rise, a small jump or "
            "more than one rule: look at the take-up, and at the effect given each cutoff."
        )
    return ok(found)


@check("2.3", "Does take-up alone tell the same story?")
def models_agree(result: Result) -> Verdict:
    if result.design.known:
        return KNOWN
    if result.design.variant != "joint":
        return skipped("In this model the outcome has no say in the cutoff, so nothing can differ.")
    if (alone := result.treatment_only) is None:
        return skipped("This needs a fit of the treatment alone, which checks() runs.")
    if alone.draws.faults():
        return warn(
            "The treatment-only fit mixed poorly, so it cannot be compared. Add draws.",
            remedies.more_draws(result),
        )
    result = result.by_curves["paper"]  # whose curves had the say
    middle, drawn = np.median(splits(result)), splits(alone)
    tail = float(min(np.mean(drawn <= middle), np.mean(drawn >= middle)))
    gap = abs(result.estimates["compliance"].median - alone.estimates["compliance"].median)
    gap /= alone.estimates["compliance"].sd

    def story(one: Result) -> str:
        place, jump = (
            digits.value(one, name, one.estimates[name].median) for name in ("cutoff", "compliance")
        )
        return f"cutoff {place} and compliance {jump}"

    found = f"take-up alone gives median {story(alone)}, and with the outcome {story(result)}"
    if tail < _AGREEMENT_TAIL or gap > _AGREEMENT_SDS:
        return warn(
            f"The models disagree: {found}. The outcome may jump for another reason, or fit "
            "badly: look at its curve, and compare with model='cut'.",
            remedies.CUT,
        )
    return ok(f"The models agree: {found}.")
