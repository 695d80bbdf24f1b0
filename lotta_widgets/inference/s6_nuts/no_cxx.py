"""Keep PyTensor from calling a C++ compiler, which on many laptops exists but cannot link.

numba compiles the density. PyTensor would use C++ only for a starting point that we replace.
"""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_SETTINGS = {"cxx": "", "mode": "FAST_COMPILE"}
_C_LOOP = "pytensor.link.c.cvm"


class _InThisThread:
    """A setting of PyTensor's that has another value in the thread that made this."""

    def __init__(self, setting: Any, value: str) -> None:
        self._setting, self._value, self._thread = setting, value, threading.get_ident()

    def __get__(self, config: Any, kind: type) -> Any:
        if config is not None and threading.get_ident() == self._thread:
            return self._value
        return self._setting.__get__(config, kind)

    def __set__(self, config: Any, value: Any) -> None:
        self._setting.__set__(config, value)


@contextmanager
def in_this_thread() -> Iterator[None]:
    """For one thread at a time. `config.change_flags` would reach the user's own models too."""
    from pytensor import config

    kind = type(config)
    originals = {name: vars(kind)[name] for name in _SETTINGS}
    for name, value in _SETTINGS.items():
        setattr(kind, name, _InThisThread(originals[name], value))
    try:
        yield
    finally:
        for name, setting in originals.items():
            setattr(kind, name, setting)
        # This module looks for a compiler once. The user's models must get a look of their own.
        if not hasattr(sys.modules.get(_C_LOOP), "CVM"):
            sys.modules.pop(_C_LOOP, None)
