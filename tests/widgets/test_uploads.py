"""An upload is kept in the working folder, whole or not at all, and never over another file."""

import errno
import shutil
from pathlib import Path

import pytest

import lotta_widgets as lw
from forms import press, said, send
from studies import QUICK, table

FIRST, SECOND = (table(rows).to_csv(index=False).encode() for rows in (200, 300))


def folder():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def test_another_file_of_the_name_stays_and_an_identical_one_is_used_again(start):
    screen = start()
    for content in FIRST, SECOND, FIRST, SECOND:
        send(screen, "a.csv", content)
        press(screen, "Fit this study")
    assert folder() == {"a.csv": FIRST, "a-2.csv": SECOND}
    assert [one.record.origin.path for one in screen.opened] == ["a.csv", "a-2.csv"] * 2


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("../up.csv", "_up-2.csv"),
        ("what: now?.CSV", "what_ now_-2.CSV"),
        (".csv", "upload-2.csv"),
        ("v1.2.csv.gz", "v1.2-2.csv.gz"),
        ("é" * 200 + ".csv", "é" * 90 + "-2.csv"),
    ],
    ids=range(5),
)
def test_a_name_stays_in_the_folder_and_keeps_its_ending(start, name, kept):
    screen = start()
    send(screen, name, FIRST)
    send(screen, name, SECOND)
    assert folder()[kept] == SECOND


def test_pieces_of_two_uploads_never_mix(start):
    screen = start()
    send(screen, "a.csv", FIRST[:100], size=len(FIRST))
    send(screen, "b.csv", SECOND[:100], size=len(SECOND), upload="second")
    send(screen, "a.csv", FIRST[100:], start=100, size=len(FIRST))
    assert "'a.csv' was interrupted" in said(screen, "alert")[0]
    send(screen, "b.csv", SECOND[100:], start=100, size=len(SECOND), upload="second")
    assert folder() == {"b.csv": SECOND}


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [("a.pdf", b"%PDF", "names no format"), ("a.csv", b"", "is empty")],
)
def test_what_cannot_be_a_table_is_not_kept(start, name, content, cause):
    send(screen := start(), name, content)
    assert cause in said(screen, "alert")[0]
    assert folder() == {}


def test_a_full_disk_leaves_no_part_of_the_file(start, monkeypatch):
    def fill_up(source, target):
        target.write(source.read(100))
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(shutil, "copyfileobj", fill_up)
    send(screen := start(), "a.csv", FIRST)
    assert "could not be kept in this folder: No space left" in said(screen, "alert")[0]
    assert folder() == {}


@pytest.mark.usefixtures("in_scratch")
def test_a_table_and_then_its_saved_fit_and_then_change_data(tmp_path_factory):
    explorer = lw.Explorer(**QUICK)
    send(explorer, "a.csv", FIRST)
    press(explorer, "Fit this study")
    explorer.wait().save(elsewhere := tmp_path_factory.mktemp("elsewhere") / "fit.lotta")
    press(explorer, "Change data")
    send(explorer, "broken.lotta", b"no fit")
    assert "broken.lotta" in said(explorer, "alert")[0]
    send(explorer, "fit.lotta", elsewhere.read_bytes())
    press(explorer, "Change data")
    press(explorer, "Fit this study")
    assert (said(explorer, "alert"), explorer._start.layout.display) == ([], "none")
    assert (explorer.study.record.origin.path, len(explorer.study.data)) == ("a.csv", 200)
    explorer.close()
