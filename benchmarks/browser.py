"""JupyterLab in Chromium, set up as in the browser tests."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

sys.path.append(str(Path(__file__).parents[1] / "tests/ui"))

from driver import QUIET_CHROMIUM, Server, Tab, find_chromium


@contextmanager
def jupyterlab() -> Iterator[Server]:
    with sync_playwright() as playwright, TemporaryDirectory() as home:
        chromium = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_CHROMIUM)
        command = sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"
        with Server(chromium, Path(home)).running(command, {}) as server:
            yield server


@contextmanager
def notebook(*cells: str, **options: object) -> Iterator[Tab]:
    """A tab on a notebook whose cells have been run."""
    with jupyterlab() as server, server.notebook(*cells, **options) as tab:
        tab.run_all()
        yield tab
