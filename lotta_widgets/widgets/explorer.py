"""The explorer: every control and panel, joined to one live fit."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import IPython.display
import ipywidgets

from lotta_widgets.common.printing import printable_code
from lotta_widgets.common.words import listing
from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError
from lotta_widgets.model.settings import Settings
from lotta_widgets.outputs import code, destination, display
from lotta_widgets.widgets import hosts
from lotta_widgets.widgets.controls.curves import CurvesPicker, DonutSlider
from lotta_widgets.widgets.controls.eta import EtaSlider
from lotta_widgets.widgets.controls.group import GroupChooser
from lotta_widgets.widgets.controls.spans import CutoffSlider, TrimSlider
from lotta_widgets.widgets.controls.undo import UndoButton
from lotta_widgets.widgets.readouts.code_box import CodeBox
from lotta_widgets.widgets.readouts.header import Estimates
from lotta_widgets.widgets.readouts.status import StatusLine
from lotta_widgets.widgets.snapshot import Snapshot, Subject
from lotta_widgets.widgets.start.screen import StartScreen
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.tabs import layouts
from lotta_widgets.widgets.tabs.data import DataTab
from lotta_widgets.widgets.tabs.groups import Grouping, GroupsTab
from lotta_widgets.widgets.tabs.report import ReportTab
from lotta_widgets.widgets.view import (
    PINS,
    RESULT,
    VARIED,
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
from lotta_widgets.workflows.fits import Fits
from lotta_widgets.workflows.groups import GroupFits
from lotta_widgets.workflows.loading import load

_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_WITHOUT_KERNEL = "The LoTTA explorer. Run this cell to move its sliders."
_ONE_GROUP = "# This group alone. The button Script on the tab Groups gives the code for all.\n"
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
    read-only `fit` and `state`, and `wait`, `pin`, `undo`, `sweep`, `sensitivity` and `close`.
    A notebook that shows it keeps its last finished result when saved.

    Args:
        study: A `Study`, or a `Fit` or `GroupFits` to show without sampling. Given a table, the
            path of a file or nothing, the explorer asks for what is missing.
        **settings: As for `fit`: `cutoff`, `eta`, `trim`, `curves`, `donut`, `seed` and the others.

    Examples:
        >>> explorer = lw.Explorer(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> explorer  # as a cell's last line, this shows it
        Explorer(state=...)
        >>> explorer.eta = 0.1  # the slider moves, and the fit follows
        >>> explorer.wait().modal_cutoff
        355.0
        >>> explorer.close()
    """

    def __init__(self, study: Any = None, **settings: Any) -> None:
        self._start_idle()
        self._start: StartScreen | None = None
        self._pages: dict[str, Any] = {}
        self._tabs, self._tab = _TABS, "Overview"
        self._snapshot, self._archive = Snapshot(self._subject), None
        Settings.from_keywords(**settings)
        if isinstance(study, str | os.PathLike) and os.fspath(study).lower().endswith(".lotta"):
            self._archive, study = os.fspath(study), load(study)
        ipywidgets.VBox.__init__(self, _dom_classes=["lotta", "lotta-explorer"])
        self._chooser, self._view = ipywidgets.VBox(), ipywidgets.VBox()
        self._main = ipywidgets.VBox([self._chooser, self._view])
        try:
            if isinstance(study, Study | Fit | Fits):
                self._open(study, settings)
            else:
                self._assign(Settings(**settings).keywords())
                self._start = StartScreen(
                    study, self._open_chosen, partial(self._switch, choosing=False)
                )
                reveal_if(self._main, False)
        except BaseException:
            close_parts(self._main)
            self._main.close()
            self.close()
            raise
        hiding = ipywidgets.HTML(self._snapshot.style, layout={"display": "none"})
        self.children = [stylesheet(), hiding, *filter(None, [self._start]), self._main]
        self.observe(lambda _: self._snapshot.follow(), [RESULT, PINS, VARIED])

    def wait(self, timeout: float | None = None) -> Fit:
        fit = super().wait(timeout)
        if self._snapshot.is_shown and hosts.is_unattended():  # the kernel may end at any moment
            self._snapshot.catch_up()
        return fit

    def code(self) -> str:
        """Python that rebuilds this explorer, with its settings, pins and sweeps.

        Examples:
            >>> explorer = lw.Explorer(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
            >>> print(explorer.code().splitlines()[-2])
            explorer = lw.Explorer(study, cutoff=(300, 399), eta=0.2, seed=1)
        """
        if self.study is None:
            raise LottaError("There is nothing to rebuild yet. Choose a study first.")
        with self._changed:
            pins, varied = (pin.settings for pin in self.pins), self._varied.values()
            archive = None if "Groups" in self._tabs else self._archive
            script = code.explorer_script(
                self.study, self.settings, pins, varied, self._used, archive
            )
            if "Groups" in self._tabs and self.study.group is None:
                script = _ONE_GROUP + script
        return printable_code(script)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write the present fit's report, as `Fit.report` does, with the pins and sweeps.

        Examples:
            >>> explorer = lw.Explorer(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
            >>> _ = explorer.sweep("model")
            >>> explorer.report("report.html")
        """
        fit = self.wait()
        with destination.writing(path, fit.study) as file:
            file.write(fit._report({}, self._comparisons(fit)).encode())

    def close(self) -> None:
        """End the background threads, and remove the explorer from the page."""
        self._stop(wait=not sys.is_finalizing())
        self._snapshot.close()
        if self.comm is not None:
            close_parts(self)
            ipywidgets.VBox.close(self)

    def __repr__(self) -> str:
        return f"Explorer(state={self.state!r})"

    def _ipython_display_(self) -> None:
        view = {"version_major": 2, "version_minor": 0, "model_id": self.model_id}
        IPython.display.display({"text/plain": _WITHOUT_KERNEL, _WIDGET_VIEW: view}, raw=True)
        if hosts.keeps_outputs():
            self._snapshot.show()
        if hosts.is_unattended():
            with suppress(LottaError):  # the screen says what is wrong, or asks for a study
                self.wait()

    def _subject(self) -> Subject | None:
        with self._changed:
            if self.state != "done":
                return None
            return Subject(self.fit, self._comparisons(self.fit), self.code())

    def _open_chosen(self, chosen: Study | Path, settings: dict[str, Any]) -> None:
        """The settings given in code serve the first study that the user chooses."""
        source = load(chosen) if isinstance(chosen, Path) else chosen
        given = self.settings.keywords() if self.study is None and isinstance(source, Study) else {}
        self._open(source, settings | {name: v for name, v in given.items() if v is not None})
        self._switch(choosing=False)

    def _switch(self, *, choosing: bool) -> None:
        if choosing and self._start:
            self._start.edit(self.study)
        display_if(self._start, choosing)
        reveal_if(self._main, not choosing)

    def _open(self, source: Study | Fit | Fits, settings: dict[str, Any]) -> None:
        whole = source if isinstance(source, Study) else source.study
        if isinstance(source, Fits) and not isinstance(source, GroupFits):
            raise LottaError(f"The explorer opens one fit. Choose among {listing(source, 'or')}.")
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
                self._begin(fits[label], fits._collection.asked[label].keywords())
            else:
                study = grouping.study if label is None else grouping.study.subgroup(label)
                self._begin(study, self.settings.keywords())
            self._lay_out(self._tab)

    def _lay_out(self, tab: str) -> None:
        self._pages = {}
        tabs = ipywidgets.ToggleButtons(options=list(self._tabs), value=tab).add_class("lotta-tabs")
        tabs.observe(lambda change: self._turn_to(change.new), "value")
        tabs.layout.flex = "1 1 auto"
        choose = partial(self._switch, choosing=True)
        back = self._start and button("Change data", choose)
        code_box = ipywidgets.VBox()
        coding = ipywidgets.ToggleButton(description="Code", layout={"width": "auto"})
        coding.observe(
            lambda change: replace_children(
                code_box, [CodeBox(self, self.code)] if change.new else []
            ),
            "value",
        )
        self._page_box = ipywidgets.VBox()
        self._turn_to(tab)
        sliders = CutoffSlider(self), EtaSlider(self), TrimSlider(self), DonutSlider(self)
        if self._start:
            notes = self._start.remedies(self.study, choose)
        else:
            notes = [text(display.html_notes(self.study))] if self.study.notes else []
        header = (
            Estimates(self),
            StatusLine(self),
            *notes,
            row(*sliders, classes="lotta-sliders"),
            row(tabs, CurvesPicker(self), UndoButton(self), coding, back, classes="lotta-bar"),
            code_box,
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
