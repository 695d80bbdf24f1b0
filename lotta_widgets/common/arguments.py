"""Refusals that several settings share."""

import math
from collections.abc import Mapping, Set
from numbers import Integral, Real
from typing import Any

from lotta_widgets.errors import LottaError


def number(value: Any, name: str) -> float:
    """Return `value` as a finite float."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise LottaError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def positive(value: Any, name: str) -> float:
    """Return `value` as a float above zero."""
    if number(value, name) <= 0:
        raise LottaError(f"{name} must be above 0, not {value!r}.")
    return float(value)


def fraction(value: Any, name: str) -> float:
    """Return `value` as a float strictly between 0 and 1."""
    share = number(value, name)
    if not 0 < share < 1:
        hint = f" For {share:g}%, write {share / 100:g}." if 1 < share < 100 else ""
        raise LottaError(f"{name} must lie strictly between 0 and 1, not {share:g}.{hint}")
    return share


def whole(value: Any, name: str, least: int) -> int:
    """Return `value` as an int of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise LottaError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def is_sequence(value: Any) -> bool:
    """Tell a list, tuple or array from a single value."""
    if isinstance(value, str | bytes | Mapping | Set):
        return False
    return hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0


def pair(value: Any, name: str) -> tuple[Any, Any]:
    """Return `value` as a tuple of two."""
    if not is_sequence(value) or len(value) != 2:
        raise LottaError(f"{name} must be a pair of values, not {value!r}.")
    first, second = value
    return first, second
