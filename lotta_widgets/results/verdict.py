"""What a check finds. Its words differ between print, where advice is Python, and the screen."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias


@dataclass(frozen=True)
class Phrase:
    """Words in both spellings. `+` joins them to others, or to plain text."""

    code: str
    on_screen: str

    @classmethod
    def of(cls, words: "Words") -> "Phrase":
        return words if isinstance(words, Phrase) else cls(words, words)

    def __add__(self, other: "Words") -> "Phrase":
        other = Phrase.of(other)
        return Phrase(self.code + other.code, self.on_screen + other.on_screen)

    def __radd__(self, other: str) -> "Phrase":
        return Phrase.of(other) + self


Words: TypeAlias = str | Phrase


class Remedy(NamedTuple):
    """Advice that a change of settings carries out, under the words for its button."""

    label: str
    settings: Mapping[str, Any]


@dataclass(frozen=True)
class Verdict:
    """The status is `ok`, `warn`, `fail` or `skipped`.

    Attributes:
        finding: What was found, in a sentence that can stand alone.
        advice: What follows from it, and what to do.
        numbers: Those that decided the status, by name.
    """

    status: str
    finding: Words
    advice: Words = ""
    remedies: tuple[Remedy, ...] = ()
    numbers: Mapping[str, float] = field(default_factory=dict)

    @property
    def is_flagged(self) -> bool:
        return self.status in ("warn", "fail")

    @property
    def words(self) -> Phrase:
        return Phrase.of(self.finding) + (self.advice and " " + self.advice)

    @property
    def message(self) -> str:
        return self.words.code


def ok(finding: Words, advice: Words = "", *remedies: Remedy, **numbers: float) -> Verdict:
    return Verdict("ok", finding, advice, remedies, numbers)


def warn(finding: Words, advice: Words = "", *remedies: Remedy, **numbers: float) -> Verdict:
    return Verdict("warn", finding, advice, remedies, numbers)


def skipped(finding: Words, advice: Words = "") -> Verdict:
    return Verdict("skipped", finding, advice)
