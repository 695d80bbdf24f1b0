"""How a file is read."""

from argparse import BooleanOptionalAction
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from lotta_widgets.common import arguments
from lotta_widgets.common.options import Options, option
from lotta_widgets.common.words import number_or_text
from lotta_widgets.errors import LottaError


def _order(value: Any, name: str) -> Any:
    if value not in (True, False):
        raise LottaError(f"{name} must be True or False, not {value!r}.")
    return value


def _limit(value: Any, name: str) -> Any:
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= 1:
        raise LottaError(f"{name} must be a number of at least 1, not {value!r}.")
    return value


def _row(value: Any, name: str) -> int | str | None:
    if value is None or (isinstance(value, str) and value == "auto"):
        return value
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 0:
        raise LottaError(
            f"{name} must be the row of the names, counted from 0, or None if there are none, "
            f"or 'auto', not {value!r}."
        )
    return int(value)


def typed_row(typed: str) -> Any:
    """What a user typed for `header`."""
    return None if typed.strip().lower() == "none" else number_or_text(typed)


def _year(value: Any, name: str) -> int:
    if arguments.whole(value, name, 1000) > 9999:
        raise LottaError(f"{name} must be a year of four digits, not {value!r}.")
    return int(value)


@dataclass(frozen=True)
class ReadOptions(Options):
    """The options of `read_table`, which `Study` takes too. None is found from the file."""

    sheet: str | int | None = option(None, "which table of a workbook, .zip or R workspace")
    header: int | str | None = option(
        "auto", "the row of the names, from 0, or 'none'", _row, gather=typed_row, metavar="ROW"
    )
    encoding: str | None = option(None, "the encoding of the file's text")
    decimal: str | None = option(None, "'.' or ','", choices=(".", ","), metavar="MARK")
    dash: str | None = option(None, "what a dash among numbers is", choices=("zero", "missing"))
    dayfirst: bool | None = option(
        None, "03/04/2021 is 3 April", _order, action=BooleanOptionalAction
    )
    latest_year: int | None = option(
        None, "the last year that two digits may stand for", _year, type=int, metavar="YEAR"
    )
    max_rows: int = option(5_000_000, "refuse a longer table", _limit, type=float, metavar="N")
    max_bytes: int = option(10**9, "refuse a larger file", _limit, type=float, metavar="N")

    @property
    def rows_above(self) -> int:
        """How many rows `header` says to skip."""
        return min(self.header, 2**31) if isinstance(self.header, int) else 0
