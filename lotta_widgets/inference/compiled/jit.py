"""How the numerical loops are compiled.

They run without numba's memory manager, whose reference counts would cost as much as the
arithmetic. So they allocate nothing: results go into arrays that the caller passes, and
`scratch` gives working space on the stack.
"""

import hashlib
import os
import re
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
from numba.extending import intrinsic

from lotta_widgets.errors import LottaError
from lotta_widgets.model import curves, families

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    # Sums may be reordered, which vectorises them. NaN and infinity keep their meaning.
    "fastmath": {"reassoc", "contract", "arcp", "nsz"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}
_SOURCES = map(Path.read_bytes, sorted(Path(__file__).parents[1].rglob("*.py")))
_COMPILED = [text for text in _SOURCES if re.search(rb"@(kernel|helper|inlined)", text)]
# Kernels also take in the options above, and the model's constants.
_COMPILED += [Path(file).read_bytes() for file in (__file__, curves.__file__, families.__file__)]
_FINGERPRINT = hashlib.sha256(b"".join(_COMPILED)).hexdigest()[:10]
_KEPT_ALIVE: list[Any] = []


def kernel(function: Function) -> Function:
    """Compile a loop that Python calls. It releases the GIL, and is cached on disk."""
    # numba would notice a change in the kernel's own file only, not in what it calls.
    function.__qualname__ += f"_{_FINGERPRINT}"
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # no folder is writable
        compiled.enable_caching()
    return cast(Function, compiled)


def is_at_hand(compiled: Any) -> bool:
    """Whether a kernel can run at once: this process has it, or an earlier one left it on disk."""
    folder = compiled.stats.cache_path
    pattern = f"*.{compiled.py_func.__qualname__}-*.py{sys.version_info[0]}{sys.version_info[1]}*"
    return bool(compiled.signatures or (folder and any(Path(folder).glob(pattern))))


def external(signature: Any) -> Callable[[Callable[..., Any]], Any]:
    """Compile a kernel that other compiled code calls by name, as it would a C function.

    numba would otherwise copy it into each caller, and optimise it again in every process.
    """

    def compile_and_link(function: Callable[..., Any]) -> Any:
        function.__qualname__ += f"_{_FINGERPRINT}"
        try:
            compiled = numba.cfunc(signature, cache=True, error_model="numpy")(function)
        except RuntimeError:  # no folder is writable
            compiled = numba.cfunc(signature, error_model="numpy")(function)
        symbol = f"lotta{function.__qualname__}"
        llvmlite.binding.add_symbol(symbol, compiled.address)
        _KEPT_ALIVE.append(compiled)
        return numba.types.ExternalFunction(symbol, signature)

    return compile_and_link


def helper(function: Function) -> Function:
    """Compile a function that kernels call."""
    return cast(Function, numba.njit(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile a small function into its callers, so that loops over it vectorise."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


@intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def scratch(_: Any, size: Any) -> Any:
    """An uninitialised vector of constant size, valid until the function that asks returns."""
    return _on_stack(size, 1)


@intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def scratch_square(_: Any, size: Any) -> Any:
    """The same for a square matrix."""
    return _on_stack(size, 2)


def _on_stack(size: Any, dimensions: int) -> Any:
    array_type, length = numba.types.Array(numba.float64, dimensions, "C"), size.literal_value

    def build(context: Any, builder: Any, *_: Any) -> Any:
        # Private, so imported where `_require_fitting_numba` hears of a change.
        from numba.core import cgutils
        from numba.np.arrayobj import make_array, populate_array

        def constant(value: int) -> Any:
            return context.get_constant(numba.intp, value)

        element = context.get_value_type(numba.float64)
        data = cgutils.alloca_once(builder, element, length**dimensions)
        strides = [constant(8 * length**axis) for axis in reversed(range(dimensions))]
        array = make_array(array_type)(context, builder)
        populate_array(array, data, [constant(length)] * dimensions, strides, constant(8), None)
        return array._getvalue()

    return array_type(size), build


def cores() -> int:
    """How many threads one fit may use. `LOTTA_CORES` overrides the default."""
    wish = os.environ.get("LOTTA_CORES", "")
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(int(wish) if wish.isdecimal() else min(usable or 1, 4), 1)


def in_parallel(work: Callable[[Any], None], items: Sequence[Any] | range) -> None:
    """Share the indices in `items` among the cores. `work` takes an array of them."""
    shares = [np.array(items[start :: cores()]) for start in range(min(cores(), len(items)))]
    if len(shares) < 2:
        work(np.array(items, dtype=np.int64))
        return
    with ThreadPoolExecutor(len(shares) - 1, "lotta-kernel") as pool:
        others = [pool.submit(work, share) for share in shares[1:]]
        work(shares[0])
        for other in others:
            other.result()


def _require_fitting_numba() -> None:
    """Try each private part of numba that we use, before a fit fails deep inside one."""
    try:
        if (found := kernel(_trial)(3.0)) != 9:
            raise ArithmeticError(f"3 * 3 came to {found}")
    except Exception as error:
        raise LottaError(
            f"The sampler cannot be compiled with numba {numba.__version__}. Install a release "
            'that it was tested with: pip install "numba>=0.62,<0.69"'
        ) from error


@inlined
def _last(square: Any) -> Any:
    return square[-1, -1]


def _trial(value: float) -> Any:
    vector, square = scratch(2), scratch_square(2)
    vector[1] = square[1, 1] = value
    square[0, 1] = square[1, 0] = 0.0
    return vector[1] * _last(square)


_require_fitting_numba()
