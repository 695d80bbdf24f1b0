"""What every control shares."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from html import escape
from typing import Any

import ipywidgets

from lotta_widgets.widgets import hosts
from lotta_widgets.widgets.browser import Names
from lotta_widgets.widgets.controls.group import scope
from lotta_widgets.widgets.view import SETTINGS, View, row, text

_BOX_PIXELS, _SPINNER_PIXELS, _DIGIT_PIXELS = 64, 28, 8


class Control(View):
    """A view whose inputs both show and change the settings."""

    _follows = (SETTINGS,)
    _echoing = False

    def _on_input(self, widget: Any, action: Callable[[Any], object]) -> None:
        """Call `action` with each value that the user gives the widget."""

        def handle(change: Any) -> None:
            if not self._echoing:
                self._attempt(lambda: action(change.new))
                self._on_change()  # a handle that was stopped springs back

        widget.observe(handle, "value")

    @contextmanager
    def _echo(self) -> Iterator[None]:
        """Within this, the inputs are set from the settings, and not the other way round."""
        self._echoing = True
        try:
            yield
        finally:
            self._echoing = False


class SliderControl(Control):
    """Sliders and their boxes, under a title that says what they mean."""

    #: The name of the one that it changes.
    _setting: str
    _held = False

    def _new_slider(self, kind: type, **ends: int) -> Any:
        return kind(readout=False, continuous_update=hosts.streams(), **ends)

    def _new_box(self, step: float, *ends: float) -> Any:
        """For numbers up to these ends, in such steps."""
        decimals = max(-math.floor(math.log10(step)), 0)
        letters = max(len(f"{end:.{decimals}f}") for end in ends)
        width = f"{max(_BOX_PIXELS, _SPINNER_PIXELS + _DIGIT_PIXELS * min(letters, 14))}px"
        return ipywidgets.FloatText(step=step, layout={"width": width})

    def _lay_out(self, *parts: Any, boxes: list[str], classes: str = "") -> None:
        self._title, self._names = text(), Names(self._on_hold, boxes=boxes)
        self._show(self._title, row(*parts, self._names), classes=f"lotta-control {classes}")

    def _describe(self, title: str, hint: str, *handles: tuple[str, str]) -> None:
        whose = escape(scope(self.live._analysis, self._setting))
        aside = f'<span class="lotta-scope">{whose}</span>' if whose else hint
        self._title.value = f'<b>{title}</b> <span class="lotta-hint">{aside}</span>'
        self._names.handles = list(handles)

    def _on_hold(self, message: Mapping[str, Any]) -> None:
        with self.live._changed:
            self._held = bool(message["held"])
            self.live._store.history.hold(self._held)
            self._refresh()
