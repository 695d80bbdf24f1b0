"""The estimates, the status line and the checks."""

from html import escape

from lotta_widgets.outputs import display, wording
from lotta_widgets.results import checks, digits
from lotta_widgets.results.result import Result
from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.panels.chart import key
from lotta_widgets.widgets.view import NOTICE, RESULT, View, text
from lotta_widgets.workflows import sampling

_PROGRESS_BLOCKS = 8


class Estimates(View):
    """The mode and 95% interval of both effects, cutoff and compliance, and how far sampling is."""

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        self._text = text()
        self._show(self._text)

    def _refresh(self) -> None:
        fit = self.live.fit
        rough = "" if fit is None or fit.status == "done" else "≈ "
        parts = [
            "<span>Effect <b>…</b></span>"
            if self._study.outcome
            else "<span>Cutoff <b>…</b></span>"
        ]
        if fit is not None:
            result = fit.result
            effects = [
                _estimate(one, "effect", rough, wording.curves_label(one), lead=one is result)
                for one in result.by_curves.values()
            ]
            parts = effects + [_estimate(result, n, rough) for n in fit.estimates if n != "effect"]
        parts.append(f'<span class="lotta-progress">{self._progress()}</span>')
        advice = "" if fit is None else escape(wording.choice(fit.result))
        self._text.value = (
            f'<div class="lotta-estimates">{"".join(parts)}</div>'
            f'<div class="lotta-muted lotta-choice">{advice}</div>'
        )
        self._mark_stale()

    def _progress(self) -> str:
        fit = self.live.fit
        if fit is None or self.live.stale:
            return "" if fit is None else "out of date"
        if fit.status == "sketch":
            return f"{'▯' * _PROGRESS_BLOCKS} preview"
        full = _PROGRESS_BLOCKS * fit.draws.count // fit.draws.planned
        label = "draws" if fit.status == "done" else "draws so far"
        return f"{'▮' * full}{'▯' * (_PROGRESS_BLOCKS - full)} {fit.draws.count:,} {label}"


def _estimate(result: Result, name: str, rough: str, by: str = "", *, lead: bool = True) -> str:
    mode, interval = map(escape, digits.estimate(result, name))
    source = by and f" {key(f'by {by}', 'fit' if lead else 'other curves')}"
    return f"<span>{name.title()} {rough}<b>{mode}</b> {interval}{source}</span>"


class StatusLine(View):
    """What is going on, what went wrong, or what the checks found."""

    _follows = (RESULT, NOTICE)

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        self._text = text(classes="lotta-status")
        self._show(self._text)

    def _refresh(self) -> None:
        status, message = self._message()
        mark = display.html_mark(status) if status else ""
        self._text.value = f'<div role="status">{mark} {escape(message)}</div>'

    def _message(self) -> tuple[str, str]:
        live = self.live
        if live.state == "error":
            return "fail", live.error + (" The fit below is out of date." if live.fit else "")
        if live._notice:
            return "warn", live._notice
        if live.state == "done":
            return self._verdict()
        if live.fit is None:
            return (
                "",
                "Loading the sampler. The first time ever, compiling it takes about a minute.",
            )
        if live.stale:
            return "", "Updating. The fit below belongs to the earlier settings."
        if live.state == "sampling":
            return "", "Sampling. The numbers are not final yet."
        waits = live.fit.design.models_treatment and not sampling.is_compiled()
        next_step = "The model is compiling, once per kernel." if waits else "Sampling starts now."
        return "", f"{wording.caution(live.fit.result)} {next_step}"

    def _verdict(self) -> tuple[str, str]:
        found = self.live.fit.known_checks()
        if not (concerns := checks.worst_first(found)):
            passed = sum(check.status == "ok" for check in found)
            pending = " One more needs a second fit." * self.live.fit.awaits_second_fit
            return (
                "ok",
                f"Finished. The {passed} checks that were run found nothing amiss.{pending}",
            )
        first, *others = concerns
        also = f" See also: {', '.join(check.name for check in others)}." if others else ""
        return first.status, first.message + also


class ChecksTable(View):
    """All checks of the finished fit. Like `Fit.checks`, it runs the second fit if that lacks."""

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        self._text = text("<p>The checks appear when the fit has finished.</p>")
        self._show(self._text)

    def _refresh(self) -> None:
        finished = self.live.state == "done"
        if finished:
            self.live._request_comparison()
            self._text.value = display.html_checks(self.live.fit.known_checks())
        (self.remove_class if finished else self.add_class)("lotta-stale")
