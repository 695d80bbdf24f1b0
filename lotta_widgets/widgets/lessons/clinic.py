"""A lesson in diagnosis: six mystery studies, an explorer, and the truth on request."""

import math
from html import escape
from typing import Any

import ipywidgets
import pandas as pd
import traitlets

from lotta_widgets import datasets
from lotta_widgets.common.printing import printable_table
from lotta_widgets.errors import LottaError
from lotta_widgets.outputs import display
from lotta_widgets.results import digits
from lotta_widgets.simulated import mysteries
from lotta_widgets.simulated.mysteries import CASES, Mystery
from lotta_widgets.simulated.mysteries.flaws import FLAWS
from lotta_widgets.widgets.explorer import Explorer
from lotta_widgets.widgets.view import (
    button,
    close_parts,
    display_if,
    replace_children,
    row,
    stylesheet,
    text,
)
from lotta_widgets.workflows import diagnosis
from lotta_widgets.workflows.diagnosis import Diagnosis, Sign

_UNDECIDED = "Choose…"


class MysteryClinic(ipywidgets.VBox):  # type: ignore[misc]
    """Six simulated studies to diagnose in the explorer. One is sound, and five hide a flaw.

    Args:
        seed: Each seed draws new rows, and deals the flaws to the cases anew.

    Attributes:
        case: The one on show, from `"A"` to `"F"`. You can assign it.
        explorer: That case's explorer. Its study is `datasets.mystery(case, seed=seed)`.

    Examples:
        >>> clinic = lw.widgets.MysteryClinic(seed=7)
        >>> clinic.case = "B"
        >>> clinic.reveal()  # on screen
        >>> sorted(clinic.answers()["flaw"])[-3:]
        ['No jump', 'Sound', 'Two cutoffs']
        >>> clinic.close()
    """

    case = traitlets.Unicode(CASES[0])

    def __init__(self, *, seed: int = 0) -> None:
        self._mysteries = {case: mysteries.find(case, seed) for case in CASES}
        super().__init__(_dom_classes=["lotta", "lotta-clinic"])
        self._revealed: dict[str, tuple[str, Diagnosis]] = {}
        self._settings = {
            case: diagnosis.first_settings(one) for case, one in self._mysteries.items()
        }
        self._question, self._answer = text(), text(classes="lotta-notice")
        self._tally, self._stage = text(classes="lotta-muted"), ipywidgets.VBox()
        cases = ipywidgets.ToggleButtons(options=[(f"Case {case}", case) for case in CASES])
        traitlets.link((self, "case"), (cases, "value"))
        self._guess = ipywidgets.Dropdown(
            options=[_UNDECIDED, *(flaw.title for flaw in FLAWS)],
            description="Your diagnosis",
            layout={"width": "370px"},
        )
        self._reveal = button("Reveal", self.reveal, "Choose a diagnosis first")
        self._guess.observe(lambda _: self._refresh(), "value")
        self.children = [
            stylesheet(),
            row(cases),
            self._question,
            row(self._guess, self._reveal, self._tally),
            self._answer,
            self._stage,
        ]
        self._open()
        self.observe(self._turn, "case")

    def reveal(self) -> None:
        """Show the truth about the present case, and the check that points to it."""
        if self.case not in self._revealed:
            self._tell("<p>Running every check…</p>")
            try:
                found = diagnosis.examine(self._mysteries[self.case])
                self._revealed[self.case] = self._guess.value, found
            finally:
                self._refresh()

    def answers(self) -> pd.DataFrame:
        """The teacher's key: each case's `flaw`, true `effect` and the checks that are its `signs`.

        A study in which no cutoff moves anyone has no effect.
        """
        rows = {
            case: (one.flaw.title, one.effect, ", ".join(one.flaw.signs))
            for case, one in self._mysteries.items()
        }
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["flaw", "effect", "signs"])
        return printable_table(table.rename_axis("case"))

    def close(self) -> None:
        if "explorer" in vars(self):
            close_parts(self)
        super().close()

    def __repr__(self) -> str:
        return f"MysteryClinic(case={self.case!r})"

    @traitlets.validate("case")
    def _validate_case(self, proposal: Any) -> str:
        return mysteries.find(proposal["value"], 0).case

    def _turn(self, change: Any) -> None:
        if self.comm is not None:  # a closed clinic starts no more fits
            self._settings[change.old] = self.explorer.settings.keywords()
            self._open()

    def _open(self) -> None:
        mystery = self._mysteries[self.case]
        study = datasets.mystery(mystery.case, seed=mystery.seed)
        self._question.value = f"<p><b>{escape(mystery.question)}</b> Simulated, in two sites.</p>"
        self._guess.value = self._revealed.get(self.case, [_UNDECIDED])[0]
        self._refresh()
        try:
            self.explorer = Explorer(study, **self._settings[self.case])
        except LottaError:  # the student left it at settings that do not suit each other
            self.explorer = Explorer(study, **diagnosis.first_settings(mystery))
        replace_children(self._stage, [self.explorer])

    def _refresh(self) -> None:
        """A diagnosis comes before the answer, and stands once that is known."""
        revealed = self._revealed.get(self.case)
        self._guess.disabled = revealed is not None
        self._reveal.disabled = revealed is not None or self._guess.value == _UNDECIDED
        self._tell(_answer(self._mysteries[self.case], *revealed) if revealed else "")
        right = [
            guess == self._mysteries[case].flaw.title
            for case, (guess, _) in self._revealed.items()
            if guess != _UNDECIDED
        ]
        self._tally.value = f"{sum(right)} of {len(right)} right so far" * bool(right)

    def _tell(self, html: str) -> None:
        self._answer.value = f'<div role="status">{html}</div>'
        display_if(self._answer, html)


