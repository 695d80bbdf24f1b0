"""Voilà, with an analysis for each browser and a page that knows when it is cut off."""

import asyncio
import secrets
import time
import webbrowser
from html import escape
from importlib import resources
from pathlib import Path
from threading import Thread
from typing import Any
from urllib.parse import urlencode, urljoin

from jupyter_core.utils import ensure_async
from jupyter_server.base.handlers import APIHandler
from nbformat import v4
from tornado import web
from voila import app
from voila.tornado.handler import TornadoVoilaHandler

_WATCH = resources.files(__package__).joinpath("watch.js").read_text("utf-8")
_COOKIE_DAYS = 30
_PARTING_SECONDS = 10.0


class _Browsers:
    """Each is known by a cookie. Only names that this server gave out are ever part of a path."""

    def __init__(self, server: Any) -> None:
        self._server = server
        #: By browser, the kernel of its latest page.
        self.kernels: dict[str, str | None] = {}

    @property
    def _cookie(self) -> str:
        return f"lotta-app-{self._server.port}"  # a host's ports share their cookies

    def known(self, request: web.RequestHandler) -> str | None:
        name = request.get_cookie(self._cookie)
        return name if name in self.kernels else None

    def name(self, request: web.RequestHandler) -> str:
        if (name := self.known(request)) is None:
            self.kernels[name := secrets.token_hex(16)] = None
            options: dict[str, Any] = {"httponly": True, "samesite": "Lax"}
            request.set_cookie(self._cookie, name, expires_days=_COOKIE_DAYS, **options)
        return name


class _Page(TornadoVoilaHandler):  # type: ignore[misc]
    def initialize(self, browsers: _Browsers, **keywords: Any) -> None:
        super().initialize(**keywords)
        self._browsers = browsers

    @web.authenticated
    async def get(self, path: str | None = None) -> None:
        if path:
            raise web.HTTPError(404)
        self.browser = self._browsers.name(self)
        await self._end(self._browsers.kernels[self.browser])
        await super().get(path)
        self.write(f'<script type="module">{_WATCH}</script>')

    async def _end(self, kernel: str | None) -> None:
        """The earlier page's kernel writes its last change first, and none after that."""
        kernels, deadline = self.kernel_manager, time.monotonic() + _PARTING_SECONDS
        if kernel in kernels and not kernels.get_kernel(kernel).shutting_down:
            await ensure_async(kernels.shutdown_kernel(kernel))
        while kernel in kernels and time.monotonic() < deadline:
            await asyncio.sleep(0.05)


def _name_the_file(page: _Page, notebook: Any, cwd: str) -> None:
    """Beside the notebook, in a private folder that goes when the server stops."""
    folder = Path(page.settings["voila"].notebook_path).with_name(page.browser)
    folder.mkdir(exist_ok=True)
    path = folder / "analysis.lotta"
    notebook.cells.insert(0, v4.new_code_cell(f"autosave = {str(path)!r}"))


class _Pulse(APIHandler):
    """Tells a page whether its kernel still runs."""

    def initialize(self, browsers: _Browsers) -> None:
        self._browsers = browsers

    @web.authenticated
    async def get(self, kernel: str) -> None:
        kernels, browser = self.kernel_manager, self._browsers.known(self)
        state = "closed"
        if kernel in kernels and not (own := kernels.get_kernel(kernel)).shutting_down:
            if browser is not None:
                self._browsers.kernels[browser] = kernel
            state = "alive" if await ensure_async(own.is_alive()) else "died"
        self.finish(f'"{state}"')


class AppServer(app.Voila):  # type: ignore[misc]
    """It serves one notebook, in which the variable `autosave` names that browser's file."""

    @property
    def display_url(self) -> str:
        query = urlencode({"token": self.identity_provider.token})
        return f"{urljoin(self.connection_url, self.base_url)}?{query}"

    def init_settings(self) -> Any:
        self.voila_configuration.prelaunch_hook = _name_the_file
        # A new kernel under the old name would have no explorer, and yet pass for alive.
        self.config.KernelManager.autorestart = False
        return super().init_settings()

    def init_handlers(self) -> list[Any]:
        shared = {"browsers": _Browsers(self)}
        return [
            (urljoin(self.server_url, "lotta/pulse/") + r"([\w-]+)", _Pulse, shared),
            *(
                (rule[0], _Page, rule[2] | shared) if rule[1] is TornadoVoilaHandler else rule
                for rule in super().init_handlers()
            ),
        ]

    def launch_browser(self) -> None:
        # Through a file in a private folder, since other users can read a command line.
        page, link = Path(self.connection_dir, "open.html"), escape(self.display_url)
        page.write_text(
            f'<!doctype html><meta http-equiv="refresh" content="0;url={link}">'
            f'<title>LoTTA</title><a href="{link}">Open the explorer</a>',
            encoding="utf-8",
        )
        try:
            browser = webbrowser.get(self.browser or None)
        except webbrowser.Error:
            self.log.warning("Found no browser. Open the link above in one.")
        else:
            Thread(target=browser.open_new_tab, args=[page.as_uri()], daemon=True).start()
