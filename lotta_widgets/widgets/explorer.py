"""The explorer: a start screen, an analysis on screen, and the file that keeps it."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import ipywidgets

from lotta_widgets.common.options import changed
from lotta_widgets.common.printing import printable_code
from lotta_widgets.data import Study
from lotta_widgets.model.settings import Settings
from lotta_widgets.outputs import code, destination
from lotta_widgets.outputs.archive import container
from lotta_widgets.results.analysis import Analysis
from lotta_widgets.widgets.screen import AnalysisScreen
from lotta_widgets.widgets.start.screen import StartScreen
from lotta_widgets.widgets.state import resuming
from lotta_widgets.widgets.state.autosave import Autosave
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.state.showing import Showing
from lotta_widgets.widgets.state.traits import Choice, Shown
from lotta_widgets.widgets.view import (
    ANALYSIS,
    RESULT,
    close_parts,
    display_if,
    reveal_if,
    stylesheet,
)
from lotta_widgets.workflows import analyses
from lotta_widgets.workflows.analyses import Opened
from lotta_widgets.workflows.cutoffs import Cutoffs
from lotta_widgets.workflows.fit import Fit, Fits
from lotta_widgets.workflows.groups import GroupFits
from lotta_widgets.workflows.shelf import Shelf


class Explorer(LiveFit, ipywidgets.VBox):  # type: ignore[misc]
    """Drag the cutoff interval, η and the trim, and watch the posterior follow.

    It has all the traits and methods of `widgets.LiveFit`: settings that you can assign, the
    read-only `fit` and `state`, and `wait`, `pin`, `undo`, `redo`, `sweep`, `sensitivity` and
    `close`. A notebook that shows it keeps its last finished result when saved.

    Args:
        study: A `Study`; or a `Fit`, `GroupFits`, `Cutoffs` or `.lotta` file to show as it is.
            Given a table, the path of a data file or nothing, the explorer asks for the rest.
        autosave: A `.lotta` file. It is opened if it is there, and each finished change is written
            to it. Of the other arguments, only those that were edited since then take effect.
        **settings: As for `fit`: `cutoff`, `eta`, `trim`, `curves`, `donut`, `seed` and the others.
            In a study with groups, `cutoff` and `trim` may map each group to its own.

    Attributes:
        fits: In a study with groups, their finished `GroupFits`, with the pooled effect.
        group: The one whose `study`, `fit`, `cutoff`, `trim` and `pins` these are. You can assign
            it. With None all groups show, and `fit` is that of all rows as one. If groups have
            settings of their own there is no such fit, and `wait` returns `fits`.
        by_group: Assign False to ignore the groups, and show the fit of all rows as one.
        register: Whether the groups are searched together and stacked, as by `find_cutoffs` and
            `fit`. A study with 20 groups or more opens so, on their map. You can assign it;
            False, or `by_group = True`, fits each group by itself.
        cutoffs: In a register, the finished `Cutoffs`, even if there is no effect to estimate.
        by: The column whose subgroups the tab More questions shows, or a pair of it and its
            `bins`, as `Fit.by` takes them. You can assign it, or None.

    Examples:
        >>> explorer = lw.Explorer(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
        >>> explorer  # as a cell's last line, this shows it
        Explorer(state=...)
        >>> explorer.eta = 0.1  # the slider moves, and the fit follows
        >>> explorer.wait().modal_cutoff
        355.0
        >>> explorer.close()
    """

    fits = Shown[GroupFits | None](lambda now: now.pooling.fits)
    group = Choice[Any](None)
    by_group = Choice[bool](False)
    register = Choice[bool](False)
    cutoffs = Shown[Cutoffs | None](lambda now: now.cutoffs)
    by = Choice[Any](None)

    def __init__(
        self, study: Any = None, *, autosave: str | os.PathLike[str] | None = None, **settings: Any
    ) -> None:
        self._start_idle()
        self._start: StartScreen | None = None
        self._autosave: Autosave | None = None
        Settings.check_names(settings)
        self._given = resuming.as_text(study, settings)
        ipywidgets.VBox.__init__(self, _dom_classes=["lotta", "lotta-explorer"])
        self._screen = AnalysisScreen(self)
        self.children = [stylesheet(), self._screen]
        try:
            self._begin(study, settings, autosave)
        except BaseException:
            self.close()
            raise

    def wait(self, timeout: float | None = None) -> Fit:
        try:
            return super().wait(timeout)
        finally:
            if self._autosave is not None:
                self._autosave.flush()

    def code(self) -> str:
        """Python that rebuilds this explorer, with its settings, groups, pins and sweeps.

        Examples:
            >>> explorer = lw.Explorer(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
            >>> print(explorer.code().splitlines()[-2])
            explorer = lw.Explorer(study, cutoff=(300, 399), eta=0.2, seed=1)
        """
        with self._changed:
            return printable_code(code.explorer_script(self._analysis, self._used))

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write the report of what is on show, as `Fit.report` does, with the pins and sweeps.

        Examples:
            >>> explorer = lw.Explorer(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
            >>> _ = explorer.sweep("model")
            >>> explorer.report("report.html")
        """
        with self._changed:
            self._settle(None)
            if (found := self._finished()) is None:
                raise self._why_unfinished()
            beside, split = self._store.shelf.beside_each(self._analysis), self._analysis.split
        shown = found.fit or found.groups
        assert shown is not None
        with destination.writing(path, shown.study) as file:
            if isinstance(shown, Fit):
                file.write(shown._report(Path(path).suffix, {}, found.varied, split))
            else:
                file.write(shown._report(Path(path).suffix, {}, beside))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole analysis, once it has finished, with each group's pins and sweeps.

        `Explorer(path)` brings it back, and `load(path)` gives its fit, or its `GroupFits`.

        Examples:
            >>> explorer = lw.Explorer(lw.datasets.clinic(), cutoff=(300, 399), seed=1)
            >>> explorer.pin(explorer.wait())
            >>> explorer.eta = 0.1
            >>> explorer.save("analysis.lotta")
            >>> again = lw.Explorer("analysis.lotta")
            >>> again.eta, again.pins[0].settings.eta
            (0.1, 0.2)
        """
        with self._changed:
            self._settle(None)
            if (saved := self._store.findings()) is None:
                raise self._why_unfinished()
        content = container.content(saved._replace(given=self._given))
        with destination.writing(path, saved.analysis.study, saved_fit=True) as file:
            file.write(content)
        if self._autosave is not None:
            self._autosave.recognise(path, content)

    def close(self) -> None:
        """End the background threads, and remove the explorer from the page."""
        self._store.close(wait=not sys.is_finalizing())
        if self._autosave is not None and not sys.is_finalizing():
            self._autosave.close()
        if self.comm is not None:
            close_parts(self)
            ipywidgets.VBox.close(self)

    def __repr__(self) -> str:
        return f"Explorer(state={self.state!r})"

    def _begin(
        self, source: Any, settings: Mapping[str, Any], path: str | os.PathLike[str] | None
    ) -> None:
        autosave = None
        if path is not None:
            autosave = Autosave(path, self._store, self._given, self._screen.tell_of_file)
        is_path = isinstance(source, str | os.PathLike)
        is_saved = is_path and os.fspath(source).lower().endswith(".lotta")
        resumes = autosave is not None and autosave.has_file
        if not isinstance(source, Study | Fit | Fits | Cutoffs):
            first = None if is_saved or (is_path and resumes) else source
            self._start = StartScreen(first, self._open_chosen, self._show_analysis)
            self.children = [*self.children[:-1], self._start, self._screen]
            self._screen.offer_other_data(self._start, self._change_data)
        if path is not None and autosave is not None and resumes:
            resumed = resuming.resume(path, source, settings)
            autosave.written = resumed.saved.analysis
            self._store.open(resumed.saved)
            self._store.open(resumed.present)
            self._screen.tell_of_data(resumed.alert)
        elif is_saved:
            self._store.open(analyses.of_file(source, settings))
        elif isinstance(source, Study):
            self._store.open(analyses.of_study(source, settings))
        elif isinstance(source, Fit | Fits | Cutoffs):
            self._store.open(analyses.of_saved(source, settings))
        else:
            self._keep_for_later(dict(settings))
        self._switch(choosing=self.study is None)
        if resumes and resumed.other_source and self._start is not None:
            self._change_data()
            self._start.choose(Path(source))
        if autosave is not None:
            self._keep_saving(autosave)

    def _keep_saving(self, autosave: Autosave) -> None:
        with self._changed:
            self._autosave = autosave
            self._screen.tell_of_file(autosave.path, "")
            self.observe(lambda _: autosave.follow(), [RESULT, ANALYSIS])
            autosave.follow()

    def _open_chosen(self, chosen: Study | Path, settings: dict[str, Any]) -> None:
        """Another reading of the same table keeps what still applies. Other data start clean."""
        old = self._store.showing.analysis
        if isinstance(chosen, Path):
            self._store.open(analyses.of_file(chosen, {}))
        elif old is None:
            self._store.open(analyses.of_study(chosen, settings | changed(self._first_settings)))
        elif settings or not analyses.is_same_source(chosen, old.study):
            self._store.open(analyses.of_study(chosen, settings))
        elif not analyses.is_same_reading(chosen, old.study):
            self._store.open(Opened(new := analyses.carried_over(old, chosen), Shelf(chosen)))
            self._notice = analyses.lost(old, new)
        self._show_analysis()

    def _change_data(self) -> None:
        assert self._start is not None
        self._start.edit(self._analysis.study)
        self._switch(choosing=True)

    def _show_analysis(self) -> None:
        self._switch(choosing=False)

    def _switch(self, *, choosing: bool) -> None:
        if self._start is not None:
            display_if(self._start, choosing)
        reveal_if(self._screen, not choosing)

    def _turn_to(self, tab: str) -> None:
        self._screen.tabs.value = tab

    def _choice(self, name: str, analysis: Analysis | None) -> Any:
        if name == "group":
            return analysis and analysis.group
        if name in ("by_group", "register"):
            return analysis is not None and getattr(analysis, name)
        if name == "by":
            split = analysis and analysis.split
            return split and (split.column if split.bins is None else tuple(split))
        return super()._choice(name, analysis)

    def _choose(self, name: str, value: Any) -> None:
        if name == "by":
            self._split_by(value)
        elif name == "register":
            with self._changed:
                if bool(value) != (now := self._analysis).register:
                    self._store.commit(now.as_register() if value else now.showing(None))
        elif name in ("group", "by_group"):
            with self._changed:
                group, by_group = (value, True) if name == "group" else (None, bool(value))
                if value != getattr(self, name) or (self.register and name == "by_group"):
                    self._store.commit(self._analysis.showing(group, by_group=by_group))
        else:
            super()._choose(name, value)

    def _follow_analysis(self, before: Showing) -> None:
        if self.comm is not None:
            self._screen.follow(before)
