"""The estimates: what they are of, on which rows, and how far sampling has come."""

from html import escape

from lotta_widgets.data.sample import within
from lotta_widgets.model import feasible
from lotta_widgets.outputs import collection, display, stacking, wording
from lotta_widgets.results import digits
from lotta_widgets.results.pooling import Groups
from lotta_widgets.results.result import Result
from lotta_widgets.widgets.readouts import estimates
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import View, display_if, text

_BLOCKS = 8
_MORE = "Another seed could change the last digit. This draws until it holds."


class Estimates(View):
    """The mode and 95% interval of every estimate, and how far sampling has come.

    Where a study is fitted by its groups, their pooled effect comes first.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> header = lw.widgets.Estimates(live)
    """

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        self._text, self._pooled = text(), text(classes="lotta-pooled")
        self._groups: Groups | None = None
        self._tables = ""
        more = self._button("More draws", self._draw_more, _MORE)  # the style shows it, or not
        self._show(self._pooled, self._text, more, classes="lotta-header")

    def _wanted_draws(self) -> int | None:
        fit = self.live._finished_fit
        return digits.draws_for_last_digit(fit._result) if fit else None

    def _draw_more(self) -> None:
        if draws := self._wanted_draws():
            self.live.update(draws=draws)

    def _refresh(self) -> None:
        analysis = self.live._analysis
        self._pooled.value = self._of_groups() if analysis.by_group else ""
        own = self._of_register if analysis.register else self._of_fit
        self._text.value = "" if analysis.shows_all_groups else own()
        display_if(self._pooled, self._pooled.value)
        display_if(self._text, self._text.value)
        (self.add_class if analysis.by_group else self.remove_class)("lotta-grouped")

    def _of_groups(self) -> str:
        analysis, pooling = self.live._analysis, self.live._store.showing.pooling
        latest = pooling.result or pooling.sketch
        if isinstance(latest, Groups) and latest is not self._groups:
            draw = estimates.of_groups if analysis.group is None else estimates.of_groups_in_a_line
            self._groups, self._tables = latest, draw(latest)
        groups, count = self._groups, len(analysis.members)
        progress = _bar(pooling.done, count) + f" {pooling.done:,} of {count:,} groups so far"
        if pooling.result:
            progress = f"{_bar(1, 1)} {len(pooling.result.results):,} groups fitted"
        elif pooling.error:
            progress = "out of date" if groups else ""
        elif pooling.sketch:
            progress = (
                f"{_bar(pooling.done, count)} preview, {pooling.done} of {count} groups fitted"
            )
        of_effect = bool(groups.pooled) if groups else analysis.study.outcome is not None
        used = collection.rows_used(groups) if groups and latest else ""
        hint = collection.choice(groups) if groups else ""
        used_by = groups.lead.settings if groups else analysis.settings
        stale = " lotta-stale" * (groups is not latest)
        subject = collection.subject(analysis.study, used_by, of_effect=of_effect)
        if analysis.group is None:
            return _block(subject, used, self._tables, stale, progress, hint)
        lacking = groups and pooling.result and groups.refusals
        return (
            f'<div class="lotta-estimates lotta-line{stale} {display.VERBATIM}">'
            f"<span>{escape(subject)}:</span> {self._tables} "
            f'<span class="lotta-progress">{progress}{", others not" * bool(lacking)}</span></div>'
        )

    def _of_fit(self) -> str:
        live, study = self.live, self._study
        result = live._result
        of_effect = result.design.models_outcome if result else study.outcome is not None
        trim = result.design.trim if result else feasible.trim_ends(study.axis, live.settings.trim)
        kept = int(within(study.rows.score, trim).sum())
        used = wording.rows_used(study, kept, result.rows_in_donut if result else 0)
        tables = estimates.of_fit(result) if result else ""
        state = " lotta-stale" * live.stale + " lotta-coarse" * bool(self._wanted_draws())
        subject = wording.subject(study, (result or live).settings, of_effect=of_effect)
        return _block(subject, used, tables, state, self._progress(), _choice(result))

    def _of_register(self) -> str:
        live, sites = self.live, self.live._store.showing.sites
        # With no rules, an earlier estimate would speak of an effect that there is not.
        result = None if sites and live.state == "error" else live._result
        subject = stacking.subject(live.study, live.settings)
        used = result and wording.rows_used(
            result.study, result.design.n_rows, result.rows_in_donut
        )
        progress = "" if live.state == "error" and not result else self._progress()
        if live.state == "sketch":
            share = sites.progress if sites else 0
            doing = "stacking" if share == 1 else "searching the sites"
            progress = f"{_bar(int(100 * share), 100)} {doing}"
        tables, hint = '<span class="lotta-muted">No estimate</span>' * (live.state == "error"), ""
        if result:
            tables, hint = estimates.of_fit(result), stacking.whose(result.study, briefly=True)
        state = " lotta-stale" * live.stale + " lotta-coarse" * bool(self._wanted_draws())
        return _block(subject, used or "", tables, state, progress, hint)

    def _progress(self) -> str:
        fit = self.live._result
        if fit is None or self.live.stale:
            return "" if fit is None else "out of date"
        if fit.status == "sketch":
            return f"{_bar(0, 1)} preview"
        label = "draws" if fit.status == "done" else "draws so far"
        return f"{_bar(fit.draws.count, fit.draws.planned)} {fit.draws.count:,} {label}"


def _bar(done: int, planned: int) -> str:
    return ("▮" * (_BLOCKS * done // planned)).ljust(_BLOCKS, "▯")


def _block(subject: str, used: str, tables: str, classes: str, progress: str, hint: str) -> str:
    return (
        f'<div class="lotta-heading {display.VERBATIM}"><b>{escape(subject)}</b>'
        f'<span class="lotta-muted">{escape(used)}</span></div>'
        f'<div class="lotta-estimates{classes}">{tables}'
        f'<span class="lotta-progress">{progress}</span></div>'
        f'<div class="lotta-hint lotta-choice">{escape(hint)}</div>'
    )


def _choice(result: Result | None) -> str:
    if result is None:
        return ""
    if earlier := wording.earlier_method(result):
        return earlier
    if result.awaited:
        return f"The estimate by {result.awaited[0].label} follows in a moment."
    is_first_look = result.sampled is None and result.status == "sketch"
    return "" if is_first_look and result.design.suits_paper else wording.choice(result)
