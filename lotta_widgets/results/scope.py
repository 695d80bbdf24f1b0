"""Which of a study's groups or subgroups a fit is of. Both spellings are empty if it has none."""

from typing import Any

from lotta_widgets.common.words import spoken
from lotta_widgets.data import Study


def tag(study: Study) -> str:
    """Short enough for a title."""
    if conditions := study.record.conditions:
        return ", ".join(
            f"{study.record.label(column)}: {spoken(label)}" for column, label in conditions
        )
    return "" if study.group is None else f"{study.called.group}: all as one"


def value(column: str, label: Any) -> str:
    """A word speaks for itself. A number or a truth value needs its column."""
    return label if isinstance(label, str) else f"{column}: {spoken(label)}"


def clause(study: Study) -> str:
    """It starts with our own words, so no spreadsheet takes a name for a formula."""
    if where := study.record.where:
        return f"only where {where}"
    return "" if study.group is None else f"with all groups of {study.called.group} as one"


def appended(words: str, study: Study) -> str:
    return ", ".join(filter(None, [words, clause(study)]))
