"""The analyses that came before and after the present one, for Undo and Redo."""

from collections import deque

from lotta_widgets.errors import LottaError
from lotta_widgets.results.analysis import Analysis

_MOST_STEPS = 200


class History:
    """A drag is one step, however long it pauses. So are moves that give no fit time to end."""

    def __init__(self) -> None:
        self.past: deque[Analysis] = deque(maxlen=_MOST_STEPS)
        self.future: list[Analysis] = []
        self._moved: frozenset[str] = frozenset()
        self._held = False

    def hold(self, held: bool) -> None:
        """A hand takes hold of a control, or lets go. Its last move may arrive after that."""
        self._held = held
        if held:
            self._moved = frozenset()

    def note(self, old: Analysis, new: Analysis, moved: frozenset[str], *, running: bool) -> None:
        """`moved` names the settings that make the difference, if nothing else does."""
        joins = moved and self._moved and (self._held or (running and moved == self._moved))
        self.future, self._moved = [], moved
        if not joins:
            self.past.append(old)
        elif new == self.past[-1]:  # a drag that is back at its start is no step
            self.past.pop()
            self._moved = frozenset()

    def back(self, present: Analysis) -> Analysis:
        if not self.past:
            raise LottaError("There is no change to undo.")
        self.future.append(present)
        self._moved = frozenset()
        return self.past.pop()

    def forward(self, present: Analysis) -> Analysis:
        if not self.future:
            raise LottaError("There is no change to redo.")
        self.past.append(present)
        return self.future.pop()

    def nearest(self, steps: int) -> list[Analysis]:
        """Those within so many steps of the present."""
        return [*list(self.past)[-steps:], *self.future[-steps:]]
