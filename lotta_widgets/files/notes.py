"""What was assumed or looks odd, and the options that would put it right."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from lotta_widgets.errors import LottaError

#: Options of `Study`, under the words for a button that applies them.
Remedies: TypeAlias = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Note:
    """A sentence or two for `Study.notes`.

    Attributes:
        column: If the note is about one column, only a study that uses it shows the note.
    """

    text: str
    column: str | None = None
    remedies: Remedies | None = None


def doubt(message: str, remedies: Remedies) -> LottaError:
    """A refusal that an option settles."""
    refusal = LottaError(message)
    vars(refusal)["remedies"] = remedies
    return refusal


def remedies_of(error: Exception) -> Remedies | None:
    return vars(error).get("remedies")


def distinct(notes: Iterable[Note]) -> tuple[Note, ...]:
    return tuple({note.text: note for note in notes}.values())


def quoted(cell: Any) -> str:
    """A user's text, short enough for a message."""
    text = " ".join(str(cell).split())
    return repr(text if len(text) <= 40 else f"{text[:37]}...")
