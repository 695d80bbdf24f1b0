"""What a report holds, in order: of one fit, or of several."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from lotta_widgets.common.words import counted, first_sentence, spoken
from lotta_widgets.errors import LottaError
from lotta_widgets.model.estimands import FIRST_STAGE, INTENTION_TO_TREAT
from lotta_widgets.outputs import collection, display, robustness, wording
from lotta_widgets.outputs.answers import Answer
from lotta_widgets.outputs.report import limitations, methods, references, sections
from lotta_widgets.outputs.report.document import Block, Document, Heading, Items, Paragraph
from lotta_widgets.outputs.tables import estimates
from lotta_widgets.outputs.tables.sheet import Sheet
from lotta_widgets.outputs.tables.table import Table
from lotta_widgets.results import digits, scope
from lotta_widgets.results.checks import across
from lotta_widgets.results.collection import Collection, Variations
from lotta_widgets.results.panels import forest
from lotta_widgets.results.parts import Parts, Subgroups
from lotta_widgets.results.pooling import Groups
from lotta_widgets.results.result import Result
from lotta_widgets.results.validation.checklist import Checklist


def of_fit(
    result: Result,
    checklist: Checklist,
    tables: Mapping[str, pd.DataFrame | Table],
    varied: Sequence[Variations],
    answers: Sequence[Answer],
) -> Document:
    """A finished fit, with its second fits."""
    limits = [*limitations.of_fit(result, checklist), *_unsteady(varied)]
    limits += limitations.of_data(result.study)
    own = checklist.table()
    more = {k: one for k, one in tables.items() if isinstance(one, Table) or not own.equals(one)}
    blocks: list[Block] = [
        *_summary(
            limitations.leading(result, checklist),
            f"{wording.source(result.study)} {_finding(result)}".strip(),
            limits,
        ),
        Heading("Observations"),
        *sections.observations(result),
        Heading("Results"),
        estimates.of(result),
        sections.main_figure(result),
        *(block for one in answers for block in sections.answer(one, result)),
        Heading("Validation"),
        *sections.validation(result, checklist),
        Heading("Sensitivity"),
        *sections.sensitivity(result, checklist, varied),
        *_tables(more),
        *_closing(limits, [methods.of_fit(result)], [result], [checklist]),
        Heading("Supplementary figures"),
        *sections.more_figures(result),
        sections.validation_figure(result, checklist),
    ]
    return Document(scope.appended(_title(result), result.study), blocks)


def of_fits(
    fits: Collection,
    checklists: Mapping[Any, Checklist],
    tables: Mapping[str, pd.DataFrame | Table],
    varied: Mapping[Any, Sequence[Variations]],
) -> Document:
    """Several, each with a section of its own at the end."""
    caution, results = collection.caution(fits, on_screen=True), list(fits.results.values())
    leading = [first_sentence(str(caution))] * bool(caution.flag)
    limits = [
        f"“{fits.called(k)}” was not fitted. {first_sentence(why)}"
        for k, why in fits.refusals.items()
    ]
    limits += [
        limitations.of_check(one)
        for one in across.run(fits)
        if one.name in across.TITLES and one.verdict.is_flagged
    ]
    first, own = {}, {}
    for label, fit in fits.results.items():
        tests = checklists[label]
        first[label] = limitations.leading(fit, tests)
        own[label] = [*limitations.of_fit(fit, tests), *_unsteady(varied.get(label, ()))]
    leading += _whose(fits, first)
    limits += _whose(fits, own)
    limits += dict.fromkeys(note for fit in results for note in limitations.of_data(fit.study))
    forests = forest.plots(fits).values()
    blocks: list[Block] = [
        *_summary(leading, _findings(fits), limits),
        *(
            [Heading("Observations"), *sections.observations(fits.base)]
            if isinstance(fits, Parts)
            else []
        ),
        Heading("Results"),
        estimates.of(fits),
        sections.illustration(
            "Posterior modes, with 95% credible intervals.", forests, fits.lead, caution.flag
        ),
        *(
            [Sheet.of_lines("Differences between the subgroups", collection.rows(fits))]
            if isinstance(fits, Subgroups)
            else []
        ),
        *_tables(tables),
        *_closing(limits, methods.of_fits(fits), results, list(checklists.values())),
    ]
    for label, fit in fits.results.items():
        blocks += [
            Heading(
                f"{fits.heading}: {fits.called(label) if isinstance(label, str) else spoken(label)}"
            ),
            Paragraph(f"{_finding(fit)} Settings: {wording.description(fit)}."),
            *sections.observations(fit),
            sections.main_figure(fit),
            *sections.validation(fit, checklists[label]),
            *sections.sensitivity(fit, checklists[label], varied.get(label, ())),
            sections.validation_figure(fit, checklists[label]),
        ]
    by = fits.heading if isinstance(fits, Groups | Subgroups) else fits.noun
    subject = len({(one.terms.treatment, one.terms.outcome) for one in results}) == 1
    title = _title(fits.lead) if subject else f"Regression discontinuity in {fits.lead.terms.score}"
    return Document(f"{title}, by {by}", blocks)


def _title(result: Result) -> str:
    terms = result.terms
    return f"{result.headline.describe(terms)}: regression discontinuity in {terms.score}"


def _finding(result: Result) -> str:
    said = [wording.meaning(result, on_screen=True)]
    others = (one for one in result.others if not wording.no_estimate(one))
    said += [wording.also(one, one.effect, on_screen=True) for one in others]
    if INTENTION_TO_TREAT in result.shown:
        stage, jump = (
            digits.bracketed(result.estimate(one), on_screen=True)
            for one in (FIRST_STAGE, INTENTION_TO_TREAT)
        )
        said.append(f"The first stage is {stage}, and the intention to treat {jump}.")
    return " ".join(said)


def _findings(fits: Collection) -> str:
    said = [wording.source(fits.study), collection.meaning(fits, on_screen=True)]
    if isinstance(fits, Parts):
        link = "in" if isinstance(fits, Subgroups) else "on"
        each = (
            f"{digits.bracketed(fit.effect, on_screen=True)} {link} “{fits.called(label)}”"
            for label, fit in fits.results.items()
        )
        said.insert(1, f"The effect of {fits.lead.terms.treatment} is {'; '.join(each)}.")
    return " ".join(filter(None, said))


def _whose(fits: Collection, said: Mapping[Any, Sequence[str]]) -> Iterator[str]:
    """What holds of every fit is said once, and the rest under its fit's name."""
    for words in dict.fromkeys(one for own in said.values() for one in own):
        names = [f"“{fits.called(label)}”" for label, own in said.items() if words in own]
        is_shared = len(names) == len(fits.answers) > 1
        yield words if is_shared else f"In {' and '.join(names)}: {words}"


