"""Progress that shows only once the work has taken a while: a bar, or in a log a line."""

import sys
from threading import RLock
from typing import Any, ClassVar, TextIO
from weakref import WeakSet

from tqdm.std import tqdm

_SECONDS_BEFORE_SHOWING = 2.0
_SECONDS_BETWEEN_LINES = 30.0


class _Bar(tqdm):  # type: ignore[type-arg]
    """A bar that an interrupt cannot leave locked, which would halt the fits of other threads.

    tqdm's own `refresh` keeps the lock of all bars if it is interrupted. So these bars draw
    without a lock, and share none with the user's bars.
    """

    monitor_interval = 0
    _instances: ClassVar["WeakSet[_Bar]"] = WeakSet()

    def refresh(self, nolock: bool = False, lock_args: Any = None) -> None:
        super().refresh(nolock=True)


_Bar.set_lock(RLock())


class _Lines(_Bar):
    """A whole line now and then, since a log cannot be drawn over."""

    _next_line = 0.0

    def display(self, msg: str | None = None, pos: int | None = None) -> None:
        elapsed = self.format_dict["elapsed"]
        if msg is None and elapsed >= self._next_line:  # a message only ever wipes the bar
            self._next_line = elapsed + _SECONDS_BETWEEN_LINES
            took = self.format_interval(elapsed)
            say(f"{self.desc}: {self.n:,} of {self.total:,}{self.unit} after {took}")


def bar(action: str, unit: str, total: int, *, shown: bool = True) -> "tqdm[Any]":
    """A bar that leaves no trace when it closes, or else lines for a log."""
    stream = _stream()
    return (_Bar if _is_live(stream) else _Lines)(
        file=stream,
        desc=action,
        unit=f" {unit}",
        total=total,
        leave=False,
        disable=not shown or stream is None,
        delay=_SECONDS_BEFORE_SHOWING,
        mininterval=0.5,
    )


def say(line: str) -> None:
    """Write a line that stays, below any bar."""
    if (stream := _stream()) is not None:
        print("\n" * _is_live(stream) + line, file=stream, flush=True)


def _stream() -> TextIO | None:
    # A notebook paints standard error red, and would keep the emptied line as a red stripe.
    return sys.stdout if _in_notebook() else sys.stderr


def _in_notebook() -> bool:
    return any(kind.__module__.startswith("ipykernel") for kind in type(sys.stderr).__mro__)


def _is_live(stream: TextIO | None) -> bool:
    return _in_notebook() or bool(getattr(stream, "isatty", bool)())
