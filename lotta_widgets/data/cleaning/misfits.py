"""Why a column is not numbers, and what to do about it."""

import re
from collections.abc import Iterator

import numpy as np

from lotta_widgets.common.arrays import Bools
from lotta_widgets.common.words import counted, listing
from lotta_widgets.data.cleaning import missing
from lotta_widgets.errors import LottaError
from lotta_widgets.files.notes import Note, quoted
from lotta_widgets.files.spelling import dates, numerals, text
from lotta_widgets.files.spelling.text import Column

_LIMIT = (
    r"(?i)(?:[<>≤≥]=?|under|over|below|above|(?:less|more|greater) than) ?[-$€£]?[\d.,]+ ?%?"
    r"|[\d.,]+ ?(?:\+|or (?:more|less|over|above|older)|and (?:over|above))"
    r"|[<>]? ?(?:[lu]?lo[dq]|bl[dq]|bql|bdl|n\.?d\.?|tnd|not detect\w+|undetect\w+)"
)
_MOST_LEVELS, _MOST_NAMED = 20, 5


def refusal(column: Column, name: str, *, dates_allowed: bool) -> LottaError:
    """For the clean text that `interpret` returned."""
    present = column.dropna()
    if marks := numerals.marks(text.of(present)):
        return Note.of(
            f"The numbers in {name!r} have another decimal mark.",
            "Change decimal=.",
            "",
            remedies={f"The decimal mark is {marks[0]!r}": {"decimal": marks[0]}},
            option="decimal",
        ).refusal()
    odd = present[~max(_readings(present), key=np.count_nonzero)]
    words = list(odd.unique())
    rule = f"Column {name!r} must hold numbers{' or dates' * dates_allowed}, all written one way"
    if not words:
        way_out = "Write them all alike, best as 2021-03-04."
        return Note.of(
            f"{rule}, but its dates fit no one order of day and month, or not the one that",
            f"dayfirst= names. {way_out}",
            f"you chose. {way_out}",
        ).refusal()
    if limits := [word for word in words[:1000] if re.fullmatch(_LIMIT, word)]:
        return LottaError(
            f"{rule}, but it holds {quoted(limits[0])}, which is a limit: the true value lies "
            f"beyond it. To drop those {counted(int(odd.isin(limits).sum()), 'row')} would bias "
            "the result. Put a number in their place, such as the limit itself, and see that "
            "another choice gives much the same. For an outcome, you can also use a 0 or 1 for "
            "passing the limit; for a score, trim those rows away."
        )
    if 2 * len(odd) > len(present) and len(words) <= _MOST_LEVELS:
        other = "For an outcome, you can also use a 0 or 1 for reaching some level."
        return Note.of(
            f"Column {name!r} holds categories, not numbers: {listing(sorted(words))}. Give each "
            "level a number in their order,",
            f"as with table[{name!r}].map({{{quoted(min(words))}: 1, ...}}). {other}",
            f"in the file. {other}",
        ).refusal()
    if len(words) > _MOST_NAMED:
        return LottaError(
            f"{rule}, but it holds {quoted(words[0])}, and {len(words) - 1:,} other such entries. "
            "Check that it is the right column, and keep only the numbers, without their units."
        )
    cause = f"{rule}, but it holds {quoted(words[0])}. Correct such entries,"
    return missing.note(cause, "or if they stand for a missing value", name, words).refusal()


def _readings(present: Column) -> Iterator[Bools]:
    """Which cells are numbers under each decimal mark, and which are dates."""
    yield from (numerals.fits(text.of(present), mark) for mark in ".,")
    if any(map(dates.fits, present.iloc[:100])):
        yield present.isin(list(filter(dates.fits, present.unique()))).to_numpy()
