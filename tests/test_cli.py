import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import lotta_widgets as lw
import studies
from lotta_widgets import cli, launch
from lotta_widgets.common.options import declared
from lotta_widgets.data.options import StudyOptions
from lotta_widgets.files.formats import SUFFIXES
from lotta_widgets.files.options import ReadOptions

COLUMNS = ["--score", "x", "--treatment", "t", "--outcome", "y"]


@pytest.fixture
def file(tmp_path):
    rows = studies.table().assign(x=lambda rows: rows["x"] - 100, t=lambda rows: rows["t"] + 1)
    rows.to_csv(tmp_path / "rows.csv", sep=";", decimal=",")
    return str(tmp_path / "rows.csv")


def test_fit_prints_strict_json_and_writes_its_files(file, tmp_path, capsys):
    outputs = ["--save", str(tmp_path / "a.lotta"), "--report", str(tmp_path / "a.html")]
    settings = ["--cutoff", "-60", "-4e1", "--trim", "-99", "-.5", "--seed", "1", "--draws", "300"]
    assert (
        cli.main(["fit", file, *COLUMNS, "--positive", "t=2", *settings, "--json", *outputs]) == 0
    )
    printed = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    saved = lw.load(tmp_path / "a.lotta")
    assert (printed["rows"], printed["summary"]["cutoff"]["map"]) == (saved.n_rows, -50)
    assert printed["summary"]["effect"] == saved.summary().loc["effect"].to_dict()
    assert printed["checks"]["models_agree"]["status"] == "ok"
    assert "Methods" in (tmp_path / "a.html").read_text("utf-8")


def test_fit_takes_missing_codes_and_the_header_and_gives_the_notes(tmp_path, capsys):
    rows = studies.table()
    rows.loc[:2, "x"], rows.loc[3:4, "y"], rows.loc[5, "y"] = 9999, -99, -9
    rows.to_csv(tmp_path / "a.csv", index=False, header=False)
    arguments = ["fit", str(tmp_path / "a.csv"), "--score", "0", "--outcome", "2", "--json"]
    settings = ["--cutoff", "50", "--curves", "flexible"]
    assert cli.main([*arguments, *settings, "--header", "none", "--missing", "-99", "0=9999"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["rows"] == len(rows) - 5
    assert ["'2' holds -9 in 1 row" in note for note in printed["notes"]] == [True]


def test_fit_takes_dates(tmp_path, capsys):
    studies.dated().to_csv(tmp_path / "a.csv", date_format="%d/%m/%Y")
    arguments = ["fit", str(tmp_path / "a.csv"), "--score", "x", "--outcome", "y", "--dayfirst"]
    assert cli.main([*arguments, "--cutoff", "2021-02-20"]) == 0
    assert "known to be 2021-02-20" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "(As flags: --positive COLUMN=VALUE.)"),
        (["--positive", "t=2", "--eta", "20"], "write 0.2"),
        (["--positive", "t=2", "--cutoff", "1", "2", "3"], "pair of values"),
        (["--positive", "t=2", "--cutoff", "soon"], "must be a number"),
        (["--max-rows", "10"], "max_rows"),
        (["--eta", "much"], "invalid float"),
        (["--save", "no/such/folder/a.lotta"], "Cannot write"),
        (["--report", "FILE"], "is the data file"),
    ],
)
def test_a_refusal_is_one_message_and_status_2(file, arguments, words, capsys):
    assert cli.main(["fit", file, *COLUMNS, *(a.replace("FILE", file) for a in arguments)]) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert words in printed.err


def test_help_and_refusals_do_not_wait_for_pymc(file):
    def run(*arguments):
        command = [sys.executable, "-X", "importtime", "-m", "lotta_widgets", "fit", *arguments]
        return subprocess.run(command, capture_output=True, text=True)

    helped, refused = run("--help"), run(file, *COLUMNS, "--positive", "t=2", "--cutoff", "7")
    assert (helped.returncode, refused.returncode) == (0, 2)
    assert not re.search(r"\| +(pymc|numba)$", helped.stderr + refused.stderr, re.MULTILINE)
    assert all(
        f"--{name.replace('_', '-')}" in helped.stdout
        for name in declared(StudyOptions) | declared(ReadOptions)
    )


def test_simulate_does_not_depend_on_the_workers(capsys):
    command = ["simulate", "1B", "--replications", "3", "--draws", "200"]
    assert cli.main(command) == 0
    alone = capsys.readouterr().out
    assert cli.main([*command, "--workers", "2"]) == 0
    assert capsys.readouterr().out == alone
    assert "coverage_mcse" in alone


def test_the_tutorial_never_overwrites_edits(tmp_path):
    (tmp_path / "00-quick-start.ipynb").write_text("mine")
    launch.copy_tutorial(tmp_path)
    assert (tmp_path / "00-quick-start.ipynb").read_text() == "mine"
    assert len(list(tmp_path.iterdir())) == 15


def test_lab_says_what_is_missing_without_the_extension(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(launch, "has_extension", lambda: False)
    monkeypatch.setattr(launch, "_serve", lambda *_: 0)
    assert cli.main(["lab", str(tmp_path)]) == 0
    assert "install Node.js" in capsys.readouterr().err


def test_the_extension_offers_every_format_that_can_be_read():
    source = (Path(__file__).parents[1] / "js/src/formats.ts").read_text("utf-8")
    assert set(re.findall(r'"(\.\w+)"', source)) == {*SUFFIXES, ".lotta"}


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize("extra", [[], ["--json"]])
@pytest.mark.parametrize("sink", ["pipe", "full disk"])
def test_the_fit_is_saved_whatever_becomes_of_the_output(sink, extra, file, tmp_path):
    if sink == "pipe":
        reading, out = os.pipe()
        os.close(reading)
    else:
        out = os.open("/dev/full", os.O_WRONLY)
    options = ["--score", "x", "--outcome", "y", "--cutoff", "-50", "--curves", "flexible"]
    options += ["--donut", "1", "--save", tmp_path / "a.lotta", *extra]  # which needs no sampler
    command = [sys.executable, "-m", "lotta_widgets", "fit", file, *options]
    run = subprocess.run(command, stdout=out, stderr=subprocess.PIPE, text=True)
    os.close(out)
    assert lw.load(tmp_path / "a.lotta").n_rows == 600
    assert run.returncode == (1 if sink == "pipe" else 2)
    assert ("No space left" in run.stderr, "Error" in run.stderr) == (sink != "pipe", False)
