"""The start screen: choose a table and its columns."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets

from lotta_widgets.data import Study, card
from lotta_widgets.data.study import as_frame
from lotta_widgets.errors import LottaError
from lotta_widgets.files.notes import Note, Remedies, remedies_of
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.reading import read
from lotta_widgets.files.table import Table
from lotta_widgets.outputs import display
from lotta_widgets.widgets import hosts
from lotta_widgets.widgets.start import sources, welcome
from lotta_widgets.widgets.start.pickers import ColumnPickers, ReadingForm
from lotta_widgets.widgets.state.worker import in_words
from lotta_widgets.widgets.view import button, display_if, replace_children, row, text

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 5, 30


class StartScreen(ipywidgets.VBox):  # type: ignore[misc]
    """Shows what a choice of columns means before anything is fitted, then hands it to `open_`."""

    def __init__(
        self,
        source: Any,
        open_: Callable[[Study | Path, dict[str, Any]], None],
        back: Callable[[], None],
    ) -> None:
        table = (
            None
            if source is None or sources.is_path(source)
            else Table.from_frame(as_frame(source))
        )
        super().__init__()
        self._open, self._table = open_, table
        self._path: Path | None = None
        self._given = table
        self._back = button("Back to the analysis", back)
        display_if(self._back, False)
        self._uploads = sources.Uploads()
        self._preview, self._card = text(classes="lotta-scroll"), text()
        self._notes, self._message = ipywidgets.VBox(), ipywidgets.VBox()
        self._reading = ReadingForm(lambda: self._guard(self._read))
        self._pickers = ColumnPickers(lambda: self._guard(self._describe))
        self._go = button("Fit this study", lambda: self._guard(self._fit))
        self._go.button_style = "primary"
        self._columns = ipywidgets.VBox(
            [
                self._preview,
                text("<h4>2. Name the columns</h4>Those chosen at first are guesses."),
                self._pickers,
                self._card,
                self._notes,
            ]
        )
        self._welcome = welcome.box(self._open_example)
        self.children = [
            row(self._back),
            self._welcome,
            text("<h4>1. Choose your data</h4>"),
            self._source_choices(),
            self._reading,
            self._columns,
            self._message,
            row(self._go),
        ]
        self._show_table(table)
        if sources.is_path(source):
            self.choose(source)
        elif table is not None:
            self._guard(self._describe)

    def choose(self, path: str | Path) -> None:
        """Start on a file. A refusal is shown, not raised."""
        self._guard(lambda: self._choose(Path(path)))

    def edit(self, study: Study) -> None:
        """Show the choices that made `study`, and the way back to it."""
        display_if(self._back, True)
        self._guard(lambda: self._edit(study))

    def _edit(self, study: Study) -> None:
        origin = study.record.origin
        if origin.path is not None:
            self._choose(Path(origin.path))
        elif self._given is not None and origin.example is None:
            self._path = None
            self._show_table(self._given)
        else:
            return
        self._pickers.reset()
        self._apply(origin.options, None)

    def close(self) -> None:
        if "_uploads" in vars(self):
            self._uploads.discard()
        super().close()

    def _source_choices(self) -> Any:
        files = ipywidgets.Dropdown(
            options=sources.data_files(),
            value=None,
            description="In this folder",
            layout={"width": "340px"},
        )
        display_if(files, files.options)
        upload = ipywidgets.FileUpload(
            accept=sources.ACCEPTED, description="Upload", layout={"width": "auto"}
        )

        def on(widget: Any, action: Callable[[Any], None]) -> None:
            def handle(change: Any) -> None:
                if change.new:
                    self._guard(lambda: action(change.new))

            widget.observe(handle, "value")

        def receive(sent: Any) -> None:
            files.value = None
            self._choose(self._uploads.keep(*hosts.uploaded(sent)))

        on(files, lambda name: self._choose(Path(name)))
        on(upload, receive)
        return row(upload, files, text(escape(sources.upload_limit()), "lotta-hint"))

    def _open_example(self, example: welcome.Example) -> None:
        self._guard(lambda: self._open(example.make(), example.settings))

    def remedies(self, study: Study, then: Callable[[], None]) -> list[Any]:
        """The notes on a study. Their buttons call `then`, and apply a remedy."""
        return [self._notice("warn", n.text, n.remedies, then) for n in study.record.origin.notes]

    def _guard(self, action: Callable[[], None]) -> None:
        try:
            replace_children(self._message, [])
            action()
        except Exception as error:  # a widget's callback has nobody to raise to
            remedies = remedies_of(error)
            replace_children(self._message, [self._notice("fail", in_words(error), remedies)])

    def _notice(
        self,
        status: str,
        words: str,
        remedies: Remedies | None,
        then: Callable[[], None] | None = None,
    ) -> Any:
        """A note or a refusal, with a button for each way out."""
        role = "alert" if status == "fail" else "note"
        said = f"{display.html_mark(status)} {escape(words)}"
        said = f'<p role="{role}" class="{display.VERBATIM}">{said}</p>'
        buttons = [
            button(label, partial(self._guard, partial(self._apply, options, then)))
            for label, options in (remedies or {}).items()
        ]
        return row(text(said, "lotta-grow"), *buttons, classes="lotta-notice")

    def _apply(self, options: Mapping[str, Any], then: Callable[[], None] | None) -> None:
        if then is not None:
            then()
        self._reading.apply(options)
        self._pickers.apply(options)
        (self._read if options.keys() & {"sheet", "header"} else self._describe)()

    def _choose(self, path: Path) -> None:
        if path.suffix.lower() == ".lotta":
            self._open(path, {})
            return
        self._path = path
        self._reading.reset(path)
        self._pickers.reset()
        self._read()

    def _read(self) -> None:
        if self._path is not None:
            self._show_table(None)
            self._show_table(read(self._path, None, ReadOptions(**self._reading.options())))
        self._describe()

    def _show_table(self, table: Table | None) -> None:
        self._table, self._go.disabled = table, True
        display_if(self._columns, table is not None)
        display_if(self._go, table is not None)
        display_if(self._welcome, table is None and self._path is None)
        if table is not None:
            corner = table.frame.iloc[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS]
            rows = [
                list(map(str, corner.columns)),
                *([sources.cell(v) for v in r] for r in corner.to_numpy(object)),
            ]
            name = f"{escape(self._path.name)}: " if self._path else ""
            size = "{:,} rows, {:,} columns".format(*table.frame.shape)
            self._preview.value = f"<p>{name}{size}</p>{display.html_table(rows)}"
            self._pickers.offer(table)

    def _describe(self) -> None:
        self._card.value, self._go.disabled = "", True
        assert self._table is not None
        self._show_notes([note for note in self._table.notes if note.column is None])
        study = self._study(self._table)
        understood = card.as_html(study.record, with_notes=False)
        self._card.value = f"<h4>3. Check what was understood</h4>{understood}"
        self._show_notes(study.record.origin.notes)
        if not study.record.facts.kind.has_first_stage and study.guideline is None:
            raise LottaError(
                "Without a treatment column the design is sharp: enter its cutoff as the guideline."
            )
        self._go.disabled = False

    def _show_notes(self, notes: Sequence[Note]) -> None:
        replace_children(self._notes, [self._notice("warn", n.text, n.remedies) for n in notes])

    def _study(self, data: Any) -> Study:
        return Study(data, **self._pickers.options(), **self._reading.options())

    def _fit(self) -> None:
        # A study that knows its file can write code that reads it. An upload's file is temporary.
        lasting = self._path is not None and not self._uploads.holds(self._path)
        self._open(self._study(self._path if lasting else self._table), {})
