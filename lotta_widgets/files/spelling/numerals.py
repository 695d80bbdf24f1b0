"""Numbers that are stored as text."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lotta_widgets.common.arrays import Bools, Floats
from lotta_widgets.common.words import counted, listing
from lotta_widgets.errors import LottaError
from lotta_widgets.files.notes import Note, quoted, refusal
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.spelling import text
from lotta_widgets.files.spelling.text import Text

_OTHER = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_UNDECORATED = "[-+]?[0-9.,]*[0-9][.,]?(?:e[-+]?[0-9]+)?"
_SPACE = "[ \u00a0\u202f]"
_CURRENCY = r"(?:US|NZ|HK|[ACR])?\$|[€£¥￥₹₩₽₺₦₱]|USD|EUR|GBP|CHF|kr\.?|zł|Kč"
# Those who write these signs put a comma between thousands.
_WITH_A_POINT = {"$", "US$", "£", "¥", "￥", "₹"}


@dataclass(frozen=True)
class Habits:
    """What the rest of a file says about its decimal mark.

    Attributes:
        usual: The mark that goes with the file's separator, if one does.
        columns: Gives the names and text of its columns, or of their top rows.
    """

    usual: str | None = None
    columns: Callable[[], Iterable[tuple[str, Text]]] = tuple

    @cached_property
    def witness(self) -> "_Witness | None":
        """A column that shows the mark, if some do and none shows the other."""
        found = [
            _Witness(name, possible[0], sure=not _may_be_lists(cells))
            for name, cells in self.columns()
            if len(possible := marks(cells)) == 1
            and not (self.usual != "," and _may_be_lists(cells, rising=True))
        ]
        agree = len({one.mark for one in found}) == 1
        return max(found, key=lambda one: one.sure) if agree else None


class _Witness(NamedTuple):
    column: str
    mark: str
    sure: bool


class _Bare(NamedTuple):
    """Numerals without their signs of currency and the like, and what was taken off."""

    numerals: Text
    dashes: Bools
    currencies: tuple[str, ...] = ()
    percent: bool = False
    bracketed: bool = False
    nones: bool = False


def parse(
    cells: Text, name: str, options: ReadOptions, habits: Habits
) -> tuple[Floats, list[Note]] | None:
    """The cells as floats, or None if they are not all numbers."""
    bare = _bare(cells)
    possible = [mark for mark in _marks(bare.numerals) if options.decimal in (None, mark)]
    if not possible:
        return None
    if len(bare.currencies) > 1:
        raise LottaError(
            f"Column {name!r} has amounts in {listing(bare.currencies)}. Convert them to one."
        )
    mark, notes = (possible[0], []) if len(possible) == 1 else _settle(bare, name, habits)
    numerals = pc.replace_substring(bare.numerals, _OTHER[mark], "")
    numerals = pc.replace_substring(numerals, ",", ".") if mark == "," else numerals
    numbers = np.array(numerals.cast(pa.float64()).to_numpy(zero_copy_only=False))
    if bare.dashes.any():
        zero = options.dash == "zero" or (options.dash is None and bool(bare.currencies))
        numbers[bare.dashes] = 0 if zero else np.nan
        notes += [_dash_note(name, int(bare.dashes.sum()), zero)] * (options.dash is None)
    if bare.nones and _none_may_be_zero(numbers, money=bool(bare.currencies)):
        said = f"Column {name!r} has no zeros, and the word none was taken as missing."
        notes.append(Note(f"{said} If it means zero, write 0 in its place.", name))
    if bare.percent:
        notes.append(Note(f"Column {name!r} holds percentages, and 12% was read as 12.", name))
    if bare.bracketed and not bare.currencies:
        notes.append(Note(f"In column {name!r}, numbers in brackets were read as negative.", name))
    return numbers, notes


def marks(cells: Text) -> list[str]:
    """The decimal marks under which all the cells read as numbers."""
    return _marks(_bare(cells).numerals)


def fits(cells: Text, mark: str) -> Bools:
    """Which cells read as numbers under this decimal mark, or as missing."""
    numerals = _bare(cells).numerals
    return text.matches(numerals.fill_null("0"), _number(mark))


def _marks(numerals: Text) -> list[str]:
    return [mark for mark in ".," if text.all_match(numerals, _number(mark))]


def _number(mark: str) -> str:
    point, group = f"[{mark}]", f"[{_OTHER[mark]}]"
    thousands = f"[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+"
    lakhs = f"[1-9][0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}}" if mark == "." else thousands
    whole = f"(?:[0-9]+|{thousands}|{lakhs})"
    return f"[-+]?(?:{whole}(?:{point}[0-9]*)?|{point}[0-9]+)(?:e[-+]?[0-9]+)?"


def _bare(cells: Text) -> _Bare:
    if text.all_match(cells, _UNDECORATED):
        return _Bare(cells, np.zeros(len(cells), bool))
    nones = text.matches(cells, "none")
    cells = text.replace(text.without(cells, nones), "[−–]", "-")
    signs = pc.extract_regex(cells, f"(?P<sign>{_CURRENCY})").drop_null().field("sign")
    if currencies := tuple(pc.unique(signs).to_pylist()):
        cells = text.replace(cells, f"^([-+(]?){_SPACE}*(?:{_CURRENCY}){_SPACE}*(.)", r"\1\2")
        cells = text.replace(cells, f"(.){_SPACE}*(?:{_CURRENCY})(\\)?)$", r"\1\2")
    dashes = text.matches(cells, text.DASH)
    cells = text.without(pc.utf8_trim_whitespace(cells), dashes)
    # Only if all have the sign: beside 12%, a plain 0.5 has two readings.
    if percent := bool(text.matches(cells, ".+%").any()) and text.all_match(cells, ".+%|0"):
        cells = text.replace(cells, f"{_SPACE}*%$", "")
    bracketed = bool(text.matches(cells, r"\(.+\)").any())
    cells = text.replace(text.replace(cells, r"^\( *(.+?) *\)$", r"-\1"), "^(.*[0-9])-$", r"-\1")
    grouped = text.matches(
        cells, f"[-+]?[0-9]{{1,3}}(?:(?:{_SPACE}|['’])[0-9]{{3}})+(?:[.,][0-9]*)?"
    )
    if grouped.any():
        cells = pc.if_else(grouped, text.replace(cells, "[^-+.,0-9]", ""), cells)
    return _Bare(cells, dashes, currencies, percent, bracketed, bool(nones.any()))


def _settle(bare: _Bare, name: str, habits: Habits) -> tuple[str, list[Note]]:
    """Choose a decimal mark for numbers such as 1,250 or 1.250, which either mark would suit."""
    numerals = bare.numerals
    commas, points = (text.matches(numerals, f".*[{mark}].*") for mark in ",.")
    if not (commas | points).any() or (commas.any() and _WITH_A_POINT & {*bare.currencies}):
        return ".", []
    example = text.first(numerals, commas | points)
    readings = {
        mark: f"{float(example.replace(_OTHER[mark], '').replace(',', '.')):.12g}" for mark in ".,"
    }
    remedies = {mark: {f"Read {example} as {readings[mark]}": {"decimal": mark}} for mark in ".,"}
    # 1.234 is a fraction, unless it is money or stands among whole numbers as thousands would.
    doubtful = commas.any() or bare.currencies or text.matches(numerals, "-?[0-9]{3}").any()
    if (witness := habits.witness) is None and doubtful:
        raise refusal(
            "decimal",
            f"In column {name!r}, {example!r} may have a decimal mark or a thousands separator.",
            "Name the decimal mark, with decimal='.' or decimal=','.",
            "Say which.",
            remedies=remedies["."] | remedies[","],
        )
    mark = witness.mark if witness else "."
    sure = witness is not None and witness.sure
    agreed = mark == habits.usual and (sure or witness is None)
    if agreed or (habits.usual is None and mark == "." and sure and not doubtful):
        return mark, []
    # No cell is quoted, since notes go into reports.
    sign = "," if commas.any() else "."
    words = (
        f"In column {name!r}, numbers written like 1{sign}250 were read as "
        f"{1.25 if sign == mark else 1250}, with a {_MARK_NAMES[mark]} as the decimal mark"
        f"{f', as in column {quoted(witness.column)}' if witness else ''}."
    )
    in_code = f"If a {_MARK_NAMES[mark]} separates thousands, give decimal={_OTHER[mark]!r}."
    ways = remedies[_OTHER[mark]] | remedies[mark]
    return mark, [Note.of(words, in_code, "Is that right?", column=name, remedies=ways)]


def _none_may_be_zero(numbers: Floats, *, money: bool) -> bool:
    """Among counts or money. Among other fractions, the word is most likely Python's."""
    present = numbers[np.isfinite(numbers)]
    return bool(present.size and (present > 0).all() and (money or not (present % 1).any()))


def _may_be_lists(cells: Text, *, rising: bool = False) -> bool:
    """A question with several answers gives 2, or 1,3: small whole numbers that mostly rise."""
    if not text.all_match(cells, "[0-9]{1,2}|[1-9][0-9]?,[1-9][0-9]?"):
        return False
    pairs = (cell.split(",") for cell in pc.unique(cells.drop_null()).to_pylist() if "," in cell)
    return all(int(one) < int(other) or (len(one) == 1 and not rising) for one, other in pairs)


def _dash_note(name: str, count: int, zero: bool) -> Note:
    taken, other = ("zero", "missing") if zero else ("missing", "zero")
    return Note.of(
        f"Column {name!r} has a dash in {counted(count, 'row')}, which was taken as {taken}.",
        f"If a dash means {other} there, give dash={other!r}.",
        "Is that what it means?",
        column=name,
        remedies={f"Read a dash as {way}": {"dash": way} for way in (other, taken)},
    )
