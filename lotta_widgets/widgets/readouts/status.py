"""The status line and the checks, whose advice comes as buttons."""

from collections.abc import Iterable
from functools import partial
from html import escape
from threading import Event
from typing import Any

import ipywidgets

from lotta_widgets.outputs import display, wording
from lotta_widgets.results import checks
from lotta_widgets.results.checks import Check, across
from lotta_widgets.results.verdict import Phrase, Remedy
from lotta_widgets.widgets import hosts
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.state.worker import Worker
from lotta_widgets.widgets.view import NOTICE, RESULT, View, display_if, replace_children, row, text
from lotta_widgets.workflows import sampling

_MOST_BUTTONS = 3
_NOTICE_SECONDS = 12.0


class _Adviser(View):
    """A view that offers remedies."""

    def _buttons(self, remedies: Iterable[Remedy]) -> list[Any]:
        return [
            self._button(one.label, partial(self._apply, one), "Undo takes it back").add_class(
                "lotta-remedy"
            )
            for one in remedies
        ]

    def _apply(self, remedy: Remedy) -> None:
        if self.live.state == "done":  # or it would be the advice for other settings
            self.live.update(**remedy.settings)


class StatusLine(_Adviser):
    """What is going on, what went wrong, or what the checks found and what to do about it.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> status = lw.widgets.StatusLine(live)
        >>> live.trim = (360, 900)  # leaves no room for the cutoff, and the line says so
    """

    _follows = (RESULT, NOTICE)

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        self._text, self._ways = text(classes="lotta-grow"), row()
        self._offered: list[Remedy] = []
        self._refusal, self._expiry = text(classes="lotta-refusal"), Worker("notice")
        self._said = ""
        self._across: tuple[object, list[Check]] = None, []
        self._show(row(self._text, self._ways, self._refusal, classes="lotta-status"))

    def close(self) -> None:
        if "_expiry" in vars(self):
            self._expiry.close(wait=False)
        super().close()

    def _refresh(self) -> None:
        self._show_notice()
        found, (status, message) = self._verdicts()
        if concerns := _worst_first(found):
            said = _concerns(concerns)
        else:
            said = f"{display.html_mark(status) if status else ''} {escape(message)}"
        self._text.value = f'<div role="status" class="{display.VERBATIM}">{said}</div>'
        if concerns and getattr(checks.CHECKS.get(concerns[0].name), "first", False):
            concerns = concerns[:1]  # the others may only be its symptoms
        remedies = {one.label: one for check in concerns for one in check.remedies}
        offered = list(remedies.values())[:_MOST_BUTTONS]
        if offered != self._offered:
            self._offered = offered
            replace_children(self._ways, self._buttons(offered))

    def _show_notice(self) -> None:
        """A refusal stands beside the design's warnings, until the next action or for a while."""
        notice = self.live._notice
        display_if(self._refusal, notice)
        if notice == self._said:
            return
        self._said, said = notice, _marked("warn", notice)
        self._refusal.value = f'<div role="alert" class="{display.VERBATIM}">{said}</div>' * bool(
            notice
        )
        self._expiry.cancel()
        if notice and hosts.streams():
            self._expiry.submit(partial(_expire, self.live))

    def _verdicts(self) -> tuple[list[Check], tuple[str, str]]:
        """The checks, and what to say if none of them is a concern."""
        live, pooling = self.live, self.live._store.showing.pooling
        if not live._analysis.shows_all_groups:
            fit = live._finished_fit
            return checks.run(fit._extended) if fit else [], self._message()
        if found := self._of_all_groups():
            return found, ("ok", _all_clear(found, ""))
        if pooling.error:
            return [], ("fail", pooling.error)
        if pooling.sketch:
            return [], ("", "Fitting each group. The pooled effect on show is only a preview.")
        return [], ("", "Fitting each group. Any numbers on show belong to the earlier settings.")

    def _of_all_groups(self) -> list[Check]:
        result = self.live._store.showing.pooling.result
        if self._across[0] is not result:  # with many groups, that takes a while
            self._across = result, [] if result is None else across.run(result)
        return self._across[1]

    def _message(self) -> tuple[str, str]:
        live = self.live
        if live.state == "error":
            if live._store.showing.sites:  # the map stands, and no fit is on show
                return "warn", live.error
            return "fail", live.error + (" The fit on show is out of date." if live.fit else "")
        if live.state == "done":
            pending = " One more needs a second fit." * live.fit._extended.awaits_second_fit
            found = checks.run(live.fit._extended)
            if (group := live._analysis.group) is None:
                return "ok", _all_clear(found, pending)
            # One group's clean bill is not the pooled effect's.
            others = (one for one in self._of_all_groups() if one.name != "groups_agree")
            if any(one.verdict.is_flagged for one in others):
                said = f"The checks of {group} found nothing amiss, but those of other groups did."
                return "warn", f"{said} See the tab Groups."
            return "ok", _all_clear(found, pending, f"of {group}")
        if live._analysis.register:
            return "", "Searching the sites. Any effect on show belongs to the earlier settings."
        if live.fit is None:
            return (
                "",
                "Loading the sampler. The first time ever, compiling it takes about a minute.",
            )
        if live.stale:
            return "", "Updating. The fit on show belongs to the earlier settings."
        if live.state == "sampling":
            return "", "Sampling. The numbers are not final yet."
        next_step = "Sampling starts now."
        if live.fit._result.sampled is None:
            next_step = "The sampler is compiling, which takes about a minute, once per computer."
        elif self._kind.has_takeup and not sampling.is_compiled():
            next_step = "The model is compiling, once per kernel."
        return "", f"{wording.caution(live.fit._result)} {next_step}"


