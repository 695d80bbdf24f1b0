"""The servers sign the user in, and every command ends when it is told to."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from html import unescape
from http.client import HTTPConnection
from urllib.parse import urlsplit
from urllib.request import urlopen

import psutil
import pytest

from lotta_widgets.launch import supervision

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and shell scripts")

DEAF = """
import os, signal, sys, time
for number in signal.SIGINT, signal.SIGTERM:
    signal.signal(number, signal.SIG_IGN)
os.kill(os.getppid(), int(sys.argv[1]))
time.sleep(900)
"""


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


@contextmanager
def lotta(folder, *arguments, **variables):
    """The running command, which writes to `folder/log`."""
    with (folder / "log").open("wb") as log:
        process = psutil.Popen(
            [sys.executable, "-m", "lotta_widgets", *arguments],
            cwd=folder,
            env=os.environ | variables,
            stdout=log,
            stderr=subprocess.STDOUT,
        )
    try:
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            for one in *process.children(recursive=True), process:
                one.kill()


def status_of(link, method="GET"):
    parts = urlsplit(link)
    connection = HTTPConnection(parts.netloc)
    connection.request(method, f"{parts.path}?{parts.query}")
    with connection.getresponse() as response:
        return response.status


@pytest.mark.long
@pytest.mark.parametrize(("command", "ending"), [("lab", signal.SIGINT), ("app", signal.SIGTERM)])
def test_the_browser_and_the_link_sign_in_and_a_stopped_server_ends(command, ending, tmp_path):
    (browser := tmp_path / "browser").write_text('#!/bin/sh\necho "$1" >new; mv new sent', "utf-8")
    browser.chmod(0o755)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    variables = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "RUNTIME")}
    variables |= {"BROWSER": str(browser), "JUPYTER_TOKEN": "my&own", "PYTHONIOENCODING": "ascii"}
    with lotta(tmp_path, command, f"--port={port}", **variables) as process:
        wait_for((tmp_path / "sent").exists)
        sent, log = ((tmp_path / name).read_text("ascii").strip() for name in ("sent", "log"))
        assert sent.startswith("file:")
        with urlopen(sent) as page:
            opened = unescape(re.search(r'url=([^"]+)', page.read().decode())[1])
        [printed] = {link.partition("?")[2] for link in re.findall(r"http:\S+token=\S+", log)}
        assert urlsplit(opened).query == printed
        assert status_of(opened) == 200
        assert status_of(opened.partition("?")[0]) == 302
        assert "\\x" not in log

        [server] = process.children()
        server.suspend()
        process.send_signal(ending)
        process.wait(180)
        assert not server.is_running()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_server_that_ignores_signals_is_killed(number, monkeypatch):
    monkeypatch.setattr(supervision, "_GRACE_SECONDS", 0.2)
    before = signal.getsignal(number)
    status = supervision.run([sys.executable, "-c", DEAF, str(int(number))], os.environ)
    assert (status, signal.getsignal(number)) == (128 + signal.SIGKILL, before)


def test_at_a_terminal_only_a_second_ctrl_c_stops_the_server(monkeypatch, capsys):
    presses = (
        "import os, sys, time\nfor _ in sys.argv[1]: os.kill(os.getppid(), 2); time.sleep(0.5)"
    )
    monkeypatch.setattr(supervision, "_is_terminal", lambda: True)
    assert supervision.run([sys.executable, "-c", presses, "1"], os.environ) == 0
    assert "press Ctrl-C again" in capsys.readouterr().err
    twice = [sys.executable, "-c", f"{presses}\ntime.sleep(900)", "12"]
    assert supervision.run(twice, os.environ) == 128 + signal.SIGTERM


def test_sigterm_ends_a_simulation_and_its_workers(tmp_path):
    with lotta(tmp_path, "simulate", "2A", "--workers", "1") as process:
        [worker] = wait_for(
            lambda: [one for one in process.children() if "spawn_main" in str(one.cmdline())]
        )
        wait_for(lambda: sum(worker.cpu_times()[:2]) > 0.2)  # the pool has heard of it by now
        process.terminate()
        assert process.wait(180) == 143
        assert not worker.is_running()
    assert (tmp_path / "log").read_text("utf-8") == "lotta: Terminated.\n"
