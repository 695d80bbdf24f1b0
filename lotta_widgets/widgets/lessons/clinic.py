"""A lesson in diagnosis: mystery studies, an explorer, and the truth on request."""

import math
import os
from dataclasses import replace
from html import escape
from pathlib import Path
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
from lotta_widgets.simulated.mysteries import CASES, SETS, Mystery
from lotta_widgets.widgets.explorer import Explorer
from lotta_widgets.widgets.lessons import worksheet
from lotta_widgets.widgets.lessons.worksheet import Worksheet
from lotta_widgets.widgets.view import (
    button,
    close_parts,
    display_if,
    row,
    stylesheet,
    text,
)
from lotta_widgets.workflows import diagnosis
from lotta_widgets.workflows.diagnosis import Diagnosis, Sign

_UNDECIDED = "Choose…"


class MysteryClinic(ipywidgets.VBox):  # type: ignore[misc]
    """Simulated studies to diagnose in the explorer. Of the first six, five hide a flaw.

    Args:
        seed: Each seed draws new rows, and deals the flaws to the cases anew.
        autosave: A folder that keeps the diagnoses and each case's analysis, and brings them back.
        cases: Their letters. `"GHIJ"` is a second set, with the traps of `datasets.mystery`.

    Attributes:
        case: The letter of the one on show. You can assign it.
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

    def __init__(
        self,
        *,
        seed: int = 0,
        autosave: str | os.PathLike[str] | None = None,
        cases: str = "ABCDEF",
    ) -> None:
        found = (mysteries.find(case, seed) for case in cases or [""])
        self._mysteries, self._seed = {one.case: one for one in found}, seed
        self._folder = None if autosave is None else _folder(autosave)
        saved = worksheet.read(file) if (file := self._file("diagnoses.json")) else Worksheet()
        first = saved.case if saved.case in self._mysteries else min(self._mysteries)
        self._sheet: Worksheet = replace(saved, case=first)
        super().__init__(case=first, _dom_classes=["lotta", "lotta-clinic"])
        self._explorers: dict[str, Explorer] = {}
        self._findings: dict[str, Diagnosis] = {}
        self._trouble = ""
        self._question, self._answer = text(), text(classes="lotta-notice")
        self._tally, self._stage = text(classes="lotta-muted"), ipywidgets.VBox()
        chooser = ipywidgets.ToggleButtons(
            options=[(f"Case {one}", one) for one in self._mysteries]
        )
        traitlets.link((self, "case"), (chooser, "value"))
        sets = (flaws for letters, flaws in SETS.items() if self._mysteries.keys() & letters)
        self._guess = ipywidgets.Dropdown(
            options=[_UNDECIDED, *(flaw.title for flaws in sets for flaw in flaws)],
            description="Your diagnosis",
            layout={"width": "400px"},
        )
        self._reveal = button("Reveal", self.reveal, "Choose a diagnosis first")
        self._guess.observe(lambda change: self._note(self._sheet.diagnosed(change.new)), "value")
        self.children = [
            stylesheet(),
            row(chooser),
            self._question,
            row(self._guess, self._reveal, self._tally),
            self._answer,
            self._stage,
        ]
        self._open()
        self.observe(self._turn, "case")

    def reveal(self) -> None:
        """Show the truth about the present case, and the check that points to it."""
        self._examine()
        if self.case not in self._sheet.revealed:
            self._note(replace(self._sheet, revealed=(*self._sheet.revealed, self.case)))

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
        if "_explorers" in vars(self):
            close_parts(self)
            for explorer in self._explorers.values():
                explorer.close()
        super().close()

    def __repr__(self) -> str:
        return f"MysteryClinic(case={self.case!r})"

    @traitlets.validate("case")
    def _validate_case(self, proposal: Any) -> str:
        if (letter := str(proposal["value"]).upper()) not in self._mysteries:
            offered = ", ".join(self._mysteries)
            raise LottaError(f"There is no case {proposal['value']!r}. Choose from {offered}.")
        return letter

    def _file(self, name: str) -> Path | None:
        """Each seed has its own."""
        return self._folder and self._folder / f"seed-{self._seed}-{name}"

    def _turn(self, change: Any) -> None:
        if self.comm is not None:  # a closed clinic starts no more fits
            self._note(replace(self._sheet, case=change.new))
            self._open()

    def _open(self) -> None:
        """A case keeps its explorer, and with it the pins, sweeps and Undo."""
        mystery = self._mysteries[self.case]
        if self.case not in self._explorers:
            study = datasets.mystery(mystery.case, seed=mystery.seed)
            file, first = self._file(f"case-{self.case}.lotta"), diagnosis.first_settings(mystery)
            try:
                self._explorers[self.case] = Explorer(study, autosave=file, **first)
            except LottaError as refusal:  # one bad file must not close the whole clinic
                self._explorers[self.case], self._trouble = Explorer(study, **first), str(refusal)
        self.explorer = self._explorers[self.case]
        self._stage.children = [self.explorer]
        self._refresh()
        if self.case in self._sheet.revealed:
            self._examine()

    def _examine(self) -> None:
        if self.case not in self._findings:
            self._tell("<p>Running every check…</p>")
            try:
                self._findings[self.case] = diagnosis.examine(self._mysteries[self.case])
            finally:
                self._refresh()

    def _note(self, sheet: Worksheet) -> None:
        undecided = {case for case, flaw in sheet.diagnoses.items() if flaw == _UNDECIDED}
        if undecided - self._sheet.diagnoses.keys() or sheet == self._sheet:
            return  # the list is only following the case
        self._sheet = sheet
        try:
            if file := self._file("diagnoses.json"):
                self._sheet = worksheet.write(file, sheet)
        except LottaError as refusal:
            self._trouble = f"Your diagnoses were not saved. {refusal}"
        self._refresh()

    def _refresh(self) -> None:
        """A diagnosis comes before the answer."""
        sheet, mystery = self._sheet, self._mysteries[self.case]
        guess, revealed = sheet.diagnoses.get(self.case, _UNDECIDED), self.case in sheet.revealed
        trouble = f'<p role="alert">{display.html_mark("warn")} {escape(self._trouble)}</p>'
        self._question.value = (
            f"<p><b>{escape(mystery.question)}</b> {mystery.setting}</p>"
            + trouble * bool(self._trouble)
        )
        self._guess.value = guess if guess in self._guess.options else _UNDECIDED
        self._guess.disabled = revealed
        self._reveal.disabled = revealed or guess == _UNDECIDED
        found = self._findings.get(self.case)
        self._tell(_answer(mystery, self._guess.value, found) if revealed and found else "")
        right = [
            flaw == self._mysteries[case].flaw.title
            for case, flaw in sheet.diagnoses.items()
            if case in sheet.revealed and case in self._mysteries and flaw != _UNDECIDED
        ]
        self._tally.value = f"{sum(right)} of {len(right)} right so far" * bool(right)

    def _tell(self, html: str) -> None:
        self._answer.value = f'<div role="status">{html}</div>'
        display_if(self._answer, html)


def _folder(path: str | os.PathLike[str]) -> Path:
    try:
        (folder := Path(path).expanduser().resolve()).mkdir(exist_ok=True)
    except (OSError, TypeError) as error:
        raise LottaError(
            f"Cannot keep the clinic's work in {path!r}. Give autosave the name of a folder, "
            "within one that you may write to."
        ) from error
    return folder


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
