"""The parts of a report that are of one fit."""

import math
from collections.abc import Iterable, Iterator, Sequence

from lotta_widgets.common.words import first_sentence
from lotta_widgets.outputs import collection, display, figures, robustness, stacking, wording
from lotta_widgets.outputs.answers import Answer
from lotta_widgets.outputs.report.document import Block, Heading, Illustration, Paragraph
from lotta_widgets.outputs.tables import sample
from lotta_widgets.outputs.tables.sheet import Sheet
from lotta_widgets.results import alternatives, digits, population, scope
from lotta_widgets.results.collection import Variations
from lotta_widgets.results.panels import available, sites, specifications
from lotta_widgets.results.panels.data import BINNED
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.results.register import Register
from lotta_widgets.results.result import Result
from lotta_widgets.results.validation.checklist import Checklist
from lotta_widgets.results.validation.smoothness import OF_A_CATEGORY

_POSTERIORS = "cutoff", "compliance", "effect", "effect_by_cutoff"


def observations(result: Result) -> Iterator[Block]:
    found, outcome = population.flow(result), result.study.outcome
    said = f"Of {found.table:,} observations, {sum(found.analysed):,} were analysed: "
    if found.table == sum(found.analysed):
        said = f"All {found.table:,} observations were analysed: "
    said += f"{found.analysed.below:,} below the cutoff and {found.analysed.above:,} above it."
    if outcome is not None and any(lacking := found.lacking[outcome]):
        below, above = (
            f"{n:,} ({n / of:.1%})" for n, of in zip(lacking, found.eligible, strict=True)
        )
        said += f" The outcome was missing for {below} of those eligible below, and {above} above."
    yield Paragraph(said)
    if register := Register.behind(result.study):
        yield Paragraph(stacking.cutoffs(register))
        picture = sites.of_all(register)
        figure = figures.draw(picture, register.study.axis)
        yield Illustration(
            "The cutoff of each site that is likely to have a rule.", [(figure, _alt(picture))]
        )
    yield sample.characteristics(result)
    yield sample.flow(result)


def main_figure(result: Result) -> Illustration:
    study, names = result.study, [name for name in available(result) if name in BINNED]
    what = " and ".join(study.record.label(getattr(study, BINNED[name])) for name in names)
    sentences = {
        f"Means of {what} along {result.terms.score}.": True,
        f"Points are {'weighted ' * bool(study.weights)}means of bins, with 95% confidence bars"
        f"{' that allow for clusters' * bool(study.cluster)}. Curves are posterior medians, with "
        "95% credible bands.": True,
        "Neither is adjusted for the covariates.": study.adjust,
        "The shade around the cutoff is its 95% credible interval.": not result.design.known,
    }
    caption = " ".join(sentence for sentence, holds in sentences.items() if holds)
    return illustration(caption, (Picture.of_panel(result, name) for name in names), result)


def more_figures(result: Result) -> Iterator[Block]:
    if result.study.adjust and result.design.models_outcome:
        caption = f"The outcome net of {result.study.called.adjustment}."
        yield illustration(caption, [Picture.of_panel(result, "outcome", adjusted=True)], result)
    caption = "Posterior distributions, with the mode and 95% credible interval beneath."
    caption += " Outlines are by the other method named." * bool(
        result.others or result.treatment_only
    )
    names = (name for name in _POSTERIORS if name in available(result))
    yield illustration(caption, (Picture.of_panel(result, name) for name in names), result)
    others = (n for n in available(result) if n not in (*BINNED, *_POSTERIORS, "survival"))
    yield illustration(
        "The observations analysed.", (Picture.of_panel(result, n) for n in others), result
    )


def answer(found: Answer, result: Result) -> Iterator[Block]:
    yield Heading(found.title, 2)
    yield from (
        Paragraph(first_sentence(words), status != "ok") for status, words in found.findings
    )
    if found.rows:
        yield Sheet.of_lines(found.title, found.rows, found.meaning)
    yield illustration(
        f"{found.title}, with 95% credible intervals.", filter(None, [found.picture]), result
    )


