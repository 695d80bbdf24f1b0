"""The checks of several fits: what their own checks found and, for groups, whether they agree."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import special

from lotta_widgets.common.words import counted, listing
from lotta_widgets.inference.estimators import PARAMETRIC, ROBUST
from lotta_widgets.model.registers import can_search
from lotta_widgets.results import digits
from lotta_widgets.results.checks import attrition, registry
from lotta_widgets.results.checks.registry import CHECKS, Check
from lotta_widgets.results.checks.sites import OF_REGISTER
from lotta_widgets.results.collection import Collection
from lotta_widgets.results.parts import Parts, Subgroups
from lotta_widgets.results.pooling import Groups
from lotta_widgets.results.summary import SDS_PER_INTERVAL
from lotta_widgets.results.verdict import Phrase, Verdict, Words, ok, skipped, warn

TITLES = {
    "groups_fitted": "Could every group be fitted?",
    "groups_agree": "Do the groups share a cutoff, and an effect?",
    "pooling_fair": "Are the groups large enough to be pooled?",
}
# For the cutoffs and for the effects, each.
_FALSE_ALARMS = 0.02
_MOST_QUOTED = 2
# Parts share their cutoff, so these are said once, of the whole.
_OF_CUTOFF = (
    "sampler",
    "compliance_at_bound",
    "cutoff_at_edge",
    "cutoff_concentrated",
    "guideline",
)
# A bias of this many standard errors brings a 95% interval's coverage down to 92%.
_HARMFUL_BIAS, _LEVEL_OF_GAP = 0.5, 0.05


def run(fits: Collection) -> list[Check]:
    """Each check of a single fit, by its worst verdict. Groups and parts have those above, too."""
    own = {
        label: {one.name: one.verdict for one in registry.run(fit)}
        for label, fit in fits.results.items()
    }
    verdicts = {
        name: _worst(some, fits.noun)
        for name in sorted(CHECKS, key=lambda name: CHECKS[name].step)
        if (some := {label: each[name] for label, each in own.items() if name in each})
    }
    if isinstance(fits, Parts) and not fits.base.design.known:
        verdicts |= {
            one.name: one.verdict for one in registry.run(fits.base) if one.name in _OF_CUTOFF
        }
    if isinstance(fits, Parts):
        of_base = registry.run(fits.base) if fits.study.record.stack else []
        verdicts |= {one.name: one.verdict for one in of_base if one.name in OF_REGISTER}
    found = []
    if isinstance(fits, Groups | Parts):
        found.append(Check.of("groups_fitted", "1.1", _fitted(fits)))
    if isinstance(fits, Subgroups):
        found.append(Check.of("groups_agree", "2.3", subgroups_agree(fits)))
    if isinstance(fits, Groups):
        found.append(Check.of("groups_agree", "2.3", _agree(fits)))
        found.append(Check.of("pooling_fair", "2.3", pooling_fair(fits)))
        if verdicts["curves_agree"].status == "ok":
            verdicts["curves_agree"] = _shared_bias(fits) or verdicts["curves_agree"]
    if isinstance(fits, Groups | Subgroups) and verdicts["rows_dropped"].status != "warn":
        verdicts["rows_dropped"] = unlabelled(fits, verdicts["rows_dropped"])
    return found + [Check.of(name, CHECKS[name].step, one) for name, one in verdicts.items()]


def unlabelled(fits: Groups | Subgroups, otherwise: Verdict) -> Verdict:
    """On the rows that are in no group, if there are any."""
    at = [fits.base] if isinstance(fits, Subgroups) else fits.results.values()
    column = fits.split.column if isinstance(fits, Subgroups) else str(fits.study.group)
    return attrition.unlabelled(fits.study.record, column, at, otherwise)


def subgroups_agree(fits: Subgroups) -> Verdict:
    if (p := fits.agreement) is None:
        return skipped("Only one subgroup was fitted.")
    by, test = f"by {fits.heading}", digits.p_value(p)
    if p < _LEVEL_OF_GAP:
        way = "If you tried several splits, say so: chance alone flags one in 20."
        if any(fit.effect.unbounded for fit in fits.results.values()):
            way += (
                " Where a first stage may be zero, the outcome may instead jump for another reason."
            )
        return warn(f"The effect differs {by}, by more than chance explains ({test}).", way, p=p)
    caveat = "That does not show that they are equal: see the intervals of their differences."
    return ok(f"The effects {by} differ no more than chance allows ({test}).", caveat, p=p)


def pooling_fair(groups: Groups) -> Verdict:
    fit = groups.lead
    if not (fit.design.models_outcome and can_search(groups.study)) or fit.design.known:
        way: Words = Phrase(
            "At known cutoffs, fit(study, cutoff={group: value}) uses them all.", ""
        )
    else:
        way = Phrase(
            "Use find_cutoffs, and then fit(study, cutoff=found): that is made for small groups.",
            "Choose “All groups, as a register”: that is made for small groups.",
        )
    if groups.has_few_survivors:
        count = f"{len(groups.results):,} of the {len(groups.asked):,} groups could be fitted"
        return warn(
            f"Only {count}, and pooling those would give a biased effect, not the study's.", way
        )
    if not (errors := groups.search_bias):
        return skipped("No two groups' cutoffs were found from the rows that give their effects.")
    if errors > _HARMFUL_BIAS:
        return warn(
            "The groups are too small, or their jumps too weak, for cutoffs of their own. Each was "
            "found where chance helped, which biases the pooled effect.",
            way,
            errors=errors,
        )
    return ok(
        "Each group's jump is clear enough that finding it hardly biases the pooled effect.",
        errors=errors,
    )


def _fitted(groups: Collection) -> Verdict:
    if not groups.refusals:
        return ok(f"All {len(groups.results):,} {groups.noun}s were fitted.")
    # A refusal's way out is written for code.
    reasons = _quoted({label: warn(why) for label, why in groups.refusals.items()}, groups.noun)
    count = f"{len(groups.refusals):,} of the {len(groups.asked):,} {groups.noun}s"
    if isinstance(groups, Parts):
        return warn(f"{count} could not be fitted.", reasons.words)
    return warn(
        f"{count} could not be fitted, so the pooled effect leaves them out.",
        Phrase(reasons.message, f"Choose {listing(groups.refusals, 'or')} to see why."),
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
        return warn(
            f"{found}.", "Report each group's effect; the pooled one is only their average."
        )
    if cutoffs_differ:
        return warn(f"{found}.", "Report these fits, not one fit of all the observations.")
    return ok(f"{found}.")


def _cutoffs(groups: Groups) -> tuple[bool, str]:
    """They differ if no one cutoff lies within a wide interval of every group's."""
    fits = {label: one for label, one in groups.results.items() if not one.design.known}
    if len(fits) < 2:
        return False, ""
    tail = _FALSE_ALARMS / 2 / len(fits)
    low, high = np.transpose(
        [np.quantile(one.draws.cutoff, [tail, 1 - tail]) for one in fits.values()]
    )
    if low.max() <= high.min():
        return False, "the groups may share one cutoff"
    labels = list(fits)
    least, most = (
        f"{digits.cutoff(fits[label])} in {_named(label, groups.noun)}"
        for label in (labels[high.argmin()], labels[low.argmax()])
    )
    return True, f"the cutoffs differ, from {least} to {most}"


