"""The one home of the present analysis. A thread keeps its results coming."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from threading import Condition, Event

from lotta_widgets.data import Study
from lotta_widgets.errors import LottaError
from lotta_widgets.results.analysis import Analysis, Findings
from lotta_widgets.widgets.state.history import History
from lotta_widgets.widgets.state.showing import Showing
from lotta_widgets.widgets.state.worker import Worker, in_words
from lotta_widgets.workflows.analyses import Opened
from lotta_widgets.workflows.fit import Fit
from lotta_widgets.workflows.shelf import Preview, Shelf

# Further back than this, Undo fits again.
_STEPS_WITH_RESULTS = 20
_MOST_PAINT_SECONDS = 0.15


class Store:
    """Every change goes through `commit`, and every result through the analysis' own shelf.

    Args:
        announce: Called under the lock, on either thread, with what was on show and what now is.
        paint: Called likewise once a sketch's posteriors have had time to be drawn.
    """

    def __init__(
        self, announce: Callable[[Showing, Showing], None], paint: Callable[[], None]
    ) -> None:
        self.lock, self.worker, self.history = Condition(), Worker("fit"), History()
        self.showing, self.closed = Showing(), False
        self._announce, self._paint = announce, paint
        self._shelves: dict[Study, Shelf] = {}
        self._preview: Preview = None
        self._failure = ""

    @property
    def analysis(self) -> Analysis:
        if self.showing.analysis is None:
            raise LottaError("There is no analysis yet. Choose a study first.")
        return self.showing.analysis

    @property
    def shelf(self) -> Shelf:
        return self._shelves[self.analysis.study]

    def open(self, opened: Opened) -> None:
        """Go on to an analysis that comes with its results."""
        with self.lock:
            self._shelves.setdefault(opened.analysis.study, opened.shelf)
            self.commit(opened.analysis)

    def commit(self, new: Analysis, moved: Iterable[str] = ()) -> None:
        """Take a step. `moved` names the settings that were changed, if that was all."""
        with self.lock:
            if new == (old := self.showing.analysis):
                return
            self._shelves[new.study].study(new.group)  # a group without rows is refused
            if old is not None:
                self.history.note(old, new, frozenset(moved), running=not self.showing.settled)
            self._go_to(new)

    def undo(self) -> None:
        with self.lock:
            self._go_to(self.history.back(self.analysis))

    def redo(self) -> None:
        with self.lock:
            self._go_to(self.history.forward(self.analysis))

    def settle(self, timeout: float | None) -> bool:
        """Wait until nothing more is on its way, and say whether that came in time."""
        with self.lock:
            return self.lock.wait_for(lambda: self.closed or self.showing.settled, timeout)

    def findings(self) -> Findings | None:
        """The analysis with all of its results, if it has them."""
        with self.lock:
            if self.showing.analysis is None or self.shelf.lacks(self.analysis):
                return None
            return self.shelf.findings(self.analysis)

    def compare(self) -> None:
        """As `Fit.checks` would, for a fit that was opened or pinned without its second fit."""
        with self.lock:
            single = self.showing.single
            awaits = single.state == "done" and single.result and single.result.awaits_second_fit
            if awaits and self.worker.is_idle:
                self.worker.submit(partial(self._work, self.analysis, self.shelf))

    def close(self, *, wait: bool) -> None:
        with self.lock:
            self.closed = True
            self.lock.notify_all()
        self.worker.close(wait=wait)

    def _go_to(self, new: Analysis) -> None:
        old, shelf = self.showing.analysis, self._shelves[new.study]
        new = shelf.without_refusals(new)
        # A pin, a sweep or a split that comes or goes need not restart the sampler.
        goes_on = (
            old is not None
            and replace(old, pins=new.pins, sweeps=new.sweeps, split=new.split) == new
            and all(one in shelf.fits or one in old.fits for one in new.fits)
            and all(one in shelf.sweeps or one in old.sweeps for one in new.sweeps)
            and not self.worker.is_idle
        )
        if not goes_on:
            self.worker.cancel()
            self._preview, self._failure = None, ""
        try:
            self._show(new)
        finally:  # even if an observer has raised, or has moved on
            if not goes_on and self.showing.analysis is new and not self.showing.settled:
                self.worker.submit(partial(self._work, new, shelf))

    def _show(self, analysis: Analysis) -> None:
        before, shelf = self.showing, self._shelves[analysis.study]
        self.showing = before.then(analysis, shelf, self._preview, self._failure)
        try:
            self._announce(before, self.showing)
        finally:
            self.lock.notify_all()

    def _work(self, analysis: Analysis, shelf: Shelf, cancel: Event) -> None:
        try:
            start = time.monotonic()
            for preview in shelf.fill(analysis, cancel):
                self._arrive(preview, cancel)
                if isinstance(preview, Fit) and preview.status == "sketch":
                    self._let_paint(time.monotonic() - start, cancel)
            self._arrive(None, cancel)  # a job that was cancelled too late may have filed the last
            if not cancel.is_set():
                for _ in shelf.compare(analysis, cancel):
                    self._arrive(None, cancel)
            self._tidy(cancel)
        except BaseException as error:  # nobody could catch it on this thread
            with self.lock:
                if not cancel.is_set():
                    self._failure = in_words(error)
                    self._show(self.analysis)

    def _arrive(self, preview: Preview, cancel: Event) -> None:
        with self.lock:
            if not cancel.is_set():
                self._preview = preview
                self._show(self.shelf.without_refusals(self.analysis))

    def _let_paint(self, sketching: float, cancel: Event) -> None:
        """The browser shares the cores, so it gets a pause for the posteriors, then the curves."""
        pause = min(sketching, _MOST_PAINT_SECONDS)
        if not cancel.wait(pause):
            with self.lock:
                self._paint()
            cancel.wait(pause / 2)

    def _tidy(self, cancel: Event) -> None:
        with self.lock:
            if cancel.is_set():
                return
            history = self.history
            studies = {one.study for one in (self.analysis, *history.past, *history.future)}
            near = [self.analysis, *history.nearest(_STEPS_WITH_RESULTS)]
            self._shelves = {study: self._shelves[study] for study in studies}
            for study, shelf in self._shelves.items():
                shelf.keep_only([one for one in near if one.study is study])
