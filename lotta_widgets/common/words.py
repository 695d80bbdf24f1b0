"""What users type, and how a message quotes it."""

import contextlib
import re
import unicodedata
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

# The second lines are what Excel writes, and people answer, in some other languages.
YES = {
    *("yes", "y", "true", "t", "treated", "1", "checked", "selected", "+"),
    *("wahr", "vrai", "verdadero", "waar", "ja", "oui", "sí", "sì", "si", "sim"),
}
NO = {
    *("no", "n", "false", "f", "untreated", "control", "0", "unchecked", "not selected", "-"),
    *("falsch", "faux", "falso", "onwaar", "nein", "nee", "nej", "non", "não"),
}
_ABSENCE = r"\b(no|not|non|none|never|without|placebo|control|sham|usual|standard|comparison)\b"
_MOST_LISTED = 8


def fold(value: Any) -> str:
    """A name or value, without what differs between ways of typing it."""
    if isinstance(value, Real | np.bool_):
        return f"{float(value):.15g}"
    return unspaced(str(value)).casefold()


def unspaced(words: str) -> str:
    """Without stray spaces, and in one spelling of each character."""
    return " ".join(unicodedata.normalize("NFKC", words).split())


def listing(values: Iterable[Any], word: str = "and") -> str:
    """Some values, quoted, for a message."""
    quoted = [repr(value) if isinstance(value, str) else fold(value) for value in values]
    if len(quoted) > _MOST_LISTED:
        quoted[_MOST_LISTED - 1 :] = [f"{len(quoted) - _MOST_LISTED + 1:,} more"]
    return f" {word} ".join(filter(None, [", ".join(quoted[:-1]), *quoted[-1:]])) or "none"


def spoken(label: Any) -> str:
    """A group's label as a reader would say it."""
    return ("no", "yes")[label] if isinstance(label, bool) else str(label)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def capitalised(words: str) -> str:
    """To start a line. A word with a capital or a digit of its own, as eGFR has, stays as it is."""
    first = words.partition(" ")[0]
    return (
        words[0].upper() + words[1:]
        if first.isascii() and first.isalpha() and first.islower()
        else words
    )


def first_sentence(words: str) -> str:
    """Of a refusal or a note, the cause without the way out."""
    return re.split(r"(?<=\.) (?=[A-Z])", words, maxsplit=1)[0]


def is_yes_or_no(values: Iterable[Any]) -> bool:
    """Whether every value says for itself if it counts as 1 or as 0."""
    keys = set(map(fold, values))
    return keys <= YES | NO and (len(keys) < 2 or bool(keys & YES and keys & NO))


def affirmative(pair: list[Any]) -> int | None:
    """Which of two values says that something is there, if the other says that it is not."""
    keys = list(map(fold, pair))
    absent = [
        key in NO
        or key in (f"un{other}", f"in{other}", f"non{other}")
        or bool(re.search(_ABSENCE, key))
        for key, other in zip(keys, keys[::-1], strict=True)
    ]
    return absent.index(False) if sum(absent) == 1 else None


def number_or_text(typed: str) -> float | str:
    """What a user typed for a score: a number, or else text for the study to read as a date."""
    with contextlib.suppress(ValueError):
        return int(typed)
    with contextlib.suppress(ValueError):
        return float(typed)
    return typed.strip()
