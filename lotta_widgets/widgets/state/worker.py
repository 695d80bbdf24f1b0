"""A background thread on which the newest job wins."""

from collections.abc import Callable
from threading import Condition, Event, Thread, current_thread
from typing import TypeAlias

from lotta_widgets.errors import LottaError
from lotta_widgets.widgets import hosts

#: Work that ends early once its event is set.
Job: TypeAlias = Callable[[Event], None]

# The thread outlives a pause between slider moves, but not a forgotten widget.
_IDLE_SECONDS = 30.0
_CLOSING_SECONDS = 30.0


class Worker:
    """Runs one job at a time. A new job cancels the running one and replaces any that waits."""

    def __init__(self, name: str) -> None:
        self._name = f"lotta-{name}"
        self._changed = Condition()
        self._waiting: Job | None = None
        self._cancel = Event()
        self._thread: Thread | None = None
        self._closed = self._working = False

    @property
    def is_idle(self) -> bool:
        """Whether no job waits, and none runs that is still wanted."""
        with self._changed:
            return self._waiting is None and (not self._working or self._cancel.is_set())

    def submit(self, job: Job) -> None:
        """Run `job` next. Returns at once, unless the host shows nothing that a thread sends."""
        if not hosts.streams():
            self._run_here(job)
            return
        with self._changed:
            if self._closed:
                return
            self._cancel.set()
            self._waiting = job
            if self._thread is None or not self._thread.is_alive():
                self._thread = Thread(target=self._work, name=self._name, daemon=True)
                self._thread.start()
            self._changed.notify()

    def cancel(self) -> None:
        """Cancel the running job, and drop any that waits."""
        with self._changed:
            self._cancel.set()
            self._waiting = None

    def close(self, *, wait: bool = True) -> None:
        """Cancel all work for good, and end the thread."""
        with self._changed:
            self._closed = True
            self.cancel()
            self._changed.notify()
            thread = self._thread
        if wait and thread is not None and thread.is_alive() and thread is not current_thread():
            thread.join(_CLOSING_SECONDS)

    def _run_here(self, job: Job) -> None:
        with self._changed:
            if self._closed:
                return
            self._cancel.set()
            cancel = self._cancel = Event()
        was_working, self._working = self._working, True
        try:
            job(cancel)
        finally:
            self._working = was_working

    def _work(self) -> None:
        while self._run_next():
            pass

    def _run_next(self) -> bool:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._closed, _IDLE_SECONDS)
            job, self._waiting = self._waiting, None
            if job is None:
                self._thread = None
                return False
            cancel = self._cancel = Event()
            self._working = True
        try:
            job(cancel)
        finally:
            self._working = False
        return True


def in_words(error: BaseException) -> str:
    """What to tell the user of an exception, which a background thread cannot raise to them."""
    if isinstance(error, LottaError):
        return str(error)
    if isinstance(error, KeyboardInterrupt):  # where work runs on the kernel's own thread
        return "The kernel was interrupted."
    return f"Something unexpected went wrong ({type(error).__name__}: {error})."
