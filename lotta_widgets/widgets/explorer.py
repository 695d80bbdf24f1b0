"""The explorer: every control and panel, joined to one live fit."""

import os
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets

from lotta_widgets.data import Study
from lotta_widgets.model.settings import Settings
from lotta_widgets.outputs import display
from lotta_widgets.widgets.controls.curves import CurvesPicker, DonutSlider
from lotta_widgets.widgets.controls.eta import EtaSlider
from lotta_widgets.widgets.controls.group import GroupChooser
from lotta_widgets.widgets.controls.spans import CutoffSlider, TrimSlider
from lotta_widgets.widgets.live import LiveFit
from lotta_widgets.widgets.start import StartScreen
from lotta_widgets.widgets.status import Estimates, StatusLine
from lotta_widgets.widgets.tabs import layouts
from lotta_widgets.widgets.tabs.data import DataTab
from lotta_widgets.widgets.tabs.groups import Grouping, GroupsTab
from lotta_widgets.widgets.tabs.report import ReportTab
from lotta_widgets.widgets.view import (
    button,
    close_parts,
    display_if,
    replace_children,
    reveal_if,
    row,
    stylesheet,
    text,
    views,
)
from lotta_widgets.workflows.fit import Fit
from lotta_widgets.workflows.groups import GroupFits
from lotta_widgets.workflows.loading import load

_TABS: dict[str, Callable[[LiveFit], Any]] = {
    "Overview": layouts.overview,
    "1 Data": DataTab,
    "2 Cutoff": layouts.cutoff,
    "3 Sensitivity": layouts.sensitivity,
    "4 Report": ReportTab,
}


class Explorer(LiveFit, ipywidgets.VBox):  # type: ignore[misc]
    """Drag the cutoff interval, η and the trim, and watch the posterior follow.

    It has all the traits and methods of `widgets.LiveFit`: settings that you can assign, the
    read-only `fit` and `state`, and `wait`, `pin` and `close`.

    Args:
        study: A `Study`, or a `Fit` or `GroupFits` to show without sampling. Given a table, the
            path of a file or nothing, the explorer asks for what is missing.
        **settings: As for `fit`: `cutoff`, `eta`, `trim`, `curves`, `donut`, `seed` and the others.
    """

    def __init__(self, study: Any = None, **settings: Any) -> None:
        self._start_idle()
        self._start: StartScreen | None = None
        self._pages: dict[str, Any] = {}
        self._tabs, self._tab = _TABS, "Overview"
        Settings.from_keywords(**settings)
        if isinstance(study, str | os.PathLike) and os.fspath(study).lower().endswith(".lotta"):
            study = load(study)
        ipywidgets.VBox.__init__(self, _dom_classes=["lotta", "lotta-explorer"])
        self._chooser, self._view = ipywidgets.VBox(), ipywidgets.VBox()
        self._main = ipywidgets.VBox([self._chooser, self._view])
        try:
            if isinstance(study, Study | Fit | GroupFits):
                self._open(study, settings)
            else:
                self._assign(Settings(**settings).keywords())
                self._start = StartScreen(study, self._open_chosen)
                reveal_if(self._main, False)
        except BaseException:
            close_parts(self._main)
            self._main.close()
            self.close()
            raise
        self.children = [stylesheet(), *filter(None, [self._start]), self._main]

    def close(self) -> None:
        """End the background threads, and remove the explorer from the page."""
        self._stop(wait=not sys.is_finalizing())
        if self.comm is not None:
            close_parts(self)
            ipywidgets.VBox.close(self)

    def __repr__(self) -> str:
        return f"Explorer(state={self.state!r})"

    def _open_chosen(self, source: Study | Fit | GroupFits, settings: dict[str, Any]) -> None:
        """The settings given in code serve the first study that the user chooses."""
        given = self.settings.keywords() if self.study is None and isinstance(source, Study) else {}
        self._open(source, settings | {name: v for name, v in given.items() if v is not None})
        self._switch(choosing=False)

    def _switch(self, *, choosing: bool) -> None:
        display_if(self._start, choosing)
        reveal_if(self._main, not choosing)

    def _open(self, source: Study | Fit | GroupFits, settings: dict[str, Any]) -> None:
        whole = source if isinstance(source, Study) else source.study
        fits = source if isinstance(source, GroupFits) else None
        label = next(iter(fits)) if fits else None
        with self._changed:
            self._begin(source[label] if isinstance(source, GroupFits) else source, settings)
            self._tabs, chooser = _TABS, []
            if whole.group is not None:
                grouping = Grouping(whole, fits)
                self._tabs = {"Groups": partial(GroupsTab, grouping=grouping)} | _TABS
                chooser = [GroupChooser(whole, label, partial(self._choose, grouping))]
            replace_children(self._chooser, chooser)
            self._lay_out(next(iter(self._tabs)))

    def _choose(self, grouping: Grouping, label: Any) -> None:
        """Show one group, or with None all rows pooled. A fit that is at hand is not run again."""
        with self._changed:
            fits = grouping.under(self.settings)
            if fits is not None and label in fits:
                self._begin(fits[label], fits.result.asked[label].keywords())
            else:
                study = grouping.study if label is None else grouping.study.subgroup(label)
                self._begin(study, self.settings.keywords())
            self._lay_out(self._tab)

    def _lay_out(self, tab: str) -> None:
        self._pages = {}
        tabs = ipywidgets.ToggleButtons(options=list(self._tabs), value=tab).add_class("lotta-tabs")
        tabs.observe(lambda change: self._turn_to(change.new), "value")
        tabs.layout.flex = "1 1 auto"
        back = self._start and button("Change data", lambda: self._switch(choosing=True))
        self._page_box = ipywidgets.VBox()
        self._turn_to(tab)
        sliders = row(CutoffSlider(self), EtaSlider(self), TrimSlider(self), DonutSlider(self))
        notes = [text(display.html_notes(self.study))] if self.study.notes else []
        header = (
            Estimates(self),
            StatusLine(self),
            *notes,
            sliders,
            row(tabs, CurvesPicker(self), back),
        )
        replace_children(self._view, [*header, self._page_box])

    def _turn_to(self, name: str) -> None:
        """A tab is built when it is first opened, and rests whenever it is hidden."""
        self._tab = name
        if name not in self._pages:
            self._pages[name] = self._tabs[name](self)
            self._page_box.children = list(self._pages.values())
        for title, page in self._pages.items():
            reveal_if(page, title == name)
            for view in views(page):
                view._set_visible(title == name)
