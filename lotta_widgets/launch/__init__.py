"""Start JupyterLab on the tutorial, or Voilà on the explorer: on loopback, behind a token."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

from lotta_widgets.errors import LottaError
from lotta_widgets.launch import supervision

TUTORIAL_FOLDER = "lotta-tutorial"
_QUICK_START = "00-quick-start.ipynb"
_LOOPBACK = "127.0.0.1"

_NO_EXTENSION = """\
This install lacks the JupyterLab extension, because Node.js was missing when it was built.
The notebooks and widgets all work. Only the LoTTA launcher cards, the "Analyse with LoTTA" menu
item and the double click on .lotta files are missing. To get them, install Node.js 20.19 or
later, then run `pip install --force-reinstall --no-deps .` in the source folder. If you started
with `python run.py lab`, delete the folder .venv and start again.
"""


def lab(
    folder: str | os.PathLike[str] = ".", *, port: int | None = None, browser: bool = True
) -> int:
    """Run JupyterLab in `folder`, open on the quick start, and return its exit status.

    The guided notebooks are copied to `folder/lotta-tutorial`, except those already there.

    Raises:
        LottaError: If the notebooks cannot be written there.
    """
    root = Path(folder).resolve()
    copy_tutorial(root / TUTORIAL_FOLDER)
    if not has_extension():
        print(_NO_EXTENSION, file=sys.stderr)
    return _serve(
        "jupyterlab",
        f"--ServerApp.root_dir={root}",
        f"--ServerApp.ip={_LOOPBACK}",
        f"--LabApp.default_url=/lab/tree/{quote(TUTORIAL_FOLDER)}/{_QUICK_START}",
        f"--LabApp.open_browser={browser}",
        # Containers often have no other user, and only the token's holder can connect.
        "--allow-root",
        *([] if port is None else [f"--port={port}"]),
    )


def app(
    file: str | os.PathLike[str] | None = None, *, port: int | None = None, browser: bool = True
) -> int:
    """Serve the explorer alone, on a data file or a saved fit, and return the exit status.

    Each browser has an analysis of its own, which outlasts a reload but not the server.

    Raises:
        LottaError: If Voilà is not installed, or there is no such file.
    """
    if find_spec("voila") is None:
        raise LottaError(
            "`lotta app` needs Voilà. Install it with `pip install voila`, "
            "or install lotta-widgets with its `app` extra."
        )
    if file is not None and not Path(file).is_file():
        raise LottaError(f"There is no file {os.fspath(file)!r}. Check its name and folder.")
    with TemporaryDirectory(prefix="lotta-app-", ignore_cleanup_errors=True) as scratch:
        notebook = Path(scratch, "LoTTA.ipynb")
        _write_app(notebook, file)
        return _serve(
            "voila",
            str(notebook),
            "--token",
            f"--Voila.connection_dir_root={scratch}",
            f"--Voila.ip={_LOOPBACK}",
            f"--Voila.open_browser={browser}",
            *([] if port is None else [f"--port={port}"]),
        )


def copy_tutorial(target: Path) -> None:
    """Copy the guided notebooks that `target` lacks, and leave the user's own versions alone."""
    package = Path(__file__).parents[1]
    # A wheel holds the notebooks inside the package, a checkout beside it.
    source = package / "notebooks"
    if not source.is_dir():
        source = package.parent / "notebooks"
    try:
        target.mkdir(parents=True, exist_ok=True)
        for notebook in source.glob("*.ipynb"):
            if not os.path.lexists(target / notebook.name):
                (target / notebook.name).write_bytes(notebook.read_bytes())
    except OSError as error:
        raise LottaError(
            f"Cannot copy the tutorial to {str(target)!r}: {error.strerror}. Choose another folder."
        ) from error


def has_extension() -> bool:
    """Whether JupyterLab will find the prebuilt extension."""
    from jupyter_core.paths import jupyter_path

    folders = jupyter_path("labextensions", "lotta-widgets")
    return any(Path(folder, "package.json").is_file() for folder in folders)


def _write_app(path: Path, file: str | os.PathLike[str] | None) -> None:
    from nbformat import v4, write

    source = None if file is None else str(Path(file).resolve())
    lines = [
        "import os",
        "import lotta_widgets as lw",
        "os.environ['LOTTA_APP'] = '1'",
        # Exports belong in the user's folder, not beside this scratch notebook.
        f"os.chdir({str(Path.cwd())!r})",
        f"lw.Explorer({source!r}, autosave=autosave)",  # the server names that file
    ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cell = v4.new_code_cell("\n".join(lines))
    write(v4.new_notebook(cells=[cell], metadata={"kernelspec": kernel}), path)


def _serve(server: str, *arguments: str) -> int:
    command = [sys.executable, "-m", "lotta_widgets.launch.servers", server, *arguments]
    return supervision.run(command, os.environ)
