"""What is measured once the cutoff has acted: the treatment, the outcomes and an event."""

import re
from collections.abc import Mapping
from typing import Any

from lotta_widgets.common.arrays import Floats
from lotta_widgets.common.words import fold, is_yes_or_no
from lotta_widgets.data.options import StudyOptions
from lotta_widgets.data.roles import columns
from lotta_widgets.errors import LottaError
from lotta_widgets.files.notes import Note, refusal
from lotta_widgets.files.spelling.text import Column

_SAYS_CENSORED = r"censor|(?<![a-z])(cens|alive|lost)(?![a-z])"


def read(
    role: str, values: Column, name: str, options: StudyOptions, positive: Mapping[str, Any]
) -> tuple[Floats, str]:
    """The column's numbers, and their kind."""
    is_dose = role == "treatment" and options.treatment_type == "dose"
    is_time = role == "outcome" and options.event is not None
    if (is_dose or is_time) and name in positive:
        cause = (
            f"Column {name!r} holds {'a dose' if is_dose else 'times'}, so no value counts as 1."
        )
        raise refusal("positive", cause, "Leave it out of `positive`.", "Choose none.", column=name)
    if is_dose:
        return columns.as_numbers(values, name), "dose"
    if is_time:
        return columns.as_times(values, name), "continuous"
    if role == "treatment":
        return columns.as_treatment(values, name, positive.get(name)), "binary"
    if role == "event" and values.dtype.kind == "f" and values.nunique() > 2:
        raise LottaError(
            f"Column {name!r} takes {values.nunique():,} values, and an event takes two: 1 where "
            "the time ended, and 0 where it was censored. If some codes are competing events, "
            "recode them as 1 to count any event, or as 0 to censor them. Do not drop their rows."
        )
    asked = {"outcome": options.outcome_type, "event": "binary"}.get(role, "auto")
    bounded = role == "outcome" and options.bounds is not None
    if (kind := _outcome_type(values, asked, bounded, name in positive)) == "binary":
        return columns.as_binary(values, name, positive.get(name)), kind
    return columns.as_numbers(values, name), kind


def event_notes(event: Floats, name: str, is_stated: bool) -> list[Note]:
    """For a column that may mark the censored. One without any event is refused."""
    if not event.any():
        raise refusal(
            "event",
            f"Column {name!r} has no event in any complete row, so every time counts as censored.",
            "It must be 1 where the time ended. Check the column, or use positive=.",
            "It must be 1 where the time ended.",
        )
    if is_stated or not re.search(_SAYS_CENSORED, fold(name)):
        return []
    said = (
        f"In column {name!r}, 1 or yes was taken to mean that the event happened, though its name "
        "suggests that it marks the censored. If it does, the effect is wrong"
    )
    ways = {"It marks the censored": {"positive": {name: "0"}}}
    return [Note(f"{said}: give positive={{{name!r}: 0}}.", name, ways, on_screen=f"{said}.")]


def _outcome_type(values: Column, asked: str, bounded: bool, has_positive: bool) -> str:
    if asked == "auto":
        words = values.dtype.kind not in "fM" and values.nunique() < 20
        pair = len(columns.levels(values)) <= 2 if words else values.nunique() <= 2
        yes_or_no = words and is_yes_or_no(columns.levels(values).keys() - {"none"})
        binary = has_positive or pair or yes_or_no
        asked = "bounded" if bounded else "binary" if binary else "continuous"
    if bounded != (asked == "bounded"):
        raise Note(
            "outcome_type='bounded' and bounds=(low, high) go together. Give both.",
            option="bounds",
            on_screen="A bounded outcome needs its bounds, and no other kind has any.",
        ).refusal()
    if has_positive and asked != "binary":
        raise Note(
            f"`positive` is for a binary outcome, not a {asked} one. Leave it out.",
            option="outcome_type",
            on_screen=f"Only a binary outcome has an event, not a {asked} one.",
        ).refusal()
    return asked