def validation(result: Result, checklist: Checklist) -> Iterator[Block]:
    lines: list[Sequence[str]] = [("Test", "Estimate [95% interval]", "p", "Result")]
    for one in checklist.ordered:
        what, found, p = display.finding_cells(checklist, one, result.study.record.label)
        if one.test == "power" or (one.test == "donut" and math.isnan(one.p_value)):
            continue
        reading = {"warn": "flagged", "ok": "not flagged"}.get(one.status, "not run")
        if one.test == "attrition" and one.status == "ok" and math.isnan(one.p_value):
            reading = "none missing"
        p = p.removeprefix("p").replace(" ", "").lstrip("=")
        lines.append((f"{one.test.title()}: {what}", found * (one.test != "donut"), p, reading))
    powers = (one.note for one in checklist.findings if one.test == "power" and one.status == "ok")
    yield Paragraph(" ".join([checklist.chance, *powers]))
    note = " ".join(_test_notes(result, checklist))
    yield Sheet.of_lines(scope.appended("Tests of the design", result.study), lines, note)


def _test_notes(result: Result, checklist: Checklist) -> Iterator[str]:
    what = "changes of slope" if result.kind.derivative else "jumps"
    yield f"Estimates are {what} from below the cutoff to above it. A test is flagged at p < 0.05."
    for one in checklist.findings:
        if one.test == "density" and math.isfinite(one.jump):
            yield (
                "The density's estimate is in the logarithm of the count. Its p-value also allows "
                "for steps elsewhere and for a heap, so it can exceed what the interval implies."
            )
        elif one.test == "balance" and (category := one.note.partition(OF_A_CATEGORY)[2]):
            name = result.study.record.label(one.variable)
            yield f"For {name}, it is the jump in the share of {category}"
    if any(one.test == "heaping" and math.isfinite(one.jump) for one in checklist.findings):
        yield "Heaping gives a count over its neighbours'."


def validation_figure(result: Result, checklist: Checklist) -> Illustration:
    return illustration("The tests of the design.", checklist.pictures, result)


def sensitivity(
    result: Result, checklist: Checklist, varied: Sequence[Variations]
) -> Iterator[Block]:
    rows = sum(side.size for side in population.sides(result))
    own = [
        (
            f"{'As reported' if one is result else 'The same'}, by {wording.curves_label(one)}",
            rows,
            one.effect,
        )
        for one in (result, *result.others)
        if result.design.models_outcome
    ]
    if len(found := [*own, *alternatives.of(result, checklist)]) > 1:
        lines = [(choice, f"{n:,}", *digits.in_full(row)) for choice, n, row in found]
        note = "Posterior modes, by flexible curves unless others are named."
        note += " All share one posterior of the cutoff." * (not result.design.known)
        yield Sheet.of_lines(
            scope.appended("The effect under other choices", result.study),
            [("", "Observations", "Effect", "95% credible interval"), *lines],
            note,
        )
    elif not varied:
        yield Paragraph("No other settings were tried.")
    for one in varied:
        title, verdict = robustness.title(one), robustness.verdict(one)
        other = f"This varies another fit than the one reported above. {robustness.origin(one)}"
        yield Heading(title, 2)
        yield Paragraph(verdict.words.on_screen, verdict.status != "ok")
        yield Paragraph(other * (one.base.settings != result.settings))
        figure = figures.stacked(specifications.of(one, title), result.study.axis)
        yield Illustration(f"{title}: modes and 95% credible intervals.", [(figure, title)])
        yield Sheet.of_lines(title, collection.rows(one), collection.meaning(one))


def illustration(
    caption: str, pictures: Iterable[Picture], result: Result, caution: str = ""
) -> Illustration:
    axis, caution = result.study.axis, caution or wording.caution(result).flag
    return Illustration(
        caption, [(figures.draw(one, axis, caution=caution), _alt(one)) for one in pictures]
    )


def _alt(picture: Picture) -> str:
    return f"{picture.title}: {' against '.join(filter(None, [picture.y, picture.x]))}"
