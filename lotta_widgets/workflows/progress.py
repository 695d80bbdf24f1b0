"""A progress bar that shows only once the work has taken a while."""

import sys
from typing import Any

from tqdm.std import tqdm

_SECONDS_BEFORE_SHOWING = 2.0


def bar(action: str, unit: str, total: int, *, shown: bool = True) -> "tqdm[Any]":
    """A bar that leaves no trace when it closes."""
    # A notebook paints standard error red, and would keep the emptied line as a red stripe.
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return tqdm(
        file=sys.stdout if in_notebook else sys.stderr,
        desc=action,
        unit=f" {unit}",
        total=total,
        leave=False,
        disable=not shown,
        delay=_SECONDS_BEFORE_SHOWING,
        mininterval=0.5,
    )
