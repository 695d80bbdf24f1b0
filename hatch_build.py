"""Put the JupyterLab extension in the package, where Node.js can build it or it is built."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_BUILT = "js/labextension"


class ExtensionHook(BuildHookInterface):
    """The stock hook would abort an install without Node.js. All else works without it."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        if self._is_outdated(root) and shutil.which("npm"):
            self._build(root)
        if not (root / _BUILT / "package.json").is_file():
            self.app.display_warning("Packaging without the JupyterLab extension.")
        elif self.target_name == "sdist":
            build_data["artifacts"].append(f"/{_BUILT}")
        else:
            build_data["shared_data"][_BUILT] = "share/jupyter/labextensions/lotta-widgets"

    def _is_outdated(self, root: Path) -> bool:
        built = root / _BUILT / "package.json"
        if not built.is_file():
            return True
        if (root / "PKG-INFO").is_file():  # an sdist, whose build matches its sources
            return False
        sources = [root / "package.json", *root.glob("js/src/*"), *root.glob("notebooks/*.ipynb")]
        return max(source.stat().st_mtime for source in sources) > built.stat().st_mtime

    def _build(self, root: Path) -> None:
        npm = shutil.which("npm") or "npm"
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        install = [] if (root / "node_modules").is_dir() else [["ci", "--no-audit", "--no-fund"]]
        try:
            for command in [*install, ["run", "build"]]:
                subprocess.run(
                    [npm, *command], cwd=root, env=os.environ | {"PATH": path}, check=True
                )
        except subprocess.CalledProcessError as error:
            self.app.display_warning(f"The extension needs Node.js 20.19 or later: {error}")
