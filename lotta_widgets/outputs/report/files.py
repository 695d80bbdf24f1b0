"""A report as one offline HTML page, or as a Word file."""

import base64
import io
from collections.abc import Iterable
from typing import Any

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from lotta_widgets.outputs import figures
from lotta_widgets.outputs.report.document import Document, Heading, Illustration, Items, Paragraph
from lotta_widgets.outputs.tables import formats
from lotta_widgets.outputs.tables.sheet import Sheet, legible, with_minus

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__, ""), autoescape=True, undefined=jinja2.StrictUndefined
)
_WIDE_INCHES, _WORD_DPI = 5.0, 220


def content(document: Document, advice: Iterable[tuple[str, str]], suffix: str) -> bytes:
    """Word for `.docx`, and else HTML. `advice` is used only for that."""
    return _word(document) if suffix.lower() == ".docx" else _html(document, advice).encode()


def _html(document: Document, advice: Iterable[tuple[str, str]]) -> str:
    return _TEMPLATES.get_template("page.html").render(
        title=document.title,
        blocks=[(type(block).__name__, number, block) for number, block in document.numbered()],
        advice=[(heading, Markup(html)) for heading, html in advice],
        table=lambda sheet, number: Markup(formats.html(sheet, number)),
        address=_address,
        is_wide=_is_wide,
    )


def _address(figure: Figure) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(figures.image(figure, 'svg')).decode()}"


def _is_wide(figure: Figure) -> bool:
    return figure.get_figwidth() > _WIDE_INCHES


def _word(document: Document) -> bytes:
    from lotta_widgets.outputs.tables import word

    file = word.new(document.title)
    file.add_heading(legible(document.title), 0)
    for number, block in document.numbered():
        match block:
            case Heading(words, level):
                file.add_heading(legible(words), level)
            case Paragraph(words, is_warning):
                file.add_paragraph().add_run(legible(with_minus(words))).bold = is_warning
            case Items(each):
                for words in each:
                    file.add_paragraph(legible(with_minus(words)), style="List Bullet")
            case Sheet():
                word.add_sheet(file, block, number)
            case Illustration(caption, _):
                _add_figures(file, block, word.WIDTH)
                word.add_caption(file, number, caption)
    return word.content(file)


def _add_figures(file: Any, block: Illustration, room: int) -> None:
    """Two to a line, unless they are wide."""
    for place, (figure, words) in enumerate(block.figures):
        if place % 2 == 0 or _is_wide(figure):
            line = file.add_paragraph()
            line.paragraph_format.keep_with_next = place + 2 >= len(block.figures)
        # A tall one is made narrower, or it would run off the page.
        across, up = figure.get_size_inches()
        width = room * min(0.98 if _is_wide(figure) else 0.48, 1.35 * across / up)
        image = io.BytesIO(figures.image(figure, "png", _WORD_DPI))
        inline = line.add_run().add_picture(image, int(width))._inline
        inline.docPr.set("descr", legible(words))
        for margin in "distL", "distR":  # LibreOffice has its own otherwise
            inline.set(margin, "0")
