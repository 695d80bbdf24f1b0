import io
import sys

import pandas as pd
import pytest

import lotta_widgets as lw
import studies
from lotta_widgets import cli
from lotta_widgets.common.printing import printable_table

#: No single one of the encodings has all of these.
NAME = "Größe 나이"
SHARP = {"score": NAME, "outcome": "y"}
FLEXIBLE = {"cutoff": 50, "curves": "flexible", "seed": 1}


@pytest.fixture(params=["cp1252", "ascii", "cp437", "cp932"])
def redirect(request, monkeypatch):
    """Sends the output to a log, as Windows encodes it, and returns a function that reads it."""

    def start():
        log = io.TextIOWrapper(io.BytesIO(), request.param, write_through=True)
        monkeypatch.setattr(sys, "stdout", log)
        monkeypatch.setattr(sys, "stderr", log)
        return lambda: log.buffer.getvalue().decode(request.param)

    return start


@pytest.fixture(scope="module")
def rows():
    return studies.grouped().rename(columns={"x": NAME}).replace({"a": "서울"})


def assert_readable(text, *words):
    assert [word for word in words if word not in text] == []
    assert "\\" not in text
    assert "??" not in text


def test_a_fit_and_its_checks_print(fit, redirect):
    checks, read = fit.checks(), redirect()
    table = fit.checks()
    with pd.option_context("display.max_colwidth", None):
        print(fit, table, table["message"], table[["message"]].to_string())
    eta = "η" if sys.stdout.encoding == "cp932" else "eta"
    assert_readable(read(), f"; {eta} = 0.2")
    assert read().count(f"clear of {eta} = 0.2") == 3
    assert table.to_csv() == checks.to_csv()


def test_under_utf_8_nothing_changes(fit, capsys):
    checks = pd.DataFrame(fit.known_checks())
    assert "η = 0.2" in repr(fit)
    assert printable_table(checks) is checks


def test_groups_print_and_keep_their_reasons_as_written(rows, redirect):
    study = lw.Study(pd.concat([rows, rows[:9].assign(site="부산")]), group="site", **SHARP)
    read = redirect()
    with pytest.warns(UserWarning, match="'BuSan' could not be fitted"):
        fits = lw.fit_groups(study, **FLEXIBLE)
    print(fits, fits.summary(), lw.sweep(study, {"cutoff": [50]}, curves="flexible"))
    assert_readable(read(), "SeoUl", "BuSan")
    assert "서울" in fits.summary().index.unique("group")


def test_a_study_and_its_code_print(rows, redirect):
    study = lw.Study(rows.assign(y=rows["y"].mask(rows.index == 3, -99)), **SHARP)
    fit, read = lw.fit(study, **FLEXIBLE), redirect()
    print(study, fit.bands([50]))
    assert_readable(read(), "NaI", "-99")
    print(fit.code())
    exec(fit.code(), again := {"data": rows})
    assert again["study"].score == NAME


def test_a_refusal_prints(rows, redirect):
    read = redirect()
    with pytest.raises(lw.LottaError) as refused:
        lw.Study(rows, score="age", outcome="y")
    print(refused.value)
    assert_readable(read(), "NaI")
    assert NAME in lw.errors.reason(refused.value)


def test_the_command_prints(rows, redirect, tmp_path):
    rows.to_csv(file := tmp_path / "rows.csv")
    read, command = redirect(), ["fit", str(file), "--outcome", "y", "--cutoff", "50", "--score"]
    for arguments in ["--help"], ["fit", "--help"]:
        with pytest.raises(SystemExit):
            cli.main(arguments)
    assert_readable(read(), "Voil")
    for score, status in (NAME, 0), ("age", 2):
        start = len(read())
        assert cli.main([*command, score, "--draws", "100"]) == status
        assert_readable(read()[start:], "NaI")
