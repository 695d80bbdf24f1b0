"""Run tasks here or on any `concurrent.futures` executor, and take results as they come."""

import logging
import multiprocessing
import os
import signal
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from lotta_widgets.common import arguments
from lotta_widgets.errors import LottaError
from lotta_widgets.workflows.clusters import Watch

_CONNECT_SECONDS = 10
_POLL_SECONDS = 2.0
_START_AGAIN = "Run it again on a working executor, or without one."

Task = TypeVar("Task")
Result = TypeVar("Result")


def results(
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    executor: Any,
    way_out: str = _START_AGAIN,
) -> Generator[tuple[int, Result], None, None]:
    """Yield each task's position and result. Closing this cancels the tasks that still wait.

    Raises:
        LottaError: If the executor fails. The message ends with `way_out`.
    """
    if executor is None:
        yield from enumerate(map(work, tasks))
        return
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor(pure=False)
    if not hasattr(executor, "submit"):
        raise LottaError(
            f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}."
        )
    watch, waiting = Watch(executor), {}
    done: SimpleQueue[Future[Result]] = SimpleQueue()
    try:
        for position, task in enumerate(tasks):
            waiting[future := executor.submit(work, task)] = position
            future.add_done_callback(done.put)
        while waiting:
            try:
                future = done.get(timeout=_POLL_SECONDS)
            except Empty:
                watch.look()
            else:
                watch.saw_work()
                yield waiting.pop(future), future.result()
    except Exception as error:
        if cause := watch.cause(error) or _cause(error):
            raise LottaError(f"{cause} {way_out}") from error
        raise
    finally:
        for future in waiting if watch.answers else ():  # to cancel, Dask waits for its scheduler
            with suppress(Exception):  # the cluster may be gone
                future.cancel()


@contextmanager
def process_pool(workers: int) -> Iterator[ProcessPoolExecutor]:
    """Worker processes on this machine. Each compiles the model once, and uses one core."""
    # A forked copy of a process with running threads can deadlock.
    context, others = multiprocessing.get_context("spawn"), set(multiprocessing.active_children())
    with ProcessPoolExecutor(arguments.whole(workers, "workers", 1), context, _prepare) as pool:
        try:
            yield pool
        except BaseException:  # the pool would wait for fits that nobody wants
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()
            raise


@contextmanager
def dask_client(address: str) -> Iterator[Any]:
    """A client of the Dask scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError:
        raise LottaError('A cluster needs Dask: pip install "lotta-widgets[dask]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise LottaError(f"No Dask scheduler answers at {address!r}. Check the address.") from error
    try:
        yield client
    finally:
        # To close while it tries to reconnect, Dask logs tracebacks that would bury our message.
        disabled = logging.root.manager.disable
        logging.disable(logging.ERROR)
        try:
            client.close()
        finally:
            logging.disable(disabled)


def _cause(error: Exception) -> str | None:
    """In words, if the fault is the executor's and not the task's."""
    if isinstance(error, BrokenExecutor):
        return "A worker process died, perhaps for lack of memory."
    if isinstance(error, CancelledError):
        return "The executor cancelled the work."
    if isinstance(error, RuntimeError) and "after shutdown" in str(error):
        return "The executor has been shut down."
    return None


def _prepare() -> None:
    os.environ["LOTTA_CORES"] = "1"
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches all, and the parent acts on it
