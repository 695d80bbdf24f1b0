"""The code that rebuilds the explorer, kept up to date while it is in sight."""

from html import escape

from lotta_widgets.outputs import code, display
from lotta_widgets.widgets.state.live import LiveFit
from lotta_widgets.widgets.view import ANALYSIS, RESULT, View, text


class CodeBox(View):
    _follows = (ANALYSIS, RESULT)

    def __init__(self, live: LiveFit) -> None:
        super().__init__(live)
        self._text = text()
        self._show(self._text)

    def _refresh(self) -> None:
        script = code.explorer_script(self.live._analysis, self.live._used)
        self._text.value = (
            '<span class="lotta-hint">This rebuilds the explorer as it stands. A click selects it.'
            f'</span><pre class="lotta-code {display.VERBATIM}">{escape(script)}</pre>'
        )
