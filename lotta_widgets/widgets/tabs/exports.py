"""The table and the figure for a manuscript, with the options of a dialog that saves them."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import PurePath
from typing import Any

import ipywidgets

from lotta_widgets.data import Study
from lotta_widgets.outputs import exports
from lotta_widgets.outputs.tables import columns, estimates, formats, sample
from lotta_widgets.outputs.tables.sheet import Sheet
from lotta_widgets.results.panels import PANELS, available
from lotta_widgets.results.panels.data import BINNED
from lotta_widgets.widgets.job import JobView
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import PINS, display_if, row, text

_FORMATS = {"Word": "docx", "LaTeX": "tex", "HTML": "html", "Markdown": "md", "CSV": "csv"}
_TABLES = {"Estimates, with the pins": "estimates", "Who is in the study": "table-1"}
_OVERVIEW, _AUTO = "overview", "auto"


class Exports(JobView):
    """Its options shape one file, and are no part of the analysis."""

    _follows = (*JobView._follows, PINS)

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        self._table = _choice("Table", list(_TABLES.items()))
        self._digits = _choice("Decimals", [_AUTO, *range(7)])
        self._panel = _choice("Figure", [("Overview", _OVERVIEW)])
        self._bins = _choice("Bins a side", [_AUTO, 5, 8, 10, 15, 20, 30, 50])
        self._adjusted = ipywidgets.Checkbox(
            description="adjusted", indent=False, layout={"width": "auto"}
        )
        self._preview, self._pins = text(classes="lotta-scroll"), live.pins
        for choice in self._table, self._digits:
            choice.observe(lambda _: self._clear(), "value")
        self._panel.observe(lambda _: self._offer_options(), "value")
        tables = (
            self._starter(label, partial(self._save_table, kind), f"The table, as .{kind}")
            for label, kind in _FORMATS.items()
        )
        images = (
            self._starter(kind.upper(), partial(self._save_figure, kind), f"The figure, as .{kind}")
            for kind in exports.IMAGES
        )
        self._show(
            row(
                self._table,
                self._digits,
                self._starter("Show the table", self._show_table),
                *tables,
            ),
            row(self._panel, self._bins, self._adjusted, *images, self._cancel, self._progress),
            self._preview,
        )

    def _refresh(self) -> None:
        super()._refresh()
        if self._pins != self.live.pins:
            self._pins = self.live.pins
            self._clear()
        if fit := self.live._finished_fit:
            titles = (
                (PANELS[n].labels(fit.study, fit.settings)[0], n) for n in available(fit._result)
            )
            if (offer := (("Overview", _OVERVIEW), *titles)) != tuple(self._panel.options):
                self._panel.options, self._panel.value = offer, _OVERVIEW
        self._offer_options()

    def _offer_options(self) -> None:
        display_if(self._bins, self._has_bins)
        display_if(self._adjusted, self._can_adjust)

    @property
    def _has_bins(self) -> bool:
        return self._panel.value in (_OVERVIEW, "score", *BINNED)

    @property
    def _can_adjust(self) -> bool:
        return bool(self._study.adjust) and self._panel.value in (_OVERVIEW, "outcome")

    def _clear(self) -> None:
        self._preview.value = ""

    def _sheet(self) -> Callable[[], Sheet]:
        """Made on the worker's thread, of what is on show now."""
        result, decimals = self._finished_fit()._extended, _given(self._digits)
        if self._table.value == "table-1":
            return partial(sample.characteristics, result, decimals)
        pins = [pin._extended for pin in self.live.pins]
        return lambda: estimates.sheet(columns.of_variants(result, pins), decimals)

    def _show_table(self) -> None:
        sheet, show = self._sheet(), partial(setattr, self._preview, "value")
        self._run("Making the table…", lambda _: [formats.html(sheet())], show)

    def _save_table(self, kind: str) -> None:
        sheet, stem = (
            self._sheet(),
            stem_of(f"lotta-{self._table.value}", self._finished_fit().study),
        )
        self._offer(f"{stem}.{kind}", lambda: formats.content(sheet(), kind, stem))

    def _save_figure(self, kind: str) -> None:
        fit = self._finished_fit()
        name = f"{stem_of('lotta-figure', fit.study)}.{kind}"
        options = {
            "bins": _given(self._bins) if self._has_bins else None,
            "adjusted": self._adjusted.value and self._can_adjust,
        }
        content = partial(
            exports.content, fit._extended, PurePath(name), self._panel.value, **options
        )
        self._offer(name, content)


def stem_of(stem: str, study: Study) -> str:
    """With the study's group, if it is one."""
    words = (
        word for _, label in study.record.conditions for word in re.findall(r"\w+", str(label))
    )
    return "-".join([stem, *words])


def _choice(label: str, options: list[Any]) -> Any:
    style, layout = {"description_width": "initial"}, {"width": "auto"}
    return ipywidgets.Dropdown(description=label, options=options, style=style, layout=layout)


def _given(choice: Any) -> int | None:
    return None if choice.value == _AUTO else int(choice.value)
