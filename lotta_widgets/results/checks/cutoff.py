"""Checks of the cutoff's posterior. Cutoffs that split the rows alike count as one."""

from typing import TYPE_CHECKING

import numpy as np

from lotta_widgets.common.arrays import Ints
from lotta_widgets.results import wording
from lotta_widgets.results.checks import limits
from lotta_widgets.results.checks.verdict import Verdict, ok, skipped, warn

if TYPE_CHECKING:
    from lotta_widgets.results.fit import Fit

KNOWN = skipped("The cutoff was given, not estimated.")
_LEAST_VALUES = 4


def splits(fit: "Fit") -> Ints:
    """For each draw, how many rows lie to the left of its cutoff."""
    return fit.design.count_left(fit.design.rows.score, fit.draws.posterior["cutoff"].ravel())


def at_edge(fit: "Fit") -> Verdict:
    support = fit.design.support
    if fit.design.known:
        return KNOWN
    if support.slab is None and support.points.size < _LEAST_VALUES:
        return skipped(f"The prior allows only {support.points.size} cutoffs, so it has no middle.")
    row, draws = fit.estimates["cutoff"], fit.draws.posterior["cutoff"]
    # A narrow peak near an end is no pile on it, so the edge narrows with the posterior.
    width = min(limits.EDGE_WIDTH * (support.high - support.low), (row.hdi_high - row.hdi_low) / 2)
    inner = np.nextafter([support.low + width, support.high - width], [np.inf, -np.inf])
    prior = support.histogram(np.array([-np.inf, *inner, np.inf]))
    ends = [
        (float(np.mean(draws < inner[0])), prior[0], "lower", support.low),
        (float(np.mean(draws > inner[1])), prior[2], "upper", support.high),
    ]
    for mass, expected, which, end in sorted(ends, reverse=True):
        if mass > max(limits.EDGE_MASS, min(limits.EDGE_OVER_PRIOR * expected, 0.9), expected):
            return warn(
                f"{mass:.0%} of the cutoff's posterior lies at the {which} end of its interval, "
                f"{wording.value(fit, 'cutoff', end)}. The jump may lie beyond it, or nowhere: "
                "widen the interval."
            )
    return ok(f"The cutoff does not pile up at an end of its interval ({max(ends)[0]:.0%} there).")


def concentrated(fit: "Fit") -> Verdict:
    if fit.design.known:
        return KNOWN
    row, design = fit.estimates["cutoff"], fit.design
    first, last = design.count_left(design.rows.score, np.array([row.hdi_low, row.hdi_high]))
    rows, (_, interval) = int(last - first), wording.estimate(fit, "cutoff")
    found = (
        f"The cutoff's 95% interval, {interval}, leaves the side of {rows:,} "
        f"{'row' if rows == 1 else 'rows'} in doubt ({rows / design.n_rows:.1%} of all)."
    )
    if rows > max(limits.DOUBTFUL_ROWS, limits.DOUBTFUL_SHARE * design.n_rows):
        return warn(
            f"{found} Several cutoffs share the posterior, as under a steep rise, a small jump or "
            "more than one rule: look at the take-up, and at the effect given each cutoff."
        )
    return ok(found)


def guideline(fit: "Fit") -> Verdict:
    study, design = fit.study, fit.design
    if study.guideline is None:
        return skipped("The study states no guideline.")
    if design.known:
        return KNOWN
    stated = study.axis.to_number(study.guideline, "guideline")
    name, found = study.axis.format(stated), wording.value(fit, "cutoff", fit.modal_cutoff)
    drawn, own = splits(fit), int(design.count_left(design.rows.score, stated))
    tail = float(min(np.mean(drawn <= own), np.mean(drawn >= own)))
    if tail >= limits.GUIDELINE_TAIL:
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
