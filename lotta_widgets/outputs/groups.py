"""The fits of a study's groups as tables, as plain text and as HTML."""

import textwrap
from collections.abc import Sequence
from html import escape
from typing import Any

import pandas as pd

from lotta_widgets.common.printing import printable
from lotta_widgets.common.words import listing
from lotta_widgets.outputs import display, wording
from lotta_widgets.results import digits, summary
from lotta_widgets.results.checks import Check
from lotta_widgets.results.groups import ALL, Groups
from lotta_widgets.results.summary import Estimate

_MANY_GROUPS = 10


def caution(groups: Groups) -> str:
    """Why the pooled effect is no result, if it is none."""
    doubtful = [label for label, one in groups.results.items() if one.draws.faults()]
    if not doubtful:
        return ""
    return f"Do not rely on these fits: the sampler mixed poorly in {listing(doubtful)}."


def table(groups: Groups, prob: float) -> pd.DataFrame:
    """By group and quantity."""
    rows: dict[tuple[Any, str], dict[str, Any]] = {}
    for label in groups.asked:
        if (one := groups.results.get(label)) is None:
            rows[label, groups.first.design.estimands[0]] = {"note": groups.refusals[label]}
            continue
        records = summary.records(summary.estimates(one.design, one.draws, prob), one.study.axis)
        rows |= {(label, name): r | {"note": wording.caution(one)} for name, r in records.items()}
    if groups.curves:
        pooled = groups.pooled(groups.first.design.curves, prob)
        rows[ALL, "effect"] = pooled._asdict() | {
            "note": (caution(groups) + _left_out(groups)).strip()
        }
    return pd.DataFrame(
        list(rows.values()), _index(list(rows), "quantity"), [*Estimate._fields, "note"]
    )


def effects(groups: Groups, prob: float) -> pd.DataFrame:
    """By group and outcome model."""
    rows: dict[tuple[Any, str], Estimate] = {
        (label, curves): summary.of(fit.design, fit.draws, "effect", prob)
        for label, one in groups.results.items()
        for curves, fit in one.by_curves.items()
    }
    rows |= {(ALL, curves): groups.pooled(curves, prob) for curves in groups.curves}
    return pd.DataFrame(list(rows.values()), _index(list(rows), "curves"))


def estimate_rows(groups: Groups, *, on_screen: bool = False) -> list[Sequence[str]]:
    """The headings, and then each group's modes and 95% intervals."""
    names = [name for name in ("cutoff", "compliance") if name in groups.first.estimates]
    axes = {"cutoff": groups.study.axis}
    headings = [f"Effect, {wording.CURVES[curves]}" for curves in groups.curves]
    rows: list[Sequence[str]] = [
        [str(groups.study.group), "Rows", *map(str.title, names), *headings]
    ]
    for label in groups.asked:
        if (one := groups.results.get(label)) is None:
            rows.append([str(label), "not fitted", *[""] * (len(names) + len(headings))])
            continue
        shown = [(one, name) for name in names] + [
            (one.by_curves[c], "effect") for c in groups.curves
        ]
        cells = [
            digits.bracketed(fit.estimates[name], axes.get(name), on_screen=on_screen)
            + " (unreliable)" * bool(fit.draws.faults())
            if name in fit.estimates
            else digits.value(fit, name, fit.modal_cutoff)
            for fit, name in shown
        ]
        rows.append([str(label), f"{one.design.n_rows:,}", *cells])
    if groups.curves:
        total = sum(one.design.n_rows for one in groups.results.values())
        pooled = [_pooled(groups, curves, on_screen) for curves in groups.curves]
        rows.append([ALL, f"{total:,}", *[""] * len(names), *pooled])
    return rows


def meaning(groups: Groups, *, on_screen: bool = False) -> str:
    """What the pooled effect is."""
    study, curves = groups.study, groups.first.design.curves
    if not groups.curves:
        return (
            f"Each {study.group} has its own cutoff and jump in take-up. No effect is estimated."
            + wording.unweighted(study)
        )
    who = "compliers" if study.treatment else "those"
    what = groups.first.design.family.subject.format(study.outcome)
    treatment = study.treatment or f"treatment, which is given {study.treated} it,"
    found = (
        f"{treatment} changes {what} by {_pooled(groups, curves, on_screen)} on average, by "
        f"{wording.CURVES[curves]}"
    )
    flexible, second = groups.estimates.get("flexible"), ""
    if flexible is not None and (flexible.unbounded or flexible.overshoots):
        cannot = f"the data cannot bound how much {treatment} changes {what}: "
        cannot = cannot + wording.no_ends(flexible) if flexible.unbounded else wording.OVERSHOOT
        found, second = (
            (cannot, "") if curves == "flexible" else (found, f" By flexible curves, {cannot}.")
        )
    return (
        f"For {who} at the cutoff of their own {study.group}, {found}.{second} Each group counts "
        f"by its number of {who if study.treatment else 'rows'} there.{_left_out(groups)}"
        f"{_pooling_risk(groups)} {wording.earlier_method(groups.first)}"
    ).rstrip()


def as_html(groups: Groups, checks: list[Check]) -> str:
    said = caution(groups)
    parts = [
        f"<p>{display.html_mark('fail')} <b>{escape(said)}</b></p>" if said else "",
        display.html_table(estimate_rows(groups)),
        display.html_notes(groups.study),
        f"<p>{escape(meaning(groups))}</p>",
        display.html_checks(checks),
    ]
    return f'<div class="lotta-fit {display.VERBATIM}">{"".join(parts)}</div>'


def as_text(groups: Groups, checks: list[Check]) -> str:
    parts = [
        textwrap.fill(caution(groups), 100),
        display.text_table(estimate_rows(groups)),
        display.text_notes(groups.study),
        textwrap.fill(meaning(groups), 100),
        display.text_checks(checks),
    ]
    return printable("\n\n".join(filter(None, parts)))


def _pooled(groups: Groups, curves: str, on_screen: bool) -> str:
    doubtful = any(one.by_curves[curves].draws.faults() for one in groups.results.values())
    return (
        digits.bracketed(groups.estimates[curves], on_screen=on_screen) + " (unreliable)" * doubtful
    )


def _pooling_risk(groups: Groups) -> str:
    """Pooling shrinks the interval, but not a bias that the groups share."""
    if len(groups.results) > 1 and groups.first.design.curves == "paper":
        way = "report the flexible average" if "flexible" in groups.curves else "it may miss"
        return f" Pooling shortens the interval but keeps any bias of the paper's curves, so {way}."
    many = len(groups.results) >= _MANY_GROUPS
    return " If so many groups' curves bend alike at the cutoff, the interval is too short." * many


def _left_out(groups: Groups) -> str:
    return f" It leaves out {listing(groups.refusals)}." * bool(groups.refusals)


def _index(keys: list[tuple[Any, str]], second: str) -> pd.MultiIndex:
    """In the order given, which `loc` then takes for sorted, and so does not warn of."""
    levels = [list(dict.fromkeys(level)) for level in zip(*keys, strict=True)]
    codes = [[level.index(key[n]) for key in keys] for n, level in enumerate(levels)]
    return pd.MultiIndex(
        [pd.Index(level, dtype=object) for level in levels], codes, names=["group", second]
    )
