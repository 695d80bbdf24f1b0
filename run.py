"""Set up an environment from the pinned requirements, and run one task in it.

It needs only Python, so that one command works in PowerShell, cmd and sh.
"""

import argparse
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
WINDOWS = os.name == "nt"
PYTEST = ["pytest", "--numprocesses", "2", "--dist", "loadgroup"]
FIRST_FIT = "import lotta_widgets as lw; lw.fit(lw.datasets.scenario('2A'), draws=100)"
#: What Colab has, where the pinned releases differ in a way that matters.
COLAB = [
    *("ipywidgets==7.7.1", "jupyterlab-widgets<2", "bqplot==0.12.45"),
    *("ipykernel==6.17.1", "ipython==7.34.0", "pandas==2.2.2", "numpy==2.0.2"),
]
#: `test-lowest` leaves the releases below these to `test-colab`.
NOT_COLAB = ["ipywidgets>=8.1.5", "bqplot>=0.13.1", "ipykernel>=6.29.5"]
#: The commands of each task that needs the pinned environment.
TASKS = {
    "install": [],
    "lab": [["lotta", "lab"]],
    "app": [["lotta", "app"]],
    "test": [PYTEST],
    "lint": [
        ["ruff", "check", "."],
        ["ruff", "format", "--check", "."],
        ["mypy"],
        ["lint-imports"],
        ["npm", "run", "lint"],
    ],
    "docs": [["mkdocs", "build", "--strict", "--quiet"]],
    "manual": [["mkdocs", "serve", "--open"]],
    "pictures": [
        ["python", f"docs/scripts/{name}.py"]
        for name in ("examples", "draw_choosing", "record_course", "record_screens")
    ],
    "replications": [["python", "benchmarks/replications.py"]],
}


class Environment:
    """A virtual environment, whose programs come first on the path."""

    def __init__(self, folder):
        self.folder = ROOT / folder
        self.programs = self.folder / ("Scripts" if WINDOWS else "bin")
        self.python = self.programs / ("python.exe" if WINDOWS else "python")

    def run(self, program, *arguments, last=False):
        """Run a program, and stop if it fails. The `last` one gets the signals that we would."""
        path = os.pathsep.join([str(self.programs), os.environ.get("PATH", os.defpath)])
        found = shutil.which(program, path=path)
        if found is None:
            sys.exit(f"Cannot find {program}. Install it, or delete {self.folder} and try again.")
        command, variables = [found, *map(str, arguments)], {**os.environ, "PATH": path}
        if last and not WINDOWS:
            os.execve(found, command, variables)
        if last:  # Windows has no exec. Its console sends Ctrl-C to the program too.
            signal.signal(signal.SIGINT, lambda *_: None)
        status = subprocess.call(command, env=variables)
        if status:
            sys.exit(status)

    def uv(self, *arguments):
        if not shutil.which("uv", path=str(self.programs)):
            if subprocess.call([sys.executable, "-m", "venv", str(self.folder)]):
                sys.exit(f"Could not make an environment in {self.folder}.")
            self.run("python", "-m", "pip", "install", "--quiet", "uv")
        self.run("uv", "--quiet", *arguments)

    def install(self, target, *arguments):
        # Without bytecode, the first import of PyMC takes several times as long.
        os.environ.setdefault("UV_COMPILE_BYTECODE", "1")
        self.uv("pip", "install", "--python", target.python, *arguments)


def install_pinned(environment):
    """Installing the project also builds the JupyterLab extension, where Node.js exists."""
    stamp = environment.folder / ".installed"
    patterns = "requirements.txt", "pyproject.toml", "js/src/*", "notebooks/*.ipynb"
    changed = max(file.stat().st_mtime for pattern in patterns for file in ROOT.glob(pattern))
    if stamp.exists() and stamp.stat().st_mtime >= changed:
        return
    print(f"Installing into {environment.folder.name}. This can take minutes.", flush=True)
    environment.install(environment, "-r", "requirements.txt")
    # Meanwhile, compile what the first fit would have to. If that fails, the fit will say why.
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([environment.python, "-c", FIRST_FIT], **quiet):
        project = "--no-deps", "--reinstall-package", "lotta-widgets", "-e", "."
        environment.install(environment, *project)
    stamp.touch()


def pin_requirements(environment):
    environment.uv(
        *("pip", "compile", "--universal", "--python-version", "3.11", "--all-extras"),
        *("--group", "dev", "--no-annotate", "--custom-compile-command", "make requirements"),
        *("-o", "requirements.txt", "pyproject.toml"),
    )


def test_lowest(environment, arguments):
    lowest, extras = Environment(".venv-lowest"), ".[app,classic,dask,formats]"
    environment.uv("venv", "--clear", "--python", environment.python, lowest.folder)
    environment.install(
        lowest, "--resolution", "lowest-direct", "--group", "test", "-e", extras, *NOT_COLAB
    )
    lowest.run(*PYTEST, *arguments, last=True)


def test_colab(environment, arguments):
    colab = Environment(".venv-colab")
    environment.uv("venv", "--clear", "--python", environment.python, colab.folder)
    environment.install(colab, "--group", "test", "-e", ".", *COLAB)
    # ipywidgets 7 calls MathJax 2, and so fails on the MathJax 3 of today's JupyterLab.
    colab.run("jupyter", "labextension", "disable", "@jupyterlab/mathjax-extension")
    in_browser = "tests/ui/test_hosts.py", "tests/ui/test_start_screen.py"
    one_walk = "-k", "not (code_gives and 40)"
    colab.run(*PYTEST, "tests/widgets", *in_browser, *one_walk, *arguments, last=True)


def main():
    if sys.version_info < (3, 11):  # noqa: UP036 - this runs before pip could say so
        sys.exit(f"This needs Python 3.11 or later, and {sys.executable} is older.")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--venv", default=".venv", metavar="FOLDER")
    parser.add_argument("task", choices=[*TASKS, "requirements", "test-lowest", "test-colab"])
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="for the task's last command")
    options = parser.parse_args()
    called_from = Path.cwd()
    os.chdir(ROOT)
    environment = Environment(options.venv)
    if options.task == "requirements":
        pin_requirements(environment)
    elif options.task == "test-lowest":
        test_lowest(environment, options.arguments)
    elif options.task == "test-colab":
        test_colab(environment, options.arguments)
    else:
        install_pinned(environment)
        if options.task == "app":  # it lists the user's folder, and may be given a file there
            os.chdir(called_from)
        commands = TASKS[options.task]
        for command in commands[:-1]:
            environment.run(*command)
        for command in commands[-1:]:
            environment.run(*command, *options.arguments, last=True)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
