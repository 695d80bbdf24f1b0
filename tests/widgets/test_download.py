"""A real example's download, from a local server: whole, stalled and cut off."""

import hashlib
import io
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import numpy as np
import pytest

from forms import press, said
from lotta_widgets import datasets
from studies import table


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Sends half of a stand-in for the ART study, and the rest on `go_on`, unless `cut`."""
    rows = table(6500, binary=True).set_axis(["cd4", "art_6m", "visit_test_6_18"], axis=1)
    others = ["female", "clinic_a", "clinic_b", "clinic_c", "agecat", "qtr_test"]
    for name in others + [f"test_{span}" for span in ("0_6", "6_12", "12_18", "18_24", "6_18")]:
        rows[name] = np.arange(6500.0) % 2
    rows.assign(cd4=7 * rows["cd4"]).to_stata(file := io.BytesIO())
    content = file.getvalue()
    state = SimpleNamespace(go_on=threading.Event(), cut=False, cache=tmp_path / "cache")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(content[: len(content) // 2])
            if not state.cut and state.go_on.wait():
                self.wfile.write(content[len(content) // 2 :])

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        monkeypatch.delenv("LOTTA_DATA_DIR", raising=False)
        monkeypatch.setenv("XDG_CACHE_HOME", str(state.cache))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(datasets, "_SOURCE", f"http://127.0.0.1:{http.server_port}")
        monkeypatch.setitem(datasets._CHECKSUMS, "art", hashlib.sha256(content).hexdigest())
        threading.Thread(target=http.serve_forever, args=[0.01], daemon=True).start()
        yield state
        state.go_on.set()
        http.shutdown()


def until_half_way(screen):
    deadline = time.monotonic() + 30
    while "Downloading ART study: 0.4 of 0.7 MB" not in said(screen):
        assert time.monotonic() < deadline, said(screen)
        time.sleep(0.01)


def until_ended():
    for thread in threading.enumerate():
        if thread.name == "lotta-download":
            thread.join()


def test_a_download_shows_its_progress_and_then_opens(start, server):
    press(screen := start(), "ART study")
    until_half_way(screen)
    assert screen.opened == []
    server.go_on.set()
    until_ended()
    assert [len(study.data) for study in screen.opened] == [6500]
    assert "Downloading" not in said(screen)


@pytest.mark.parametrize("action", ["Cancel", "Sharp design", "close"])
def test_a_stalled_download_gives_way_and_never_opens_later(start, server, action):
    press(screen := start(), "ART study")
    until_half_way(screen)
    if action == "close":
        screen.close()
    else:
        press(screen, action)
    assert "Downloading" not in said(screen)
    server.go_on.set()
    until_ended()
    assert [study.score for study in screen.opened] == ["x"] * (action == "Sharp design")
    assert said(screen, "alert") == []
    assert not server.cache.exists()


def test_a_download_that_is_cut_off_says_so_and_can_be_tried_again(start, server):
    server.cut = True
    press(screen := start(), "ART study")
    until_ended()
    assert "was cut off at 50%. Check the connection" in said(screen, "alert")[0]
    server.cut = False
    server.go_on.set()
    press(screen, "ART study")
    until_ended()
    assert (len(screen.opened), said(screen, "alert")) == (1, [])


def test_a_host_that_shows_nothing_from_threads_downloads_in_the_click(start, server, monkeypatch):
    monkeypatch.setenv("LOTTA_STREAM", "0")
    server.go_on.set()
    press(screen := start(), "ART study")
    assert len(screen.opened) == 1