def _expire(live: LiveFit, cancel: Event) -> None:
    if not cancel.wait(_NOTICE_SECONDS):
        with live._changed:
            if not cancel.is_set():
                live._notice = ""


def _all_clear(found: list[Check], pending: str, which: str = "that were run") -> str:
    passed = sum(check.status == "ok" for check in found)
    return (
        f"Finished. The {passed} checks {which} found nothing amiss.{pending} "
        "They do not look for manipulation of the running variable: validation does."
    )


def _worst_first(found: list[Check]) -> list[Check]:
    """What spoils the pooled effect comes before all else, and whether groups agree comes last."""
    flagged = {one.name: [one] for one in found if one.verdict.is_flagged}
    own = checks.worst_first([one for one in found if one.name in checks.CHECKS])
    first = (one for name in ("pooling_fair", "groups_fitted") for one in flagged.get(name, ()))
    return [*first, *own, *flagged.get("groups_agree", ())]


def _concerns(concerns: list[Check]) -> str:
    """The worst finding in a sentence. Its advice, and the other findings, unfold from it."""
    first, *others = concerns
    found, way = (
        Phrase.of(part).on_screen for part in (first.verdict.finding, first.verdict.advice)
    )
    more = f"What to do, and {len(others)} more" if others else "What to do"
    rest = "".join(f"<p>{_marked(one.status, one.verdict.words.on_screen)}</p>" for one in others)
    if not (way or rest):
        return _marked(first.status, found)
    summary = f'<summary>{_marked(first.status, found)} <span class="lotta-link">{more}</span>'
    return f"<details>{summary}</summary><p>{escape(way)}</p>{rest}</details>"


def _marked(status: str, words: str) -> str:
    return f"{display.html_mark(status)} {escape(words)}"


class ChecksTable(_Adviser):
    """All checks of the finished fit. Like `Fit.checks`, it runs the second fit if that lacks.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> table = lw.widgets.ChecksTable(live)  # fills in when the fit has finished
    """

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        self._list = ipywidgets.VBox([text("<p>The checks appear when the fit has finished.</p>")])
        self._listed: object = None
        self._show(self._list)

    def _refresh(self) -> None:
        finished = self.live._finished_fit
        if finished:
            self.live._store.compare()
            found = checks.run(self.live.fit._extended)
            if (listed := [(one, one.remedies) for one in found]) != self._listed:
                self._listed = listed
                replace_children(self._list, self._lines(found))
        (self.remove_class if finished else self.add_class)("lotta-stale")

    def _lines(self, found: list[Check]) -> list[Any]:
        """Whatever has something to say comes first. Checks that do not apply are folded away."""
        told = checks.worst_first(found) + [c for c in found if c.status == "ok" and c.remedies]
        passed = "".join(html_check(c) for c in found if c.status == "ok" and not c.remedies)
        skipped = [html_check(c) for c in found if c.status == "skipped"]
        summary = f'<summary class="lotta-link">{len(skipped)} more were not run</summary>'
        folded = f"<details>{summary}{''.join(skipped)}</details>" * bool(skipped)
        lines = [
            row(
                text(html_check(c), "lotta-grow"),
                *self._buttons(c.remedies),
                classes="lotta-notice",
            )
            for c in told
        ]
        return [*lines, text(passed + folded, "lotta-passed")]


def html_check(one: Check) -> str:
    title = f"{display.html_mark(one.status)} {escape(display.TITLES[one.name])}"
    message = escape(one.verdict.words.on_screen)
    return f'<div class="lotta-check {display.VERBATIM}"><b>{title}</b><span>{message}</span></div>'
