"""A progress bar that shows only once the work has taken a while."""

import sys
from threading import RLock
from typing import Any, ClassVar
from weakref import WeakSet

from tqdm.std import tqdm

_SECONDS_BEFORE_SHOWING = 2.0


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


def bar(action: str, unit: str, total: int, *, shown: bool = True) -> "tqdm[Any]":
    """A bar that leaves no trace when it closes."""
    # A notebook paints standard error red, and would keep the emptied line as a red stripe.
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return _Bar(
        file=sys.stdout if in_notebook else sys.stderr,
        desc=action,
        unit=f" {unit}",
        total=total,
        leave=False,
        disable=not shown,
        delay=_SECONDS_BEFORE_SHOWING,
        mininterval=0.5,
    )