def _answer(mystery: Mystery, guess: str, found: Diagnosis) -> str:
    flaw = mystery.flaw
    verdict = {_UNDECIDED: "", flaw.title: f"{display.html_mark('ok')} Right."}.get(
        guess, f"{display.html_mark('fail')} Not quite."
    )
    paragraphs = [
        f"{verdict} <b>{escape(flaw.title)}.</b> {escape(mystery.told(flaw.truth))}",
        *map(_sign, found.signs),
        escape(_others(found)),
        escape(_estimates(mystery.effect, found)),
        f"<b>What to do.</b> {escape(mystery.told(flaw.way_out))}",
    ]
    return "".join(f"<p>{one}</p>" for one in paragraphs if one)


def _sign(sign: Sign) -> str:
    name = f"<b>{escape(sign.title)}</b> (<code>{sign.name}</code>)"
    if not sign.flagged:
        return f"{name} usually shows this, but missed it in these rows. A pass is no proof."
    return f"{display.html_mark('warn')} {name} shows it: {escape(sign.finding)}"


def _others(found: Diagnosis) -> str:
    names = ", ".join(dict.fromkeys(one.name for one in found.others))
    if found.signs:
        return f"Also flagged, as a symptom or by chance: {names}." * bool(names)
    if names:
        return f"Flagged by chance, as one validation test in 20 is: {names}."
    return "No check or validation test flags it."


def _estimates(effect: float, found: Diagnosis) -> str:
    if math.isnan(effect):
        shown = (
            f"{digits.bracketed(row, on_screen=True)} by {curves}"
            for curves, row in found.effects.items()
        )
        return f"There is no effect at a cutoff to find, yet we get {', and '.join(shown)}."
    parts = (
        f"By {curves} it is {digits.bracketed(row, on_screen=True)}, which "
        f"{'holds' if row.hdi_low <= effect <= row.hdi_high else 'misses'} it."
        for curves, row in found.effects.items()
    )
    return " ".join([f"The true effect is {effect:g}.", *parts])
