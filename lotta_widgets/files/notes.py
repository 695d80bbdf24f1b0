"""What was assumed, looks odd or is refused, and the options that would put it right."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from lotta_widgets.errors import LottaError, reason

#: Options of `Study`, under the words for a button that applies them.
Remedies: TypeAlias = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Note:
    """A sentence or two for `Study.notes`, or what a refusal has to say.

    Attributes:
        column: If the note is about one column, only a study that uses it shows the note.
        option: The one of `Study` to change.
        on_screen: The same for someone who fills in a form, if `text` speaks Python.
    """

    text: str
    column: str | None = None
    remedies: Remedies | None = None
    option: str | None = None
    on_screen: str | None = None

    @classmethod
    def of(cls, cause: str, in_code: str, on_screen: str, **rest: Any) -> "Note":
        """A cause, and the way out in both spellings."""
        return cls(f"{cause} {in_code}", on_screen=f"{cause} {on_screen}".strip(), **rest)

    @property
    def plain(self) -> str:
        return self.on_screen or self.text

    def refusal(self) -> LottaError:
        error = LottaError(self.text)
        vars(error)["note"] = self
        return error


def refusal(option: str, cause: str, in_code: str, on_screen: str, **rest: Any) -> LottaError:
    """One that `option` settles, with the way out in both spellings."""
    return Note.of(cause, in_code, on_screen, option=option, **rest).refusal()


def note_of(error: LottaError) -> Note:
    note: Note = vars(error).get("note") or Note(reason(error))
    return note


@contextmanager
def concerning(option: str) -> Iterator[None]:
    """Put down to `option` any refusal that names none of its own."""
    try:
        yield
    except LottaError as error:
        note = note_of(error)
        vars(error)["note"] = replace(note, option=note.option or option)
        raise


def distinct(notes: Iterable[Note]) -> tuple[Note, ...]:
    return tuple({note.text: note for note in notes}.values())


def quoted(cell: Any) -> str:
    """A user's text, short enough for a message."""
    text = " ".join(str(cell).split())
    return repr(text if len(text) <= 40 else f"{text[:37]}...")
