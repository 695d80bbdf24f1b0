"""Notice when a Dask cluster can no longer do the work. Dask itself would wait in silence."""

import sys
import time
from concurrent.futures import BrokenExecutor, CancelledError
from typing import Any

from lotta_widgets.workflows import progress

_ANSWER_SECONDS = 10.0
_PATIENCE_SECONDS = 60.0
_NO_SCHEDULER = "The Dask scheduler does not answer."
_NONE_LEFT = "The Dask cluster has no worker left."
_NONE_YET = "The Dask cluster has no worker yet."


class _GaveUp(BrokenExecutor):
    """Its message is the cause."""


class Watch:
    """Keeps an eye on an executor's cluster. With any other executor it does nothing."""

    def __init__(self, executor: Any) -> None:
        is_dask = type(executor).__module__.startswith("distributed.")
        self._client: Any = getattr(executor, "_client", None) if is_dask else None
        self._trouble, self._since = "", 0.0
        self._had_workers = self._client is not None and bool(self._workers())

    @property
    def answers(self) -> bool:
        """Whether the scheduler answered when last asked."""
        return self._trouble != _NO_SCHEDULER

    def saw_work(self) -> None:
        self._had_workers, self._trouble = True, ""

    def look(self) -> None:
        """Say once what the run waits for, and raise if that has gone on for too long."""
        if self._client is None:
            return
        if self._client.status == "closed":
            raise CancelledError
        if workers := self._workers():
            self.saw_work()
            return
        trouble = _NO_SCHEDULER if workers is None else self._without_workers()
        # A batch queue may take hours to give the first worker.
        limited = trouble != _NONE_YET
        if trouble != self._trouble:
            self._trouble, self._since = trouble, time.monotonic()
            wait = f"up to {_PATIENCE_SECONDS:g} seconds" if limited else "until you interrupt"
            progress.say(f"{trouble} Waiting {wait}.")
        elif limited and time.monotonic() - self._since >= _PATIENCE_SECONDS:
            raise _GaveUp(trouble)

    def cause(self, error: Exception) -> str | None:
        """In words, if the fault is the cluster's and not the task's."""
        if self._client is None:
            return None
        if isinstance(error, _GaveUp):
            return str(error)
        if isinstance(error, sys.modules["distributed"].KilledWorker):
            return "A fit killed each Dask worker that tried it, perhaps for lack of memory."
        if self._client.status != "running" or self._workers() is None:
            self._trouble = _NO_SCHEDULER
            return "The connection to the Dask scheduler is lost."
        return None

    def _without_workers(self) -> str:
        return _NONE_LEFT if self._had_workers else _NONE_YET

    def _workers(self) -> int | None:
        """How many there are, or None if the scheduler does not say."""
        try:
            return len(self._client.nthreads(callback_timeout=_ANSWER_SECONDS))
        except Exception:  # Dask has many words for a broken connection
            return None
