"""Mute warnings in one thread, for one block.

`warnings.catch_warnings` swaps the filters of the whole process. So it mutes every thread, and
two that overlap can leave them muted for good.
"""

import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, cast


class _Pattern(threading.local):
    """Takes a filter's place for the message, and matches none unless a thread sets `match`.

    It runs no Python code, so no other thread can shift the filters while they are being read.
    """

    match: Any = re.compile("(?!)").match


@contextmanager
def muted(
    category: type[Warning] = Warning, message: str = "", *, heard: list[str] | None = None
) -> Iterator[None]:
    """Ignore this thread's warnings of a category, whose text starts with the pattern `message`.

    Or, for a caller who passes them on in its own way, add the text of each to `heard`.
    """
    pattern = _Pattern()
    # `append` matches nothing, so the filters behind this one decide.
    pattern.match = re.compile(message).match if heard is None else heard.append
    entry, filters = ("ignore", pattern, category, None, 0), _filters()
    filters.insert(0, entry)
    try:
        yield
    finally:
        del pattern.match
        for held in filters, _filters():  # they differ if another thread is in `catch_warnings`
            with suppress(ValueError):
                held.remove(entry)


@contextmanager
def without_blanket_filters() -> Iterator[None]:
    """Take back the filters with which a package, on import, mutes a category for everyone."""
    before = list(_filters())
    try:
        yield
    finally:
        if (now := list(_filters())) != before:
            added = [entry for entry in now if entry not in before and not _is_blanket(entry)]
            _filters()[:] = added + [entry for entry in before if entry in now]


def _is_blanket(entry: tuple[Any, ...]) -> bool:
    action, message, _, module, _ = entry
    return (action, message, module) == ("ignore", None, None)


def _filters() -> list[Any]:
    return cast(list[Any], warnings.filters)
