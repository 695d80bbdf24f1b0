"""The extension asks for no later JupyterLab than the package does."""

import json
import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[2]
MANIFEST = json.loads((ROOT / "package.json").read_text("utf-8"))
RANGES = {n: r for n, r in MANIFEST["dependencies"].items() if n.startswith("@jupyterlab/")}
#: How far the major and minor versions of these run ahead of JupyterLab's own.
AHEAD = {"apputils": (0, 1), "coreutils": (2, 0), "services": (3, 0)}


def test_the_extension_accepts_the_lowest_declared_jupyterlab():
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    major, minor = map(int, re.search(r"\bjupyterlab>=(\d+)\.(\d+)", " ".join(needs)).groups())
    for name, versions in RANGES.items():
        majors, minors = AHEAD.get(name.removeprefix("@jupyterlab/"), (0, 0))
        assert versions == f"^{major + majors}.{minor + minors}.0", name


def test_the_built_extension_is_given_the_same_ranges():
    """The builder would otherwise write in those of the JupyterLab that it came with."""
    shared = MANIFEST["jupyterlab"]["sharedPackages"]
    assert {name: one["requiredVersion"] for name, one in shared.items()} == RANGES
