"""The start screen's forms: how to read a file, and which column is which."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import ipywidgets
import pandas as pd

from lotta_widgets.common.words import is_yes_or_no, number_or_text
from lotta_widgets.data import columns, guesses
from lotta_widgets.errors import LottaError
from lotta_widgets.widgets.view import display_if

_ROLES = ("score", "treatment", "outcome")
_OPTIONAL = ("cluster", "weights", "group")


class _Form(ipywidgets.Box):  # type: ignore[misc]
    """Named fields in a row, which call back when the user changes one."""

    def __init__(self, changed: Callable[[], None], **fields: Any) -> None:
        super().__init__(
            list(fields.values()), _dom_classes=["lotta-row", "lotta-top", "lotta-form"]
        )
        self._fields, self._filling = fields, False
        for field in fields.values():
            field.observe(lambda _: None if self._filling else changed(), "value")

    def _given(self) -> dict[str, Any]:
        values = {name: field.value for name, field in self._fields.items()}
        return {name: value for name, value in values.items() if value not in (None, "", ())}


def _choice(label: str, options: dict[str, Any]) -> Any:
    return ipywidgets.Dropdown(description=label, options=list(options.items()))


def _entry(label: str, hint: str) -> Any:
    return ipywidgets.Text(description=label, placeholder=hint, continuous_update=False)


class ReadingForm(_Form):
    """The options of `read_table` that settle an ambiguous file."""

    def __init__(self, changed: Callable[[], None]) -> None:
        super().__init__(
            changed,
            sheet=_entry("Sheet", "found from the file"),
            encoding=_entry("Encoding", "found from the file"),
            decimal=_choice("Decimal", {"found from the file": "", "1.5": ".", "1,5": ","}),
            dayfirst=_choice(
                "Dates", {"found from the file": "", "day first": True, "month first": False}
            ),
        )

    def reset(self, suffix: str) -> None:
        self._filling = True
        for field in self._fields.values():
            field.value = ""
        self._filling = False
        display_if(self, True)
        display_if(self._fields["sheet"], suffix.startswith(".xls"))
        display_if(self._fields["encoding"], suffix in (".csv", ".tsv", ".tab", ".txt"))

    def options(self) -> dict[str, Any]:
        return self._given()

    def spelling(self) -> dict[str, Any]:
        """The options that also matter to a table that has been read."""
        return {
            name: value for name, value in self._given().items() if name in ("decimal", "dayfirst")
        }


class ColumnPickers(_Form):
    """The options of `Study`."""

    def __init__(self, changed: Callable[[], None]) -> None:
        super().__init__(
            changed,
            **{role: _choice(role.title(), {}) for role in _ROLES},
            guideline=_entry("Guideline", "the stated cutoff, if any"),
            treated=_choice(
                "Treated",
                {
                    "found from the data": "",
                    "above the cutoff": "above",
                    "below the cutoff": "below",
                },
            ),
            ties=_choice("Ties count", {"as above the cutoff": "", "as below the cutoff": "below"}),
            treatment_one=_choice("Treated is", {}),
            outcome_one=_choice("Event is", {}),
            **{role: _choice(role.title(), {}) for role in _OPTIONAL},
            covariates=ipywidgets.SelectMultiple(
                description="Balance of", rows=3, tooltip="Covariates to test for a jump"
            ),
            adjust=ipywidgets.SelectMultiple(
                description="Adjust for", rows=3, tooltip="Covariates to take out of the outcome"
            ),
        )
        self._table = pd.DataFrame()

    def offer(self, table: pd.DataFrame) -> None:
        """List a table's columns. Choices that it still allows are kept, and the rest guessed."""
        self._table, self._filling = table, True
        names = list(dict.fromkeys(map(str, table.columns)))
        earlier = {role: self._fields[role].value for role in _ROLES}
        kept = all(name == "" or name in names for name in earlier.values()) and earlier["score"]
        chosen = earlier if kept else guesses.columns_of(table)
        chosen |= {role: name for role in _OPTIONAL if (name := self._fields[role].value) in names}
        for role in *_ROLES, *_OPTIONAL:
            self._fields[role].options = [("none", ""), *((name, name) for name in names)]
            self._fields[role].value = chosen.get(role, "")
        self._fields["covariates"].options = self._fields["adjust"].options = names
        self._filling = False

    def options(self) -> dict[str, Any]:
        positive = {
            self._fields[role].value: one
            for role in _ROLES[1:]
            if (one := self._ask_which_is_one(role)) is not None
        }
        options = {
            name: value for name, value in self._given().items() if not name.endswith("_one")
        }
        if "guideline" in options:
            options["guideline"] = number_or_text(options["guideline"])
        return {"score": None, "positive": positive or None} | options

    def _ask_which_is_one(self, role: str) -> Any:
        """Offer a column's two values if they do not say for themselves. Returns the answer."""
        field, name, pair = self._fields[f"{role}_one"], self._fields[role].value, []
        if name:
            with suppress(LottaError):  # the study will say what is wrong
                values = columns.interpret(self._table[columns.find(self._table, name, role)])
                if values.nunique() < 20 and not is_yes_or_no(found := columns.levels(values)):
                    pair = [(str(value), value) for value in found.values()] * (len(found) == 2)
        if list(field.options) != pair:
            self._filling = True
            field.options, field.value = pair, None
            self._filling = False
        display_if(field, pair)
        return field.value
