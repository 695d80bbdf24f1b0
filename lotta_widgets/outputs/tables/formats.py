"""A sheet as a file, by the ending of its name. The libraries load on first use."""

import re
from collections.abc import Callable
from html import escape

import pandas as pd

from lotta_widgets.common.words import listing
from lotta_widgets.errors import LottaError
from lotta_widgets.outputs import display
from lotta_widgets.outputs.tables import latex
from lotta_widgets.outputs.tables.sheet import INDENT, Sheet, is_numeric, legible, unbroken

_STYLE = {
    "table_font_size_all": "14px",
    "source_notes_font_size": "12px",
    "table_margin_left": "0",
    "heading_align": "left",
    "column_labels_vlines_style": "none",
    "column_labels_border_bottom_width": "1px",
    "data_row_padding_horizontal": "10px",
}
# It takes the page's colours, so that it suits a dark theme too.
_COLOURS = (
    "<style>.lotta-journal table, .lotta-journal table * {color: inherit !important; "
    "background: none !important; border-color: currentColor !important}</style>"
)
_PAGE = '<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8"><title>{}</title>\n{}</html>\n'


def content(sheet: Sheet, suffix: str, name: str = "") -> bytes:
    """`name` is the file's, without its ending."""
    return WRITERS[check(suffix)](sheet, name)


def check(suffix: str) -> str:
    if (kind := suffix.lower().lstrip(".")) not in WRITERS:
        endings = listing((f".{one}" for one in WRITERS), "or")
        raise LottaError(f"End the name of a table's file in {endings}.")
    return kind


def html(sheet: Sheet, number: str = "") -> str:
    from maketables import MTable

    (corner, *headings), *lines = sheet.lines
    cells = [[unbroken(cell) for cell in line[1:]] for line in lines]
    # Under a blank level, headings are no keywords to it, and so may be any words.
    columns = pd.MultiIndex.from_product([[""], range(len(headings))])
    frame = pd.DataFrame(cells, [line[0] for line in lines], columns)
    caption = ". ".join(filter(None, [number, legible(sheet.caption)]))
    made = MTable(frame, legible(sheet.note), caption).make("gt", gt_style=_STYLE)
    named = made.cols_label({str(n): one for n, one in enumerate(headings)}).tab_stubhead(corner)
    page = type(named).as_raw_html(named)  # maketables has fixed what the instance's own gives
    box = f'class="lotta-journal {display.VERBATIM}" style="max-width:{_room(sheet)}em"'
    return f"<div {box}>{_COLOURS}{page}</div>"


def text(sheet: Sheet) -> str:
    lines = [[cell.replace(INDENT, "  ") for cell in line] for line in sheet.lines]
    parts = display.wrapped(sheet.caption), display.text_table(lines), display.wrapped(sheet.note)
    return "\n\n".join(filter(None, parts))


def _room(sheet: Sheet) -> int:
    """Or a long note would stretch a table of one column right across the page."""
    return 24 + 10 * len(sheet.headings)


def _word(sheet: Sheet, _: str) -> bytes:
    from lotta_widgets.outputs.tables import word

    word.add_sheet(document := word.new(sheet.caption), sheet)
    return word.content(document)


def _markdown(sheet: Sheet, _: str) -> bytes:
    def plain(words: str) -> str:
        marks = r"[<|]" if is_numeric(words) else r"[\\`*_\[\]<>|#&~$^@]"
        return re.sub(marks, r"\\\g<0>", legible(words)).replace(INDENT, "&emsp;")

    headings, *rows = ([plain(cell) for cell in line] for line in sheet.lines)
    aligned = "left", *["center"] * len(sheet.headings)
    table = pd.DataFrame(rows, columns=headings).to_markdown(
        index=False, disable_numparse=True, colalign=aligned
    )
    parts = f"**{plain(sheet.caption)}**", table, plain(sheet.note)
    return ("\n\n".join(filter(None, parts)) + "\n").encode()


def _csv(sheet: Sheet, _: str) -> bytes:
    def inert(words: str) -> str:
        """A spreadsheet would run what starts as a formula does."""
        is_formula = words.lstrip()[:1] in tuple("=+-@") and not re.fullmatch(r"-[\d.e+-]+", words)
        return "'" * is_formula + words

    frame = sheet.frame().map(inert).rename(index=inert, columns=inert)
    if sheet.note:
        frame.loc["Note"] = [inert(sheet.note), *[""] * (len(sheet.headings) - 1)]
    # Without the mark, Excel garbles accents.
    return frame.to_csv(lineterminator="\r\n").encode("utf-8-sig")


WRITERS: dict[str, Callable[[Sheet, str], bytes]] = {
    "tex": lambda sheet, name: latex.of(sheet, name).encode(),
    "docx": _word,
    "html": lambda sheet, _: _PAGE.format(escape(sheet.caption), html(sheet)).encode(),
    "md": _markdown,
    "csv": _csv,
}
