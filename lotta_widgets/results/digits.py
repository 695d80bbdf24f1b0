"""Estimates as text, with the digits that their posterior supports."""

import math

from lotta_widgets.data import ScoreAxis
from lotta_widgets.model.estimands import Estimand
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate

# An end of the shortest interval of n normal draws has an sd of this share of its length, over
# the cube root of n. `benchmarks/steady_digits.py` holds that against real fits.
_END_ERROR = 0.3
# A digit is shown if one step of it is at least this many such sds.
_ERRORS_PER_UNIT = 2
# A preview keeps the digits of a usual fit, so that numbers do not change their length.
_UNFINISHED_DRAWS = 2500
_NEGLIGIBLE = 0.001
_SPARE, _MOST_DRAWS = 1.4, 50_000
#: Stands in for an interval that has no ends, or is the outcome's whole range.
UNBOUNDED = "unbounded"


def number(value: float, precision: float) -> str:
    """A value with as many digits as give `precision` two."""
    if not math.isfinite(value):
        return ""
    if not 0 < precision < math.inf:
        return f"{value:.4g}"
    decimals = 1 - math.floor(math.log10(precision))
    if not -6 < decimals < 7:
        return f"{value:.{max(decimals + math.floor(math.log10(abs(value) or precision)), 1)}e}"
    return f"{round(value, decimals) + 0.0:.{max(decimals, 0)}f}"


def ends(low: float, high: float) -> tuple[str, str]:
    """Of an interval. Rounding must not hide on which side of zero one lies."""
    width = high - low

    def shown(end: float) -> str:
        rounded = number(end, width)
        hidden = rounded and not float(rounded) and abs(end) > _NEGLIGIBLE * width
        return number(end, 10 * abs(end)) if hidden else rounded

    return shown(low), shown(high)


def precision_of(row: Estimate) -> float:
    """Its interval's length. Where that is no guide, what leaves the estimate one digit."""
    return 10 * abs(row.map) if row.unbounded else row.hdi_high - row.hdi_low


def value(row: Estimate, place: float) -> str:
    """Any value of a quantity, to the digits that its posterior supports."""
    return number(place, precision_of(row))


def cutoff(result: Result, place: float | None = None) -> str:
    """The same for a cutoff, by default the modal one."""
    width = None if result.design.known else precision_of(result.cutoff)
    return result.study.axis.format(result.modal_cutoff if place is None else place, width)


def estimate(result: Result, estimand: Estimand) -> tuple[str, str]:
    """The mode, and the 95% interval in brackets."""
    return in_full(result.estimate(estimand), result.axis_of(estimand))


def interval(low: float, middle: float, high: float) -> str:
    return "{} [{}, {}]".format(number(middle, high - low), *ends(low, high))


def bracketed(row: Estimate, axis: ScoreAxis | None = None, *, on_screen: bool) -> str:
    """The mode and its interval, as the explorer or a file gives them."""
    return "{} ({})".format(*in_words(row, axis)) if on_screen else " ".join(in_full(row, axis))


def in_full(row: Estimate, axis: ScoreAxis | None = None) -> tuple[str, str]:
    """The mode, and the interval in brackets, with the digits of a file."""
    width = precision_of(row)
    if row.unbounded:
        return number(row.map, width), f"[{UNBOUNDED}]"
    if axis is None:
        return number(row.map, width), "[{}, {}]".format(*ends(row.hdi_low, row.hdi_high))
    mode, low, high = (axis.format(place, width) for place in (row.map, row.hdi_low, row.hdi_high))
    return mode, f"[{low}, {high}]"


def in_words(row: Estimate, axis: ScoreAxis | None = None) -> tuple[str, str]:
    """The mode, and the interval in words, with the digits of the explorer."""
    mode, low, high = steady(row, axis)
    return mode, UNBOUNDED if row.unbounded else f"{low} to {high}"


def median(row: Estimate) -> str:
    """The median and the 95% interval, by which fits are compared."""
    return f"{value(row, row.median)} {in_full(row)[1]}"


def simulation_error(row: Estimate) -> float:
    """The sd, from seed to seed, of an end of the 95% interval. The mode's is a little less."""
    if row.unbounded:
        return 0.0
    effective = row.ess if math.isfinite(row.ess) else _UNFINISHED_DRAWS
    return float(_END_ERROR * (row.hdi_high - row.hdi_low) / effective ** (1 / 3))


def steady(row: Estimate, axis: ScoreAxis | None = None) -> tuple[str, str, str]:
    """The mode and the interval's ends, without any digit that hangs on the seed.

    A cutoff comes with its `axis`.
    """
    error, width = simulation_error(row), precision_of(row)
    unit = 10.0 ** math.ceil(math.log10(_ERRORS_PER_UNIT * error)) if error else 0.0
    precision = min(max(width, 11 * unit), 100 * width)  # each of these gets two digits

    def shown(place: float) -> str:
        if axis is not None:
            return axis.format(place, precision)
        # Rounding must not hide on which side of zero a value clearly lies.
        hidden = _ERRORS_PER_UNIT * error < abs(place) <= unit / 2
        return number(place, 10 * abs(place) if hidden else precision)

    return shown(row.map), shown(row.hdi_low), shown(row.hdi_high)


def ends_at_zero(row: Estimate) -> bool:
    """Whether another seed could well put an end of the interval on the other side of zero."""
    return min(abs(row.hdi_low), abs(row.hdi_high)) < _ERRORS_PER_UNIT * simulation_error(row)


def draws_for_another_digit(result: Result) -> int | None:
    """Per chain, to win back a digit that `steady` drops. None if it drops none, or cannot help."""
    row, settings = next(iter(result.estimates().values())), result.settings
    if row.unbounded or not (width := row.hdi_high - row.hdi_low) or not math.isfinite(row.ess):
        return None
    unit = 10.0 ** (math.floor(math.log10(width)) - 1)
    factor = (_ERRORS_PER_UNIT * simulation_error(row) / unit) ** 3
    needed = 1000 * math.ceil(_SPARE * factor * result.draws.count / settings.chains / 1000)
    return needed if factor > 1 and needed <= _MOST_DRAWS else None


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"
