"""The server's own process: JupyterLab or Voilà, with a link that signs the user in.

Both would print `?token=...` for a token of the user's, and Voilà opens the browser without any.
"""

import signal
import sys

from lotta_widgets import transliteration


def _jupyterlab(arguments: list[str]) -> None:
    from jupyterlab.labapp import LabApp

    server = LabApp.initialize_server(argv=arguments)
    server.identity_provider.token_generated = True  # only such a token is printed
    server.start()


def _voila(arguments: list[str]) -> None:
    from lotta_widgets.launch.app_server import AppServer

    AppServer.launch_instance(arguments)


if __name__ == "__main__":
    transliteration.use_on(sys.stdout, sys.stderr)
    if sys.platform != "win32":
        # `lotta` answers Ctrl-C with SIGTERM. To act on both would cut the shutdown short.
        signal.signal(signal.SIGINT, lambda *_: None)
    {"jupyterlab": _jupyterlab, "voila": _voila}[sys.argv.pop(1)](sys.argv[1:])
