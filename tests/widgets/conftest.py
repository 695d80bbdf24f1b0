import pytest

from lotta_widgets.widgets.start.screen import StartScreen
from lotta_widgets.widgets.view import discard


@pytest.fixture
def start(in_scratch):
    """Makes start screens. Each keeps in `opened` what it has handed over."""
    made = []

    def make(source=None):
        opened = []
        screen = StartScreen(
            source, lambda one, _: opened.append(one), lambda: opened.append("back")
        )
        screen.opened = opened
        made.append(screen)
        return screen

    yield make
    discard(made)
