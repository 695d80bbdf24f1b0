"""Estimates as the header's tables."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from lotta_widgets.data import ScoreAxis
from lotta_widgets.model.estimands import EFFECT, INTENTION_TO_TREAT
from lotta_widgets.outputs import display, palette, wording
from lotta_widgets.results import digits
from lotta_widgets.results.panels import pictures
from lotta_widgets.results.pooling import ALL, Groups
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate

_HEADINGS = (
    '<tr class="lotta-muted"><td></td>'
    '<th title="The posterior\'s mode">most likely</th>{}'
    '<th title="It holds 95% of the posterior">95% {}</th></tr>'
)
_MOST_CUTOFFS = 6


class _Effect(NamedTuple):
    curves: str
    estimate: Estimate
    leads: bool
    to_report: bool = True


def of_fit(result: Result) -> str:
    rough = _rough(result)
    fits = result.by_estimator.values()
    effects = [_Effect(wording.curves_label(one), one.effect, one is result) for one in fits]
    rows = [
        _row(title, fit.estimate(one), fit.axis_of(one), rough, bold=one is not INTENTION_TO_TREAT)
        for title, fit, one in display.listed(result)
        if one is not EFFECT
    ]
    headings = _HEADINGS.format("", "interval" if effects else "credible interval")
    return _effects(effects, rough) + f"<table>{headings}{''.join(rows)}</table>" * bool(rows)


def of_groups(groups: Groups) -> str:
    """The pooled effect, and beside it where each group's cutoff lies."""
    effects, rough = _pooled(groups), _rough(*groups.results.values())
    places = {
        label: "not fitted" if isinstance(fit, str) else _rough(fit) + _cutoff(fit)
        for label, fit in list(groups.answers.items())[:_MOST_CUTOFFS]
    }
    if rest := len(groups.asked) - len(places):
        places[f"{rest:,} more"] = "on the tab Groups"
    names = "".join(f"<th>{escape(str(label))} </th>" for label in places)
    cutoffs = "".join(f"<td>{escape(place)} </td>" for place in places.values())
    return (
        f'{_effects(effects, rough)}<table class="lotta-cutoffs {display.VERBATIM}">'
        f'<tr class="lotta-muted"><td></td>{names}</tr><tr><td>Cutoff </td>{cutoffs}</tr></table>'
    )


def of_groups_in_a_line(groups: Groups) -> str:
    parts = []
    for one in sorted(_pooled(groups), key=lambda one: not one.to_report):
        mode, interval = map(escape, digits.in_words(one.estimate))
        said = f"{_bold(interval, one.to_report)} (about {mode})"
        if not one.estimate.unbounded:
            said = f"{_bold(mode, one.to_report)} ({interval})"
        parts.append(f"{said} by {escape(one.curves)}")
    return f"<span>{'; '.join(parts)}</span>"


def _pooled(groups: Groups) -> list[_Effect]:
    """Pooling keeps a bias that the groups share, so a robust estimate is the one to report."""
    robust = any(by.robust for by in groups.pooled)
    return [
        _Effect(
            by.label + " (unreliable)" * bool(doubt),
            row,
            leads=by is groups.lead.estimator,
            to_report=by.robust or not robust,
        )
        for label, by, row, doubt in groups.entries()
        if label == ALL and by and row
    ]


def _rough(*fits: Result) -> str:
    return "" if all(one.status == "done" for one in fits) else "≈ "


def _bold(words: str, bold: bool) -> str:
    return f"<b>{words}</b>" if bold else words


def _cutoff(fit: Result) -> str:
    return (
        digits.cutoff(fit) if fit.design.known else digits.in_words(fit.cutoff, fit.study.axis)[0]
    )


def _effects(effects: Sequence[_Effect], rough: str) -> str:
    """A row for each kind of curves, with its interval drawn on a scale that holds zero."""
    if not effects:
        return ""
    ends = [pictures.ends_of_row(one.estimate) for one in effects]
    # With nothing bounded, zero stands in the middle.
    low, high = pictures.around(0, *ends)
    zero, rows = f"{-low / (high - low):.1%}", []
    for one, places in zip(effects, ends, strict=True):
        colour = palette.STYLES["fit" if one.leads else "second"].colour
        line = f'y1="50%" y2="50%" stroke="{colour}" stroke-width="2"'
        if one.estimate.unbounded:
            drawn = f'<line x2="100%" {line} stroke-dasharray="4 3"/>'
        else:
            start, mode, stop = (f"{(at - low) / (high - low):.1%}" for at in places)
            drawn = (
                f'<line x1="{start}" x2="{stop}" {line}/>'
                f'<circle cx="{mode}" cy="50%" r="4" fill="{colour}"/>'
            )
        drawn = (
            f'<td><svg aria-hidden="true"><line x1="{zero}" x2="{zero}" y2="100%" '
            f'class="lotta-zero"/>{drawn}</svg></td>'
        )
        rows.append(_row(f"by {one.curves}", one.estimate, None, rough, drawn, bold=one.to_report))
    label = f'<td><svg aria-hidden="true"><text x="{zero}" y="80%">0</text></svg></td>'
    return f"<table>{_HEADINGS.format(label, 'credible interval')}{''.join(rows)}</table>"


def _row(
    title: str,
    row: Estimate,
    axis: ScoreAxis | None,
    rough: str,
    drawn: str = "",
    *,
    bold: bool = True,
) -> str:
    title, mode, interval = map(escape, (title, *digits.in_words(row, axis)))
    if row.unbounded:  # the most prominent number is the one to report
        return (
            f'<tr><td>{title} </td><td class="lotta-muted">{rough}{mode} </td>{drawn}'
            f'<td title="The data cannot bound it">{_bold(interval, bold)} </td></tr>'
        )
    return (
        f"<tr><td>{title} </td><td>{rough}{_bold(mode, bold)} </td>{drawn}<td>{interval} </td></tr>"
    )
