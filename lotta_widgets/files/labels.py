"""The words that Stata, SPSS and R attach to codes."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from lotta_widgets.common.words import is_yes_or_no
from lotta_widgets.files.spelling.text import Column

Labels: TypeAlias = dict[float | str, str]


def plain(labels: Mapping[Any, Any]) -> Labels:
    return {
        code if isinstance(code, str) else float(code): str(word) for code, word in labels.items()
    }


def in_words(column: Column, labels: Labels) -> Column:
    """Put labels for the codes of a two-valued column, where they say more than the codes."""
    codes = set(column.dropna().unique())
    if len(codes) == 2 and codes <= labels.keys():
        used = [labels[code] for code in codes]
        if used[0] != used[1] and (codes != {0, 1} or is_yes_or_no(used)):
            return column.map(labels).astype("category")
    return column


def are_categories(column: Column, labels: Labels) -> bool:
    """Whether its numbers all have labels, and so are no amounts."""
    if not labels:
        return False
    codes = set(column.dropna().unique())
    return len(codes) > 2 and codes <= labels.keys()
