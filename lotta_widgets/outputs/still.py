"""Results as passages and drawings, for a page that needs no kernel."""

import operator
import re
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import replace
from html import escape, unescape
from typing import NamedTuple, TypeAlias

from lotta_widgets.data import ScoreAxis, Study
from lotta_widgets.outputs import collection, display, robustness, stacking, wording
from lotta_widgets.outputs.answers import Answer
from lotta_widgets.results import digits
from lotta_widgets.results.checks import Check, across, run, worst_first
from lotta_widgets.results.collection import EVERYTHING, Variations
from lotta_widgets.results.panels import (
    OVERVIEW_ROWS,
    Scene,
    available,
    forest,
    sites,
    specifications,
)
from lotta_widgets.results.panels.pictures import Picture
from lotta_widgets.results.pooling import Groups
from lotta_widgets.results.register import Register
from lotta_widgets.results.result import Result

_CAPTION_LETTERS = 165


class Passage(NamedTuple):
    """The same words as HTML and as plain text."""

    html: str
    text: str


class Drawing(NamedTuple):
    """Rows of pictures, which cost nothing until they are drawn.

    Attributes:
        sources: The very objects that they are drawn from.
        caption: The numbers and settings, for a PDF, which keeps nothing but the drawing.
    """

    alt: str
    sources: Sequence[object]
    rows: Callable[[], Sequence[Sequence[Picture]]]
    axis: ScoreAxis
    caption: str = ""
    caution: str = ""

    def looks_like(self, other: "Drawing") -> bool:
        return (
            (self.alt, self.caption, self.caution) == (other.alt, other.caption, other.caution)
            and len(self.sources) == len(other.sources)
            and all(map(operator.is_, self.sources, other.sources))
        )

    def draw(self, pause: Callable[[], None]) -> bytes:
        from lotta_widgets.outputs import figures  # matplotlib is slow to import

        lines = (textwrap.fill(line, _CAPTION_LETTERS) for line in self.caption.splitlines())
        return figures.sheet(self.rows(), self.axis, "\n".join(lines), self.caution, pause)


Block: TypeAlias = Passage | Drawing
RULE = Passage("<hr>", "")


def said(words: str, status: str = "") -> Passage:
    return Passage(f"<p>{status and display.html_mark(status)} {escape(words)}</p>", words)


def heading(words: str, beneath: str = "") -> Passage:
    return Passage(f"<p><b>{escape(words)}</b><br>{escape(beneath)}</p>", f"{words}\n{beneath}")


def markup(html: str) -> Passage:
    """HTML that is on the screen already."""
    words = re.sub(r"<style.*?</style>|<[^>]+>", "", html.replace("</p>", "</p> "), flags=re.DOTALL)
    return Passage(html, unescape(words).strip())


def folded(title: str, code: str) -> Passage:
    return Passage(f"<details><summary>{title}</summary><pre>{escape(code)}</pre></details>", "")


def subject(result: Result) -> Passage:
    used = wording.rows_used(result.study, result.design.n_rows, result.rows_in_donut)
    return heading(_subject(result), f"{used}. {wording.caution(result)}".strip())


def estimates(result: Result) -> Passage:
    return _table(_estimates(result))


def warnings(result: Result) -> list[Block]:
    return [markup(display.html_notes(result.study)), *_concerns(worst_first(run(result)))]


def checks(result: Result) -> Passage:
    found = run(result)
    return Passage(display.html_checks_run(found), display.text_checks(found))


def answer(found: Answer) -> Passage:
    title = f"<p><b>{escape(found.title)}</b></p>"
    return Passage(title + found.as_html(), found.as_text())


def settings(result: Result) -> Passage:
    return said(_settings(result))


