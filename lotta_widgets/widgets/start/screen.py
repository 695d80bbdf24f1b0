"""The start screen: choose a table and its columns. All of it is drawn from one `Draft`."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets

from lotta_widgets.data import Study, card
from lotta_widgets.data.study import as_frame
from lotta_widgets.files.notes import Note
from lotta_widgets.files.table import Table
from lotta_widgets.widgets.browser import Chips
from lotta_widgets.widgets.start import fields, sources, welcome
from lotta_widgets.widgets.start.download import Download
from lotta_widgets.widgets.start.draft import Draft
from lotta_widgets.widgets.start.form import Form
from lotta_widgets.widgets.start.notices import as_note, notice
from lotta_widgets.widgets.start.uploads import Uploads
from lotta_widgets.widgets.view import button, display_if, replace_children, row, text

_FORMATS = "CSV, Excel, Stata, SPSS, SAS, R, or a saved .lotta file. It is kept in this folder."


class StartScreen(ipywidgets.VBox):  # type: ignore[misc]
    """Shows what a choice of columns means before anything is fitted.

    Args:
        source: A path, a table or None.
        open_: Takes a study or the path of a `.lotta` file, and settings. A download calls it from
            another thread. What it raises is shown.
        back: Returns to the analysis.
    """

    def __init__(
        self,
        source: Any,
        open_: Callable[[Study | Path, dict[str, Any]], None],
        back: Callable[[], None],
    ) -> None:
        is_path = isinstance(source, str | os.PathLike)
        given = None if source is None or is_path else Table.from_frame(as_frame(source))
        super().__init__(_dom_classes=["lotta-start"])
        self._open, self._given, self._return = open_, given, back
        self.draft, self._can_go_back = Draft(), False
        self._lay_out()
        if is_path:
            self.choose(source)
        elif given is not None:
            self._take_given()
        else:
            self._show(Draft)

    def choose(self, path: str | os.PathLike[str]) -> None:
        """Start a clean draft on a file, or open a saved one. A refusal is shown, not raised."""
        if Path(path).suffix.lower() == sources.SAVED:
            self._show(lambda: self.draft)
            with self._acting(self._trouble):
                self._open(Path(path), {})
        else:
            self._show(partial(Draft.of_file, os.fspath(path)))

    def edit(self, study: Study) -> None:
        """Show the choices that made `study`, and the way back to it."""
        self._can_go_back = True
        self._show(partial(Draft.of_study, study, self._given))

    def remedies(self, study: Study, then: Callable[[], None]) -> list[Any]:
        """The notes on a study. Their buttons call `then`, and apply a remedy to the draft."""

        def apply(remedy: Mapping[str, Any]) -> None:
            then()
            self._apply(remedy)

        origin = study.record.origin
        if origin.path is None and (origin.example is not None or self._given is None):
            # Only code can make this study again, so the way out is given in Python.
            return [notice("warn", Note(note.text)) for note in origin.notes]
        return [notice("warn", note, apply) for note in origin.notes]

    def close(self) -> None:
        """Cancel any download or upload."""
        if "_uploads" in vars(self):
            self._download.cancel()
            self._uploads.discard()
        super().close()

    def _lay_out(self) -> None:
        self._trouble, self._notices, self._failure = (ipywidgets.VBox() for _ in range(3))
        self._download = Download(partial(self._fail, self._trouble))
        self._uploads = Uploads(self.choose, partial(self._fail, self._trouble))
        self._files = Chips(self.choose, self._list_files, label="In this folder")
        self._heading, self._preview, self._card = text(), text(classes="lotta-scroll"), text()
        self._back = button("Back to the analysis", self._go_back)
        self._own = button("Use the table given in code", self._take_given)
        self._again = button("Read it again", lambda: self._show(self.draft.read_again))
        self._go = button("Fit this study", self._fit)
        self._go.button_style = "primary"
        self._welcome = welcome.Welcome(self._open_example)
        self._forms = [
            Form(some, lambda field, value: self._show(partial(field.entered, self.draft, value)))
            for some in (fields.READING, fields.DESIGN, fields.EXTRAS)
        ]
        reading, design, extras = self._forms
        self._chosen = ipywidgets.VBox([row(self._heading, self._again), self._preview, reading])
        naming = text("<h4>2. Name the columns</h4>Check each: for a new file they are guesses.")
        self._columns = ipywidgets.VBox([naming, design, extras])
        self.children = [
            row(self._back),
            self._welcome,
            self._download,
            text("<h4>1. Choose your data</h4>"),
            row(self._uploads.widget, self._own, text(escape(_FORMATS), "lotta-hint")),
            self._files,
            self._trouble,
            self._chosen,
            self._columns,
            self._notices,
            self._card,
            self._failure,
            row(self._go),
        ]

    def _show(self, make: Callable[[], Draft]) -> None:
        """Every change of the draft comes through here."""
        with self._acting(self._trouble):
            self.draft = make()
            self._draw(self.draft)

    def _draw(self, draft: Draft) -> None:
        frame = None if draft.table is None else draft.table.frame
        has_source = frame is not None or draft.path is not None
        self._go.disabled = draft.study is None or bool(draft.refusals)
        self._welcome.draw(in_full=not (has_source or self._can_go_back))
        self._list_files()
        self._heading.value = sources.heading(draft.path, frame)
        self._preview.value = "" if frame is None else sources.preview(frame)
        self._card.value = _card(draft)
        for form in self._forms:
            form.draw(draft)
        said = [("fail", one) for one in draft.refusals] + [("warn", one) for one in draft.notes]
        replace_children(self._notices, [self._notice(status, note) for status, note in said])
        display_if(self._back, self._can_go_back)
        display_if(self._own, self._given is not None and draft.table is not self._given)
        display_if(self._chosen, has_source)
        display_if(self._again, draft.path)
        display_if(self._forms[0], draft.fixed is None or (draft.unread and draft.unread.option))
        display_if(self._columns, frame is not None)
        display_if(self._go, frame is not None)

    def _notice(self, status: str, note: Note) -> Any:
        field = fields.meant(self.draft, note)
        return notice(status, note, self._apply, field.label if field else None)

    def _list_files(self) -> None:
        names, path = sources.data_files(), self.draft.path
        self._files.names = names
        self._files.chosen = [
            n for n in names if path and Path(n).absolute() == Path(path).absolute()
        ]

    def _apply(self, remedy: Mapping[str, Any]) -> None:
        self._show(partial(self.draft.remedied, remedy))

    def _take_given(self) -> None:
        assert self._given is not None
        self._show(partial(Draft.of_table, self._given))

    def _open_example(self, example: welcome.Example) -> None:
        def open_() -> None:
            try:
                self._open(example.make(), dict(example.settings))
            except Exception as error:
                self._fail(self._trouble, error)

        with self._acting(self._trouble):
            if example.download is None:
                open_()
            else:
                self._download.start(example.download, example.title, open_)

    def _fit(self) -> None:
        # A click can arrive just after the entry that disables its button.
        if self.draft.study is not None and not self.draft.refusals:
            with self._acting(self._failure):
                self._open(self.draft.study, {})

    def _go_back(self) -> None:
        with self._acting(self._trouble):
            self._return()

    @contextmanager
    def _acting(self, box: Any) -> Iterator[None]:
        """Whatever the user does supersedes a download, and any earlier failure."""
        self._download.cancel()
        for earlier in self._trouble, self._failure:
            replace_children(earlier, [])
        try:
            yield
        except Exception as error:  # a widget's callback has nobody to raise to
            self._fail(box, error)

    def _fail(self, box: Any, error: BaseException) -> None:
        replace_children(box, [notice("fail", as_note(error))])


def _card(draft: Draft) -> str:
    if draft.study is not None:
        shown = card.as_html(draft.study.record, with_notes=False)
        return f"<h4>3. Check what was understood</h4>{shown}"
    if draft.fixed is None:
        return ""
    if draft.fixed.record.origin.example is not None:
        why = "This is an example, whose columns are set."
    else:
        why = "The analysis keeps its own rows. To change its columns, choose its data again."
    shown = card.as_html(draft.fixed.record, with_notes=False)
    return f"<h4>The data of this analysis</h4><p>{why}</p>{shown}"
