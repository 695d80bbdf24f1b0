"""Fetches a real example beside the kernel's own thread, with its progress and Cancel."""

from collections.abc import Callable
from html import escape
from threading import Event, Lock, Thread

import ipywidgets

from lotta_widgets import datasets
from lotta_widgets.widgets import hosts
from lotta_widgets.widgets.view import button, display_if, text


class _Cancelled(Exception):
    pass


class Download(ipywidgets.Box):  # type: ignore[misc]
    """In sight while one runs."""

    def __init__(self, failed: Callable[[BaseException], None]) -> None:
        self._failed, self._lock, self._ended = failed, Lock(), Event()
        self._words, self._cancel = text(), button("Cancel", self.cancel)
        super().__init__([self._words, self._cancel], _dom_classes=["lotta-row", "lotta-download"])
        display_if(self, False)

    def start(self, name: str, title: str, then: Callable[[], None]) -> None:
        """Fetch the file of `datasets.<name>`, and call `then`, unless it is cancelled first."""
        self.cancel()
        ended = self._ended = Event()
        self._show(ended, title, 0, None)
        display_if(self._cancel, hosts.streams())
        display_if(self, True)
        work = name, title, then, ended
        if hosts.streams():
            # Each has its own thread, since a stalled one cannot be woken and must not be awaited.
            Thread(target=self._fetch, args=work, name="lotta-download", daemon=True).start()
        else:
            self._fetch(*work)

    def cancel(self) -> None:
        self._end(self._ended)

    def _end(self, ended: Event) -> bool:
        """Returns whether it was still wanted."""
        with self._lock:
            if ended.is_set():
                return False
            ended.set()
            display_if(self, False)
            return True

    def _fetch(self, name: str, title: str, then: Callable[[], None], ended: Event) -> None:
        try:
            datasets.file_of(name, lambda done, size: self._show(ended, title, done, size))
        except (Exception, KeyboardInterrupt) as error:
            if self._end(ended):
                self._failed(error)
        else:
            if self._end(ended):
                then()

    def _show(self, ended: Event, title: str, done: int, size: int | None) -> None:
        share = f' value="{done / size:.2f}"' if size else ""
        amount = (
            f"{done / 1e6:.1f}{f' of {size / 1e6:.1f}' if size else ''} MB" if done else "waiting"
        )
        with self._lock:
            if ended.is_set():
                raise _Cancelled
            bar = f'<progress aria-label="Download"{share}></progress>'
            self._words.value = f"{bar} Downloading {escape(title)}: {amount}"
