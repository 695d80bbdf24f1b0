"""Estimates as text. The screen and the files round by one rule, so they give one number."""

import math
from collections.abc import Callable

from lotta_widgets.data import ScoreAxis
from lotta_widgets.model.estimands import Estimand
from lotta_widgets.results.result import Result
from lotta_widgets.results.summary import Estimate

# An end of the shortest interval of n normal draws has an sd of this share of its length, over
# the cube root of n. `benchmarks/steady_digits.py` holds that against real fits.
_END_ERROR = 0.3
# A digit holds if one step of it is at least this many such sds.
_ERRORS_PER_UNIT = 2
# A preview has no count of effective draws, and is taken for a usual fit.
_UNFINISHED_DRAWS = 2500
# Places that are nearer than this share of the interval's length count as one.
_NEGLIGIBLE = 0.001
# A mode keeps a lone digit only if the interval is at least this many steps of it long.
_LEAST_STEPS = 30
# Only an interval this long is given in whole numbers.
_WHOLE_FROM = 100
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


def ends(low: float, high: float, precision: float | None = None) -> tuple[str, str]:
    """Of an interval. Rounding must not hide on which side of zero one lies."""
    width = high - low

    def shown(end: float) -> str:
        rounded = number(end, precision or width)
        hidden = rounded and not float(rounded) and abs(end) > _NEGLIGIBLE * width
        return number(end, 10 * abs(end)) if hidden else rounded

    return shown(low), shown(high)


def precision_of(row: Estimate, axis: ScoreAxis | None = None) -> float:
    """What gets two digits. Where the interval is no guide, what leaves the estimate one or two."""
    if row.unbounded:
        return abs(row.map) * (1 if row.hdi_low > 0 else 10)
    if axis is None:
        return _precision(row.hdi_low, row.map, row.hdi_high)
    return _apart(row.hdi_low, row.map, row.hdi_high, row.hdi_high - row.hdi_low, axis.format)


def _precision(low: float, middle: float, high: float) -> float:
    """The interval's length, or less where that would leave one coarse digit, or no decimal."""
    if not 0 < (width := high - low) < math.inf:
        return width
    coarse = abs(middle) < 9.5 * _step(width) and width < _LEAST_STEPS * _step(width)
    precision = width / 10 if coarse else width
    # Nobody writes 14 for 13.6. One far end, as a ratio has, does not coarsen the rest.
    if 2 * min(middle - low, high - middle) < _WHOLE_FROM and max(-low, high) < 10 * _WHOLE_FROM:
        precision = min(precision, 1.0)
    return _apart(low, middle, high, precision, number)


def _apart(
    low: float, middle: float, high: float, precision: float, spell: Callable[[float, float], str]
) -> float:
    """A precision at which the middle reads as neither end, unless it lies on one."""
    least = _NEGLIGIBLE * (high - low)
    clear = [end for end, gap in ((low, middle - low), (high, high - middle)) if gap > least]
    while precision > least and any(spell(middle, precision) == spell(e, precision) for e in clear):
        precision /= 10
    return precision


def _step(precision: float) -> float:
    """One unit of the last digit that `number` gives."""
    return float(10.0 ** (math.floor(math.log10(precision)) - 1))


def _three(low: float, middle: float, high: float) -> tuple[str, str, str]:
    precision = _precision(low, middle, high)
    shown = ends(low, high, precision)
    # A middle that lies on an end keeps any digit that the end does.
    as_end = dict(zip((number(low, precision), number(high, precision)), shown, strict=True))
    return as_end.get(own := number(middle, precision), own), *shown


def fixed(value: float, decimals: int) -> str:
    """With as many decimals as the user asked for."""
    return f"{round(value, decimals) + 0.0:.{decimals}f}" if math.isfinite(value) else ""


def printed(
    row: Estimate, axis: ScoreAxis | None = None, decimals: int | None = None
) -> tuple[str, str, str]:
    """The mode and the interval's ends. A cutoff has its `axis`, whose dates and steps stay."""
    if decimals is not None and not (axis and (axis.is_date or axis.step)):
        return fixed(row.map, decimals), fixed(row.hdi_low, decimals), fixed(row.hdi_high, decimals)
    if axis is None and not row.unbounded:
        return _three(row.hdi_low, row.map, row.hdi_high)
    spell, precision = axis.format if axis else number, precision_of(row, axis)
    return spell(row.map, precision), spell(row.hdi_low, precision), spell(row.hdi_high, precision)


def value(row: Estimate, place: float) -> str:
    """Any value of a quantity, to the digits of its mode."""
    return number(place, precision_of(row))


def sd(row: Estimate) -> str:
    """To the digits of the mode, and to two of its own."""
    return number(row.sd, min(precision_of(row), row.sd))


def cutoff(result: Result, place: float | None = None) -> str:
    """The same for a cutoff, by default the modal one."""
    axis = result.study.axis
    precision = None if result.design.known else precision_of(result.cutoff, axis)
    return axis.format(result.modal_cutoff if place is None else place, precision)


def estimate(result: Result, estimand: Estimand) -> tuple[str, str]:
    """The mode, and the 95% interval in brackets."""
    return in_full(result.estimate(estimand), result.axis_of(estimand))


def interval(low: float, middle: float, high: float) -> str:
    return "{} [{}, {}]".format(*_three(low, middle, high))


def bracketed(row: Estimate, axis: ScoreAxis | None = None, *, on_screen: bool) -> str:
    """The mode and its interval, as the explorer or a file gives them."""
    return "{} ({})".format(*in_words(row, axis)) if on_screen else " ".join(in_full(row, axis))


def in_full(
    row: Estimate, axis: ScoreAxis | None = None, decimals: int | None = None
) -> tuple[str, str]:
    """The mode, and the interval in brackets."""
    mode, low, high = printed(row, axis, decimals)
    return mode, f"[{UNBOUNDED}]" if row.unbounded else f"[{low}, {high}]"


def in_words(row: Estimate, axis: ScoreAxis | None = None) -> tuple[str, str]:
    """The mode, and the interval in words."""
    mode, low, high = printed(row, axis)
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


def ends_at_zero(row: Estimate) -> bool:
    """Whether another seed could well put an end of the interval on the other side of zero."""
    return min(abs(row.hdi_low), abs(row.hdi_high)) < _ERRORS_PER_UNIT * simulation_error(row)


def draws_for_last_digit(result: Result) -> int | None:
    """Per chain, for the last digit to hold from seed to seed. None if it does, or cannot."""
    (estimand, row), settings = next(iter(result.estimates().items())), result.settings
    if row.unbounded or row.overshoots or not math.isfinite(row.ess):
        return None
    step = _step(precision_of(row, result.axis_of(estimand)))
    factor = (_ERRORS_PER_UNIT * simulation_error(row) / step) ** 3
    needed = 1000 * math.ceil(_SPARE * factor * result.draws.count / settings.chains / 1000)
    return needed if factor > 1 and needed <= _MOST_DRAWS else None


def exact_p_value(p: float) -> str:
    """For one so small that its size is the point."""
    return f"p = {p:.0e}" if p > 1e-99 else "p < 1e-99"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"
