"""How a file is read."""

from argparse import BooleanOptionalAction
from dataclasses import dataclass
from numbers import Real
from typing import Any

from lotta_widgets.common.options import Options, option
from lotta_widgets.errors import LottaError


def _order(value: Any, name: str) -> Any:
    if value not in (True, False):
        raise LottaError(f"{name} must be True or False, not {value!r}.")
    return value


def _limit(value: Any, name: str) -> Any:
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= 1:
        raise LottaError(f"{name} must be a number of at least 1, not {value!r}.")
    return value


@dataclass(frozen=True)
class ReadOptions(Options):
    """The options of `read_table`, which `Study` takes too. None is found from the file."""

    sheet: str | int | None = option(None, "a workbook's sheet")
    encoding: str | None = option(None, "a text file's encoding")
    decimal: str | None = option(None, "'.' or ','", choices=(".", ","), metavar="MARK")
    dayfirst: bool | None = option(
        None, "03/04/2021 is 3 April", _order, action=BooleanOptionalAction
    )
    max_rows: int = option(5_000_000, "refuse a longer table", _limit, type=float, metavar="N")
    max_bytes: int = option(10**9, "refuse a larger file", _limit, type=float, metavar="N")
