"""What we tell users to type works in every shell and folder."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("make"), reason="needs make and sh")
def test_make_works_in_a_path_with_spaces(tmp_path):
    (programs := tmp_path / "my work/my venv/bin").mkdir(parents=True)
    checkout = programs.parents[1]
    for name in "Makefile", "run.py", "pyproject.toml":
        shutil.copy(ROOT / name, checkout)
    (python := checkout / "my python").symlink_to(sys.executable)
    for name in "uv", "python", "pytest":  # the real ones would install and compile for minutes
        script = f'#!/bin/sh\nprintf "%s|" {name} "$@" | tee -a calls; echo'
        (programs / name).write_text(script, "utf-8")
        (programs / name).chmod(0o755)
    command = ["make", "test", f"PYTHON={python}", "VENV=my venv", "TESTS=-m 'not long'"]
    environment = {"PATH": os.environ["PATH"]}
    first, second = (
        subprocess.check_output(command, cwd=checkout, env=environment, text=True) for _ in range(2)
    )
    assert f"|--python|{programs.resolve() / 'python'}|-r|requirements.txt|" in first
    assert (checkout / "calls").read_text("utf-8").count("lw.fit(") == 1
    assert "uv|" not in second
    assert second.endswith("|-m|not long|\n")


def test_no_hint_has_quotes_that_cmd_does_not_know():
    patterns = "README.md", "docs/*.md", "notebooks/*.ipynb", "js/src/*", "lotta_widgets/**/*.py"
    files = [file for pattern in patterns for file in ROOT.glob(pattern)]
    single = re.compile(r"pip install (-\S+ )*'")
    assert [file.name for file in files if single.search(file.read_text("utf-8"))] == []
