"""Saved work keeps opening."""

import json
import subprocess
import sys
from pathlib import Path
from unittest.mock import ANY

import numpy as np
import pytest

import lotta_widgets as lw
from released.saved_fits import observed, reopened
from studies import assert_same_draws

FILES = sorted(Path(__file__).parent.glob("format-*/*.lotta"))
every_file = pytest.mark.parametrize("path", FILES, ids=lambda p: f"{p.parent.name}/{p.stem}")


def redrawn(fit, path, table, cells):
    """How far each cell may move. Flexible bands and pooled rows were never stored.

    So in files from before their method changed, they stay only within a part of their own length.
    """
    slack = np.zeros(len(next(iter(cells.values()), [])))
    if int(path.parent.name.removeprefix("format-")) >= 6:
        return slack
    if table == "bands" and fit.design.curves == "flexible":
        roles = [name.removesuffix("_low") for name in cells if name.endswith("_low")]
        return 0.3 * np.max([np.subtract(cells[f"{r}_high"], cells[f"{r}_low"]) for r in roles], 0)
    if isinstance(fit, lw.GroupFits):
        pooled = getattr(fit, table)().index.get_level_values("group") == "all"
        return np.where(pooled, 0.15 * (cells["hdi_high"][-1] - cells["hdi_low"][-1]), 0)
    return slack


def assert_as_saved(fit, path):
    now, then = observed(fit), json.loads(path.with_suffix(".json").read_text())
    if path.parent.name == "format-1":
        del now["effects"]
    for table in {"summary", "bands", "effects"} & then.keys():
        slack = redrawn(fit, path, table, then[table])
        for name, cells in then[table].items():
            for place, cell in enumerate(cells):
                if slack[place] and name in ("ess", "mcse"):
                    cells[place] = ANY
                elif isinstance(cell, float):  # another processor may round a sum another way
                    cells[place] = pytest.approx(cell, rel=1e-9, abs=max(slack[place], 1e-12))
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
        if isinstance(opened, lw.Fits)
        else [(again, opened)]
    )
    for pair in pairs:
        assert_same_draws(*pair)
    assert repr(again) == repr(opened)


@pytest.mark.parametrize(
    "record", sorted(Path(__file__).parent.glob("format-*/*.explorer.json")), ids=lambda p: p.stem
)
def test_an_analysis_opens_with_its_choices_pins_and_sweeps(record):
    then = json.loads(
        record.read_text(), parse_float=lambda text: pytest.approx(float(text), rel=1e-9)
    )
    assert reopened(record.with_name(record.name.replace(".explorer.json", ".lotta"))) == then


@pytest.mark.parametrize("version", [2, 3, 4])
def test_an_old_fit_with_weights_and_clusters_says_that_a_refit_may_correct_it(version, tmp_path):
    lw.load(FILES[0].parents[1] / f"format-{version}/extras.lotta").save(tmp_path / "again.lotta")
    old = lw.load(tmp_path / "again.lotta")
    for page in repr(old), old._repr_html_(), old.report_html({}):
        assert "sampling weights and could go astray with clusters" in " ".join(page.split())
        assert "A refit may correct it" in " ".join(page.split())
    assert "earlier release" not in repr(lw.fit(old.study, **old.settings.keywords()))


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


@pytest.mark.parametrize("path", sorted(Path(__file__).parent.glob("format-*/*.cutoffs")))
def test_cutoffs_that_were_saved_alone_are_those_of_their_fit(path):
    found, fit = lw.load(path), lw.load(path.with_suffix(".lotta"))
    assert found.summary().equals(fit.cutoffs.summary())
    assert lw.fit(found.study, cutoff=found).study.rows == fit.study.rows
