"""What a user can say about a table. `facts` holds it against the table itself."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from lotta_widgets.common.options import Options, option
from lotta_widgets.common.words import number_or_text
from lotta_widgets.data.cleaning import missing
from lotta_widgets.data.score import date_codes
from lotta_widgets.errors import LottaError
from lotta_widgets.files.notes import Note, refusal

SIDES = ("above", "below")
#: Each has its `Family` in the model.
OUTCOME_TYPES = ("continuous", "bounded", "binary")
TREATMENT_TYPES = ("binary", "dose")


def _columns(value: Any, _: str) -> tuple[Hashable, ...]:
    single = isinstance(value, str) or not isinstance(value, Iterable)
    if single:  # 0 is a label like any other
        return () if value is None or (isinstance(value, str) and not value) else (value,)
    return tuple(value)


def _ones(value: Any, name: str) -> dict[Any, Any]:
    if not isinstance(value, Mapping):
        raise LottaError(f"Write {name}={{column: the value that counts as 1}}, not {value!r}.")
    return dict(value)


def _labels(value: Any, name: str) -> dict[str, str]:
    if not isinstance(value, Mapping | pd.Series):
        raise LottaError(f"Write {name}={{column: its name in words}}, not {value!r}.")
    for column, words in value.items():
        if not isinstance(words, str):
            raise LottaError(f"The label of {column!r} must be text, not {words!r}.")
    return {str(column): " ".join(words.split()) for column, words in value.items()}


def typed_labels(typed: list[str]) -> dict[str, str]:
    """The words may hold an equals sign of their own."""
    if wrong := [pair for pair in typed if "=" not in pair]:
        raise LottaError(f"Write a label as column=words, not as {wrong[0]!r}.")
    return {name.strip(): words for name, words in (pair.split("=", 1) for pair in typed)}


def _pairs(typed: list[str]) -> dict[str, str]:
    if not all("=" in pair for pair in typed):
        raise LottaError("Write --positive COLUMN=VALUE.")
    return dict(pair.rsplit("=", 1) for pair in typed)


def _step(typed: str) -> Any:
    return False if typed.lower() in ("false", "no", "none") else number_or_text(typed)


_COLUMN: dict[str, Any] = {"metavar": "COLUMN"}
_SEVERAL: dict[str, Any] = {"nargs": "+", "action": "extend"}


@dataclass(frozen=True)
class StudyOptions(Options):
    """The options of `Study`, but for those that read a file."""

    score: Hashable = option(None, "on which the cutoff lies", required=True, **_COLUMN)
    treatment: Hashable = option(None, "leave out for a sharp design", **_COLUMN)
    outcome: Hashable = option(None, "on which the effect is measured", **_COLUMN)
    guideline: Any = option(None, "the cutoff that the rules state", type=number_or_text)
    treated: str = option("auto", "where treatment is given", choices=("auto", *SIDES))
    ties: str = option("above", "where a score equal to the cutoff belongs", choices=SIDES)
    grid: Any = option("auto", "the score's step, 'auto' or 'false'", type=_step, metavar="STEP")
    positive: dict[Any, Any] | None = option(
        None, "what counts as 1", _ones, gather=_pairs, metavar="COLUMN=VALUE", **_SEVERAL
    )
    outcome_type: str = option("auto", "how it is modelled", choices=("auto", *OUTCOME_TYPES))
    bounds: Any = option(None, "of a bounded outcome", nargs=2, type=float, metavar=("LOW", "HIGH"))
    covariates: tuple[Hashable, ...] = option(
        (), "to test for balance", _columns, **_SEVERAL, **_COLUMN
    )
    cluster: Hashable = option(None, "the labels to cluster by", **_COLUMN)
    weights: Hashable = option(None, "sampling weights", **_COLUMN)
    adjust: tuple[Hashable, ...] = option(
        (), "covariates to adjust for", _columns, **_SEVERAL, **_COLUMN
    )
    group: Hashable = option(None, "labels of groups that may each have a cutoff", **_COLUMN)
    missing: Any = option(
        (),
        "codes for a missing value, in every column or in one",
        missing.checked,
        gather=missing.typed,
        metavar="[COLUMN=]CODE",
        **_SEVERAL,
    )
    date_code: str | None = option(
        None, "how the score's numbers stand for dates", choices=date_codes.CODES
    )
    treatment_type: str = option(
        "auto", "'dose' for an amount or a share", choices=("auto", *TREATMENT_TYPES)
    )
    event: Hashable = option(None, "1 if the outcome's time ended, 0 if censored", **_COLUMN)
    secondary: tuple[Hashable, ...] = option((), "more outcomes", _columns, **_SEVERAL, **_COLUMN)
    labels: dict[str, str] | None = option(
        None,
        "what tables and figures call a column",
        _labels,
        gather=typed_labels,
        metavar="COLUMN=WORDS",
        **_SEVERAL,
    )

    @property
    def names(self) -> list[Any]:
        """Of every column that an option names."""
        single = self.score, self.treatment, self.outcome, self.cluster, self.weights, self.group
        coded = (name for name, _ in missing.split(self.missing)[1])
        several = *self.covariates, *self.adjust, *self.secondary, *(self.positive or ())
        named = *single, self.event, *several, *coded
        return [name for name in named if name is not None]

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.score is None:
            said = "Name the score: the column on which the cutoff lies."
            raise Note(said, option="score").refusal()
        if self.outcome is None and self.treatment is None:
            said = "Name a treatment column, an outcome column or both."
            raise Note(said, option="outcome").refusal()
        if self.outcome is None and self.adjust:
            raise _needs_outcome("adjust takes covariates out of the outcome.")
        if self.outcome is None and (self.bounds is not None or self.outcome_type != "auto"):
            raise _needs_outcome("bounds and outcome_type describe the outcome.")
        if self.outcome is None and (self.secondary or self.event is not None):
            raise _needs_outcome("secondary and event go with a main outcome.")
        if self.treatment is None and self.treatment_type != "auto":
            cause = "A treatment's type needs a treatment."
            raise refusal("treatment", cause, "Name that column too.", "Choose its column.")
        if self.outcome is None and self.treatment_type == "dose":
            cause = "A dose is fitted together with an outcome."
            raise refusal("outcome", cause, "Name that column too.", "Choose its column.")
        if self.event is not None and (
            self.bounds is not None or self.outcome_type not in ("auto", "continuous")
        ):
            raise refusal(
                "event",
                "With an event, the outcome is a time, which has no other type and no bounds.",
                "Leave out outcome_type and bounds.",
                "Clear those, or the event.",
            )


def _needs_outcome(cause: str) -> LottaError:
    on_screen = (
        "Name the outcome, or else clear what is set for it, such as its type or adjustments."
    )
    return Note(f"{cause} Name that column too.", option="outcome", on_screen=on_screen).refusal()
