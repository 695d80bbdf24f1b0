"""The explorer's result as a page that needs no kernel."""

import textwrap
from collections.abc import Iterable, Sequence
from html import escape

from lotta_widgets.outputs import collection, display, robustness, wording
from lotta_widgets.results import digits
from lotta_widgets.results.checks import run, worst_first
from lotta_widgets.results.collection import Variations
from lotta_widgets.results.result import Result


def rows(result: Result) -> list[Sequence[str]]:
    """The headings and the estimates, with the digits of the explorer's header."""
    lines: list[Sequence[str]] = [("", "Most likely", "95% credible interval")]
    for title, fit, one in display.listed(result):
        lines.append((title, *digits.in_words(fit.estimate(one), fit.axis_of(one))))
    return lines


def caption(result: Result) -> str:
    """For the picture, which is all that a PDF keeps."""
    found = "; ".join(f"{title}: {mode} ({ends})" for title, mode, ends in rows(result)[1:])
    return "\n".join(textwrap.fill(line, 165) for line in (found, _settings(result)))


def as_text(result: Result) -> str:
    parts = [
        str(wording.caution(result)),
        _heading(result),
        display.text_table(rows(result)),
        display.text_checks(worst_first(run(result))),
        _settings(result),
    ]
    return "\n".join(filter(None, parts))


def as_html(result: Result, png: str, varied: Iterable[Variations]) -> str:
    """`png` is the picture in base 64."""
    used = wording.rows_used(result.study, result.design.n_rows, result.rows_in_donut)
    warnings = [(one.status, one.message) for one in worst_first(run(result))]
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
    verdict = robustness.verdict(found)
    return (
        f"<p><b>{robustness.title(found)}.</b> "
        f"{display.html_mark(verdict.status)} {escape(verdict.message)}<br>"
        f"<small>{escape(robustness.origin(found))}</small></p>"
        f"{display.html_table(collection.rows(found, on_screen=True))}"
    )


def _heading(result: Result) -> str:
    return wording.subject(result.study, of_effect=result.design.models_outcome)


def _settings(result: Result) -> str:
    return f"Settings: {wording.description(result)}."
