"""The browser and the servers that the tests share."""

import os
import sys

import pytest
from playwright.sync_api import expect, sync_playwright

from driver import QUIET_CHROMIUM, Server, find_chromium


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)
            item.add_marker(pytest.mark.xdist_group(item.path.stem))  # they share a server


@pytest.fixture(scope="session")
def browser():
    chromium = find_chromium()
    if chromium is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("Browser tests need Chromium: install it, or set LOTTA_CHROMIUM to its path.")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET_CHROMIUM)


@pytest.fixture(scope="session")
def serve(browser, tmp_path_factory):
    """`with serve(*command) as server` runs any command that starts a Jupyter server."""

    def start(*command, page_config=None, **environment):
        server = Server(browser, tmp_path_factory.mktemp("jupyter"))
        return server.running(command, environment, page_config)

    return start


@pytest.fixture(scope="session")
def jupyter(serve):
    """One JupyterLab for the whole session."""
    with serve(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root") as server:
        yield server
