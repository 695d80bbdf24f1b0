"""Several fits as tables, and in words."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import pandas as pd

from lotta_widgets.common.words import listing, spoken
from lotta_widgets.data import Study
from lotta_widgets.inference.estimators import Estimator
from lotta_widgets.model.estimands import EFFECT, INTENTION_TO_TREAT, Estimand
from lotta_widgets.model.settings import Settings
from lotta_widgets.model.terms import Terms
from lotta_widgets.outputs import display, stacking, wording
from lotta_widgets.results import contrasts, digits, summary
from lotta_widgets.results.analysis import BY_GROUP
from lotta_widgets.results.checks import across
from lotta_widgets.results.collection import Collection, Outline, Variations
from lotta_widgets.results.parts import Outcomes, Parts, Subgroups
from lotta_widgets.results.pooling import ALL, Groups
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate

#: A heading, and the cells beneath it by label.
_Column: TypeAlias = tuple[str, Mapping[Any, str]]

_MANY_GROUPS = 10
_JOINT = ("joint_low", "joint_high")


def caution(fits: Collection, *, on_screen: bool = False) -> wording.Caution:
    doubtful = [label for label, one in fits.results.items() if one.draws.faults()]
    said = "Do not rely on these fits", f"the sampler mixed poorly in {listing(doubtful)}"
    if isinstance(fits, Groups) and (fair := across.pooling_fair(fits)).is_flagged:
        flag = "Do not rely on the pooled effect" if fits.pooled else "No pooled effect"
        words = fair.words.on_screen if on_screen else fair.message
        why = f"{words[0].lower()}{words[1:]}".rstrip(". ")
        return wording.Caution(flag, f"{why}. Also, {said[1]}" if doubtful else why)
    return wording.Caution(*said) if doubtful else wording.Caution()


def records(
    fit: Result | str, prob: float = 0.95, *, with_intention: bool = False
) -> dict[str | None, dict[str, Any]]:
    """By quantity, a fit's rows of a summary with a `note`. A refusal has one, of no quantity."""
    if isinstance(fit, str):
        return {None: {"note": fit}}
    note = {"note": str(wording.caution(fit)) or wording.no_estimate(fit)}
    found = {one: fit.estimate(one, prob) for one in (fit.shown if with_intention else fit.sources)}
    return {n: row | note for n, row in summary.records(found, fit.study.axis).items()}


def table(fits: Collection, prob: float) -> pd.DataFrame:
    """By label and quantity."""
    lead, name = fits.lead, fits.lead.headline.name
    found = {
        (label, quantity or name): row
        for label, fit in fits.answers.items()
        for quantity, row in records(fit, prob, with_intention=isinstance(fits, Parts)).items()
    }
    if isinstance(fits, Groups) and fits.pooled:
        note = f"{caution(fits)}{_left_out(fits)}".strip()
        found[ALL, name] = fits.effect(lead.estimator, prob)._asdict() | {"note": note}
    elif isinstance(fits, Groups) and fits.has_few_survivors:
        found[ALL, name] = {"note": str(caution(fits))}
    jointly = fits.jointly(prob) if isinstance(fits, Outcomes) else {}
    for label, row in jointly.items():
        found[label, name] |= dict(zip(_JOINT, (row.hdi_low, row.hdi_high), strict=True))
    columns = [*Estimate._fields, *_JOINT * bool(jointly), "note"]
    return _frame(found, [fits.level, "quantity"], columns)


def effects(fits: Collection, prob: float) -> pd.DataFrame:
    """By label and estimator."""
    entries = fits.entries(prob)
    found = {(e.label, e.estimator.name): e.estimate for e in entries if e.estimator and e.estimate}
    return _frame(found, [fits.level, "curves"], Estimate._fields)