def _summary(leading: Sequence[str], finding: str, limits: Sequence[str]) -> Iterator[Block]:
    yield Heading("Summary")
    yield from (Paragraph(words, is_warning=True) for words in leading)
    yield Paragraph(finding)
    if limits:
        concerns = counted(len(limits), "concern")
        yield Paragraph(f"The checks raised {concerns}: see Limitations.", is_warning=True)


def _closing(
    limits: Sequence[str],
    how: Sequence[str],
    fits: Sequence[Result],
    checklists: Sequence[Checklist],
) -> Iterator[Block]:
    how = [part.strip() for one in how for part in one.splitlines()]
    paragraphs = [*how, methods.of_validation(fits, checklists), methods.of_software(fits)]
    yield Heading("Limitations")
    yield Items(limits) if limits else Paragraph("No check or test raised a concern.")
    yield Paragraph(limitations.in_general(fits[0]))
    yield Heading("Methods")
    yield from map(Paragraph, paragraphs)
    yield Heading("References")
    yield Items(references.cited_in(" ".join(paragraphs)))


def _unsteady(varied: Iterable[Variations]) -> Iterator[str]:
    for one in varied:
        if (verdict := robustness.verdict(one)).status != "ok":
            yield f"{robustness.title(one)}. {first_sentence(verdict.words.on_screen)}"


def _tables(tables: Mapping[str, pd.DataFrame | Table]) -> Iterator[Block]:
    for title, table in tables.items():
        if isinstance(table, Table):
            yield replace(table._sheet, caption=str(title))
        elif isinstance(table, pd.DataFrame):
            lines, notes = display.narrow(table)
            yield Sheet.of_lines(str(title), lines, " ".join(notes))
        else:
            raise LottaError(
                f"In tables=, {title!r} is a {type(table).__name__}. Give a data frame, or what "
                "table() or describe() gave."
            )
