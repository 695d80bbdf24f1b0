"""Compile the PyMC model once per process, on a thread, so that waiting for it can be cancelled."""

import gc
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from threading import Event, Lock, Thread
from typing import Any

from lotta_widgets.common import stack
from lotta_widgets.inference.s6_nuts import brief_errors, no_cxx

_POLL_SECONDS = 0.05

_lock = Lock()
_compilation: "Future[Any] | None" = None


def start() -> "Future[Any]":
    """Begin to compile, unless that is under way or done."""
    global _compilation
    with _lock:
        if _compilation is None or (_compilation.done() and _compilation.exception()):
            _compilation = Future()
            Thread(target=_compile, args=[_compilation], name="lotta-compiler", daemon=True).start()
        return _compilation


def is_ready() -> bool:
    return _compilation is not None and _compilation.done()


def compiled(cancel: Event) -> Any:
    """nutpie's compiled model, or None if `cancel` is set first."""
    compilation = start()
    while not wait([compilation], _POLL_SECONDS).done:
        if cancel.is_set():
            return None
    return compilation.result()


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Importing and compiling make millions of objects that last, which Python would rescan."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def _compile(compilation: "Future[Any]") -> None:
    try:
        with _without_collecting():
            with stack.quiet_imports():
                import nutpie

                from lotta_widgets.inference.s6_nuts import target

            with no_cxx.in_this_thread(), brief_errors.while_compiling():
                model = nutpie.compile_pymc_model(target.build())
        compilation.set_result(model)
    except BaseException as error:  # whoever waits must hear of it
        compilation.set_exception(error)
