import io
from threading import Thread

import pytest
from tqdm.std import tqdm

from lotta_widgets.workflows import progress


class Interrupted(io.StringIO):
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
