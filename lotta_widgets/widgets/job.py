"""A view that runs longer work beside the live fit, for the finished fit on show."""

from collections.abc import Callable, Iterable
from functools import partial
from html import escape
from pathlib import PurePath
from threading import Event
from typing import Any

from lotta_widgets.errors import LottaError
from lotta_widgets.outputs import display, exports
from lotta_widgets.outputs.archive import container
from lotta_widgets.widgets.browser import Saver
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.state.worker import Worker, in_words
from lotta_widgets.widgets.view import JOBS, RESULT, SETTINGS, View, display_if, text
from lotta_widgets.workflows.fit import Fit, Fits


class JobView(View):
    """A change of settings cancels its work, and clears what that work had found.

    The views of one live fit work one at a time, and only that at work shows Cancel.
    """

    _follows: tuple[str, ...] = (RESULT, JOBS)
    #: For work whose results say which settings they are of.
    _outlasts_settings = False

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        self._worker, self._busy = Worker("side"), False
        self._progress, self._starters = text(classes="lotta-muted"), list[Any]()
        self._cancel = self._button("Cancel", lambda: self._halt("Cancelled."))
        self._saver = Saver(None)
        live.observe(self._on_settings, SETTINGS)  # even while hidden

    def close(self) -> None:
        if "live" in vars(self):
            self.live.unobserve(self._on_settings, SETTINGS)
            self._worker.close(wait=False)
            self.live._jobs -= {self}
        super().close()

    def _show(self, *children: Any, classes: str = "") -> None:
        super()._show(*children, self._saver, classes=classes)

    def _starter(self, label: str, action: Callable[[], object], tooltip: str = "") -> Any:
        """A button that works only while there is a finished fit, and no other work."""
        self._starters.append(self._button(label, action, tooltip))
        return self._starters[-1]

    def _finished_fit(self) -> Fit:
        if (fit := self.live._finished_fit) is None:
            raise LottaError("Wait for the fit to finish first.")
        return fit

    def _run(
        self, doing: str, work: Callable[[Event], Iterable[Any]], show: Callable[[Any], object]
    ) -> None:
        """Pass each result of `work` to `show`, unless it has been cancelled."""
        lock = self.live._changed

        def job(cancel: Event) -> None:
            ending = ""
            try:
                for result in work(cancel):
                    with lock:
                        if cancel.is_set():
                            return
                        show(result)
            except BaseException as error:  # nobody could catch it on this thread
                ending = f"{display.html_mark('fail')} {escape(in_words(error))}"
            with lock:
                if not cancel.is_set():
                    self._set_busy(False, ending)

        with lock:
            self._set_busy(True, escape(doing))
            self._worker.submit(job)

    def _download(self, name: str, shown: Fit | Fits, *for_report: Any) -> None:
        """The name's ending says what to write."""
        file = PurePath(name)
        writers: dict[str, Callable[[], bytes]] = {
            **dict.fromkeys((".html", ".docx"), partial(shown._report, file.suffix, *for_report)),
            ".py": lambda: shown.code().encode(),
        }
        if file.suffix == ".lotta":
            if (saved := self.live._store.findings()) is None:
                raise LottaError("Wait for all the fits to finish first.")
            writers[".lotta"] = partial(container.content, saved)
        self._offer(name, writers.get(file.suffix, lambda: exports.content(shown._extended, file)))

    def _offer(self, name: str, content: Callable[[], bytes]) -> None:
        self._run(f"Writing {name}…", lambda _: [content()], partial(self._saver.offer, name))

    def _halt(self, message: str) -> None:
        with self.live._changed:
            self._worker.cancel()
            self._set_busy(False, message)

    def _clear(self) -> None:
        """Forget the results, which belong to earlier settings."""

    def _on_settings(self, _: Any) -> None:
        if self._outlasts_settings:
            return
        if self._busy or self._progress.value:
            self._halt("Stopped, because the settings changed." if self._busy else "")
        self._clear()

    def _set_busy(self, busy: bool, message: str) -> None:
        self._busy, self._progress.value = busy, message
        self.live._jobs = self.live._jobs | {self} if busy else self.live._jobs - {self}
        self._refresh()

    def _refresh(self) -> None:
        for starter in self._starters:
            starter.disabled = bool(self.live._jobs) or not self.live._finished_fit
        display_if(self._cancel, self._busy)
