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
        if self._kind.has_takeup:
            variants.append(("Lower η", sensitivity.smaller_eta, "Allow a smaller jump in take-up"))
        if self._kind.locates_cutoff:
            variants.append(
                ("Favour the guideline", sensitivity.any_other_prior, "See if the prior matters")
            )
        tries = [
            self._starter(label, partial(self._try, change), tip) for label, change, tip in variants
        ]
        self._prior_button = tries[-1] if self._kind.locates_cutoff else None
        self._present = text()
        # A pin that is removed keeps its row for now, or a double click would hit the next one.
        self._listed: tuple[Fit, ...] = ()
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
        for pin in self._listed[place : place + 1]:
            self.live.update(**pin.settings.keywords())

    def _remove(self, place: int) -> None:
        for pin in self._listed[place : place + 1]:
            self.live.unpin(pin)

    def _clear(self) -> None:
        self._listed = self.live.pins
        self._on_change()

    def _refresh(self) -> None:
        super()._refresh()
        live, fit = self.live, self.live._finished_fit
        if [pin for pin in self._listed if pin in live.pins] != list(live.pins):
            self._listed = live.pins
        found = _describe(fit._result) if fit else "not finished"
        display_if(self._present, self._listed)
        self._present.value = f"{key('now', 'fit')} &nbsp;{found}"
        for box, line, pin in zip_longest(self._rows, self._lines, self._listed):
            display_if(box, pin)
            for one in box.children[1:]:
                one.disabled = pin not in live.pins
            if pin in live.pins:
                name = f"pin {live.pins.index(pin) + 1}"
                line.value = f"{key(name, name)} &nbsp;{_describe(pin._result)}"
            elif pin:  # its words stay, so that the row keeps its height
                line.value = f"<s>{key('removed', 'guide')} &nbsp;{_describe(pin._result)}</s>"
        if self._prior_button is not None and fit:
            self._prior_button.description = _other_prior(fit._result)
            display_if(self._prior_button, not fit._result.design.known)


def _other_prior(fit: Result) -> str:
    if getattr(fit.settings.cutoff, "kind", "uniform") != "uniform":
        return "Uniform prior"
    support, stated = fit.design.support, fit.study.record.facts.guideline
    within = stated is not None and support.low <= stated <= support.high
    return "Favour the guideline" if within else "Favour the middle"


def _describe(fit: Result) -> str:
    found = ", ".join(
        f"{one.label_in(fit.kind).lower()} "
        f"{digits.bracketed(fit.estimate(one), fit.axis_of(one), on_screen=True)}"
        for one in fit.shown
    )
    muted = f'<span class="lotta-hint">{escape(wording.settings(fit))}</span>'
    return f"Most likely {escape(found)} {muted} {escape(str(wording.caution(fit)))}"
