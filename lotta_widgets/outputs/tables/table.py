"""A finished table, as users hold it."""

import os
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from lotta_widgets.common.printing import printable, printable_table
from lotta_widgets.data import Study
from lotta_widgets.outputs import destination
from lotta_widgets.outputs.tables import formats
from lotta_widgets.outputs.tables.sheet import Sheet


class Table:
    """A finished table, from `table` or `describe`. It shows in a notebook, and prints.

    Examples:
        >>> table = lw.table(lw.fit(lw.datasets.scenario("1A"), seed=1))
        >>> isinstance(table, lw.Table)
        True
        >>> table.to_frame().loc["Cutoff", "Estimate"]
        '0'
        >>> table.save("table2.docx")
    """

    def __init__(self, sheet: Sheet, studies: Sequence[Study]) -> None:
        self._sheet, self._studies = sheet, studies

    def to_frame(self) -> pd.DataFrame:
        """The cells as text, rounded as they are printed. `attrs` has the `caption` and `note`."""
        frame = self._sheet.frame()
        frame.attrs = {"caption": self._sheet.caption, "note": self._sheet.note}
        return printable_table(frame)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as `.tex`, `.docx`, `.html`, `.md` or `.csv`.

        LaTeX needs the package booktabs. The label of `table2.tex` is `tab:table2`. In LaTeX and
        Word, columns or rows that the page cannot hold go into a continued table.
        """
        with destination.writing(path, *self._studies) as file:
            file.write(formats.content(self._sheet, Path(path).suffix, Path(path).stem))

    def __repr__(self) -> str:
        return printable(formats.text(self._sheet))

    def _repr_html_(self) -> str:
        return formats.html(self._sheet)
