"""The parts of a shown box that leave something behind, and what each leaves."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import ipywidgets

from lotta_widgets.errors import LottaError
from lotta_widgets.outputs import still
from lotta_widgets.outputs.still import Block
from lotta_widgets.widgets.explorer import Explorer
from lotta_widgets.widgets.keeping import fits
from lotta_widgets.widgets.lessons.clinic import MysteryClinic
from lotta_widgets.widgets.lessons.coverage import CoverageDemo
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import CURVES, PINS, RESULT, VARIED, View

_OURS = Explorer, MysteryClinic, CoverageDemo, View
#: A user's own words say which of several fits is which.
_LABELS = ipywidgets.HTML, ipywidgets.Label


def holds_ours(box: Any) -> bool:
    return any(isinstance(one, _OURS) for one in _walk(box))


def _walk(widget: Any) -> Iterator[Any]:
    """From the top, but not into our own widgets."""
    yield widget
    if isinstance(widget, MysteryClinic):
        yield widget.explorer
    elif not isinstance(widget, _OURS):
        for child in getattr(widget, "children", ()):
            yield from _walk(child)


class Contents:
    """All that a box holds, now or later. `changed` is called on whichever thread changes it."""

    def __init__(self, box: Any, changed: Callable[[], None]) -> None:
        self._box, self._changed = box, changed
        self._widgets: list[Any] = []
        self._lives: dict[View, LiveFit] = {}  # a view forgets its own when it is closed
        self._watched: list[tuple[Any, list[str]]] = []
        self._last: dict[Any, list[Block]] = {}
        self._survey()

    def is_at_rest(self) -> bool:
        return all(live._store.settle(0) for live in self._fits())

    def wait(self) -> None:
        for live in self._fits():
            with suppress(LottaError):  # what is kept says why there is no fit
                live.wait()
        for widget in self._widgets:
            if isinstance(widget, CoverageDemo):
                widget._ended.wait()

    def read(self) -> list[Block]:
        """A fit that is not finished leaves the one before it."""
        widgets, lives, blocks = self._widgets, self._lives, list[Block]()
        found: dict[Any, list[Block]] = {}
        for widget in widgets:
            if isinstance(widget, Explorer):
                blocks += self._of_fit(widget, None, found)
            elif widget in lives:
                views = [view for view, live in lives.items() if live is lives[widget]]
                blocks += self._of_fit(lives[widget], views, found) if widget is views[0] else []
            elif isinstance(widget, MysteryClinic):
                blocks += _of_clinic(widget)
            elif isinstance(widget, CoverageDemo):
                blocks += widget._still()
            elif isinstance(widget, _LABELS) and widget.layout.display != "none":
                own = isinstance(widget, ipywidgets.HTML)
                blocks.append(still.markup(widget.value) if own else still.said(widget.value))
        self._last = found
        return blocks

    def close(self) -> None:
        watched, self._watched = self._watched, []
        for one, names in watched:
            one.unobserve(self._hear, names)

    def _of_fit(
        self, live: LiveFit, views: Sequence[View] | None, found: dict[Any, list[Block]]
    ) -> list[Block]:
        key = views[0] if views else live
        with live._changed:
            finished, showing = fits.blocks(live, views), live._store.showing
        found[key] = finished or self._last.get(key, [])
        if finished or not (error := showing.single.error or showing.pooling.error):
            return found[key]
        earlier = " What follows belongs to earlier settings." * bool(found[key])
        return [still.said(error + earlier, "fail"), *found[key]]

    def _fits(self) -> list[LiveFit]:
        explorers = [one for one in self._widgets if isinstance(one, Explorer)]
        return list(dict.fromkeys([*explorers, *self._lives.values()]))

    def _survey(self) -> None:
        self.close()
        widgets = list(dict.fromkeys(_walk(self._box)))
        self._lives = {one: one.live for one in widgets if isinstance(one, View) and one.comm}
        self._widgets = widgets
        watched: list[tuple[Any, list[str]]] = [
            (live, [RESULT, CURVES, PINS, VARIED]) for live in self._fits()
        ]
        for widget in widgets:
            if isinstance(widget, MysteryClinic):
                words = widget._question, widget._answer, widget._tally, widget._guess
                watched += [(widget._stage, ["children"]), *((one, ["value"]) for one in words)]
            elif isinstance(widget, CoverageDemo):
                watched.append((widget, ["_milestones"]))
            elif isinstance(widget, View):
                watched += [(widget, ["bins"])] * widget.has_trait("bins")
            elif isinstance(widget, _LABELS):
                watched.append((widget, ["value"]))
            elif isinstance(widget, ipywidgets.Box) and not isinstance(widget, Explorer):
                watched.append((widget, ["children"]))
        self._watched = watched
        for one, names in watched:
            one.observe(self._hear, names)

    def _hear(self, change: Any) -> None:
        if change.name == "children":
            self._survey()
        self._changed()


def _of_clinic(clinic: MysteryClinic) -> list[Block]:
    guess = clinic._guess.value if clinic._guess.index else "none yet"
    tally = f" {clinic._tally.value}." * bool(clinic._tally.value)
    return [
        still.heading(f"Case {clinic.case}"),
        still.markup(clinic._question.value),
        still.said(f"Your diagnosis: {guess}.{tally}"),
        still.markup(clinic._answer.value),
    ]
