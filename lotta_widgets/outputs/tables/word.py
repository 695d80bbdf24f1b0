"""Word documents, and a sheet as one of their tables."""

import io
from typing import Any

import docx
import pandas as pd
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt, RGBColor
from maketables import MTable

from lotta_widgets.outputs.tables.sheet import (
    GAP,
    Page,
    Sheet,
    fitted,
    is_numeric,
    legible,
    pieces,
    width,
    with_minus,
)

#: The text's width, which fits A4 and Letter paper.
WIDTH = Cm(16)
_FONT = "Times New Roman"
# By a table's size of type, the ems in a line.
_ROOMS = {points: WIDTH.pt / points for points in (10, 9)}
_MOST_STRETCH, _MOST_TIED = 1.5, 22
_SIZES = {"Normal": 11, "Caption": 10, "Title": 17, "Heading 1": 13, "Heading 2": 11}
_TABLE: dict[str, Any] = {
    "notes_align": "left",
    "cell_margins_dxa": {"left": 0, "right": 0, "top": 25, "bottom": 25},
}


def new(title: str) -> Any:
    """Black Times on A4, as a manuscript is."""
    document = docx.Document()
    page, about = document.sections[0], document.core_properties
    page.page_width, page.page_height = Cm(21), Cm(29.7)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(2.5)
    about.title, about.author, about.comments = legible(title)[:255], "", ""
    for name, size in _SIZES.items():
        style = document.styles[name]
        for theme_font in style.element.findall(f".//{qn('w:rFonts')}"):
            theme_font.getparent().remove(theme_font)
        style.font.name, style.font.size, style.font.color.rgb = _FONT, Pt(size), RGBColor(0, 0, 0)
    document.styles["Caption"].font.bold = False
    return document


def content(document: Any) -> bytes:
    document.save(buffer := io.BytesIO())
    return buffer.getvalue()


def add_caption(document: Any, number: str, words: str) -> Any:
    caption = document.add_paragraph(style="Caption")
    caption.add_run(number and f"{number}. ").bold = True
    caption.add_run(legible(words))
    return caption


def add_sheet(document: Any, sheet: Sheet, number: str = "") -> None:
    points, pages = fitted(sheet, _ROOMS)
    for place, page in enumerate(pages):
        words = sheet.caption + " (continued)" * bool(place)
        spacing = add_caption(document, number, words).paragraph_format
        spacing.keep_with_next, spacing.space_before, spacing.space_after = True, Pt(12), Pt(4)
        table = _table(page, points)
        _set_widths(table, page, points)
        _let_break(table)
        if not page.sheet.note:
            table._tbl.remove(table.rows[-1]._tr)
        gap = document.add_paragraph()
        gap.paragraph_format.space_after = Pt(0)
        gap._p.addprevious(table._tbl)


def _table(page: Page, points: int) -> Any:
    def spelt(cell: str, space: float) -> str:
        """Word would break an interval, or a date, wherever it could."""
        is_broken = is_numeric(cell) and width(cell) > space + 1e-9
        return "\n".join(pieces(with_minus(cell))) if is_broken else with_minus(cell)

    (corner, *headings), *lines = page.sheet.lines
    cells = [list(map(spelt, line[1:], page.widths[1:])) for line in lines]
    frame = pd.DataFrame(cells, [line[0] for line in lines], headings)
    style = _TABLE | {"font_size_pt": points}
    (table,) = (
        MTable(frame, legible(with_minus(page.sheet.note))).make("docx", docx_style=style).tables
    )
    first = table.cell(0, 0).paragraphs[0].add_run(corner)
    first.font.name, first.font.size = _FONT, Pt(points)
    return table


def _set_widths(table: Any, page: Page, points: int) -> None:
    """maketables gives all columns one width."""
    table.autofit, ems = False, page.widths + GAP
    widths = [Pt(em * min(WIDTH.pt / ems.sum(), _MOST_STRETCH * points)) for em in ems]
    for column, own in zip(table.columns, widths, strict=True):
        column.width = own
    for row in table.rows[:-1]:
        for cell, own in zip(row.cells, widths, strict=True):
            cell.width = own
    table.rows[-1].cells[0].width = sum(widths)


def _let_break(table: Any) -> None:
    """maketables ties every row to the next. A long table may break, under repeated headings."""
    rows = list(table.rows)
    rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
    for row in [*rows[3:-3] * (len(rows) > _MOST_TIED), rows[-1]]:
        for cell in row.cells:
            cell.paragraphs[0].paragraph_format.keep_with_next = False
