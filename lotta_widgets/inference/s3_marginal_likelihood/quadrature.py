"""A density on an interval, whose logarithm is linear between adaptive nodes.

It serves for the window's width and for the tail's precision ratio, whose posteriors are far
from Gaussian: flat, cut off by a bound, or with several modes.
"""

import math
import random
from typing import NamedTuple

from lotta_widgets.common.arrays import Floats
from lotta_widgets.inference.compiled.jit import helper, inlined
from lotta_widgets.inference.compiled.numerics import exp, log, log_add

# Some draws come from a flattened copy, so that a dip between nodes cannot give a huge weight.
# This is Hesterberg's (1995) defensive mixture.
_DEFENSIVE_SHARE = 0.06
_FLATTENING = 0.25


class LogLinear(NamedTuple):
    """The first `nodes` places, in order, and the log density at each."""

    place: Floats
    height: Floats
    nodes: int


@inlined
def _peak(spline: LogLinear) -> float:
    peak = -math.inf
    for node in range(spline.nodes):
        peak = max(peak, spline.height[node])
    return peak


@inlined
def _area(spline: LogLinear, segment: int, peak: float, power: float) -> float:
    """∫ exp(power × (height − peak)) over a segment: width × top × (1 − e^−fall) / fall."""
    start, stop = spline.height[segment], spline.height[segment + 1]
    fall = max(power * abs(stop - start), 1e-5)
    width = spline.place[segment + 1] - spline.place[segment]
    return width * exp(power * (max(start, stop) - peak)) * (1 - exp(-fall)) / fall  # type: ignore[no-any-return]


@helper
def _total(spline: LogLinear, peak: float, power: float) -> float:
    total = 0.0
    for segment in range(spline.nodes - 1):
        total += _area(spline, segment, peak, power)
    return total


@helper
def log_integral(spline: LogLinear) -> float:
    """log ∫ exp(height) over all the segments."""
    peak = _peak(spline)
    return peak + log(_total(spline, peak, 1.0))


@helper
def add_node(spline: LogLinear, tolerance: float) -> int:
    """Halve the segment that may hide the most error, and return the new node.

    The caller sets its height. Returns 0 if there is no room, or no need.
    """
    peak, worst, chosen = _peak(spline), 0.0, 0
    for node in range(1, spline.nodes):
        start, stop = spline.height[node - 1], spline.height[node]
        width = spline.place[node] - spline.place[node - 1]
        doubt = width * exp(max(start, stop) - peak) * (0.5 + abs(stop - start))
        if doubt > worst:
            worst, chosen = doubt, node
    if spline.nodes == spline.place.size or worst < tolerance * _total(spline, peak, 1.0):
        return 0
    for node in range(spline.nodes, chosen - 1, -1):
        spline.place[node], spline.height[node] = spline.place[node - 1], spline.height[node - 1]
    spline.place[chosen] = (spline.place[chosen - 1] + spline.place[chosen + 1]) / 2
    return chosen


@helper
def draw(spline: LogLinear) -> tuple[float, float, int]:
    """A place by inversion, the log density of drawing it, and the nearest node."""
    peak = _peak(spline)
    plain, flat = _total(spline, peak, 1.0), _total(spline, peak, _FLATTENING)
    power, total = (_FLATTENING, flat) if random.random() < _DEFENSIVE_SHARE else (1.0, plain)
    left, segment = random.random() * total, 0
    while segment < spline.nodes - 2:
        left -= _area(spline, segment, peak, power)
        if left < 0:
            break
        segment += 1

    rise = spline.height[segment + 1] - spline.height[segment]
    fall = max(power * abs(rise), 1e-9)
    from_top = -math.log1p(random.random() * math.expm1(-fall)) / fall
    along = 1 - from_top if rise > 0 else from_top
    height = spline.height[segment] + along * rise - peak
    density = log_add(
        height + log((1 - _DEFENSIVE_SHARE) / plain),
        _FLATTENING * height + log(_DEFENSIVE_SHARE / flat),
    )
    start, stop = spline.place[segment], spline.place[segment + 1]
    return start + along * (stop - start), density, segment + int(along > 0.5)
