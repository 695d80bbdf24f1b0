"""Handle signals for the length of a block."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

#: Requests to end, other than Ctrl-C. Windows sends SIGBREAK for Ctrl-Break.
TERMINATING = [getattr(signal, name) for name in ("SIGTERM", "SIGBREAK") if hasattr(signal, name)]


@contextmanager
def handled(handler: Callable[[int], object], *numbers: int) -> Iterator[None]:
    """Call `handler` with the number of each such signal. Only the main thread hears signals."""
    if threading.current_thread() is not threading.main_thread():
        numbers = ()
    earlier = {number: signal.signal(number, lambda got, _: handler(got)) for number in numbers}
    try:
        yield
    finally:
        for number, previous in earlier.items():
            signal.signal(number, previous)
