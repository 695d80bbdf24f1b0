"""Run a server until it ends, or we are told to end it."""

import math
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence

from lotta_widgets.common import signals

_GRACE_SECONDS = 8.0  # Jupyter gives its kernels five
_POLL_SECONDS = 0.1
_CONFIRM_SECONDS = 5.0


def run(command: Sequence[str], environment: Mapping[str, str]) -> int:
    """The server's exit status. One that outstays a pause, or a second signal, is killed."""
    heard: list[int] = []
    asked = -math.inf

    def hear(number: int) -> None:
        """One Ctrl-C at a terminal may be a slip, and would lose every kernel's work."""
        nonlocal asked
        may_be_a_slip = number == signal.SIGINT and not heard and _is_terminal()
        if may_be_a_slip and time.monotonic() - asked > _CONFIRM_SECONDS:
            asked = time.monotonic()
            print("\nTo stop the server, press Ctrl-C again.", file=sys.stderr, flush=True)
        else:
            heard.append(number)

    with signals.handled(hear, signal.SIGINT, *signals.TERMINATING):
        # With no terminal to read, Jupyter does not ask whether to stop.
        server = subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL)
        try:
            while server.poll() is None and not heard:
                time.sleep(_POLL_SECONDS)  # on Windows, a plain `wait` is deaf to Ctrl-C
            _ask_to_stop(server)
            deadline = time.monotonic() + _GRACE_SECONDS
            while server.poll() is None and len(heard) < 2 and time.monotonic() < deadline:
                time.sleep(_POLL_SECONDS)
        finally:
            # Its kernels watch it, and follow. Its other children may include the user's browser.
            server.kill()
            status = server.wait()
    return status if status >= 0 else 128 - status


def _is_terminal() -> bool:
    """On Windows the server hears Ctrl-C too, and stops at once."""
    return sys.platform != "win32" and sys.stdin is not None and sys.stdin.isatty()


def _ask_to_stop(server: "subprocess.Popen[bytes]") -> None:
    # Windows can only kill, but its console has already sent Ctrl-C to the server too.
    if sys.platform != "win32":
        server.terminate()
        server.send_signal(signal.SIGCONT)  # a stopped process handles no signal
