"""The pinned fits, and the paper's sensitivity analyses, which add to them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from html import escape
from itertools import zip_longest
from typing import Any

from lotta_widgets.outputs import palette, wording
from lotta_widgets.results import digits
from lotta_widgets.results.result import Result
from lotta_widgets.widgets.job import JobView
from lotta_widgets.widgets.panels.chart import key
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import PINS, display_if, row, text
from lotta_widgets.workflows import sampling, sensitivity
from lotta_widgets.workflows.fit import Fit


class PinTable(JobView):
    """Pins the present fit, or a variant of it, and lists the pins.

    Examples:
        >>> live = lw.widgets.LiveFit(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> table = lw.widgets.PinTable(live)
        >>> live.pin(live.wait())  # adds a row
    """

    _follows = (*JobView._follows, PINS)

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        variants = [("Narrower trim", sensitivity.narrower_trim, "Keep about a third of each side")]
        if self._kind.has_first_stage:
            variants += [
                ("Lower η", sensitivity.smaller_eta, "Allow a smaller jump in take-up"),
                ("Favour the guideline", sensitivity.any_other_prior, "See if the prior matters"),
            ]
        tries = [
            self._starter(label, partial(self._try, change), tip) for label, change, tip in variants
        ]
        self._prior_button = tries[2] if len(tries) > 2 else None
        self._present = text()
        self._lines = [text(classes="lotta-grow") for _ in range(palette.MOST_PINS)]
        self._rows = [
            row(
                line,
                self._button("Restore", partial(self._restore, place), "Go back to its settings"),
                self._button("Remove", partial(self._remove, place)),
            )
            for place, line in enumerate(self._lines)
        ]
        buttons = self._starter("Pin this fit", live.pin), text("or fit and pin:"), *tries
        self._show(row(*buttons, self._cancel, self._progress), self._present, *self._rows)

    def _try(self, change: Callable[[Result], dict[str, Any]]) -> None:
        fit = self._finished_fit()
        settings = replace(fit.settings, **change(fit._result))
        self._run(
            "Fitting…",
            lambda cancel: [sampling.run(fit.study, settings, cancel)],
            lambda result: self.live.pin(Fit(result)),
        )

    def _restore(self, place: int) -> None:
        for pin in self.live.pins[place : place + 1]:
            self.live.update(**pin.settings.keywords())

    def _remove(self, place: int) -> None:
        for pin in self.live.pins[place : place + 1]:
            self.live.unpin(pin)

    def _refresh(self) -> None:
        super()._refresh()
        live = self.live
        found = _describe(live.fit._result) if live.state == "done" else "not finished"
        display_if(self._present, live.pins)
        self._present.value = f"{key('now', 'fit')} &nbsp;{found}"
        for place, (box, line, pin) in enumerate(zip_longest(self._rows, self._lines, live.pins)):
            display_if(box, pin)
            name = f"pin {place + 1}"
            line.value = f"{key(name, name)} &nbsp;{_describe(pin._result)}" if pin else ""
        if self._prior_button is not None and live.state == "done":
            self._prior_button.description = _other_prior(live.fit._result)
            display_if(self._prior_button, not live.fit._result.design.known)


def _other_prior(fit: Result) -> str:
    if getattr(fit.settings.cutoff, "kind", "uniform") != "uniform":
        return "Uniform prior"
    support, stated = fit.design.support, fit.study.record.facts.guideline
    within = stated is not None and support.low <= stated <= support.high
    return "Favour the guideline" if within else "Favour the middle"


def _describe(fit: Result) -> str:
    found = ", ".join(
        f"{one.label.lower()} {digits.bracketed(row, fit.axis_of(one), on_screen=True)}"
        for one, row in fit.estimates().items()
    )
    muted = f'<span class="lotta-hint">{escape(wording.settings(fit))}</span>'
    return f"Most likely {escape(found)} {muted} {escape(str(wording.caution(fit)))}"
