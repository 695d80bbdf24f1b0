"""Run tasks here or on any `concurrent.futures` executor, and take results as they come."""

import os
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from contextlib import suppress
from typing import Any, TypeVar

from lotta_widgets.errors import LottaError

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


def use_one_core() -> None:
    """For a worker process among several, which would otherwise compete for every core."""
    os.environ["LOTTA_CORES"] = "1"
