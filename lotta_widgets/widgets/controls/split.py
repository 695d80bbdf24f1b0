"""The choice of subgroups."""

import ipywidgets

from lotta_widgets.common.words import fold
from lotta_widgets.data import parts
from lotta_widgets.widgets.controls.base import Control
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import ANALYSIS, display_if, row, text

_COUNTS, _USUAL_COUNT = (2, 3, 4, 5), 3
_NO_COLUMNS = "To compare subgroups, name their column among the study's covariates."


class SplitPicker(Control):
    """A column and, if it is an amount, into how many equal groups it is cut."""

    _follows = (ANALYSIS,)

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        self._names = names = parts.splitting_columns(live.study.record.facts)
        self._column = ipywidgets.Dropdown(
            options=[("nothing", None), *((name, name) for name in names)],
            description="Split the effect by",
        )
        self._bins = ipywidgets.Dropdown(description="into", layout={"width": "auto"})
        self._on_input(self._column, self._choose)
        self._on_input(self._bins, lambda bins: live._split_by((self._column.value, bins)))
        self._show(row(self._column, self._bins) if names else text(_NO_COLUMNS, "lotta-hint"))

    def _choose(self, column: str | None) -> None:
        record = self._study.record
        is_amount = column and parts.needs_bins(record.facts, column, record.columns[column])
        self.live._split_by((column, _USUAL_COUNT) if is_amount else column)

    def _refresh(self) -> None:
        column, bins = self.live._analysis.split or (None, None)
        offered = dict.fromkeys([*_COUNTS, bins or _USUAL_COUNT])
        with self._echo():
            self._column.value = column if column in self._names else None
            self._bins.options = [(_in_words(one), one) for one in offered]
            self._bins.value = bins or _USUAL_COUNT
        display_if(self._bins, bins and column in self._names)


def _in_words(bins: int | tuple[float, ...]) -> str:
    if isinstance(bins, int):
        return f"{bins} equal groups"
    return f"groups cut at {', '.join(map(fold, bins))}"
