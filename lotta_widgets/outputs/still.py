"""The explorer's result as a page that needs no kernel."""

import textwrap
from collections.abc import Iterable, Sequence
from html import escape

from lotta_widgets.outputs import display, variations, wording
from lotta_widgets.results import digits
from lotta_widgets.results.checks import Check, worst_first
from lotta_widgets.results.result import Result
from lotta_widgets.results.variations import Variations


def rows(result: Result) -> list[Sequence[str]]:
    """The headings and the estimates, with the digits of the explorer's header."""
    lines: list[Sequence[str]] = [("", "Most likely", "95% interval")]
    for title, one, name in display.listed(result):
        axis = result.study.axis if name == "cutoff" else None
        shown = digits.in_words(one.estimates[name], axis)
        lines.append((title.replace("Compliance", "Jump in take-up"), *shown))
    return lines


def caption(result: Result) -> str:
    """For the picture, which is all that a PDF keeps."""
    found = "; ".join(f"{title}: {mode} ({ends})" for title, mode, ends in rows(result)[1:])
    return "\n".join(textwrap.fill(line, 165) for line in (found, _settings(result)))


def as_text(result: Result, checks: list[Check]) -> str:
    parts = [
        wording.caution(result),
        _heading(result),
        display.text_table(rows(result)),
        display.text_checks(worst_first(checks)),
        _settings(result),
    ]
    return "\n".join(filter(None, parts))


def as_html(result: Result, checks: list[Check], png: str, varied: Iterable[Variations]) -> str:
    """`png` is the picture in base 64."""
    used = wording.rows_used(result.study, result.design.n_rows, result.rows_in_donut)
    warnings = [(one.status, one.message) for one in worst_first(checks)]
    parts = [
        f"<p><b>{escape(_heading(result))}</b><br>",
        f"{escape(used)}.</p>",
        display.html_table(rows(result)),
        display.html_notes(result.study),
        *(f"<p>{display.html_mark(status)} {escape(said)}</p>" for status, said in warnings),
        f'<img src="data:image/png;base64,{png}" alt="The curves and posteriors of this fit">',
        f"<p>{escape(_settings(result))}</p>",
        *map(_variations, varied),
    ]
    return f'<div class="{display.VERBATIM}">{"".join(parts)}</div>'


def _variations(found: Variations) -> str:
    status, verdict = variations.verdict(found)
    return (
        f"<p><b>{variations.title(found)}.</b> {display.html_mark(status)} {escape(verdict)}<br>"
        f"<small>{escape(variations.origin(found))}</small></p>"
        f"{display.html_table(variations.rows(found))}"
    )


def _heading(result: Result) -> str:
    return wording.subject(result.study, of_effect=result.design.models_outcome)


def _settings(result: Result) -> str:
    return f"Settings: {wording.description(result)}."
