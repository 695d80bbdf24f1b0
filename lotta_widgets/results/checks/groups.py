"""The checks of several groups' fits: whether they agree, and what their own checks found."""

from collections.abc import Mapping

import numpy as np
from scipy import special

from lotta_widgets.common.words import listing
from lotta_widgets.data.roles.groups import Label
from lotta_widgets.results import digits
from lotta_widgets.results.checks import attrition
from lotta_widgets.results.checks.registry import CHECKS, Check, Verdict, ok, skipped, warn
from lotta_widgets.results.groups import Groups
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import SDS_PER_INTERVAL

TITLES = {
    "groups_fitted": "Could every group be fitted?",
    "groups_agree": "Do the groups share a cutoff, and an effect?",
}
# For the cutoffs and for the effects, each.
_FALSE_ALARMS = 0.02
_MOST_QUOTED = 2
# A bias of this many standard errors brings a 95% interval's coverage down to 92%.
_HARMFUL_BIAS, _CHANCE_OF_GAP = 0.5, 0.05


def run(groups: Groups, own: Mapping[Label, list[Check]]) -> list[Check]:
    """The two above, and then each check of a single fit, by its worst verdict in any group."""
    found = [
        Check.of("groups_fitted", "1.1", _fitted(groups)),
        Check.of("groups_agree", "2.3", _agree(groups)),
    ]
    by_name = {label: {one.name: one for one in checks} for label, checks in own.items()}
    for name, question in sorted(CHECKS.items(), key=lambda entry: entry[1].step):
        verdict = _worst({label: checks[name] for label, checks in by_name.items()})
        if name == "curves_agree" and verdict.status == "ok":
            verdict = _shared_bias(groups) or verdict
        if name == "rows_dropped" and verdict.status != "warn":
            verdict = attrition.unlabelled(groups, verdict)
        found.append(Check.of(name, question.step, verdict))
    return found


def _fitted(groups: Groups) -> Verdict:
    if not groups.refusals:
        return ok(f"All {len(groups.results):,} groups were fitted.")
    return warn(
        f"{len(groups.refusals):,} of the {len(groups.asked):,} groups could not be fitted, so the "
        f"pooled effect leaves them out. {_quoted(groups.refusals)}"
    )


def _agree(groups: Groups) -> Verdict:
    if len(groups.results) < 2:
        return skipped("Only one group was fitted.")
    (cutoffs_differ, cutoffs), (effects_differ, effects) = _cutoffs(groups), _effects(groups)
    found = "; ".join(filter(None, [cutoffs, effects]))
    found = found[:1].upper() + found[1:]
    if not found:
        return skipped("The cutoffs were given, and no two groups have an effect to compare.")
    if effects_differ:
        return warn(f"{found}. Report each group's effect; the pooled one is only their average.")
    if cutoffs_differ:
        return warn(f"{found}. Report these fits, not one fit of all the rows.")
    return ok(f"{found}.")


def _cutoffs(groups: Groups) -> tuple[bool, str]:
    """They differ if no one cutoff lies within a wide interval of every group's."""
    fits = {label: one for label, one in groups.results.items() if not one.design.known}
    if len(fits) < 2:
        return False, ""
    tail = _FALSE_ALARMS / 2 / len(fits)
    low, high = np.transpose(
        [np.quantile(one.draws.posterior["cutoff"], [tail, 1 - tail]) for one in fits.values()]
    )
    if low.max() <= high.min():
        return False, "the groups may share one cutoff"
    labels = list(fits)
    least, most = (
        f"{digits.value(fits[label], 'cutoff', fits[label].modal_cutoff)} in {_named(label)}"
        for label in (labels[high.argmin()], labels[low.argmax()])
    )
    return True, f"the cutoffs differ, from {least} to {most}"


def _effects(groups: Groups) -> tuple[bool, str]:
    """Cochran's Q. By flexible curves if it can be, since a missed bend would pass for a gap."""
    if not groups.curves:
        return False, ""
    fits: list[Result] = [one.by_curves[groups.curves[-1]] for one in groups.results.values()]
    rows = [one.estimates["effect"] for one in fits]
    rows = [row for row in rows if not (row.unbounded or row.overshoots)]
    if len(rows) < 2:
        return False, ""
    medians = np.array([row.median for row in rows])
    lengths = np.array([row.hdi_high - row.hdi_low for row in rows])
    precision = (SDS_PER_INTERVAL / lengths) ** 2
    p = special.chdtrc(
        len(rows) - 1, precision @ (medians - np.average(medians, None, precision)) ** 2
    )
    least, most = (digits.number(end, lengths.min()) for end in (medians.min(), medians.max()))
    found = f"the {'bounded ' * (len(rows) < len(fits))}effects run from {least} to {most}"
    if p < _FALSE_ALARMS:
        return True, f"{found}, more than chance explains ({digits.p_value(p)})"
    return False, f"{found}, as chance allows ({digits.p_value(p)})"


def _shared_bias(groups: Groups) -> Verdict | None:
    """A gap too slight for any group to show can still outgrow the pooled effect's error."""
    if len(groups.curves) < 2 or len(groups.results) < 2:
        return None
    paper, flexible = groups.estimates.values()
    if any(
        one.by_curves["flexible"].estimates["effect"].unbounded for one in groups.results.values()
    ):
        return None
    length, gap = paper.hdi_high - paper.hdi_low, abs(paper.median - flexible.median)
    own = [
        one.by_curves["paper"].estimates["effect"].median
        - one.by_curves["flexible"].estimates["effect"].median
        for one in groups.results.values()
    ]
    # Student's paired test, with the groups as its pairs.
    error = np.std(own, ddof=1) / np.sqrt(len(own))
    clear = abs(np.mean(own)) > -special.stdtrit(len(own) - 1, _CHANCE_OF_GAP / 2) * error
    if not clear or gap * SDS_PER_INTERVAL < _HARMFUL_BIAS * length:
        return None
    return warn(
        f"The pooled median effect is {digits.number(paper.median, length)} by the paper's curves "
        f"and {digits.number(flexible.median, length)} by flexible ones. The groups share this "
        "gap, so pooling does not average it out. Report the flexible estimate."
    )


def _worst(checks: Mapping[Label, Check]) -> Verdict:
    flagged = {
        label: one.message
        for status in ("fail", "warn")
        for label, one in checks.items()
        if one.status == status
    }
    if flagged:
        return Verdict(checks[next(iter(flagged))].status, _quoted(flagged))
    if passed := sum(one.status == "ok" for one in checks.values()):
        count = "all" if passed == len(checks) else f"{passed} of the"
        return ok(f"Passed in {count} {len(checks)} groups.")
    return skipped(next(iter(checks.values())).message)


def _quoted(messages: Mapping[Label, str]) -> str:
    """The first in full. Of the next few, the sentence that has their number."""
    first, *others = messages
    said = [f"In {_named(first)}: {messages[first]}"]
    for label in others[:_MOST_QUOTED]:
        said.append(f"In {_named(label)}: {messages[label].partition('. ')[0].rstrip('.')}.")
    if rest := others[_MOST_QUOTED:]:
        said.append(f"See also {listing(rest)}.")
    return " ".join(said)


def _named(label: Label) -> str:
    """A bare number would read as a score."""
    return "group " * (not isinstance(label, str)) + listing([label])
