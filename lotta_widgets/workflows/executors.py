"""Run tasks here or on any `concurrent.futures` executor, and take results as they come."""

import multiprocessing
import os
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import suppress
from typing import Any, TypeVar

from lotta_widgets.common import arguments
from lotta_widgets.errors import LottaError

_CONNECT_SECONDS = 10

Task = TypeVar("Task")
Result = TypeVar("Result")


def results(
    work: Callable[[Task], Result], tasks: Sequence[Task], executor: Any
) -> Generator[tuple[int, Result], None, None]:
    """Yield each task's position and result. Closing this cancels the tasks that still wait."""
    if executor is None:
        yield from enumerate(map(work, tasks))
        return
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor(pure=False)
    if not hasattr(executor, "submit"):
        raise LottaError(
            f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}."
        )
    futures = {}
    try:
        for position, task in enumerate(tasks):
            futures[executor.submit(work, task)] = position
        for future in as_completed(futures):
            yield futures[future], future.result()
    except BrokenExecutor as error:
        raise LottaError(
            "A worker process died. Start a new executor; a study with a `path` resumes there."
        ) from error
    finally:
        for future in futures:
            with suppress(Exception):  # the cluster may be gone
                future.cancel()


def process_pool(workers: int) -> ProcessPoolExecutor:
    """Worker processes on this machine. Each compiles the model once, and uses one core."""
    # A forked copy of a process with running threads can deadlock.
    context = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(arguments.whole(workers, "workers", 1), context, _use_one_core)


def dask_client(address: str) -> Any:
    """A client of the Dask scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError:
        raise LottaError("A cluster needs Dask: pip install 'lotta-widgets[dask]'") from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise LottaError(f"No Dask scheduler answers at {address!r}. Check the address.") from error


def _use_one_core() -> None:
    os.environ["LOTTA_CORES"] = "1"
