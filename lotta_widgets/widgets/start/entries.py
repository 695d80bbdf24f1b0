"""An option's value as it is typed into a box, and back. What has two readings is refused."""

import csv
import io
import re
from typing import Any

from lotta_widgets.common.words import fold, listing, number_or_text
from lotta_widgets.data.cleaning import missing
from lotta_widgets.data.options import typed_labels
from lotta_widgets.errors import LottaError
from lotta_widgets.files.notes import Note

_WITH_COMMA = r"[-+]?\d+,\d+"
_THOUSANDS = r"[-+]?[1-9]\d{0,2},\d{3}"


def read_score(typed: str) -> Any:
    """A number with either decimal mark, or else text, which the study may read as a date."""
    typed = typed.replace("−", "-")
    if re.fullmatch(_THOUSANDS, typed):
        readings = [number_or_text(typed.replace(",", mark)) for mark in ("", ".")]
        ways = {f"It is {number}": {"guideline": number} for number in readings}
        raise Note(f"{typed} may be {listing(readings, 'or')}. Say which.", None, ways).refusal()
    return _number(typed)


def read_codes(typed: str) -> Any:
    entries = _entries(typed)
    if doubtful := re.search(r"(?<![\d.,])[-+]?\d+,\d+(?![.,]?\d)", typed):
        start, end = doubtful.span()
        ways = {}
        for label, mark in ("Two codes: {}", ", "), ("One code: {}", "."):
            meant = doubtful[0].replace(",", mark)
            codes = missing.typed(_entries(typed[:start] + meant + typed[end:]))
            ways[label.format(meant)] = {"missing": codes}
        said = f"{doubtful[0]} may be two codes or one. Put a space between two."
        # With a second such pair, a button would settle that one unasked.
        alone = not re.search(r"\d,\d", typed[end:])
        raise Note(said, None, ways if alone else None).refusal()
    return missing.typed(entries)


def spell_codes(value: Any) -> str:
    common, pairs = missing.split(missing.joined(value))
    entries = [*common, *(f"{column}={code}" for column, codes in pairs for code in codes)]
    return ", ".join(map(_quoted, entries))


def read_labels(typed: str) -> dict[str, str]:
    """A semicolon parts them, since a label often holds a comma."""
    return {name: words.strip() for name, words in typed_labels(_entries(typed, ";")).items()}


def spell_labels(value: Any) -> str:
    return "; ".join(_quoted(f"{name}={words}", ";") for name, words in value.items())


def read_row(typed: str) -> int | None:
    """On screen rows count from 1, as in a spreadsheet."""
    return None if fold(typed) == "none" else _whole(typed, "a row's number, from 1, or none") - 1


def spell_row(value: int | None) -> str:
    return "none" if value is None else str(value + 1)


def read_year(typed: str) -> int:
    if not re.fullmatch(r"[1-9][0-9]{3}", typed):
        raise LottaError(f"Enter a year of four digits, not {typed!r}.")
    return int(typed)


def read_limit(typed: str) -> int:
    return _whole(re.sub(r"[, ](?=\d{3})", "", typed), "a whole number")


def spell_limit(value: float) -> str:
    return f"{value:,.0f}"


def read_step(typed: str) -> Any:
    return False if fold(typed) == "none" else _number(typed)


def spell_step(value: Any) -> str:
    return "none" if value is False else str(value)


def read_bounds(typed: str) -> tuple[Any, ...]:
    ends = tuple(_number(end.strip()) for end in typed.split("to"))
    if len(ends) != 2 or str in map(type, ends) or not ends[0] < ends[1]:
        raise LottaError(f"Enter the lowest and the highest value, as in 0 to 100, not {typed!r}.")
    return ends


def spell_bounds(value: Any) -> str:
    return " to ".join(map(fold, value))


def _number(typed: str) -> Any:
    decimal_comma = re.fullmatch(_WITH_COMMA, typed) and not re.fullmatch(_THOUSANDS, typed)
    return number_or_text(typed.replace(",", ".") if decimal_comma else typed)


def _whole(typed: str, wanted: str) -> int:
    if not re.fullmatch(r"[1-9][0-9]{0,14}", typed):
        raise LottaError(f"Enter {wanted}, not {typed!r}.")
    return int(typed)


def _entries(typed: str, mark: str = ",") -> list[str]:
    found = next(csv.reader([typed], delimiter=mark, skipinitialspace=True))
    return [one for one in found if one.strip()]


def _quoted(entry: Any, mark: str = ",") -> str:
    csv.writer(line := io.StringIO(), delimiter=mark, lineterminator="").writerow([entry])
    return line.getvalue()
