"""The settings that came before, for Undo."""

from collections import deque
from typing import NamedTuple

from lotta_widgets.model.settings import Settings
from lotta_widgets.workflows.fit import Fit

_MOST_STEPS = 20


class Step(NamedTuple):
    """Settings, and their fit if it had finished."""

    settings: Settings
    fit: Fit | None


class History:
    """A drag is one step: moves of one setting join up until a fit has time to end."""

    def __init__(self) -> None:
        self.steps: deque[Step] = deque(maxlen=_MOST_STEPS)
        self._present: Settings | None = None
        self._moved: set[str] = set()

    def note(self, settings: Settings, finished: Fit | None, *, running: bool) -> None:
        """The settings have changed. The other arguments tell of those that they replace."""
        before, self._present = self._present, settings
        if before is None or before == settings:
            return
        moved = {name for name, now in settings.keywords().items() if getattr(before, name) != now}
        if not (running and moved == self._moved):
            self.steps.append(Step(before, finished))
        self._moved = moved

    def back(self) -> Step:
        step = self.steps.pop()
        self._present, self._moved = step.settings, set()
        return step
