"""Each field of the start screen: what it shows of a draft, and what draft an entry makes."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

from lotta_widgets.common.words import fold, is_yes_or_no
from lotta_widgets.data.options import OUTCOME_TYPES
from lotta_widgets.data.roles import columns
from lotta_widgets.data.score import date_codes
from lotta_widgets.errors import LottaError
from lotta_widgets.files import formats
from lotta_widgets.files.notes import Note, note_of
from lotta_widgets.files.readers import code_pages
from lotta_widgets.widgets.start import entries
from lotta_widgets.widgets.start.draft import ROLES, UNSET, Draft, Typo

#: Values, each after its words.
Offer = list[tuple[str, Any]]


@dataclass(frozen=True)
class Field:
    """One option of `Study`.

    Attributes:
        usual: Whether it shows at once. If not, it shows when it is set or refused, so that no
            option acts unseen. Kinds of file mean that it is usual for those.
    """

    option: str
    label: str
    usual: bool | tuple[str, ...] = True

    def value(self, draft: Draft) -> Any:
        return draft.options.get(self.option, UNSET)

    def entered(self, draft: Draft, value: Any) -> Draft:
        return draft.changed(**{self.option: value})

    def is_meant(self, draft: Draft, note: Note) -> bool:
        return note.option == self.option

    def is_shown(self, draft: Draft) -> bool:
        kind = formats.of(PurePath(draft.path or ""))
        usual = self.usual if isinstance(self.usual, bool) else kind in self.usual
        return usual or self.option in draft.options


@dataclass(frozen=True, kw_only=True)
class Entry(Field):
    """A box to type in."""

    hint: str
    read: Callable[[str], Any] = str
    spell: Callable[[Any], str] = str

    def value(self, draft: Draft) -> str:
        if self.option in draft.typos:
            return draft.typos[self.option].text
        return self.spell(draft.options[self.option]) if self.option in draft.options else ""

    def entered(self, draft: Draft, value: str) -> Draft:
        try:
            understood = self.read(value.strip()) if value.strip() else UNSET
        except LottaError as error:
            refusal = replace(note_of(error), option=self.option)
            return draft.mistyped(self.option, Typo(value, refusal))
        return super().entered(draft, understood)


@dataclass(frozen=True, kw_only=True)
class Choice(Field):
    """One of a list."""

    default: str
    others: Mapping[str, Any] | None = None

    def offer(self, draft: Draft) -> Offer:
        return [(self.default, UNSET), *(self.others or {}).items()]


@dataclass(frozen=True, kw_only=True)
class Column(Choice):
    default: str = "none"

    def offer(self, draft: Draft) -> Offer:
        return [*super().offer(draft), *((name, name) for name in draft.columns)]


@dataclass(frozen=True, kw_only=True)
class One(Choice):
    """Which of its two values counts as 1, in the column of a role."""

    role: str
    default: str = "choose…"

    def value(self, draft: Draft) -> Any:
        ones = {fold(name): one for name, one in draft.options.get("positive", {}).items()}
        return ones.get(fold(draft.options.get(self.role)), UNSET)

    def entered(self, draft: Draft, value: Any) -> Draft:
        return draft.remedied({"positive": {draft.options[self.role]: value}})

    def is_meant(self, draft: Draft, note: Note) -> bool:
        own = fold(note.column) == fold(draft.options.get(self.role))
        return own and super().is_meant(draft, note)

    def is_shown(self, draft: Draft) -> bool:
        return len(self.offer(draft)) > 1 or self.value(draft) != UNSET

    def offer(self, draft: Draft) -> Offer:
        """Two values that say for themselves, as yes and no do, need no choice."""
        pair: Offer = []
        is_dose = self.role == "treatment" and draft.options.get("treatment_type") == "dose"
        if self.role in draft.options and draft.table is not None and not is_dose:
            with suppress(LottaError):  # the study will say what is wrong
                source = draft.source()
                values = source.values(label := source.find(draft.options[self.role], self.role))
                if words := source.reversed_labels(label):
                    pair = [(word, fold(code)) for code, word in words.items()]
                elif values.nunique() < 20 and len(found := columns.levels(values)) == 2:
                    spelt = found if values.dtype.kind == "f" else map(str, found.values())
                    needed = self.value(draft) != UNSET or not is_yes_or_no(found)
                    pair = [(word, word) for word in spelt if needed]
        return [*super().offer(draft), *pair]


@dataclass(frozen=True, kw_only=True)
class Several(Field):
    """Columns, each of which a click takes in or out."""

    hint: str

    def value(self, draft: Draft) -> list[str]:
        known = {fold(name): name for name in draft.columns}
        names = map(str, draft.options.get(self.option, ()))
        return [n if n in draft.columns else known.get(fold(n), n) for n in names]

    def names(self, draft: Draft) -> list[str]:
        taken, chosen = (
            {str(draft.options.get(role)) for role in (*ROLES, "event")},
            self.value(draft),
        )
        return [
            n for n in dict.fromkeys([*draft.columns, *chosen]) if n in chosen or n not in taken
        ]

    def is_shown(self, draft: Draft) -> bool:
        return bool(self.names(draft))

    def entered(self, draft: Draft, value: str) -> Draft:
        chosen = self.value(draft)
        names = [name for name in self.names(draft) if (name in chosen) != (name == value)]
        return super().entered(draft, tuple(names) or UNSET)


def _same(*words: str) -> dict[str, str]:
    return {word: word for word in words}


_FOUND, _TYPED = "found from the file", ("text", "workbook", "packed")
_ENCODINGS = {
    "Unicode (UTF-8)": "utf-8",
    "Unicode (UTF-16)": "utf-16",
    **{f"{name} ({page})": page for page, name in code_pages.NAMES.items()},
    "Western (Mac)": "mac_roman",
    "Western (DOS)": "cp850",
    "Cyrillic (KOI8-R)": "koi8_r",
    "Japanese (EUC)": "euc_jp",
}
_LIMIT: dict[str, Any] = {"read": entries.read_limit, "spell": entries.spell_limit}

READING: tuple[Field, ...] = (
    Entry("sheet", "Sheet", ("workbook", "packed"), hint=_FOUND),
    Entry(
        "header", "Header row", _TYPED, hint=_FOUND, read=entries.read_row, spell=entries.spell_row
    ),
    Choice("encoding", "Encoding", ("text", "packed"), default=_FOUND, others=_ENCODINGS),
    Choice("decimal", "Decimal", _TYPED, default=_FOUND, others={"1.5": ".", "1,5": ","}),
    Choice(
        "dayfirst",
        "Dates",
        _TYPED,
        default=_FOUND,
        others={"day first": True, "month first": False},
    ),
    Entry(
        "latest_year", "Years up to", False, hint="for years of two digits", read=entries.read_year
    ),
    Choice("dash", "A dash is", False, default=_FOUND, others=_same("zero", "missing")),
    Entry("max_rows", "Most rows", False, hint="as many as fit in memory", **_LIMIT),
    Entry("max_bytes", "Most bytes", False, hint="as many as fit in memory", **_LIMIT),
)
DESIGN: tuple[Field, ...] = (
    *(Column(role, role.title()) for role in ROLES),
    Entry("guideline", "Guideline", hint="the stated cutoff, if any", read=entries.read_score),
    Choice(
        "treated",
        "Treated",
        default="found, or else above",
        others={"above the cutoff": "above", "below the cutoff": "below"},
    ),
    Choice(
        "ties", "Ties count", default="as above the cutoff", others={"as below the cutoff": "below"}
    ),
    Entry(
        "missing",
        "Missing is",
        hint="codes, as in -99, age=999",
        read=entries.read_codes,
        spell=entries.spell_codes,
    ),
    Column("event", "Event", default="none: no censoring"),
    One("positive", "Treated is", role="treatment"),
    One("positive", "Event is", role="outcome"),
    One("positive", "Ended is", role="event"),
    Choice(
        "treatment_type",
        "Treatment is",
        False,
        default="yes or no",
        others={"a dose or a share": "dose"},
    ),
    Choice("date_code", "Date code", False, default="none", others=_same(*date_codes.CODES)),
    Entry(
        "grid",
        "Score's step",
        False,
        hint="a number, or none",
        read=entries.read_step,
        spell=entries.spell_step,
    ),
    Choice(
        "outcome_type",
        "Outcome type",
        False,
        default="found from the data",
        others=_same(*OUTCOME_TYPES),
    ),
    Entry(
        "bounds",
        "Bounds",
        False,
        hint="as in 0 to 100",
        read=entries.read_bounds,
        spell=entries.spell_bounds,
    ),
)
EXTRAS: tuple[Field, ...] = (
    *(Column(role, role.title()) for role in ("cluster", "weights", "group")),
    Entry(
        "labels",
        "Labels",
        hint="age=Age in years; y=…",
        read=entries.read_labels,
        spell=entries.spell_labels,
    ),
    Several("covariates", "Balance of", hint="Covariates to test for a jump, or to split by"),
    Several("adjust", "Adjust for", hint="Covariates to take out of the outcome"),
    Several("secondary", "Secondary", hint="More outcomes, to estimate at the same cutoff"),
)


def meant(draft: Draft, note: Note) -> Field | None:
    """The one to change, for a note or a refusal."""
    return next((one for one in (*READING, *DESIGN, *EXTRAS) if one.is_meant(draft, note)), None)
