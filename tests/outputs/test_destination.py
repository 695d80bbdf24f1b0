"""Nothing of the user's is overwritten."""

import os
import sys
from pathlib import Path

import pandas as pd
import pytest

import lotta_widgets as lw
import studies
from lotta_widgets import cli

ROWS = studies.grouped().assign(quantity=1)[["quantity", "x", "t", "y", "site"]]
pytestmark = pytest.mark.usefixtures("in_scratch")
needs_links = pytest.mark.skipif(sys.platform == "win32", reason="links need privileges")


def fitted(source, **options):
    found = studies.study(source, treatment=None, **options)
    return (lw.fit_groups if found.group else lw.fit)(found, cutoff=50, curves="flexible", seed=1)


@pytest.fixture
def file():
    ROWS.to_csv("mine.csv", index=False)
    before = Path("mine.csv").read_bytes()
    yield (path := Path("mine.csv").resolve())
    assert path.read_bytes() == before
    assert not list(path.parent.glob(".*"))


def assert_refused(fit, path):
    for write in filter(None, [fit.save, fit.report, getattr(fit, "export", None)]):
        with pytest.raises(lw.LottaError, match=r"data.*nothing was written"):
            write(path)


@needs_links
@pytest.mark.parametrize("options", [{}, {"group": "site"}])
def test_the_studys_file_is_safe_under_any_name(file, options, monkeypatch):
    fit = fitted("mine.csv", **options)
    Path("soft.html").symlink_to(file)
    Path("hard.lotta").hardlink_to(file)
    Path("folder").symlink_to(file.parent)
    monkeypatch.setenv("HOME", str(file.parent))
    for path in "mine.csv", file, "soft.html", "hard.lotta", "folder/mine.csv", "~/mine.csv":
        assert_refused(fit, path)


def test_it_is_safe_from_a_fit_that_does_not_know_it(file, monkeypatch):
    fitted("mine.csv").save("a.lotta")
    fits = lw.load("a.lotta"), fitted(pd.read_csv("mine.csv"))
    ROWS.to_stata(other := file.with_suffix(".dta"))
    monkeypatch.chdir(file.parent.parent)
    for fit in fits:
        assert_refused(fit, file)
        assert_refused(fit, other)


def test_our_own_files_are_replaced_but_a_saved_fit_only_by_another(file):
    fit = fitted(file)
    Path("table.csv").write_text("to do\n")
    for _ in range(2):
        fit.export("table.csv")
        fit.save("fit.lotta")
        fit.save("fit.zip")
    with pytest.raises(lw.LottaError, match="is a saved fit"):
        fit.report("fit.lotta")
    assert lw.load("fit.lotta").summary().equals(fit.summary())


@pytest.mark.parametrize("path", [".", "no/a.csv", "a\0.csv", "a" * 300 + ".csv", os.devnull, 3])
def test_what_is_no_file_is_refused(file, path):
    with pytest.raises(lw.LottaError):
        fitted(file).save(path)


def test_only_old_scratch_files_of_ours_are_swept_away():
    names = ".lotta-0123456789ab.part", ".lotta-ba9876543210.part", ".lotta-mine.part"
    for name in names:
        Path(name).touch()
    for name in names[::2]:
        os.utime(name, (0, 0))
    fitted(ROWS).export("a.csv")
    assert sorted(path.name for path in Path().glob(".*")) == sorted(names[1:])


@needs_links
@pytest.mark.parametrize(
    ("outputs", "words"),
    [
        (["--report", "hard.html"], "is the data file"),
        (["--save", "~/mine.csv"], "is the data file"),
        (["--save", "a", "--report", "./a"], "name one file"),
    ],
)
def test_the_command_refuses_before_it_fits(file, outputs, words, capsys, monkeypatch):
    Path("hard.html").hardlink_to(file)
    monkeypatch.setenv("HOME", str(file.parent))
    assert cli.main(["fit", "mine.csv", "--score", "x", "--outcome", "y", *outputs]) == 2
    assert words in capsys.readouterr().err
