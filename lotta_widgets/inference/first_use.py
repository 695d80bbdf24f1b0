"""Compile the kernels, once on each computer, on a thread of their own so that previews go on."""

from contextlib import suppress
from threading import Event, Lock, Thread

from lotta_widgets.inference import pilot
from lotta_widgets.inference.compiled.jit import is_at_hand
from lotta_widgets.inference.s5_mixture.approximation import Accuracy
from lotta_widgets.inference.s7_importance import exact
from lotta_widgets.model.design import Design

_POLL_SECONDS = 0.05

_lock = Lock()
_thread: Thread | None = None


def is_compiled(design: Design) -> bool:
    """Whether a sketch can start at once. These kernels are the last that it calls."""
    needed = [exact.weigh_takeup] * design.models_treatment
    return all(map(is_at_hand, needed + [exact.draw_outcome] * design.models_outcome))


def compile_for(design: Design, cancel: Event) -> bool:
    """Wait for the kernels. If `cancel` is set first, return False and let them go on compiling."""
    global _thread
    with _lock:
        if _thread is None or not _thread.is_alive():
            _thread = Thread(target=_call_each, args=[design], name="lotta-kernels", daemon=True)
            _thread.start()
        thread = _thread
    while thread.is_alive() and not cancel.is_set():
        thread.join(_POLL_SECONDS)
    return not cancel.is_set()


def _call_each(design: Design) -> None:
    with suppress(Exception):  # the sketch itself will meet it again, and report it
        pilot.run(design, Accuracy(), Event())