def overview(result: Result) -> Drawing:
    def rows() -> list[list[Picture]]:
        scene, offered = replace(Scene.of(result), both_models=False), available(result)
        return [
            [Picture.of_scene(scene, name) for name in names if name in offered]
            for names in OVERVIEW_ROWS
        ]

    found = "; ".join(f"{title}: {mode} ({ends})" for title, mode, ends in _estimates(result)[1:])
    return Drawing(
        "The curves and posteriors of this fit",
        (result.draws, result.sampled),  # the parametric curves may arrive later
        rows,
        result.study.axis,
        f"{_subject(result)}\n{found}\n{_settings(result)}",
        wording.caution(result).flag,
    )


def panels(pictures: Sequence[Picture], study: Study, result: Result | None) -> Drawing:
    """A dashboard's panels, as they are on its screen."""
    drawing = side_by_side(pictures, study.axis, _settings(result) if result else "")
    return drawing._replace(caution=wording.caution(result).flag if result else "")


def side_by_side(pictures: Sequence[Picture], axis: ScoreAxis, caption: str) -> Drawing:
    rows = [pictures[start : start + 2] for start in range(0, len(pictures), 2)]
    alt = "; ".join(one.title for one in pictures)
    return Drawing(alt, [one.plot for one in pictures], lambda: rows, axis, caption)


def of_groups(groups: Groups, *, drawn: bool) -> list[Block]:
    """The pooled effect, and then each group's cutoff and estimates."""
    study, caution = groups.study, collection.caution(groups, on_screen=True)
    title = collection.subject(study, groups.lead.settings, of_effect=bool(groups.pooled))
    meaning = f"{caution} {collection.meaning(groups, on_screen=True)}".strip()
    forests = Drawing(
        f"The estimates of every {study.called.group}",
        [one.draws for one in groups.results.values()],
        lambda: [list(forest.plots(groups).values())],
        study.axis,
        f"{title}\n{meaning}",
        caution.flag,
    )
    return [
        heading(title, meaning),
        _table(collection.rows(groups, on_screen=True)),
        *_concerns(across.run(groups)),
        *[forests] * drawn,
    ]


def of_register(register: Register) -> list[Block]:
    words, study = stacking.cutoffs(register), register.study
    drawing = Drawing(
        f"The cutoff of every {study.called.group}",
        [register.sites],
        lambda: [[sites.of_all(register)]],
        study.axis,
        words,
    )
    return [said(words), drawing]


def variations(found: Variations, *, drawn: bool) -> list[Block]:
    title, verdict = robustness.title(found), robustness.verdict(found)
    origin, table = robustness.origin(found), _table(collection.rows(found, on_screen=True))
    words = Passage(
        f"<p><b>{escape(title)}.</b> {display.html_mark(verdict.status)} "
        f"{escape(verdict.words.on_screen)}<br><small>{escape(origin)}</small></p>",
        f"{title}. {verdict.message} {origin}",
    )
    if found.over == EVERYTHING:
        table = table._replace(html=f"<details><summary>As a table</summary>{table.html}</details>")
    drawing = Drawing(
        title,
        list(found.results.values()),
        lambda: [[one] for one in specifications.of(found, title)],
        found.study.axis,
        verdict.words.on_screen,
    )
    return [words, *[drawing] * drawn, table]


def _concerns(found: list[Check]) -> list[Block]:
    return [
        said(one.verdict.words.on_screen, one.status) for one in found if one.verdict.is_flagged
    ]


def _table(rows: Sequence[Sequence[str]]) -> Passage:
    return Passage(display.html_estimates(rows), display.text_table(rows))


def _estimates(result: Result) -> list[Sequence[str]]:
    """The headings and the estimates, with the digits of the explorer's header."""
    lines: list[Sequence[str]] = [("", "Most likely", "95% credible interval")]
    for title, fit, one in display.listed(result):
        lines.append((title, *digits.in_words(fit.estimate(one), fit.axis_of(one))))
    return lines


def _subject(result: Result) -> str:
    return wording.subject(result.study, result.settings, of_effect=result.design.models_outcome)


def _settings(result: Result) -> str:
    return f"Settings: {wording.description(result)}."