def rows(fits: Collection, *, on_screen: bool = False) -> list[Sequence[str]]:
    """The headings, and then each label's modes and 95% intervals."""
    entries, lead = list(fits.entries()), fits.lead
    counts = {label: one.observations for label, one in fits.outlines().items()}
    labels = list(dict.fromkeys([*counts, *(one.label for one in entries)]))
    totals = {label: counts.get(label, sum(counts.values())) for label in labels}

    def detail(one: Estimand) -> _Column:
        cells = {label: _detail(fit, one, on_screen) for label, fit in fits.results.items()}
        return one.label_in(lead.kind), cells

    def headline(by: Estimator | None) -> _Column:
        cells = {
            label: digits.bracketed(row, on_screen=on_screen) + " (unreliable)" * bool(doubt)
            for label, estimator, row, doubt in entries
            if row and estimator is by
        }
        return lead.headline.label + (f", {by.label}" if by else ""), cells

    name = fits.called if isinstance(fits, Outcomes) else spoken
    # What comes after the effects may scroll out of sight on a narrow page.
    later = [one for one in fits.details if one is INTENTION_TO_TREAT or isinstance(fits, Parts)]
    columns: list[_Column] = [
        (fits.heading, {label: name(label) for label in labels}),
        (
            "Observations",
            {k: f"{count:,}" if count else "not fitted" for k, count in totals.items()},
        ),
        *(detail(one) for one in fits.details if one not in later),
        *map(headline, fits.estimators),
        _own_column(fits, on_screen),
        *map(detail, later),
    ]
    shown = [(title, cells) for title, cells in columns if cells]
    lines = ([cells.get(label, "") for _, cells in shown] for label in labels)
    return [tuple(title for title, _ in shown), *map(tuple, lines)]


def page(fits: Collection, checked: Collection) -> display.Page:
    return display.Page(fits.study, caution(fits), rows(fits), [meaning(fits)], across.run(checked))


def meaning(fits: Collection, *, on_screen: bool = False) -> str:
    """What the table holds or, for groups, what the pooled effect is."""
    if not isinstance(fits, Groups):
        modes = "Each estimate is a posterior mode, with its 95% credible interval."
        return f"{modes} {_of_parts(fits)}" if isinstance(fits, Parts) else modes
    lead, study = fits.lead, fits.study
    if not fits.pooled and fits.has_few_survivors:
        return (
            f"These are the few groups of {study.called.group} that could be fitted by themselves."
        )
    if not fits.pooled:
        return (
            f"Each {study.called.group} has its own cutoff and first stage, with 95% credible "
            f"intervals. No effect is estimated.{wording.unweighted(study)}"
        )
    found = wording.effect(lead, fits.effect(lead.estimator), on_screen=on_screen)
    others = (one for one in lead.others if one.estimator in fits.pooled)
    within = "of" if lead.kind.has_compliers else "in"
    doubted = {one.estimator for one in fits.entries() if one.label == ALL and one.doubt}
    said = [
        f"For {lead.kind.population} {within} their own {study.called.group}, {found}.",
        *(
            _also(one, fits.effect(one.estimator), one.estimator in doubted, on_screen)
            for one in others
        ),
        f"Each group counts by how many of those people it has.{_left_out(fits)}",
        _pooling_risk(fits),
        wording.earlier_method(lead),
    ]
    return " ".join(filter(None, said))


def subject(study: Study, used: Settings, *, of_effect: bool) -> str:
    """What is estimated in a study's groups, as a heading."""
    count = f"the {len(study.groups):,} groups of {study.called.group}"
    if not of_effect:
        return f"{stacking.where_takeup_jumps(study)}, in {count}"
    return f"{EFFECT.describe(Terms.of(study, used))}, pooled over {count}"


def rows_used(groups: Groups) -> str:
    used = sum(one.observations for one in groups.outlines().values())
    total = groups.study.record.columns[groups.study.score].size
    count = f"All {total:,}" if used == total else f"{used:,} of {total:,}"
    return f"{count} observations are used"


def choice(groups: Groups) -> str:
    """Which of the pooled effects to report, and whom they leave out."""
    return (_pooling_risk(groups) * bool(groups.pooled) + _left_out(groups)).strip()


def _also(fit: Result, pooled: Estimate, doubtful: bool, on_screen: bool) -> str:
    said = wording.also(fit, pooled, doubtful=doubtful, on_screen=on_screen)
    return wording.no_estimate(fit, pooled) or said


