"""Workbooks whose formulas a spreadsheet has worked out, and those that a script left undone."""

import itertools
import re
import struct
import zipfile
from pathlib import Path

import pytest

import lotta_widgets as lw
from studies import assert_same_rows, only_note, study, table

ROWS = table(120)
SOME = ROWS.index % 10 == 3
pytestmark = pytest.mark.usefixtures("in_scratch")
undone = pytest.mark.parametrize("stored", [b"", b"<v></v>", b"<v>0</v>"])


def workbook(column, where, results, *, saved_by_excel=False):
    """Formulas in some cells, with each one's result as its XML."""
    rows, results = ROWS.assign(other=1), itertools.cycle(results)
    rows.assign(**{column: rows[column].astype(object).mask(where, "=1+1")}).to_excel(
        "plain.xlsx", index=False, engine="openpyxl"
    )
    with zipfile.ZipFile("plain.xlsx") as plain, zipfile.ZipFile("a.xlsx", "w") as book:
        for name in plain.namelist():
            part = re.sub(rb"(?<=</f>)<v(></v| ?/)>", lambda _: next(results), plain.read(name))
            book.writestr(name, part.replace(b' fullCalcOnLoad="1"' * saved_by_excel, b""))
    return "a.xlsx"


@undone
def test_formulas_without_results_are_missing_with_a_note(stored):
    found = study(workbook("y", SOME, [stored]))
    assert_same_rows(found, study(ROWS[~SOME]))
    assert "'y' has 12 formulas without a stored result" in only_note(found)
    assert study(lw.read_table("a.xlsx")).notes == found.notes


@undone
def test_a_column_of_nothing_else_is_refused(stored):
    with pytest.raises(lw.LottaError, match=r"'x' has 120 formulas .* Open the workbook in Excel"):
        study(workbook("x", ROWS.index >= 0, [stored]))


@undone
def test_they_do_not_matter_in_a_column_that_is_not_used(stored):
    found = study(workbook("other", ROWS.index >= 0, [stored]))
    assert_same_rows(found, study(ROWS))
    assert found.notes == ()


@pytest.mark.parametrize(("results", "saved_by_excel"), [([0, 2], False), ([0, 0], True)])
def test_results_that_were_worked_out_stand(results, saved_by_excel):
    stored = [b"<v>%d</v>" % result for result in results]
    found = study(workbook("y", SOME, stored, saved_by_excel=saved_by_excel))
    expected = ROWS.copy()
    expected.loc[SOME, "y"] = results * 6
    assert_same_rows(found, study(expected))
    assert found.notes == ()


def test_an_old_workbook_that_ends_like_a_zip_is_not_searched():
    """Excel keeps a zipped theme inside, scattered over the file's sectors."""
    plain = Path(__file__).parent / "written/calc.xls"
    directory = b"PK\x01\x02".ljust(46, b"\0") + b"\xff" * 46
    end = struct.pack("<4s4H2LH", b"PK\x05\x06", 0, 0, 2, 2, len(directory), 0, 0)
    Path("a.xls").write_bytes(plain.read_bytes() + (directory + end).rjust(512, b"\0"))
    assert zipfile.is_zipfile("a.xls")
    assert lw.read_table("a.xls").equals(lw.read_table(plain))
