"""Saved work keeps opening."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import lotta_widgets as lw
from released.saved_fits import observed
from studies import assert_same_draws

FILES = sorted(Path(__file__).parent.glob("format-*/*.lotta"))
every_file = pytest.mark.parametrize("path", FILES, ids=lambda p: f"{p.parent.name}/{p.stem}")


def assert_as_saved(fit, path):
    now, then = observed(fit), json.loads(path.with_suffix(".json").read_text())
    if path.parent.name == "format-1":
        del now["effects"]
    for table in "summary", "bands", "effects":  # another processor may round a sum another way
        for cells in then.get(table, {}).values():
            cells[:] = [pytest.approx(c, rel=1e-9) if isinstance(c, float) else c for c in cells]
    assert now == then


@every_file
def test_a_file_gives_what_it_gave_when_it_was_saved(path):
    assert_as_saved(lw.load(path), path)


@every_file
def test_saving_it_again_loses_nothing(path, tmp_path):
    opened = lw.load(path)
    opened.save(tmp_path / "again.lotta")
    again = lw.load(tmp_path / "again.lotta")
    assert_as_saved(again, path)
    pairs = (
        zip(again.values(), opened.values(), strict=True)
        if opened.study.group
        else [(again, opened)]
    )
    for pair in pairs:
        assert_same_draws(*pair)
    assert repr(again) == repr(opened)


def test_opening_needs_no_sampler():
    script = """
import sys, lotta_widgets as lw
fit = lw.load(sys.argv[1])
assert fit.checks().loc["models_agree", "status"] == "ok"
assert lw.Explorer(fit).state == "done"
print({"pymc", "nutpie", "numba"} & sys.modules.keys())
"""
    path = Path(__file__).parent / "format-1/first.lotta"
    assert subprocess.check_output([sys.executable, "-c", script, path], text=True) == "set()\n"
