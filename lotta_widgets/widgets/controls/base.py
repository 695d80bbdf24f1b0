"""What every control shares."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from lotta_widgets.widgets.view import SETTINGS, View


class Control(View):
    """A view whose inputs both show and change the settings."""

    _follows = (SETTINGS,)
    _echoing = False

    def _on_input(self, widget: Any, action: Callable[[Any], object]) -> None:
        """Call `action` with each value that the user gives the widget."""

        def handle(change: Any) -> None:
            if not self._echoing:
                self._attempt(lambda: action(change.new))
                self._refresh()  # a handle that was stopped springs back

        widget.observe(handle, "value")

    @contextmanager
    def _echo(self) -> Iterator[None]:
        """Within this, the inputs are set from the settings, and not the other way round."""
        self._echoing = True
        try:
            yield
        finally:
            self._echoing = False
