import io
import re
import time
from threading import Thread

import pytest
from tqdm.std import tqdm

from lotta_widgets.workflows import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Interrupted(Terminal):
    def write(self, text):
        if "draws" in text:
            raise KeyboardInterrupt
        return super().write(text)


@pytest.mark.parametrize("whose", ["ours", "the user's"])
def test_an_interrupt_while_a_bar_draws_halts_no_other_thread(whose, monkeypatch):
    monkeypatch.setattr("sys.stderr", Interrupted())
    ours = whose == "ours"
    bar = progress.bar("Fitting", "draws", 9) if ours else tqdm(unit="draws", delay=9)
    with pytest.raises(KeyboardInterrupt), bar:
        bar.refresh()
    other = Thread(target=lambda: progress.bar("", "fits", 1, shown=False).close(), daemon=True)
    other.start()
    other.join(30)
    if not ours:
        tqdm.get_lock().release()
    assert not other.is_alive()


def written_to(stream, monkeypatch):
    monkeypatch.setattr("sys.stderr", stream)
    monkeypatch.setattr(progress, "_SECONDS_BEFORE_SHOWING", 1e-9)
    with progress.bar("Simulating", "studies", 3) as bar:
        bar.mininterval, bar.miniters = 0, 1
        for _ in range(3):
            time.sleep(0.02)  # Windows' clock is that coarse
            bar.update()
    return stream.getvalue()


def test_a_log_gets_a_whole_line_now_and_then(monkeypatch):
    line = r"Simulating: \d of 3 studies after \d\d:\d\d\n"
    assert re.fullmatch(line, written_to(io.StringIO(), monkeypatch))
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0)
    assert re.fullmatch(line * 3, written_to(io.StringIO(), monkeypatch))


def test_a_terminal_keeps_its_bar(monkeypatch):
    assert "\rSimulating: 100%|" in written_to(Terminal(), monkeypatch)
