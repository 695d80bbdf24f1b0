"""A real Jupyter server, and Chromium to drive it."""

import ast
import json
import os
import secrets
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from urllib.parse import quote

import nbformat
import psutil
from jupyter_client import BlockingKernelClient
from playwright.sync_api import Error as PlaywrightError
from playwright.sync_api import expect

PATIENCE = 180  # seconds: a kernel's first fit may have to compile the sampler
SCREEN = (1440, 900)
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
QUIET_CHROMIUM = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
OFFLINE_SERVER = {
    "LanguageServerManager": {"autodetect": False},
    "LabApp": {
        "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "expose_app_in_browser": True,
        "extension_manager": "readonly",
        "news_url": None,
    },
    "JupyterNotebookApp": {"expose_app_in_browser": True},
}
# anywidget gives a script two seconds to load, which would make every test a timed one.
UNHURRIED = """{
    const timeout = AbortSignal.timeout.bind(AbortSignal);
    AbortSignal.timeout = (ms) => timeout(Math.max(ms, 30_000));
}"""
USER_SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    # Cells out of sight stay in the page, where locators can find them.
    "notebook-extension/tracker": {"windowingMode": "none"},
}


def find_chromium():
    names = [os.environ.get("LOTTA_CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    names += [  # macOS and Windows keep Chrome off the path
        "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
        r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    ]
    return next(filter(None, map(shutil.which, names)), None)


class Server:
    """A Jupyter server of any kind, with its own settings. It serves the folder `root`."""

    def __init__(self, browser, home):
        self.browser = browser
        self.home = home
        self.root = home / "files"
        self.root.mkdir()
        self.token = secrets.token_hex(16)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.api = browser.new_context(
            base_url=self.url, extra_http_headers={"Authorization": f"token {self.token}"}
        ).request

    @property
    def log(self):
        return (self.home / "server.log").read_text("utf-8", "replace")

    @contextmanager
    def running(self, command, environment, page_config=None):
        _write_json(self.home / "config/labconfig/page_config.json", page_config or {})
        _write_json(self.home / "config/jupyter_config.json", OFFLINE_SERVER)
        for plugin, settings in USER_SETTINGS.items():
            path = f"config/lab/user-settings/@jupyterlab/{plugin}.jupyterlab-settings"
            _write_json(self.home / path, settings)
        private = {
            "IPYTHONDIR": self.home / "ipython",
            "JUPYTER_CONFIG_DIR": self.home / "config",
            "JUPYTER_DATA_DIR": self.home / "data",
            "JUPYTER_PREFER_ENV_PATH": "0",
            "JUPYTER_RUNTIME_DIR": self.home / "runtime",
            "JUPYTER_TOKEN": self.token,
        }
        with (self.home / "server.log").open("wb") as log:
            process = subprocess.Popen(
                [*command, f"--port={self.port}"],
                cwd=self.root,
                env=os.environ
                | {name: str(value) for name, value in private.items()}
                | environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        self.pid, self.stop = process.pid, partial(_stop, process)
        try:
            wait_until(lambda: process.poll() is not None or self._answers(), "the server")
            assert process.poll() is None, self.log
            yield self
        finally:
            _stop(process)

    @contextmanager
    def visit(self, path="lab?reset", *, size=SCREEN, **options):
        """A new tab. Leaving the block closes it, and ends the kernels that it started."""
        earlier = self.sessions()
        viewport = {"width": size[0], "height": size[1]}
        with self.browser.new_context(viewport=viewport, **options) as context:
            context.add_init_script(UNHURRIED)
            tab = Tab(self, context.new_page())
            tab.page.goto(f"{self.url}/{path}{'&' if '?' in path else '?'}token={self.token}")
            try:
                yield tab
            finally:
                tab.page.close()
                for session in self.sessions().keys() - earlier.keys():
                    self.api.delete(f"/api/sessions/{session}")

    @contextmanager
    def notebook(self, *cells, source=None, **options):
        """A tab on a new notebook of these code cells, or on a copy of `source`. Nothing is run."""
        name = f"{secrets.token_hex(4)}.ipynb" if source is None else Path(source).name
        if source is None:
            code = [nbformat.v4.new_code_cell(cell) for cell in cells]
            notebook = nbformat.v4.new_notebook(cells=code, metadata={"kernelspec": KERNEL})
            nbformat.write(notebook, self.root / name)
        else:
            shutil.copy(source, self.root / name)
        workspace = secrets.token_hex(4)
        with self.visit(f"lab/workspaces/{workspace}/tree/{quote(name)}", **options) as tab:
            tab.wait_for_kernel()
            tab.page.evaluate("jupyterapp.shell.collapseLeft()")
            yield tab

    def sessions(self):
        if not self._answers():  # a test has stopped it
            return {}
        response = self.api.get("/api/sessions")
        return {session["id"]: session for session in response.json()} if response.ok else {}

    def assert_needs_token(self):
        with self.browser.new_context(base_url=self.url) as stranger:
            assert stranger.request.get("/api/kernels", max_redirects=0).status in (302, 403, 404)
            assert stranger.request.post("/api/kernels", max_redirects=0).status == 403
        family = psutil.Process(self.pid).children(recursive=True)
        listening = [one for member in family for one in member.net_connections() if not one.raddr]
        assert {one.laddr.ip for one in listening} == {"127.0.0.1"}

    def _answers(self):
        try:
            self.api.get("/api")
        except PlaywrightError:
            return False
        return True


class Tab:
    """A browser tab: Playwright's `page`, and the `errors` in its console."""

    def __init__(self, server, page):
        self.server = server
        self.page = page
        self.errors = []
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", self._note_error)

    def command(self, name, **arguments):
        """Run a JupyterLab command, and wait for it."""
        script = "async ([name, args]) => { await jupyterapp.commands.execute(name, args) }"
        self.page.evaluate(script, [name, arguments])

    def wait_for_kernel(self):
        self.page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status"
            " === 'idle' && !document.getElementById('jupyterlab-splash')",
            timeout=PATIENCE * 1000,
        )

    def wait_until_saved(self):
        self.page.wait_for_function("!jupyterapp.shell.currentWidget.model.dirty")

    def run_all(self):
        """Run every cell, and fail if one raises."""
        self.command("notebook:run-all-cells")
        cells = self.page.evaluate("jupyterapp.shell.currentWidget.model.toJSON().cells")
        outputs = [output for cell in cells for output in cell.get("outputs", [])]
        failures = [line for output in outputs for line in output.get("traceback", [])]
        assert not failures, "\n".join(failures)

    def run_cell(self, index):
        self.page.evaluate(
            "index => { jupyterapp.shell.currentWidget.content.activeCellIndex = index }", index
        )
        self.command("notebook:run-cell")

    @contextmanager
    def scratch_cell(self, source):
        """Run code in a new first cell, give its output's locator, and then delete the cell."""
        cells = "jupyterapp.shell.currentWidget.model.sharedModel"
        self.page.evaluate(
            f"source => {{ {cells}.insertCell(0, {{cell_type: 'code', source}}) }}", source
        )
        try:
            self.run_cell(0)
            yield self.output(0)
        finally:
            self.page.evaluate(f"{cells}.deleteCell(0)")

    def output(self, index):
        """The locator of a cell's output."""
        return self.page.locator(".jp-Notebook .jp-Cell").nth(index).locator(".jp-OutputArea")

    def set_theme(self, theme):
        """Switch to "light" or "dark". The server remembers it for later tabs."""
        name = f"JupyterLab {theme.title()}"
        self.command("apputils:change-theme", theme=name)
        expect(self.page.locator("body")).to_have_attribute("data-jp-theme-name", name)
        expect(self.page.locator("#jupyterlab-splash")).to_have_count(0)

    def execute(self, code):
        """Run statements in the notebook's kernel."""
        self._ask_kernel(code, {})

    def evaluate(self, expression):
        """The value of an expression in the notebook's kernel. It must be a plain literal."""
        # The repr of a string is never cut short, as IPython's display of a long list is.
        answer = self._ask_kernel("", {"value": f"repr({expression})"})["value"]
        assert answer["status"] == "ok", "\n".join(answer["traceback"])
        return ast.literal_eval(ast.literal_eval(answer["data"]["text/plain"]))

    def wait_until(self, expression):
        """Wait until an expression is true in the notebook's kernel."""
        wait_until(lambda: self.evaluate(f"bool({expression})"), expression)

    def _ask_kernel(self, code, expressions):
        kernel = self.page.evaluate(
            "jupyterapp.shell.currentWidget.sessionContext.session.kernel.id"
        )
        client = BlockingKernelClient()
        client.load_connection_file(str(self.server.home / f"runtime/kernel-{kernel}.json"))
        try:
            reply = client.execute(
                code, silent=True, user_expressions=expressions, reply=True, timeout=PATIENCE
            )["content"]
        finally:
            client.stop_channels()
        assert reply["status"] == "ok", "\n".join(reply.get("traceback", [reply["status"]]))
        return reply["user_expressions"]

    def _note_error(self, message):
        if message.type == "error":
            self.errors.append(f"{message.text} ({message.location['url']})")


def _stop(server):
    """Now and then Jupyter hangs in its own shutdown, so what outstays a pause is killed."""
    family = []
    with suppress(psutil.NoSuchProcess):
        family = psutil.Process(server.pid).children(recursive=True)
    server.terminate()
    try:
        server.wait(15)
    except subprocess.TimeoutExpired:
        for process in *family, server:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        server.wait()


def wait_until(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.1)


def _write_json(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(content))