def _of_parts(fits: Parts) -> str:
    base, name = fits.base, fits.heading
    where = "the same cutoff" if base.design.known else "the whole study's posterior of the cutoff"
    said = f"All are by {fits.lead.estimator.label}, at {where}, {digits.cutoff(base)}."
    if not isinstance(fits, Subgroups):
        said += f" The first is of {base.terms.outcome}." * bool(base.study.event)
        return (
            f"{said} Each uses every observation in which it is present. The joint intervals hold "
            "all at once, and so say which outcomes were affected."
        )
    lacking = f" {fits.unlabelled:,} observations with no value of {name} are in no subgroup."
    caveat = "A difference shows where the effect is larger, and not why."
    return f"{said} {caveat}{lacking * bool(fits.unlabelled)}"


def _own_column(fits: Collection, on_screen: bool) -> _Column:
    """What only this kind of collection has to show, by label."""
    if isinstance(fits, Outcomes):
        joint = fits.jointly().items()
        return "Joint interval", {
            k: _widened(fits.results[k].effect, v, on_screen) for k, v in joint
        }
    if isinstance(fits, Subgroups):
        first = fits.reference
        others = (label for label in fits.results if label != first)
        rows = {label: contrasts.of(fits, label, first).estimates[EFFECT] for label in others}
        cells = {label: digits.bracketed(row, on_screen=on_screen) for label, row in rows.items()}
        named = first if isinstance(first, str) else f"{fits.heading} = {spoken(first)}"
        return f"Difference from {named}", cells
    if isinstance(fits, Variations):  # other collections have checks, which say the same
        return "", {label: _doubts(outline) for label, outline in fits.outlines().items()}
    return "Settings", _own_settings(fits)


def _doubts(outline: Outline) -> str:
    said = dict.fromkeys(filter(None, (one.doubt for one in outline.entries)))
    return " ".join(said) if outline.entries else "This fit leaves the outcome out."


def _widened(own: Estimate, wider: Estimate, on_screen: bool) -> str:
    """To the digits of the interval that it widens."""
    low, high = digits.ends(wider.hdi_low, wider.hdi_high, digits.precision_of(own))
    ends = digits.UNBOUNDED if wider.unbounded else f"{low}{' to' if on_screen else ','} {high}"
    return ends if on_screen else f"[{ends}]"


def _own_settings(fits: Collection) -> dict[Any, str]:
    """For each group, those of its settings in which the groups differ, and that show nowhere."""
    if not isinstance(fits, Groups):
        return {}
    differ = [n for n in BY_GROUP if len({getattr(one, n) for one in fits.asked.values()}) > 1]
    if not fits.refusals and all(one.design.known for one in fits.results.values()):
        differ = [name for name in differ if name != "cutoff"]
    return {
        label: "; ".join(wording.choice_of(fits.study.axis, n, getattr(one, n)) for n in differ)
        for label, one in fits.asked.items()
        if differ
    }


def _detail(fit: Result, estimand: Estimand, on_screen: bool) -> str:
    if estimand not in fit.shown:
        return digits.cutoff(fit) * estimand.on_score
    shown = digits.bracketed(fit.estimate(estimand), fit.axis_of(estimand), on_screen=on_screen)
    return shown + " (unreliable)" * bool(fit.draws.faults())


def _pooling_risk(groups: Groups) -> str:
    """Pooling shrinks the interval, but not a bias that the groups share."""
    if len(groups.results) > 1 and groups.lead.estimator.parametric:
        way = (
            "report the flexible average" if any(e.robust for e in groups.pooled) else "it may miss"
        )
        return (
            f"Pooling shortens the interval but keeps any bias of the parametric curves, so {way}."
        )
    many = len(groups.results) >= _MANY_GROUPS
    return "If so many groups' curves bend alike at the cutoff, the interval is too short." * many


def _left_out(groups: Groups) -> str:
    return f" It leaves out {listing(groups.refusals)}." * bool(groups.refusals)


def _frame(
    found: Mapping[tuple[Any, str], Any], names: list[str], columns: Sequence[str]
) -> pd.DataFrame:
    """Indexed in the order given, which `loc` then takes for sorted, and so does not warn of."""
    levels = [list(dict.fromkeys(level)) for level in zip(*found, strict=True)]
    codes = [[level.index(key[n]) for key in found] for n, level in enumerate(levels)]
    index = pd.MultiIndex([pd.Index(level, dtype=object) for level in levels], codes, names=names)
    return pd.DataFrame(list(found.values()), index, list(columns))
