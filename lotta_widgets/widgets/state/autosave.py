"""Write each finished change to a file, but never over work that is not this explorer's."""

import atexit
import hashlib
import logging
import os
from collections.abc import Callable, Mapping
from itertools import count
from pathlib import Path
from threading import Event, Lock
from weakref import WeakSet

from lotta_widgets.common import atomic
from lotta_widgets.errors import LottaError
from lotta_widgets.outputs.archive import container
from lotta_widgets.results.analysis import Analysis, Findings
from lotta_widgets.widgets import hosts
from lotta_widgets.widgets.state.store import Store
from lotta_widgets.widgets.state.worker import Worker, in_words

# A hand that moves on at once should not have to share the cores with a write.
_CALM_SECONDS = 0.5
_HANDOVER_SECONDS = 10.0
_OPEN: WeakSet["Autosave"] = WeakSet()


class Autosave:
    """Keeps one file up to date with a store. Opening a file is no change, and writes nothing.

    Args:
        path: The file, which need not exist.
        store: Whose analyses to write.
        given: For `Findings`.
        tell: Takes the file in use, and any trouble with it in words.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        store: Store,
        given: Mapping[str, str],
        tell: Callable[[Path, str], None],
    ) -> None:
        self.path = atomic.writable(path)
        if Path(path).suffix.lower() != ".lotta":
            raise LottaError(f"autosave needs a name that ends in .lotta, not {os.fspath(path)!r}.")
        for earlier in [one for one in _OPEN if one.path == self.path]:
            earlier._hand_over()
        self._store, self._given, self._tell = store, given, tell
        self._worker, self._writing = Worker("autosave"), Lock()
        self._known, self._aside = _digest(self.path), ""
        #: The analysis that needs no writing.
        self.written: Analysis | None = None
        self._heard: Analysis | None = None
        self._finished: Findings | None = None
        _OPEN.add(self)

    @property
    def has_file(self) -> bool:
        return self._known is not None

    def follow(self) -> None:
        """Write the latest finished change, once the hand has come to rest."""
        before = self._finished, self._heard
        self._finished = self._store.findings() or self._finished
        self._heard = self._store.showing.analysis
        if self._is_due and (before[0] is not self._finished or before[1] is not self._heard):
            self._worker.submit(self._write_when_calm)

    def flush(self) -> None:
        """The same, before returning."""
        with self._writing:
            if (saved := self._finished) is None or not self._is_due:
                return
            try:
                self._replace(container.content(saved._replace(given=self._given)))
            except Exception as error:  # the analysis goes on, and the next change tries again
                self._warn(f"Your last change was not saved. {in_words(error)}")
            else:
                self.written = saved.analysis
                self._tell(self.path, self._aside)

    def recognise(self, path: str | os.PathLike[str], content: bytes) -> None:
        """The explorer itself has written this, so it is not another's work."""
        if atomic.writable(path) == self.path:
            self._known = hashlib.sha256(content).digest()

    def close(self) -> None:
        self._worker.close(wait=False)
        self.flush()
        _OPEN.discard(self)

    @property
    def _is_due(self) -> bool:
        return self._finished is not None and self._finished.analysis != self.written

    def _write_when_calm(self, cancel: Event) -> None:
        if not cancel.wait(_CALM_SECONDS * hosts.streams()):
            self.flush()

    def _replace(self, content: bytes) -> None:
        if _digest(self.path) not in (self._known, None):
            taken, names = self.path, (f"{self.path.stem} {n}.lotta" for n in count(2))
            self.path = next(one for one in map(taken.with_name, names) if not os.path.lexists(one))
            self._aside = (
                f"{taken.name!r} was changed elsewhere, and is left as it is. This explorer now "
                f"saves to {self.path.name!r}: put that name in its cell to come back to it."
            )
            self._warn(self._aside)
        with atomic.replacing(self.path) as file:
            file.write(content)
        self._known = hashlib.sha256(content).digest()

    def _hand_over(self) -> None:
        """A cell is run again. Its last change should reach the file before that is opened."""
        self._store.settle(_HANDOVER_SECONDS)
        self.flush()
        # A fit that is slower still must not take the file from under the new explorer.
        self.written = self._store.showing.analysis

    def _warn(self, words: str) -> None:
        logging.getLogger("lotta_widgets").warning(words)  # for programs, which have no screen
        self._tell(self.path, words)


def _digest(path: Path) -> bytes | None:
    """None if there is nothing to lose. A file that cannot be read is like no other."""
    try:
        return hashlib.sha256(content).digest() if (content := path.read_bytes()) else None
    except FileNotFoundError:
        return None
    except OSError:
        return os.urandom(32)


@atexit.register
def _flush_all() -> None:
    for one in list(_OPEN):
        one.flush()
