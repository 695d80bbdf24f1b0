"""Notes and refusals on screen, with a button for each way out."""

from collections.abc import Callable, Mapping
from functools import partial
from html import escape
from typing import Any

from lotta_widgets.errors import LottaError
from lotta_widgets.files.notes import Note, note_of
from lotta_widgets.outputs import display
from lotta_widgets.widgets.state.worker import in_words
from lotta_widgets.widgets.view import button, row, text


def as_note(error: BaseException) -> Note:
    return note_of(error) if isinstance(error, LottaError) else Note(in_words(error))


def notice(
    status: str,
    note: Note,
    apply: Callable[[Mapping[str, Any]], object] | None = None,
    field: str | None = None,
) -> Any:
    """`apply` takes a remedy's options. `field` is the label of the one to change."""
    role = "alert" if status == "fail" else "note"
    named = f"<b>{escape(field)}:</b> " if field else ""
    said = f"{display.html_mark(status)} {named}{escape(note.plain)}"
    said = f'<p role="{role}" class="{display.VERBATIM}">{said}</p>'
    ways = (note.remedies or {}).items()
    buttons = [button(label, partial(apply, way)) for label, way in ways] if apply else []
    return row(text(said, "lotta-grow"), *buttons, classes="lotta-notice")
