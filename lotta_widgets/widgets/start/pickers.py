"""The start screen's forms: how to read a file, and which column is which."""

import csv
import io
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import ipywidgets

from lotta_widgets.common.words import fold, is_yes_or_no, number_or_text
from lotta_widgets.data.cleaning import missing
from lotta_widgets.data.options import StudyOptions
from lotta_widgets.data.roles import columns, guesses
from lotta_widgets.data.score import date_codes
from lotta_widgets.data.source import Source
from lotta_widgets.errors import LottaError
from lotta_widgets.files import formats
from lotta_widgets.files.options import ReadOptions, typed_row
from lotta_widgets.files.table import Table
from lotta_widgets.widgets import hosts
from lotta_widgets.widgets.view import display_if

_ROLES = ("score", "treatment", "outcome")
_OPTIONAL = ("cluster", "weights", "group")
_FOUND = "found from the file"
# The fields that each kind of file shows at once. Others appear when a remedy fills them.
_SPELLING = ("decimal", "dayfirst")
_SHOWN = {
    "text": ("header", "encoding", *_SPELLING),
    "workbook": ("sheet", "header", *_SPELLING),
    "packed": ("sheet", "header", "encoding", *_SPELLING),
}


class _Form(ipywidgets.Box):  # type: ignore[misc]
    """Named fields in a row, which call back when the user changes one."""

    def __init__(self, changed: Callable[[], None], **fields: Any) -> None:
        super().__init__(
            list(fields.values()), _dom_classes=["lotta-row", "lotta-top", "lotta-form"]
        )
        self._fields, self._filling = fields, False
        for field in fields.values():
            field.observe(lambda _: None if self._filling else changed(), "value")

    def apply(self, options: Mapping[str, Any]) -> None:
        """Fill in those of a remedy's options that this form has, without calling back."""
        self._filling = True
        for name in options.keys() & self._fields.keys():
            field = self._fields[name]
            field.value = self._as_entered(name, options[name])
            display_if(field, True)
        self._filling = False

    def _as_entered(self, name: str, value: Any) -> Any:
        return str(value) if isinstance(self._fields[name], ipywidgets.Text) else value

    def _clear(self, names: Iterable[str], shown: Iterable[str]) -> None:
        self._filling = True
        for name in names:
            self._fields[name].value = ""
            display_if(self._fields[name], name in shown)
        self._filling = False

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
            sheet=_entry("Sheet", _FOUND),
            header=_entry("Header row", "counted from 0, or none"),
            encoding=_entry("Encoding", _FOUND),
            decimal=_choice("Decimal", {_FOUND: "", "1.5": ".", "1,5": ","}),
            dayfirst=_choice("Dates", {_FOUND: "", "day first": True, "month first": False}),
            latest_year=_entry("Years up to", "for years of two digits"),
            dash=_choice("A dash is", {_FOUND: "", "zero": "zero", "missing": "missing"}),
        )
        self.reset(None)

    def reset(self, path: Path | None) -> None:
        kind = path and formats.of(path)
        self._clear(self._fields, _SHOWN.get(kind or "", ()))

    def options(self) -> dict[str, Any]:
        readers = {"header": typed_row, "latest_year": number_or_text}
        return {
            name: readers.get(name, lambda v: v)(value) for name, value in self._given().items()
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
                    "found, or else above": "",
                    "above the cutoff": "above",
                    "below the cutoff": "below",
                },
            ),
            ties=_choice("Ties count", {"as above the cutoff": "", "as below the cutoff": "below"}),
            treatment_one=_choice("Treated is", {}),
            outcome_one=_choice("Event is", {}),
            **{role: _choice(role.title(), {}) for role in _OPTIONAL},
            missing=_entry("Missing is", "codes, as in -99, age=999"),
            date_code=_choice("Date code", {"none": ""} | {c: c for c in date_codes.CODES}),
            covariates=ipywidgets.SelectMultiple(
                description="Balance of", rows=5, **hosts.tooltip("Covariates to test for a jump")
            ),
            adjust=ipywidgets.SelectMultiple(
                description="Adjust for",
                rows=5,
                **hosts.tooltip("Covariates to take out of the outcome"),
            ),
        )
        self._table: Table | None = None
        self.reset()

    def reset(self) -> None:
        """Forget what was said of one file's codes."""
        self._clear(("missing", "date_code"), ("missing",))

    def offer(self, table: Table) -> None:
        """List a table's columns. Choices that it still allows are kept, and the rest guessed."""
        self._table, self._filling = table, True
        names = list(dict.fromkeys(map(str, table.frame.columns)))
        earlier = {role: self._fields[role].value for role in _ROLES}
        kept = all(name == "" or name in names for name in earlier.values()) and earlier["score"]
        chosen = earlier if kept else guesses.columns_of(table.frame)
        chosen |= {role: name for role in _OPTIONAL if (name := self._fields[role].value) in names}
        for role in *_ROLES, *_OPTIONAL:
            self._fields[role].options = [("none", ""), *((name, name) for name in names)]
            self._fields[role].value = chosen.get(role, "")
        self._fields["covariates"].options = self._fields["adjust"].options = names
        self._filling = False

    def options(self) -> dict[str, Any]:
        options = {
            name: value for name, value in self._given().items() if not name.endswith("_one")
        }
        if "guideline" in options:
            options["guideline"] = number_or_text(options["guideline"])
        if "missing" in options:
            options["missing"] = missing.typed(self._codes())
        positive = {
            self._fields[role].value: one
            for role in _ROLES[1:]
            if (one := self._ask_which_is_one(role, options.get("missing", ()))) is not None
        }
        return {"score": None, "positive": positive or None} | options

    def apply(self, options: Mapping[str, Any]) -> None:
        ones = options.get("positive", {})
        chosen = {
            f"{role}_one": ones[name]
            for role in _ROLES
            if (name := self._fields[role].value) in ones
        }
        super().apply({**options, **chosen})

    def _codes(self) -> list[str]:
        entries = next(csv.reader([self._fields["missing"].value], skipinitialspace=True), [])
        return [entry for entry in entries if entry.strip()]

    def _as_entered(self, name: str, value: Any) -> Any:
        """Codes join those that are there."""
        if name != "missing":
            return super()._as_entered(name, value)
        common, pairs = missing.split(value)
        added = [*common, *(f"{column}={code}" for column, codes in pairs for code in codes)]
        csv.writer(line := io.StringIO(), lineterminator="").writerow([*self._codes(), *added])
        return line.getvalue()

    def _ask_which_is_one(self, role: str, codes: Any) -> Any:
        """Offer a column's two values if they do not say for themselves. Returns the answer."""
        field, name, pair = self._fields[f"{role}_one"], self._fields[role].value, []
        if name and self._table is not None:
            with suppress(LottaError):  # the study will say what is wrong
                alone = StudyOptions(score=name, outcome=name, missing=codes)
                source = Source(self._table, alone, ReadOptions())
                values = source.values(label := source.find(name, role))
                if words := source.reversed_labels(label):
                    pair = [(word, fold(code)) for code, word in words.items()]
                elif values.nunique() < 20 and not is_yes_or_no(found := columns.levels(values)):
                    typed = [
                        fold(v) if values.dtype.kind == "f" else str(v) for v in found.values()
                    ]
                    pair = [(word, word) for word in typed] * (len(found) == 2)
        if list(field.options) != pair:
            self._filling = True
            field.options, field.value = pair, None
            self._filling = False
        display_if(field, pair)
        return field.value
