"""Choose which of a study's groups the explorer shows."""

from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets

from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError
from lotta_widgets.outputs import display
from lotta_widgets.widgets import hosts
from lotta_widgets.widgets.view import text

_POOLED = (
    "This fits everyone as if the groups shared one cutoff. The tab Groups gives each its own."
)


class GroupChooser(ipywidgets.Box):  # type: ignore[misc]
    """Calls `choose` with a label, or None for all rows. A refusal takes the choice back."""

    def __init__(self, study: Study, shown: Any, choose: Callable[[Any], None]) -> None:
        self._labels, self._choose = [None, *study.groups], choose
        self._shown = self._labels.index(shown)
        names = ["all, pooled", *map(str, study.groups)]
        self._list = ipywidgets.Dropdown(
            options=list(zip(names, range(len(names)), strict=True)),
            value=self._shown,
            description="Group",
            **hosts.tooltip(f"The {study.group} that the estimates and panels are of"),
        )
        self._note = text(_POOLED * (shown is None), "lotta-muted lotta-grow")
        self._list.observe(self._on_choice, "value")
        super().__init__([self._list, self._note], _dom_classes=["lotta-row"])

    def _on_choice(self, change: Any) -> None:
        if change.new == self._shown:
            return
        try:
            self._choose(self._labels[change.new])
        except LottaError as refusal:
            self._list.value = self._shown
            self._note.value = (
                f'<span role="alert">{display.html_mark("fail")} {escape(str(refusal))}</span>'
            )
        else:
            self._shown, self._note.value = change.new, _POOLED * (change.new == 0)
