"""Which table is meant, among a workbook's sheets, R's data frames or an archive's files."""

from collections.abc import Callable, Sequence

from lotta_widgets.common.words import fold, listing
from lotta_widgets.files.notes import refusal
from lotta_widgets.files.options import ReadOptions

_MOST_OFFERED = 8


def one_of(
    names: Sequence[str], noun: str, options: ReadOptions, likely: Callable[[], Sequence[str]]
) -> str:
    """The one that `sheet` names, or else the only one that is `likely`. If none is, all are."""
    if (sheet := options.sheet) is None:
        if len(names := names if len(names) == 1 else likely() or names) == 1:
            return names[0]
        cause = f"The {noun}s {listing(names)} each hold a table."
        ways = f"Choose one, as in sheet={names[0]!r}.", "Choose one."
    elif type(sheet) is int and 0 <= sheet < len(names):
        return names[sheet]
    elif found := [n for n in names if n == sheet] or [n for n in names if fold(n) == fold(sheet)]:
        return found[0]
    else:
        cause, has = f"There is no {noun} {sheet!r}.", f"The file has {listing(names)}."
        ways = has, has
    remedies = {f"Read {name}": {"sheet": name} for name in names[:_MOST_OFFERED]}
    raise refusal("sheet", cause, *ways, remedies=remedies)
