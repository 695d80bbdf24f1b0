"""An analysis on screen. All of it is drawn from that value, and can be drawn again."""

from collections.abc import Callable
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets

from lotta_widgets.errors import LottaError
from lotta_widgets.outputs import display
from lotta_widgets.widgets import hosts
from lotta_widgets.widgets.controls.curves import CurvesPicker, DonutSlider
from lotta_widgets.widgets.controls.eta import EtaSlider
from lotta_widgets.widgets.controls.group import GroupChooser, GroupPrompt
from lotta_widgets.widgets.controls.horizon import HorizonSlider
from lotta_widgets.widgets.controls.spans import CutoffSlider, TrimSlider
from lotta_widgets.widgets.readouts.code_box import CodeBox
from lotta_widgets.widgets.readouts.header import Estimates
from lotta_widgets.widgets.readouts.status import ChecksTable, StatusLine
from lotta_widgets.widgets.start.screen import StartScreen
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.state.showing import Showing
from lotta_widgets.widgets.tabs import layouts
from lotta_widgets.widgets.tabs.data import DataTab
from lotta_widgets.widgets.tabs.groups import GroupsTab
from lotta_widgets.widgets.tabs.questions import QuestionsTab
from lotta_widgets.widgets.tabs.register import RegisterTab
from lotta_widgets.widgets.tabs.report import ReportTab
from lotta_widgets.widgets.view import (
    button,
    display_if,
    replace_children,
    reveal_if,
    row,
    text,
    views,
)

_TABS: dict[str, Callable[[LiveFit], Any]] = {
    "Groups": GroupsTab,
    "Overview": layouts.overview,
    "1 Data": DataTab,
    "2 Cutoff": layouts.cutoff,
    "3 Sensitivity": layouts.sensitivity,
    "4 Report": ReportTab,
    "More questions": QuestionsTab,
}
_OF_REGISTER: dict[str, Callable[[LiveFit], Any]] = {
    "Register": RegisterTab,
    "1 Data": DataTab,
    "2 Checks": ChecksTable,
    "4 Report": ReportTab,
    "More questions": QuestionsTab,
}
_UNTIL_THE_APP_STOPS = (
    "This browser gets its analysis back after a reload, until the app is stopped. "
    "To keep it, click <b>Saved analysis</b> on tab 4."
)


class AnalysisScreen(ipywidgets.VBox):  # type: ignore[misc]
    """Views are built for one study or group. The chooser and the bar stay, and keep the focus."""

    def __init__(self, live: LiveFit) -> None:
        self._live, self.pages = live, dict[str, Any]()
        self._notes: Callable[[], list[Any]] = self._plain_notes
        self._file, self._data = text(), text()
        self._chooser, self._top, self._curves, self._code, self._page = (
            ipywidgets.VBox() for _ in range(5)
        )
        self.tabs = ipywidgets.ToggleButtons(options=list(_TABS), layout={"flex": "1 1 auto"})
        self.tabs.add_class("lotta-tabs").observe(lambda _: self._turn(), "value")
        self._undo = button("Undo", partial(self._attempt, live.undo), "Take back the last change")
        self._redo = button("Redo", partial(self._attempt, live.redo), "Make that change again")
        self._coding = ipywidgets.ToggleButton(description="Code", layout={"width": "auto"})
        self._coding.observe(lambda _: self._show_code(), "value")
        self._bar = row(
            self.tabs, self._curves, self._undo, self._redo, self._coding, classes="lotta-bar"
        )
        self._saved_to, self._building = text(classes="lotta-hint"), False
        for alert in self._file, self._data, self._saved_to:
            display_if(alert, False)
        above = self._file, self._data, self._chooser, self._top
        super().__init__([*above, self._bar, self._code, self._page, self._saved_to])

    def offer_other_data(self, start: StartScreen, change: Callable[[], None]) -> None:
        self._bar.children += (button("Change data", change),)
        self._notes = lambda: start.remedies(self._live._analysis.study, change)

    def tell_of_file(self, path: Path, trouble: str) -> None:
        saved = f"Each finished change is saved to {escape(path.name)}."
        self._saved_to.value = _UNTIL_THE_APP_STOPS if hosts.is_app() else saved
        display_if(self._saved_to, not trouble)
        _alert(self._file, trouble)

    def tell_of_data(self, trouble: str) -> None:
        """It stands until other data are on show."""
        _alert(self._data, trouble)

    def follow(self, before: Showing) -> None:
        live, old = self._live, before.analysis
        new, history = live._analysis, live._store.history
        self._undo.disabled, self._redo.disabled = not history.past, not history.future
        other_data = old is None or old.study is not new.study
        if other_data:
            self.tell_of_data("")
            replace_children(self._chooser, [GroupChooser(live)] if new.study.group else [])
        for chooser in self._chooser.children:
            chooser.show(new)
        if (
            old is None
            or other_data
            or (old.shown.group, old.by_group) != (new.shown.group, new.by_group)
        ):
            self._build(first_tab=other_data or new.shows_all_groups or new.register)
        elif old.settings.kink != new.settings.kink:  # which has other panels and controls
            self._build(first_tab=False)

    def _build(self, *, first_tab: bool) -> None:
        live, tab = self._live, self.tabs.value
        analysis = live._analysis
        needs: dict[Any, Any] = {GroupsTab: analysis.by_group, QuestionsTab: live.study.outcome}
        offered = tuple(name for name, kind in self._tabs.items() if needs.get(kind, True))
        self._building, self.pages = True, {}
        self.tabs.options = offered
        self.tabs.value = offered[0] if first_tab or tab not in offered else tab
        self._building = False
        replace_children(self._page, [])
        self._turn()  # before the header, so that each update redraws the panels first
        eta = [] if analysis.register else [EtaSlider(live)]
        sliders = [CutoffSlider(live), *eta, TrimSlider(live), DonutSlider(live)]
        sliders += [HorizonSlider(live)] if live.study.event else []
        header = Estimates(live), StatusLine(live), *self._notes()
        replace_children(self._top, [*header, row(*sliders, classes="lotta-sliders")])
        replace_children(self._curves, [] if analysis.register else [CurvesPicker(live)])
        self._show_code()

    @property
    def _tabs(self) -> dict[str, Callable[[LiveFit], Any]]:
        return _OF_REGISTER if self._live._analysis.register else _TABS

    def _turn(self) -> None:
        """A tab is built when it is first opened, and rests whenever it is hidden."""
        if self._building:
            return
        live, name = self._live, self.tabs.value
        with live._changed:
            if name not in self.pages:
                of_one = live._analysis.shows_all_groups and _TABS[name] is not GroupsTab
                self.pages[name] = GroupPrompt(live) if of_one else self._tabs[name](live)
                self._page.children = list(self.pages.values())
            for title, page in self.pages.items():
                reveal_if(page, title == name)
                for view in views(page):
                    view._set_visible(title == name)

    def _show_code(self) -> None:
        replace_children(self._code, [CodeBox(self._live)] if self._coding.value else [])

    def _plain_notes(self) -> list[Any]:
        study = self._live.study
        return [text(display.html_notes(study))] if study.notes else []

    def _attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except LottaError as refusal:  # a second click can arrive before the button is disabled
            self._live._notice = str(refusal)


def _alert(widget: Any, words: str) -> None:
    said = f"{display.html_mark('warn')} {escape(words)}"
    widget.value = f'<p role="alert" class="lotta-notice {display.VERBATIM}">{said}</p>' * bool(
        words
    )
    display_if(widget, words)