def _effects(groups: Groups) -> tuple[bool, str]:
    """Cochran's Q = Σ (e_g − ē)² / v_g, held against χ² on one less than the groups.

    By the robust estimator if it can be, since a missed bend would pass for a gap.
    """
    if not groups.pooled:
        return False, ""
    estimator = max(groups.pooled, key=lambda one: one.robust)
    fits = [one.by_estimator[estimator].effect for one in groups.results.values()]
    rows = [row for row in fits if not (row.unbounded or row.overshoots)]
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
    if not {PARAMETRIC, ROBUST} <= groups.pooled.keys() or len(groups.results) < 2:
        return None
    every = [one.by_estimator for one in groups.results.values()]
    if any(one[ROBUST].effect.unbounded for one in every):
        return None
    rigid, robust = groups.effect(PARAMETRIC), groups.effect(ROBUST)
    length, gap = rigid.hdi_high - rigid.hdi_low, abs(rigid.median - robust.median)
    own = [one[PARAMETRIC].effect.median - one[ROBUST].effect.median for one in every]
    # Student's paired test, with the groups as its pairs.
    error = np.std(own, ddof=1) / np.sqrt(len(own))
    clear = abs(np.mean(own)) > -special.stdtrit(len(own) - 1, _LEVEL_OF_GAP / 2) * error
    if not clear or gap * SDS_PER_INTERVAL < _HARMFUL_BIAS * length:
        return None
    return warn(
        f"The pooled median effect is {digits.number(rigid.median, length)} by {PARAMETRIC.label} "
        f"and {digits.number(robust.median, length)} by {ROBUST.label}.",
        "The groups share this gap, so pooling does not average it out. Report the latter.",
        gap=gap,
    )


def _worst(verdicts: Mapping[Any, Verdict], noun: str) -> Verdict:
    ordered = sorted(verdicts.items(), key=lambda entry: entry[1].status != "fail")
    if flagged := {label: one for label, one in ordered if one.is_flagged}:
        return _quoted(flagged, noun)
    if passed := sum(one.status == "ok" for one in verdicts.values()):
        if others := len(verdicts) - passed:
            return ok(f"Passed in {counted(passed, noun)}, and skipped in {others}.")
        return ok(f"Passed in all {passed} {noun}s." if passed > 1 else f"Passed in the {noun}.")
    return next(iter(verdicts.values()))


def _quoted(verdicts: Mapping[Any, Verdict], noun: str) -> Verdict:
    """The first in full, and the findings of the next few."""
    (label, first), *others = verdicts.items()
    said = f"In {_named(label, noun)}: " + first.words
    for label, one in others[:_MOST_QUOTED]:
        said += f" In {_named(label, noun)}: " + Phrase.of(one.finding)
    rest = [label for label, _ in others[_MOST_QUOTED:]]
    return Verdict(first.status, said, f"See also {listing(rest)}." * bool(rest))


def _named(label: Any, noun: str) -> str:
    """A bare number would read as a score."""
    return f"{noun} " * (not isinstance(label, str)) + listing([label])
