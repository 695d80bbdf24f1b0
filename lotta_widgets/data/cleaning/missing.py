"""The option `missing`: codes that stand for "no value"."""

import datetime
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from lotta_widgets.common.arrays import Floats
from lotta_widgets.common.words import fold, listing, number_or_text
from lotta_widgets.errors import LottaError
from lotta_widgets.files.labels import Labels
from lotta_widgets.files.notes import Note
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.spelling import text, values
from lotta_widgets.files.spelling.text import Column

_WORDS_AND_DATES = str, datetime.date, np.datetime64


def checked(value: Any, name: str) -> Any:
    """The option `missing`: codes, a mapping from columns to codes, or a list of both."""
    if isinstance(value, Mapping):
        return {column: _codes(codes, name) for column, codes in value.items()}
    entries = _as_list(value)
    by_column = [checked(entry, name) for entry in entries if isinstance(entry, Mapping)]
    return (
        *_codes([entry for entry in entries if not isinstance(entry, Mapping)], name),
        *by_column,
    )


def typed(entries: Iterable[str]) -> Any:
    """The option as a user types it: -99 for every column, or cost=-99 for one."""
    common: list[Any] = []
    by_column: dict[str, list[Any]] = {}
    for entry in entries:
        column, _, code = entry.rpartition("=")
        if column.strip(" <>"):
            by_column.setdefault(column.strip(), []).extend(_typed_codes(code))
        else:
            common += _typed_codes(entry)
    return _option(common, by_column)


def joined(*options: Any) -> Any:
    """One value of the option, with the codes of several."""
    common: list[Any] = []
    by_column: dict[Any, list[Any]] = {}
    for codes, pairs in map(split, options):
        common = list(dict.fromkeys([*common, *codes]))
        for column, own in pairs:
            by_column[column] = list(dict.fromkeys([*by_column.get(column, ()), *_as_list(own)]))
    return _option(common, by_column)


def split(missing: Any) -> tuple[list[Any], list[tuple[Any, Any]]]:
    """The codes for every column, and the pairs of a column and its own codes."""
    entries = _as_list(missing)
    pairs = [pair for entry in entries if isinstance(entry, Mapping) for pair in entry.items()]
    return [entry for entry in entries if not isinstance(entry, Mapping)], pairs


def blank_written(column: Column, codes: list[Any], labels: Labels) -> Column:
    """Empty the cells that are spelt as a code is, or as its label or its label's code."""
    keys = set(map(fold, codes))
    keys |= {fold(n) for pair in labels.items() if keys & set(map(fold, pair)) for n in pair}
    if not keys or column.dtype.kind == "b":
        return column
    if column.dtype.kind in "iuf":
        return column.mask(_equal(column.to_numpy(float, na_value=np.nan), keys))
    if column.dtype.kind != "O":
        return column
    found = text.as_column(text.of(column))
    unwanted = [cell for cell in found.dropna().unique() if fold(cell) in keys]
    return column.mask(found.isin(unwanted).to_numpy())


def blank_read(column: Column, codes: list[Any], options: ReadOptions) -> Column:
    """Empty what `interpret` returned where it has a code's value, however that was spelt."""
    if codes and column.dtype.kind == "f":
        return column.mask(_equal(column.to_numpy(), set(map(fold, codes))))
    for code in codes if column.dtype.kind == "M" else ():
        with suppress(LottaError):
            day, _ = values.interpret(pd.Series([code], dtype=object), options)
            if day.dtype.kind == "M":
                column = column.mask(whole_days(column) == whole_days(day)[0])
    return column


def note(cause: str, condition: str, name: str, codes: list[Any]) -> Note:
    """Offers to treat some of a column's values as missing."""
    shown = [code[:60] if isinstance(code, str) else code for code in codes]
    return Note.of(
        cause,
        f"{condition}, give missing={{{name!r}: {shown}}}.",
        f"{condition}, say so.",
        column=name,
        remedies={f"Treat {listing(codes)} as missing": {"missing": {name: codes}}},
    )


def _option(common: list[Any], by_column: dict[Any, list[Any]]) -> Any:
    return [*common, by_column] if common and by_column else common or by_column


def _typed_codes(entry: str) -> list[Any]:
    """Spaces part numbers, as in -99 -98, but not words, as in "no answer"."""
    numbers = [number_or_text(part) for part in entry.replace("−", "-").replace(";", " ").split()]
    return [entry.strip()] if not numbers or str in map(type, numbers) else numbers


def _as_list(value: Any) -> list[Any]:
    single = isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable)
    return [value] if single else list(value)


def _codes(value: Any, name: str) -> tuple[Any, ...]:
    codes = [code.item() if isinstance(code, np.number) else code for code in _as_list(value)]
    # These are missing anyway, and generated code could not spell them.
    codes = [code for code in codes if pd.isna(code) is not True and str(code).lstrip("-") != "inf"]
    for code in codes:
        is_number = isinstance(code, int | float) and abs(code) < 1e308
        if isinstance(code, bool) or not (is_number or isinstance(code, _WORDS_AND_DATES)):
            raise LottaError(
                f"{name} takes numbers, words or dates, as in {name}=[-99] or "
                f"{name}={{'income': [-99, 'refused']}}, not {code!r}."
            )
    return tuple(codes)


def _equal(numbers: Floats, keys: set[str]) -> Any:
    """Single precision stores 999.9 as another number."""
    codes = np.array([c for c in map(number_or_text, keys) if not isinstance(c, str)], float)
    with np.errstate(all="ignore"):
        single = codes[codes % 1 > 0].astype(np.float32)
    return np.isin(numbers, np.append(codes, single))


def whole_days(dates: Column) -> Any:
    return dates.dt.tz_localize(None).to_numpy().astype("datetime64[D]").astype(np.int64)
