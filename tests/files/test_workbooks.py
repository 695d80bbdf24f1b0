"""What a workbook's cells hold besides numbers and text, and the rarer kinds of workbook."""

import re
import struct
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import lotta_widgets as lw
from lotta_widgets.files.spelling.values import interpret
from studies import assert_same_rows, dated, only_note, study, table

ROWS = table(120)
SOME = ROWS.index % 20 == 7
WRITTEN = Path(__file__).parent / "written"
pytestmark = pytest.mark.usefixtures("in_scratch")


def altered(name, replacements):
    with zipfile.ZipFile(name) as archive:
        parts = {part: archive.read(part) for part in archive.namelist()}
    for pattern, replacement in replacements.items():
        before = parts
        parts = {n: re.sub(pattern.encode(), replacement.encode(), p) for n, p in parts.items()}
        assert parts != before
    with zipfile.ZipFile(name, "w") as archive:
        for part, content in parts.items():
            archive.writestr(part, content)
    return name


def ods_with(column, attributes, shown, rows=ROWS):
    """Some cells of the column are as given."""
    marked = rows.assign(**{column: rows[column].astype(object).mask(SOME[: len(rows)], "mark")})
    marked.to_excel("a.ods", index=False)
    cell = f"<table:table-cell {attributes}><text:p>{shown}</text:p>"
    return altered("a.ods", {"<table:table-cell [^>]*><text:p>mark</text:p>": cell})


@pytest.mark.parametrize("name", ["times.xlsx", "times.xls", "times.ods"])
def test_a_workbooks_dates_and_durations_keep_their_values(name):
    found = lw.read_table(WRITTEN / name)
    born = ["1890-01-01", "1899-12-01", "2020-01-01", "2020-01-02"]
    assert found["born"].tolist() == list(map(pd.Timestamp, born))
    np.testing.assert_allclose(24 * interpret(found["stay"])[0], [6, 30, -6, 100.5])
    np.testing.assert_array_equal(found["error"], [np.nan, np.nan, np.nan, 2.5])


@pytest.mark.parametrize(
    ("written", "days"),
    [("PT100H00M00S", 100 / 24), ("-PT36H", -1.5), ("P2DT12H", 2.5), ("PT0H1440M43.2S", 1.0005)],
)
def test_any_duration_in_an_ods_cell(written, days):
    stored = f'office:value-type="time" office:time-value="{written}"'
    name = ods_with("y", stored, "", ROWS.assign(y=None))
    assert (lw.read_table(name)["y"][SOME] == pd.Timedelta(days=days).round("ms")).all()


@pytest.mark.parametrize("shown", ["#DIV/0!", "#N/A", "#WERT!", "Err:502"])
@pytest.mark.parametrize(
    "stored",
    [
        'office:value-type="float" office:value="0"',
        'office:value-type="currency" office:value="0"',
        'office:value-type="date" office:date-value="1899-12-30"',
    ],
)
def test_an_error_in_an_ods_cell_is_missing_whatever_value_it_stores(stored, shown):
    assert_same_rows(study(ods_with("y", stored, shown)), study(ROWS[~SOME]))


def test_a_number_too_wide_for_its_ods_cell_keeps_its_value():
    found = study(ods_with("y", 'office:value-type="float" office:value="1.5"', "###"))
    assert found.data["y"].tolist() == ROWS["y"].mask(SOME, 1.5).tolist()


def test_an_ods_date_beyond_the_calendar_is_missing():
    stored, rows = 'office:value-type="date" office:date-value="20210-01-01"', dated()[:120]
    assert_same_rows(study(ods_with("x", stored, "1/1/20210", rows)), study(rows[~SOME]))


def test_an_xls_date_beyond_the_calendar_is_missing():
    day, wild = (struct.pack("<i", serial << 2 | 2) for serial in (43_832, 9_000_000))
    Path("a.xls").write_bytes((WRITTEN / "times.xls").read_bytes().replace(day, wild))
    assert lw.read_table("a.xls")["born"].isna().tolist() == [False, False, False, True]


@pytest.mark.parametrize(
    "error",
    [
        *("#SPILL!", "#CALC!", "#FIELD!", "#BLOCKED!", "#GETTING_DATA", "#ERROR!", "#div/0!"),
        *("#NV", "#WERT!", "#ÜBERLAUF!", "#NOM?", "#VALEUR !", "#¡DIV/0!", "#¿NOMBRE?", "#N/D"),
        *("#N/B", "#I/T", "#PUUTTUU!", "#HIÁNYZIK", "#Н/Д", "#ДЕЛ/0!", "#スピル!"),
        *("Err:502", "Err:523", "Err :504", "Fehler:502"),
    ],
)
@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_a_spreadsheets_errors_are_missing_in_any_language(name, error):
    rows = ROWS.assign(y=ROWS["y"].astype(object).mask(SOME | (ROWS.index == 0), error))
    (rows.to_csv if name == "a.csv" else rows.to_excel)(name, index=False)
    assert_same_rows(study(name), study(ROWS[~SOME][1:]))
    assert study(name).notes == ()


def test_labels_that_only_begin_like_an_error_stay():
    labels = ["#1", "#1/2", "#FF0000", "#why?", "#A", "Err", "Room:502"]
    pd.DataFrame({"n": range(7), "label": labels}).to_csv("a.csv", index=False)
    assert lw.read_table("a.csv")["label"].tolist() == labels


def test_a_strict_open_xml_workbook():
    rows, book = dated()[:120], openpyxl.Workbook(iso_dates=True)
    for row in [list(rows), *rows.to_numpy().tolist(), [rows["x"][0], 1, "=1+1"]]:
        book.active.append(row)
    book.save("a.xlsx")
    usual, strict = "schemas.openxmlformats.org", "purl.oclc.org/ooxml"
    replacements = {
        f"{usual}/spreadsheetml/2006/main": f"{strict}/spreadsheetml/main",
        f"{usual}/officeDocument/2006/relationships": f"{strict}/officeDocument/relationships",
        "<workbook ": '<workbook conformance="strict" ',
        r"<workbookPr\b": '<workbookPr dateCompatibility="0"',
    }
    found = study(altered("a.xlsx", replacements))
    assert_same_rows(found, study(rows))
    assert "1 formula without a stored result" in only_note(found)


def test_the_bare_xls_that_export_scripts_write():
    """It has no container and no formats, and python-calamine refuses it."""
    records = [
        (0x809, struct.pack("<4H", 0, 16, 0, 0)),
        (0x204, struct.pack("<4H", 0, 0, 0, 1) + b"x"),
        (0x203, struct.pack("<3Hd", 1, 0, 0, 2.5)),
        (0x00A, b""),
    ]
    Path("a.xls").write_bytes(b"".join(struct.pack("<2H", n, len(r)) + r for n, r in records))
    assert lw.read_table("a.xls").to_dict("list") == {"x": [2.5]}
