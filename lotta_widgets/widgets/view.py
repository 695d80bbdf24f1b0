"""What every control and panel shares: it follows a `LiveFit`, and rests while hidden."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib import resources
from typing import Any

import ipywidgets

from lotta_widgets.errors import LottaError
from lotta_widgets.model.terms import kind_of
from lotta_widgets.widgets.state.live import LiveFit

SETTINGS, RESULT, PINS, NOTICE = "_settings_version", "_result_version", "pins", "_notice"
CURVES, VARIED, JOBS, ANALYSIS = "_curves_version", "_varied", "_jobs", "_analysis_version"

_ROOMS = ".", "panels", "start", "tabs"
_SHEETS = (resources.files(__package__) / room / "style.css" for room in _ROOMS)
_STYLE = f"<style>{''.join(sheet.read_text('utf-8') for sheet in _SHEETS)}</style>"


class View(ipywidgets.VBox):  # type: ignore[misc]
    """A box that redraws when its `LiveFit` changes. Subclasses build, then call `_show`."""

    _follows: tuple[str, ...] = (RESULT,)

    def __init__(self, live: LiveFit) -> None:
        if not isinstance(live, LiveFit) or live.study is None:
            raise LottaError(
                f"{type(self).__name__} needs a LiveFit or an Explorer that has a study, "
                "as in live = lw.widgets.LiveFit(study)."
            )
        super().__init__()
        self.live, self._study = live, live.study
        self._kind = kind_of(live.study, live.settings)
        self._visible, self._behind = True, False

    def close(self) -> None:
        """Stop following, and free every widget inside."""
        live = self.__dict__.pop("live", None)
        if live is not None:
            with live._changed:
                if self.children:
                    live.unobserve(self._on_change, list(self._follows))
            close_parts(self)
        super().close()

    def _show(self, *children: Any, classes: str = "") -> None:
        self.children = [stylesheet(), *children]
        for name in ("lotta", *classes.split()):
            self.add_class(name)
        with self.live._changed:
            self.live.observe(self._on_change, list(self._follows))
            self._refresh()

    def _set_visible(self, visible: bool) -> None:
        """A view that missed a change while hidden catches up."""
        with self.live._changed:
            self._visible = visible
            if visible and self._behind:
                self._on_change()

    def _on_change(self, _: Any = None) -> None:
        self._behind = not self._visible
        # One change can close a view and, a moment later, still reach it.
        if self._visible and "live" in vars(self) and self.live.study is self._study:
            self._refresh()

    def _refresh(self) -> None:
        """Bring the view up to date. Runs under the live fit's lock, on either thread."""

    def _mark_stale(self, widget: Any) -> None:
        (widget.add_class if self.live.stale else widget.remove_class)("lotta-stale")

    def _attempt(self, action: Callable[[], object]) -> None:
        """Do what a click asks. A refusal goes to the status line, where it can be seen."""
        try:
            self.live._notice = ""
            action()
        except LottaError as refusal:
            self.live._notice = str(refusal)

    def _button(self, label: str, action: Callable[[], object], tooltip: str = "") -> Any:
        return button(label, lambda: self._attempt(action), tooltip)


def button(label: str, action: Callable[[], object], tooltip: str = "") -> Any:
    widget = ipywidgets.Button(
        description=label, tooltip=tooltip or label, layout={"width": "auto"}
    )
    widget.on_click(lambda _: action())
    return widget


def row(*children: Any, classes: str = "") -> Any:
    """Widgets side by side, which wrap when there is no room."""
    box = ipywidgets.Box([child for child in children if child is not None])
    for name in ("lotta-row", *classes.split()):
        box.add_class(name)
    return box


def text(html: str = "", classes: str = "") -> Any:
    """An HTML widget. Whoever fills it escapes the user's words."""
    widget = ipywidgets.HTML(html)
    for name in ("lotta-text", *classes.split()):
        widget.add_class(name)
    return widget


def stylesheet() -> Any:
    return ipywidgets.HTML(_STYLE, layout={"display": "none"})


def display_if(widget: Any, shown: object) -> None:
    widget.layout.display = None if shown else "none"


def reveal_if(box: Any, shown: object) -> None:
    """`display_if` for a box with figures inside."""
    (box.remove_class if shown else box.add_class)("lotta-hidden")


def replace_children(box: Any, children: Sequence[Any]) -> None:
    """Show new widgets in a box, and free those that it held."""
    earlier, box.children = box.children, children
    discard(earlier)


def discard(widgets: Iterable[Any]) -> None:
    """Close widgets that have left the page, and all that they hold."""
    _close(list(widgets))


def views(widget: Any) -> Iterator[View]:
    """The views in a tree of boxes."""
    if isinstance(widget, View):
        yield widget
    for child in getattr(widget, "children", ()):
        yield from views(child)


def close_parts(widget: Any) -> None:
    """Close what a widget holds. ipywidgets keeps every widget alive until it is closed."""
    _close([getattr(widget, name) for name in widget.keys])


def _close(pending: list[Any]) -> None:
    while pending:
        part = pending.pop()
        if isinstance(part, list | tuple | dict):
            pending += part.values() if isinstance(part, dict) else part
        elif isinstance(part, ipywidgets.Widget) and part.comm is not None:
            if not isinstance(part, View):
                pending += [getattr(part, name) for name in part.keys]
            part.close()
