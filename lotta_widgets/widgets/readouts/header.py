"""The estimates: what they are of, on which rows, and how far sampling has come."""

from html import escape

from lotta_widgets.data.sample import within
from lotta_widgets.model import feasible
from lotta_widgets.model.estimands import EFFECT, Estimand
from lotta_widgets.outputs import display, palette, wording
from lotta_widgets.results import digits
from lotta_widgets.results.panels import pictures
from lotta_widgets.results.result import Result
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import View, text

_BLOCKS = 8
_MORE = "Digits that would change with the seed are left out. This draws until one more holds."
_HEADINGS = (
    '<tr class="lotta-muted"><td></td>'
    '<th title="The posterior\'s mode">most likely</th>{}'
    '<th title="It holds 95% of the posterior">95% {}</th></tr>'
)


class Estimates(View):
    """The mode and 95% interval of every estimate, and how far sampling has come.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> header = lw.widgets.Estimates(live)
    """

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        self._text = text()
        more = self._button("More digits", self._draw_more, _MORE)  # the style shows it, or not
        self._show(self._text, more, classes="lotta-header")

    def _wanted_draws(self) -> int | None:
        done = self.live.state == "done"
        return digits.draws_for_another_digit(self.live.fit._result) if done else None

    def _draw_more(self) -> None:
        if draws := self._wanted_draws():
            self.live.update(draws=draws)

    def _refresh(self) -> None:
        live, study = self.live, self._study
        result = live._result
        of_effect = result.design.models_outcome if result else study.outcome is not None
        trim = result.design.trim if result else feasible.trim_ends(study.axis, live.trim)
        kept = int(within(study.rows.score, trim).sum())
        used = wording.rows_used(study, kept, result.rows_in_donut if result else 0)
        tables = _effects(result) + _others(result) if result else ""
        state = " lotta-stale" * live.stale + " lotta-coarse" * bool(self._wanted_draws())
        self._text.value = (
            f'<div class="lotta-heading {display.VERBATIM}">'
            f"<b>{escape(wording.subject(study, of_effect=of_effect))}</b>"
            f'<span class="lotta-muted">{escape(used)}</span></div>'
            f'<div class="lotta-estimates{state}">{tables}'
            f'<span class="lotta-progress">{self._progress()}</span></div>'
            f'<div class="lotta-hint lotta-choice">{escape(_choice(result))}</div>'
        )

    def _progress(self) -> str:
        fit = self.live._result
        if fit is None or self.live.stale:
            return "" if fit is None else "out of date"
        if fit.status == "sketch":
            return f"{'▯' * _BLOCKS} preview"
        full = _BLOCKS * fit.draws.count // fit.draws.planned
        label = "draws" if fit.status == "done" else "draws so far"
        return f"{'▮' * full}{'▯' * (_BLOCKS - full)} {fit.draws.count:,} {label}"


def _choice(result: Result | None) -> str:
    if result is None:
        return ""
    if earlier := wording.earlier_method(result):
        return earlier
    if result.awaited:
        return f"The estimate by {result.awaited[0].label} follows in a moment."
    is_first_look = result.sampled is None and result.status == "sketch"
    return "" if is_first_look and result.design.suits_paper else wording.choice(result)


def _effects(result: Result) -> str:
    """A row for each kind of curves, with its interval drawn on a scale that holds zero."""
    fits = list(result.by_estimator.values())
    if not fits:
        return ""
    ends = [pictures.ends_of_row(one.effect) for one in fits]
    # With nothing bounded, zero stands in the middle.
    low, high = pictures.around(0, *ends)
    zero, rows = f"{-low / (high - low):.1%}", []
    for one, places in zip(fits, ends, strict=True):
        colour = palette.STYLES["fit" if one is result else "second"].colour
        line = f'y1="50%" y2="50%" stroke="{colour}" stroke-width="2"'
        if one.effect.unbounded:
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
        rows.append(_row(one, one.headline, f"by {wording.curves_label(one)}", drawn))
    label = f'<td><svg aria-hidden="true"><text x="{zero}" y="80%">0</text></svg></td>'
    return f"<table>{_HEADINGS.format(label, 'credible interval')}{''.join(rows)}</table>"


def _others(result: Result) -> str:
    rows = [
        _row(fit, one, title) for title, fit, one in display.listed(result) if one is not EFFECT
    ]
    headings = _HEADINGS.format("", "interval" if result.by_estimator else "credible interval")
    return f"<table>{headings}{''.join(rows)}</table>" if rows else ""


def _row(result: Result, estimand: Estimand, title: str, drawn: str = "") -> str:
    row, title = result.estimate(estimand), escape(title)
    mode, interval = map(escape, digits.in_words(row, result.axis_of(estimand)))
    rough = "" if result.status == "done" else "≈ "
    if row.unbounded:  # the most prominent number is the one to report
        return (
            f'<tr><td>{title} </td><td class="lotta-muted">{rough}{mode} </td>{drawn}'
            f'<td title="The data cannot bound it"><b>{interval}</b> </td></tr>'
        )
    return f"<tr><td>{title} </td><td>{rough}<b>{mode}</b> </td>{drawn}<td>{interval} </td></tr>"
