"""Which rows of a study with groups a fit is of. Both spellings are empty for any other study."""

from lotta_widgets.data import Study


def tag(study: Study) -> str:
    """Short enough for a title."""
    if subgroup := study.record.origin.subgroup:
        return "{}: {}".format(*subgroup)
    return "" if study.group is None else f"{study.group}: all as one"


def clause(study: Study) -> str:
    """It starts with our own words, so no spreadsheet takes a name for a formula."""
    if subgroup := study.record.origin.subgroup:
        return "only where {} is {}".format(*subgroup)
    return "" if study.group is None else f"with all groups of {study.group} as one"


def appended(words: str, study: Study) -> str:
    return ", ".join(filter(None, [words, clause(study)]))
