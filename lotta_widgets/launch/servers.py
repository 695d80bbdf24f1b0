"""The server's own process: JupyterLab or Voilà, with a link that signs the user in.

Both would print `?token=...` for a token of the user's, and Voilà opens the browser without any.
"""

import signal
import sys
import webbrowser
from html import escape
from pathlib import Path
from threading import Thread
from urllib.parse import urlencode, urljoin

from lotta_widgets import transliteration


def _jupyterlab(arguments: list[str]) -> None:
    from jupyterlab.labapp import LabApp

    server = LabApp.initialize_server(argv=arguments)
    server.identity_provider.token_generated = True  # only such a token is printed
    server.start()


def _voila(arguments: list[str]) -> None:
    from voila import app

    class Voila(app.Voila):  # type: ignore[misc]
        @property
        def display_url(self) -> str:
            query = urlencode({"token": self.identity_provider.token})
            return f"{urljoin(self.connection_url, self.base_url)}?{query}"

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

    Voila.launch_instance(arguments)


if __name__ == "__main__":
    transliteration.use_on(sys.stdout, sys.stderr)
    if sys.platform != "win32":
        # `lotta` answers Ctrl-C with SIGTERM. To act on both would cut the shutdown short.
        signal.signal(signal.SIGINT, lambda *_: None)
    {"jupyterlab": _jupyterlab, "voila": _voila}[sys.argv.pop(1)](sys.argv[1:])
