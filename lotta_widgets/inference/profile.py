"""A density on an interval, whose logarithm is linear between adaptive nodes.

It serves for the window's width and for the tail's precision ratio, whose posteriors are far
from Gaussian: flat, cut off by a bound, or with several modes.
"""

import math
import random
from typing import NamedTuple

from lotta_widgets.inference.jit import helper, inlined
from lotta_widgets.inference.numerics import exp, log, log_add
from lotta_widgets.model.arrays import Floats

# Some draws come from a flattened copy, so that a dip between nodes cannot give a huge weight.
_DEFENSIVE_SHARE = 0.06
_FLATTENING = 0.25


class Profile(NamedTuple):
    """The first `nodes` places, in order, and the log density at each."""

    place: Floats
    height: Floats
    nodes: int


@inlined
def _peak(profile: Profile) -> float:
    peak = -math.inf
    for node in range(profile.nodes):
        peak = max(peak, profile.height[node])
    return peak


@inlined
def _area(profile: Profile, segment: int, peak: float, power: float) -> float:
    start, stop = profile.height[segment], profile.height[segment + 1]
    fall = max(power * abs(stop - start), 1e-5)
    width = profile.place[segment + 1] - profile.place[segment]
    return width * exp(power * (max(start, stop) - peak)) * (1 - exp(-fall)) / fall  # type: ignore[no-any-return]


@helper
def _total(profile: Profile, peak: float, power: float) -> float:
    total = 0.0
    for segment in range(profile.nodes - 1):
        total += _area(profile, segment, peak, power)
    return total


@helper
def log_integral(profile: Profile) -> float:
    peak = _peak(profile)
    return peak + log(_total(profile, peak, 1.0))


@helper
def add_node(profile: Profile, tolerance: float) -> int:
    """Halve the segment that may hide the most error, and return the new node.

    The caller sets its height. Returns 0 if the profile is full, or good enough.
    """
    peak, worst, chosen = _peak(profile), 0.0, 0
    for node in range(1, profile.nodes):
        start, stop = profile.height[node - 1], profile.height[node]
        width = profile.place[node] - profile.place[node - 1]
        doubt = width * exp(max(start, stop) - peak) * (0.5 + abs(stop - start))
        if doubt > worst:
            worst, chosen = doubt, node
    if profile.nodes == profile.place.size or worst < tolerance * _total(profile, peak, 1.0):
        return 0
    for node in range(profile.nodes, chosen - 1, -1):
        profile.place[node], profile.height[node] = (
            profile.place[node - 1],
            profile.height[node - 1],
        )
    profile.place[chosen] = (profile.place[chosen - 1] + profile.place[chosen + 1]) / 2
    return chosen


@helper
def draw(profile: Profile) -> tuple[float, float, int]:
    """A random place, the log density of drawing it, and the nearest node."""
    peak = _peak(profile)
    plain, flat = _total(profile, peak, 1.0), _total(profile, peak, _FLATTENING)
    power, total = (_FLATTENING, flat) if random.random() < _DEFENSIVE_SHARE else (1.0, plain)
    left, segment = random.random() * total, 0
    while segment < profile.nodes - 2:
        left -= _area(profile, segment, peak, power)
        if left < 0:
            break
        segment += 1

    rise = profile.height[segment + 1] - profile.height[segment]
    fall = max(power * abs(rise), 1e-9)
    from_top = -math.log1p(random.random() * math.expm1(-fall)) / fall
    along = 1 - from_top if rise > 0 else from_top
    height = profile.height[segment] + along * rise - peak
    density = log_add(
        height + log((1 - _DEFENSIVE_SHARE) / plain),
        _FLATTENING * height + log(_DEFENSIVE_SHARE / flat),
    )
    start, stop = profile.place[segment], profile.place[segment + 1]
    return start + along * (stop - start), density, segment + int(along > 0.5)
