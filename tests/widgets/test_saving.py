"""An analysis lasts: in a file, through a rerun of its cell, and past a killed kernel."""

import json
import signal
import subprocess
import sys
import zipfile
from contextlib import ExitStack, closing
from pathlib import Path

import pandas as pd
import pytest

import lotta_widgets as lw
from lotta_widgets.common import atomic
from lotta_widgets.widgets.browser import Saver
from lotta_widgets.workflows import sampling, variations
from screen import buttons, until, words
from studies import COLUMNS, QUICK, assert_same_draws, grouped, study, table

pytestmark = pytest.mark.usefixtures("in_scratch")
FILE = Path("work.lotta")


@pytest.fixture
def explore():
    """Opens explorers, which are closed at the end."""
    with ExitStack() as stack:
        yield lambda *given, **named: stack.enter_context(closing(lw.Explorer(*given, **named)))


def refuse_to_sample(monkeypatch):
    for name in "stream", "run":
        monkeypatch.setattr(sampling, name, None)


def test_a_saved_analysis_has_its_pins_and_sweeps_and_so_has_its_report(explore, fit, monkeypatch):
    first, files = explore(fit), {}
    first.pin()
    swept = first.sweep("cutoff")
    first.eta = 0.3
    first.wait().checks()
    monkeypatch.setattr(Saver, "offer", lambda _, name, content: files.update({name: content}))
    first._turn_to("4 Report")
    buttons(first)["Saved analysis"].click()
    until(first, lambda: files)
    FILE.write_bytes(files["analysis.lotta"])

    refuse_to_sample(monkeypatch)
    again = explore(FILE)
    assert (again.state, again.settings) == ("done", first.settings)
    assert_same_draws(again.fit, first.fit)
    assert_same_draws(again.pins[0], fit)
    pd.testing.assert_frame_equal(variations.table(again._varied["cutoff"]), pd.DataFrame(swept))
    assert_same_draws(lw.load(FILE), first.fit)
    for writer in again, lw.load(FILE):
        writer.report("report.html")
        page = Path("report.html").read_text("utf-8")
        assert "Sweep over cutoff prior" in page
        assert "pin 1, η = 0.2" in page


def test_a_grouped_analysis_keeps_each_groups_own(explore, monkeypatch):
    first = explore(study(grouped(), group="site"), **QUICK)
    first.group = "b"
    first.pin(first.wait())
    first.update(cutoff=(52, 62), trim=(10, 100))
    first.group = None
    first.save(FILE)
    first.fits.checks()
    first.save(FILE)

    refuse_to_sample(monkeypatch)
    again = explore(FILE)
    assert (again.state, again.cutoff) == ("done", {"a": (40, 60), "b": (52, 62)})
    assert again.code().split("explorer = ")[1] == first.code().split("explorer = ")[1]
    for fits in again.fits, lw.load(FILE):
        pd.testing.assert_frame_equal(fits.summary(), first.fits.summary())
    again.report("report.html")
    page = Path("report.html").read_text("utf-8")
    assert page.index("site: b") < page.index("Pinned fits")
    again.group = "b"
    assert (again.state, again.pins[0].settings.cutoff) == ("done", (40, 60))


def test_running_the_cell_again_brings_the_analysis_back(explore):
    first = explore(study(), autosave=FILE, cutoff=(40, 60), draws=300)
    first.pin(first.wait())
    first.eta = 0.3  # and the cell is run at once, before this has finished
    again = explore(study(), autosave=FILE, cutoff=(40, 60), draws=300)
    assert (again.state, again.eta, again.seed, len(again.pins)) == ("done", 0.3, first.seed, 1)
    assert "saved to work.lotta" in words(again)
    again.trim = (5, 95)
    again.wait()
    assert lw.load(FILE).settings.trim == (5, 95)


def test_a_finished_change_is_written_unasked_even_if_an_error_follows(explore, fit):
    explorer = explore(fit, autosave=FILE)
    with explorer._changed:
        explorer.pin()
        explorer.trim = (45, 90)
    until(explorer, FILE.exists)
    assert (explore(FILE).trim, len(explore(FILE).pins)) == (None, 1)


def test_an_edited_argument_takes_effect_and_undo_returns_to_the_file(explore):
    first = explore(study(), autosave=FILE, **QUICK)
    first.update(eta=0.3, cutoff=(45, 55))
    first.wait()
    again = explore(study(), autosave=FILE, **QUICK | {"trim": (5, 95)})
    assert (again.eta, again.cutoff, again.trim) == (0.3, (45, 55), (5, 95))
    again.undo()
    assert (again.state, again.trim) == ("done", None)


def test_an_edited_study_is_refitted_and_other_data_are_refused(explore):
    explore(study(), autosave=FILE, **QUICK, eta=0.3).wait()
    saved = FILE.read_bytes()
    with pytest.raises(lw.LottaError, match="analysis of other data"):
        lw.Explorer(study(table(seed=5)), autosave=FILE, **QUICK)
    assert FILE.read_bytes() == saved
    edited = study(table().eval("y = -y"))
    again = explore(edited, autosave=FILE, **QUICK)
    assert_same_draws(again.wait(), lw.fit(edited, **QUICK, eta=0.3))
    assert "The study has changed" in words(again)


