"""A progress bar that shows only once the work has taken a while."""

from typing import Any

from tqdm.std import tqdm

_SECONDS_BEFORE_SHOWING = 2.0


def bar(action: str, unit: str, total: int, *, shown: bool = True) -> "tqdm[Any]":
    """A bar on standard error, which leaves no trace when it closes."""
    return tqdm(
        desc=action,
        unit=f" {unit}",
        total=total,
        leave=False,
        disable=not shown,
        delay=_SECONDS_BEFORE_SHOWING,
        mininterval=0.5,
    )
