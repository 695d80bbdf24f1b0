"""Spare numba from compiling an error message that nobody reads.

Copying one array into another compiles the string code that would print two shapes that differ.
That is half of all compiling for nutpie's callbacks, which turn any error into a number.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.extending import register_jitable
from numba.np import arrayobj

_HOOK = "raise_with_shape_context"


@register_jitable  # type: ignore[untyped-decorator]
def _refuse(source: Any, target: Any) -> None:
    raise ValueError("cannot assign slice from input of different size")


@contextmanager
def while_compiling() -> Iterator[None]:
    """Whatever else is compiled meanwhile raises the same error, without the shapes."""
    original = getattr(arrayobj, _HOOK, None)  # private: if it moves, compiling is merely slower
    setattr(arrayobj, _HOOK, _refuse)
    try:
        yield
    finally:
        setattr(arrayobj, _HOOK, original)
