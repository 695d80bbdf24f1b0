"""Which spellings in a column of labels are one label. Every doubtful choice gets a note."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from lotta_widgets.common.arrays import Floats
from lotta_widgets.common.words import counted, fold, listing, unspaced
from lotta_widgets.data.cleaning import missing
from lotta_widgets.files.notes import Note
from lotta_widgets.files.spelling import text
from lotta_widgets.files.spelling.text import Column

_MOST_QUOTED = 3


def numbered(column: Column) -> Floats:
    """A number for each label of what `settled` returned, whatever the rows' order."""
    if column.dtype.kind in "biuf":
        numbers = column.to_numpy(float, na_value=np.nan)
        present = np.isfinite(numbers)
        if np.abs(numbers[present]).max(initial=0) < 2**53:  # or two could become one
            return np.where(present, numbers, np.nan)
    codes, distinct = pd.factorize(column)
    words = [(fold(str(label)), str(label)) for label in distinct]
    rank = {word: place for place, word in enumerate(sorted(set(words)))}
    return np.array([*(rank[word] for word in words), np.nan])[codes]


def leading_zeros_matter(written: Column) -> bool:
    """Whether reading the column as numbers would make one label of two, such as 01 and 1."""
    return written.dtype.kind == "O" and bool(_clashes(_spellings(written), _without_zeros))


def merged_zeros(written: Column, name: str) -> list[Note]:
    """For a column that was read as numbers all the same."""
    if not leading_zeros_matter(written):
        return []
    way = "were read as one number. If they are codes, make the column a category first"
    return [_note(name, _clashes(_spellings(written), _without_zeros), "leading zeros", way)]


def settled(written: Column, name: str, *, keeps_na: bool) -> tuple[Column, list[Note]]:
    """A column of words with one spelling for each label, and None where it has none.

    `keeps_na` says that a cell NA is a label here, and not a missing value.
    """
    column, notes = text.clean(written.astype(object)).astype(object), []
    if (named_na := text.is_na(written)).any() and keeps_na:
        column[named_na] = written[named_na].astype(str)
        said = f"In column {name!r}, NA was taken as a label, as for Namibia or North America."
        notes.append(missing.note(said, "If it marks a missing value", name, ["NA"]))
    counts = column.value_counts()
    spelling = {label: unspaced(label) for label in sorted(counts.index)}
    cases = _clashes(spelling.values(), str.casefold)
    if cases and all(_is_typed(label) for same in cases for label in same):
        rows = counts.groupby(spelling).sum()
        meant = {label: max(same, key=rows.__getitem__) for same in cases for label in same}
        spelling = {label: meant.get(plain, plain) for label, plain in spelling.items()}
        way = "were taken as one label. If they are not, rename them"
        notes.append(_note(name, cases, "letter case", way))
    elif cases:
        way = "were kept apart, as identifiers. If they are the same, spell them alike"
        notes.append(_note(name, cases, "letter case", way))
    if zeros := _clashes(spelling.values(), _without_zeros):
        way = "were kept apart. If they are the same, spell them alike"
        notes.append(_note(name, zeros, "leading zeros", way))
    return column.map(spelling).rename(name), notes


def lost_na(written: Column, name: str) -> list[Note]:
    """For a column in which NA counts as missing, though it could be a label."""
    if not (rows := int(text.is_na(written).sum())):
        return []
    said = (
        f"In column {name!r}, NA was taken as missing, which leaves out {counted(rows, 'row')}. "
        "If it is a label, as for Namibia or North America, rename it."
    )
    return [Note(said, name)]


def _spellings(written: Column) -> list[str]:
    return [str(label).strip() for label in written.dropna().unique() if isinstance(label, str)]


def _without_zeros(label: str) -> str:
    return label.lstrip("0") if label.isdigit() else label


def _clashes(labels: Iterable[str], key: Callable[[str], str]) -> list[list[str]]:
    """Each set of different labels that have one key."""
    alike: dict[str, list[str]] = {}
    for label in sorted(set(labels)):
        alike.setdefault(key(label), []).append(label)
    return [same for same in alike.values() if len(same) > 1]


def _is_typed(label: str) -> bool:
    """Whether its case is one that people type. A machine's identifier, such as a0Bx, has any."""
    words = label.replace("-", " ").split()
    return all(word in (word.lower(), word.upper(), word.capitalize()) for word in words)


def _note(name: str, clashes: list[list[str]], difference: str, way: str) -> Note:
    quoted = "; ".join(map(listing, clashes[:_MOST_QUOTED]))
    more = f"; and {len(clashes) - _MOST_QUOTED:,} more" * (len(clashes) > _MOST_QUOTED)
    said = (
        f"In column {name!r}, some labels differ only in {difference} ({quoted}{more}). They {way}."
    )
    return Note(said, name)
