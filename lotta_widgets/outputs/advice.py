"""A check's message for the screen, where buttons stand in for Python."""

import re

from lotta_widgets.results.checks import CHECKS

_SPELLINGS = {
    r"curves='flexible'": "flexible curves",
    r"model='cut'": "the cut model",
    r"\beta=": "η = ",
    r"\btrim=\('?(.+?)'?, '?(.+?)'?\)": r"the scores from \1 to \2",
    r"\bcutoff=\('?(.+?)'?, '?(.+?)'?\)": r"a cutoff from \1 to \2",
    r", which checks\(\) runs": "",
    r"use Study\(\.\.\., group=\.\.\.\) and fit_groups": "name the column of groups",
    r"with Study\(\.\.\., group=\.\.\.\) and use fit_groups": "as the study's group",
    r"use fit_groups": "open the tab Groups",
    **{
        f"see {name}": f"see “{CHECKS[name].title}”" for name in ("rows_independent", "first_stage")
    },
    r"out of `adjust`": "out of what is adjusted for",
}


def on_screen(message: str) -> str:
    for code, words in _SPELLINGS.items():
        message = re.sub(code, words, message)
    return message


def split(message: str) -> tuple[str, str]:
    """What was found, and then what to do."""
    first, *rest = re.split(r"(?<=\.) (?=[A-Zη])", message, maxsplit=1)
    return first, "".join(rest)