def test_a_data_file_that_has_changed_since_is_owned_up_to(explore):
    table().to_csv("rows.csv", index=False)
    saved = explore(lw.Study("rows.csv", **COLUMNS), autosave=FILE, **QUICK).wait()
    same = explore("rows.csv", autosave=FILE)
    assert "lw.Study('rows.csv'" in same.code()
    assert "has changed" not in words(same)
    table(seed=5).to_csv("rows.csv", index=False)
    later, names = explore("rows.csv", autosave=FILE), {}
    assert "'rows.csv' has changed or gone" in words(later)
    exec(later.code(), names)
    with closing(names["explorer"]) as rebuilt:
        assert_same_draws(rebuilt.wait(), saved)


@pytest.mark.parametrize("damage", ["cut", "other", "newer"])
def test_a_file_that_cannot_be_read_is_never_replaced(fit, damage):
    fit.save(FILE)
    if damage == "newer":
        with zipfile.ZipFile(FILE, "w") as archive:
            archive.writestr("lotta.json", json.dumps({"format": "lotta", "format_version": 99}))
    else:
        FILE.write_bytes(FILE.read_bytes()[:-100] if damage == "cut" else b"notes")
    before = FILE.read_bytes()
    with pytest.raises(lw.LottaError, match="give autosave another name"):
        lw.Explorer(fit, autosave=FILE)
    assert FILE.read_bytes() == before


@pytest.mark.parametrize("path", ["rows.csv", "absent/work.lotta", 3])
def test_autosave_needs_a_file_of_its_own(fit, path):
    with pytest.raises(lw.LottaError):
        lw.Explorer(fit, autosave=path)
    assert list(Path().iterdir()) == []


def test_two_explorers_on_one_file_both_keep_their_work(explore, fit):
    explore(fit, autosave=FILE).wait()
    one, other = explore(autosave=FILE), explore(autosave=FILE)
    for explorer, eta in (one, 0.3), (other, 0.1), (one, 0.35), (other, 0.15):
        explorer.eta = eta
        explorer.wait()
    assert [lw.load(name).settings.eta for name in (FILE, "work 2.lotta")] == [0.35, 0.15]
    assert "now saves to 'work 2.lotta'" in words(other)
    assert "changed elsewhere" not in words(one)


def test_saving_by_hand_to_the_same_file_is_no_conflict(explore, fit):
    explorer = explore(fit, autosave=FILE)
    explorer.save(FILE)
    explorer.eta = 0.3
    explorer.wait()
    assert [one.name for one in Path().iterdir()] == [FILE.name]


def test_a_write_that_fails_is_told_and_tried_again(explore, fit, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    explorer = explore(fit, autosave=FILE)
    explorer.wait()
    with monkeypatch.context() as patch:
        patch.setattr(atomic.os, "fsync", full)
        explorer.eta = 0.3
        explorer.wait()
        assert "Your last change was not saved" in words(explorer)
        assert lw.load(FILE).settings.eta == 0.2
    explorer.wait()
    assert "not saved" not in words(explorer)
    assert lw.load(FILE).settings.eta == 0.3


@pytest.mark.skipif(sys.platform == "win32", reason="It has no SIGKILL")
@pytest.mark.parametrize("moment", ["os.fsync", "pathlib.Path.replace"])
def test_a_kernel_that_is_killed_while_it_saves_leaves_the_last_analysis(explore, fit, moment):
    from jupyter_client.manager import start_new_kernel

    explore(fit, autosave=FILE).wait()
    cell = f"""
import os, pathlib, signal, lotta_widgets as lw
explorer = lw.Explorer(autosave="work.lotta")
{moment} = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
explorer.pin()
"""
    manager, client = start_new_kernel(stderr=subprocess.DEVNULL)
    try:
        client.execute(cell)
        assert manager.provisioner.process.wait(180) == -signal.SIGKILL
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    again = explore(autosave=FILE)
    assert_same_draws(again.wait(), fit)
    again.pin()
    again.wait()
    assert len(explore(FILE).pins) == 1


@pytest.mark.parametrize(
    "change",
    [
        {"settings": {"eta": 0.5}},
        {"group": "a"},
        {"pins": [3]},
        {"own": [["a", {"cutoff": 50}]]},
        {"sweeps": [{"base": 0, "over": "x'); import os; ('", "varied": [], "variants": [{}]}]},
    ],
)
def test_an_analysis_that_contradicts_its_fit_is_refused(explore, fit, change):
    explore(fit).save(FILE)
    with zipfile.ZipFile(FILE) as old, zipfile.ZipFile("altered.lotta", "w") as new:
        index = json.loads(old.read("lotta.json"))
        index["analysis"] |= change
        for name in old.namelist():
            new.writestr(name, json.dumps(index) if name == "lotta.json" else old.read(name))
    with pytest.raises(lw.LottaError, match="damaged"):
        lw.Explorer("altered.lotta")
