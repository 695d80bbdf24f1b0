"""The part of a report that is for its author. It shows on a screen, and not in print or Word."""

from collections.abc import Iterator, Mapping
from html import escape
from typing import Any

from lotta_widgets.data import card
from lotta_widgets.outputs import code, collection, display, sites, wording
from lotta_widgets.results import checks
from lotta_widgets.results.checks import across
from lotta_widgets.results.collection import Collection
from lotta_widgets.results.register import Register
from lotta_widgets.results.result import Result
from lotta_widgets.results.validation.checklist import Checklist


def of_fit(result: Result, checklist: Checklist) -> Iterator[tuple[str, str]]:
    """Headings in plain text, each with its HTML."""
    found = checks.run(result)
    flagged = checks.worst_first(found)
    remarks = wording.choice(result), wording.simulation_error(result), wording.description(result)
    yield "What to report", _paragraphs(*remarks)
    yield "The data, as they were read", card.as_html(result.study.record)
    yield (
        "Checks",
        display.html_checks_run([*flagged, *(one for one in found if one not in flagged)]),
    )
    yield "Validation", display.html_checklist(checklist, result.study.record.label)
    if register := Register.behind(result.study):
        table = display.html_table(sites.rows(register))
        yield "Sites", f"<details><summary>Every site</summary>{table}</details>"
    yield "Code", f"<pre>{escape(code.script(result))}</pre>"


def of_fits(fits: Collection, checklists: Mapping[Any, Checklist]) -> Iterator[tuple[str, str]]:
    refusals = (f"{fits.called(label)}: {why}" for label, why in fits.refusals.items())
    yield (
        "What to report",
        _paragraphs(str(collection.caution(fits)), wording.choice(fits.lead), *refusals),
    )
    records = dict.fromkeys([fits.study.record])
    if type(fits) is Collection:  # whose fits may be of several studies
        records |= dict.fromkeys(fit.study.record for fit in fits.results.values())
    yield "The data, as they were read", "".join(map(card.as_html, records))
    yield "Checks", display.html_checks_run(across.run(fits))
    for label, fit in fits.results.items():
        own = display.html_checks(checks.worst_first(checks.run(fit)))
        yield (
            fits.called(label),
            own + display.html_checklist(checklists[label], fit.study.record.label),
        )
    yield "Code", f"<pre>{escape(code.fits_script(fits))}</pre>"


def _paragraphs(*each: str) -> str:
    return "".join(f"<p>{escape(words)}</p>" for words in each if words)
