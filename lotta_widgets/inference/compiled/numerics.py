"""Arithmetic for the kernels. The C library's exp and log would keep loops from vectorising."""

import math

import numpy as np

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.compiled.jit import helper, inlined

LOG_TWO_PI = math.log(2 * math.pi)
TINY = 1e-300

_LOG_TWO = math.log(2)
_BITS_OF_ROOT_HALF = 0x3FE6A09E667F3BCD
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(10, -1, -1))
_ARTANH_SERIES = tuple(2 / power for power in range(15, 0, -2))


@inlined
def exp(x: float) -> float:
    """2ᵏ × Taylor's series of the rest. To twelve digits from −600 to 600, and flat beyond."""
    x = min(max(x, -600.0), 600.0)
    doublings = np.floor(x / _LOG_TWO + 0.5)
    rest, total = x - doublings * _LOG_TWO, 0.0
    for coefficient in _EXP_SERIES:
        total = total * rest + coefficient
    # Adding 2^52 leaves a whole number in the low bits, from where it shifts to the exponent.
    bits = np.float64(doublings + (2.0**52 + 1023)).view(np.int64) << 52
    return total * np.int64(bits).view(np.float64)


@inlined
def log(x: float) -> float:
    """k log 2 + 2 artanh((m − 1) / (m + 1)), for a positive x = 2ᵏ m. To twelve digits."""
    bits = np.float64(x).view(np.int64)
    doublings = (bits - _BITS_OF_ROOT_HALF) >> 52
    rest = np.int64(bits - (doublings << 52)).view(np.float64)
    ratio, total = (rest - 1) / (rest + 1), 0.0
    for coefficient in _ARTANH_SERIES:
        total = total * (ratio * ratio) + coefficient
    return np.int32(doublings) * _LOG_TWO + ratio * total


@inlined
def expit(x: float) -> float:
    return 1 / (1 + exp(-x))


@inlined
def log_add(a: float, b: float) -> float:
    """log(exp(a) + exp(b))."""
    top = max(a, b)
    return top if top == -math.inf else top + log(1 + exp(-abs(a - b)))


@inlined
def cholesky(matrix: Floats, size: int, floor: float) -> float:
    """Factor the lower triangle in place, with no pivot below `floor`. Returns log det(factor)."""
    determinant = 1.0
    for row in range(size):
        for column in range(row + 1):
            value = matrix[row, column]
            for k in range(column):
                value -= matrix[row, k] * matrix[column, k]
            if column < row:
                matrix[row, column] = value / matrix[column, column]
            else:
                matrix[row, row] = math.sqrt(max(value, floor))
        determinant *= matrix[row, row]
    return log(determinant)


@inlined
def solve_lower(factor: Floats, size: int, vector: Floats) -> float:
    """Solve factor @ x = vector in place. Returns x @ x."""
    norm = 0.0
    for row in range(size):
        for k in range(row):
            vector[row] -= factor[row, k] * vector[k]
        vector[row] /= factor[row, row]
        norm += vector[row] ** 2
    return norm


@inlined
def solve_upper(factor: Floats, size: int, vector: Floats) -> None:
    """Solve factor.T @ x = vector in place."""
    for row in range(size - 1, -1, -1):
        for k in range(row + 1, size):
            vector[row] -= factor[k, row] * vector[k]
        vector[row] /= factor[row, row]


@helper
def copy(source: Floats, target: Floats) -> None:
    for i in range(source.size):
        target[i] = source[i]
