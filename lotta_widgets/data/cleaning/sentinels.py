"""Values that may be codes for "no value", and gaps that may be values."""

import re
from collections.abc import Callable
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd

from lotta_widgets.common.arrays import Floats, Ints
from lotta_widgets.common.words import counted, fold, listing, number_or_text
from lotta_widgets.data.cleaning import missing
from lotta_widgets.files.labels import Labels
from lotta_widgets.files.notes import Note
from lotta_widgets.files.spelling.text import Column

_NINES = r"-?9{2,}[6-9]?(\.9+)?|-?9\.9{2,}"
_CODE = (
    rf"{_NINES}|-[1-9]|[7-9]|-?(9+[5-9]|9*(66|77|88)|6{{2,}}|7{{2,}}|8{{2,}})|-1{{2,}}|-9\.9"
    r"|-?(3276[78]|214748364[78])|65535"
)
_PLACEHOLDER_DAYS = np.array(
    [
        *("0001-01-01", "1582-10-14", "1753-01-01", "1800-01-01", "1899-12-30", "1899-12-31"),
        *("1900-01-01", "1901-01-01", "1904-01-01", "1960-01-01", "1970-01-01", "2099-12-31"),
        *("2999-12-31", "9999-01-01", "9999-09-09", "9999-12-31"),
    ],
    "datetime64[D]",
).astype(np.int64)
_NO_ANSWER = (
    r"(?i)[\W\d]*(missing|refus\w+|unknown|don.?t know|do not know|dk|no (answer|response|data)"
    r"|not (applicable|asked|known|stated|recorded|available|answered|ascertained)|inap\w*|n/?a"
    r"|niu|not in universe)"
    r"( (or|to|by|value|data)\b.*| ?[^\w ].*)?"
)
_MOST_CODES, _LEAST_HEAP = 6, 5


def among_values(column: Column, name: str, labels: Labels) -> list[Note]:
    """A note on values that are probably codes, in what `interpret` returned."""
    if column.dtype.kind not in "fM":
        return []
    is_date = column.dtype.kind == "M"
    present = column.dropna()
    numbers = (
        missing.whole_days(present).astype(float)
        if is_date
        else present.to_numpy().clip(-1e99, 1e99)
    )
    distinct, counts = np.unique(numbers, return_counts=True)
    if is_date:
        found = _far(distinct, counts, lambda day: day in _PLACEHOLDER_DAYS)
        codes: list[Any] = [str(np.datetime64(int(day), "D")) for day in found]
    else:
        found = _far(distinct, counts, _looks_like_a_code) or _heaped(distinct, counts)
        unanswered = [code for code, word in labels.items() if re.fullmatch(_NO_ANSWER, word)]
        if unanswered:
            found = sorted({*found, *distinct[pd.Index(distinct).isin(unanswered)].tolist()})
        codes = [number_or_text(_spelt(code)) for code in found]
    if not found:
        return []
    rows = counted(int(counts[np.isin(distinct, found)].sum()), "row")
    words = [labels[code] for code in found if code in labels]
    why = f"labelled {listing(words)}" if words else "unlike its other values"
    said = f"Column {name!r} holds {listing(codes)} in {rows}, {why}. That was taken at face value."
    return [missing.note(said, "If it stands for a missing value", name, codes)]


def among_labels(read: Column, name: str) -> list[Note]:
    """Notes on a column of labels, some of which may be wrongly missing, or wrongly there."""
    present, notes = read.dropna(), []
    # Sites are numbered freely, so a lone 9 means nothing.
    if read.dtype.kind in "iuf" and present.size and (present.min() < 0 or present.max() >= 999):
        notes = among_values(read.astype(float), name, {})
    if (
        read.size > 2 * present.size > 2
        and pd.notna(read.iloc[0])
        and present.astype(str).is_unique
    ):
        said = f"Column {name!r} has each label only once, and gaps below, as merged cells give."
        notes.append(Note(f"{said} If a label holds for the rows below it, fill it down.", name))
    return notes


def _spelt(number: float) -> str:
    was_single = number % 1 != 0 and float(np.float32(number)) == number
    return f"{number:.7g}" if was_single else fold(number)


def _looks_like_a_code(number: float) -> bool:
    return abs(number) < 1e15 and bool(re.fullmatch(_CODE, _spelt(number)))


def _far(distinct: Floats, counts: Ints, is_code: Callable[[float], bool]) -> list[float]:
    """The codes at either end that a wide gap parts from the other values."""
    most = max(min(_MOST_CODES, distinct.size - 2), 0)
    low, high = (len(list(takewhile(is_code, end[:most]))) for end in (distinct, distinct[::-1]))
    found: list[float] = []
    for sign, own, other in (1, low, high), (-1, high, low):
        inward, rows = sign * distinct[::sign], counts[::sign]
        for size in range(own, 0, -1):
            rest = inward[size : max(distinct.size - other, size + 2)]
            below_zero = sign == 1 and inward[size - 1] < 0 <= rest[0]
            if _stands_apart(inward[size - 1], rows[:size].mean(), rest, below_zero):
                found += (sign * inward[:size]).tolist()
                break
    return sorted(found)


def _stands_apart(code: float, rows: float, rest: Floats, below_zero: bool) -> bool:
    """For a code just below the sorted `rest`. The more rows share it, the less gap it needs."""
    gap, spread, steps = rest[0] - code, rest[-1] - rest[0], np.diff(rest[:6])
    lone, shared = gap >= 3 * steps.min(), rows >= 3
    if abs(code) < 9 and not shared and not below_zero and (rest % 1).any():
        return False  # an outlier among measurements, unless it is the commonest code of all
    if below_zero and rest.size >= 5:  # amounts and counts never are
        below_incomes = rest[0] == 0 and steps[0] >= 5 * gap
        far = code < -50 or gap >= spread / 2
        return bool((lone and (far or shared)) or (shared and below_incomes))
    return bool((lone and gap >= spread) or (shared and gap >= max(spread / 5, 3 * steps.max())))


def _heaped(distinct: Floats, counts: Ints) -> list[float]:
    """Nines that many rows share, among values that hardly repeat."""
    if distinct.size < 30 or counts.max() < _LEAST_HEAP:
        return []
    common = np.argsort(-counts, kind="stable")[: _MOST_CODES + 1]
    nines = [
        n for n in common if re.fullmatch(_NINES, _spelt(distinct[n])) and abs(distinct[n]) > 90
    ]
    others = max((counts[n] for n in common if n not in nines and distinct[n]), default=1)
    return sorted(float(distinct[n]) for n in nines if counts[n] >= max(_LEAST_HEAP, 4 * others))
