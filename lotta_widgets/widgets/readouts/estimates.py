"""Estimates as the header's tables."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from lotta_widgets.data import ScoreAxis
from lotta_widgets.model.estimands import EFFECT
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


def of_fit(result: Result) -> str:
    rough = "" if result.status == "done" else "≈ "
    fits = result.by_estimator.values()
    effects = [_Effect(wording.curves_label(one), one.effect, one is result) for one in fits]
    rows = [
        _row(title, fit.estimate(one), fit.axis_of(one), rough)
        for title, fit, one in display.listed(result)
        if one is not EFFECT
    ]
    headings = _HEADINGS.format("", "interval" if effects else "credible interval")
    return _effects(effects, rough) + f"<table>{headings}{''.join(rows)}</table>" * bool(rows)


def of_groups(groups: Groups) -> str:
    """The pooled effect, and beside it where each group's cutoff lies."""
    effects = [
        _Effect(by.label + " (unreliable)" * bool(doubt), row, by is groups.lead.estimator)
        for label, by, row, doubt in groups.entries()
        if label == ALL and by and row
    ]
    places = {
        label: "not fitted" if isinstance(fit, str) else _cutoff(fit)
        for label, fit in list(groups.answers.items())[:_MOST_CUTOFFS]
    }
    if rest := len(groups.asked) - len(places):
        places[f"{rest:,} more"] = "on the tab Groups"
    names = "".join(f"<th>{escape(str(label))} </th>" for label in places)
    cutoffs = "".join(f"<td>{escape(place)} </td>" for place in places.values())
    return (
        f'{_effects(effects, "")}<table class="lotta-cutoffs {display.VERBATIM}">'
        f'<tr class="lotta-muted"><td></td>{names}</tr><tr><td>Cutoff </td>{cutoffs}</tr></table>'
    )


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
        rows.append(_row(f"by {one.curves}", one.estimate, None, rough, drawn))
    label = f'<td><svg aria-hidden="true"><text x="{zero}" y="80%">0</text></svg></td>'
    return f"<table>{_HEADINGS.format(label, 'credible interval')}{''.join(rows)}</table>"


def _row(title: str, row: Estimate, axis: ScoreAxis | None, rough: str, drawn: str = "") -> str:
    title, mode, interval = map(escape, (title, *digits.in_words(row, axis)))
    if row.unbounded:  # the most prominent number is the one to report
        return (
            f'<tr><td>{title} </td><td class="lotta-muted">{rough}{mode} </td>{drawn}'
            f'<td title="The data cannot bound it"><b>{interval}</b> </td></tr>'
        )
    return f"<tr><td>{title} </td><td>{rough}<b>{mode}</b> </td>{drawn}<td>{interval} </td></tr>"
