"""The code that rebuilds the explorer, kept up to date while it is in sight."""

from collections.abc import Callable
from html import escape

from lotta_widgets.outputs import display
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import PINS, SETTINGS, VARIED, View, text


class CodeBox(View):
    _follows = (SETTINGS, PINS, VARIED)

    def __init__(self, live: LiveFit, code: Callable[[], str]) -> None:
        super().__init__(live)
        self._code, self._text = code, text()
        self._show(self._text)

    def _refresh(self) -> None:
        self._text.value = (
            '<span class="lotta-hint">This rebuilds the explorer as it stands. A click selects it.'
            f'</span><pre class="lotta-code {display.VERBATIM}">{escape(self._code())}</pre>'
        )
