"""Estimates as text, with the digits that their posterior supports."""

import math

from lotta_widgets.results.result import Result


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


def value(result: Result, name: str, place: float) -> str:
    """A value of the effect, cutoff or compliance, to the digits that its posterior supports."""
    row = result.estimates.get(name)
    width = None if row is None else row.hdi_high - row.hdi_low
    if name == "cutoff":
        return result.study.axis.format(place, width)
    return number(place, width or 0.0)


def estimate(result: Result, name: str) -> tuple[str, str]:
    """The mode, and the 95% interval in brackets."""
    row = result.estimates[name]
    mode, low, high = (value(result, name, place) for place in (row.map, row.hdi_low, row.hdi_high))
    return mode, f"[{low}, {high}]"


def median(result: Result, name: str) -> str:
    """The median and the 95% interval, by which fits are compared."""
    return f"{value(result, name, result.estimates[name].median)} {estimate(result, name)[1]}"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"
