"""A sheet as LaTeX that needs only booktabs, and fits the text of a plain article.

pandas writes the tabular, since that of maketables needs three more packages.
"""

import re
import unicodedata

import pandas as pd

from lotta_widgets.outputs.tables.sheet import (
    GAP,
    INDENT,
    Page,
    Sheet,
    fitted,
    is_numeric,
    legible,
    unbroken,
    width,
    with_minus,
)

# The 345 points of a plain article's text, in the ems of each size of type.
_ROOMS = {"small": 37.0, "footnotesize": 40.3}
# In ems, the most by which a narrow table's columns are set further apart.
_AIR = 2.5
_GREEK = {
    c: rf"$\{unicodedata.name(c).split()[-1].lower().replace('lamda', 'lambda')}$"
    for c in "αβγδεζηθικλμνξπρστυφχψω"
}
_ESCAPES = str.maketrans(
    {
        **{mark: f"\\{mark}" for mark in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "`": r"\textasciigrave{}",
        "−": "$-$",
        "×": r"$\times$",
        "≤": r"$\leq$",
        "≥": r"$\geq$",
        "∞": r"$\infty$",
        "Δ": r"$\Delta$",
        INDENT: r"\quad ",
        **_GREEK,
    }
)
#: Lets a document that lacks booktabs take the table too.
PLAIN_RULES = "".join(
    rf"\providecommand{{\{rule}rule}}{{\hline}}" for rule in ("top", "mid", "bottom")
)


def of(sheet: Sheet, name: str, preamble: str = "") -> str:
    """`name` goes into the label, as in tab:name."""
    label = "-".join(re.findall("[A-Za-z0-9]+", name)) or "lotta"
    floats = []
    size, pages = fitted(sheet, _ROOMS)
    for place, page in enumerate(pages):
        gap = min((_ROOMS[size] - page.widths.sum()) / (page.widths.size - 1), GAP + _AIR)
        caption = rf"\caption{{{_text(sheet.caption)}{' (continued)' * bool(place)}}}"
        lines = [
            r"\begin{table}[htbp]",
            preamble,
            r"\centering",
            r"\addtocounter{table}{-1}" * bool(place),
            caption,
            rf"\label{{tab:{label}}}" * (not place),
            rf"\smallskip\{size}\setlength{{\tabcolsep}}{{{max(gap, GAP) / 2:.2f}em}}",
            rf"\sbox0{{{_tabular(page)}}}\usebox0",  # so that the note is as wide as the table
            *_note(page.sheet.note),
            r"\end{table}",
        ]
        floats.append("\n".join(filter(None, lines)))
    return "\n".join(floats) + "\n"


def _tabular(page: Page) -> str:
    headings, *rows = (
        [
            _cell(text, space, is_stub=not column, is_heading=not row)
            for column, (text, space) in enumerate(zip(line, page.widths, strict=True))
        ]
        for row, line in enumerate(page.sheet.lines)
    )
    styler = pd.DataFrame(rows, columns=headings).style.hide(axis="index")
    columns = f"@{{}}l{'c' * len(page.sheet.headings)}@{{}}"
    return styler.to_latex(hrules=True, column_format=columns).strip()


def _cell(text: str, space: float, *, is_stub: bool, is_heading: bool) -> str:
    escaped = _text(with_minus(text))
    # At the start of a line, these would be read as part of the break or the rule before it.
    escaped = "{}" * (is_stub and text.startswith(("[", "*", "("))) + escaped
    if width(text) <= space + 1e-9:
        return escaped
    if is_numeric(text):
        escaped = _text(unbroken(text)).replace("\u00a0", "~")
    elif max(map(width, text.split(" "))) > space + 1e-9:  # a column's name, which has no spaces
        escaped = re.sub(r"\\_|\.|[a-z](?=[A-Z])", r"\g<0>\\allowbreak{}", escaped)
    aligned = r"\raggedright\hangindent1em" if is_stub else r"\centering"
    box = rf"\parbox[{'b' if is_heading else 't'}]{{{space:.1f}em}}"
    return rf"{box}{{{aligned}\strut {escaped}\strut}}"


def _note(note: str) -> list[str]:
    box = r"\par\smallskip\begin{minipage}{\wd0}\footnotesize\raggedright"
    return [box, _text(with_minus(note)), r"\end{minipage}"] if note else []


def _text(words: str) -> str:
    return legible(words).translate(_ESCAPES)
