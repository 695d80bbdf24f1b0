import sys

import pandas as pd
import pytest

import lotta_widgets as lw
import studies
from files.writers import WRITERS
from studies import assert_same_rows, study, table


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_and_saved_form_gives_the_same_rows(name, tmp_path):
    rows = table()
    rows.loc[3, "y"] = None
    WRITERS[name](rows, tmp_path / name)
    assert_same_rows(study(tmp_path / name), study(rows))
    assert study(tmp_path / name).dropped == study(rows).dropped or name == "capitals.csv"
    assert study(tmp_path / name).notes == ()


@pytest.mark.parametrize("name", [name for name in WRITERS if name != "calc.ods"])  # slow to write
def test_the_art_study_is_the_same_in_every_form(name, tmp_path, data_dir):
    original = lw.datasets.art()
    names = {"cd4": "x", "art_6m": "t", "visit_test_6_18": "y"}
    rows = lw.read_table(data_dir / "CKT_2023_SIM--ART.dta")[list(names)].rename(columns=names)
    WRITERS[name](rows.astype(float), tmp_path / name)
    # Equal rows give equal draws: see test_one_seed_gives_one_result.
    for read, known in zip(study(tmp_path / name).rows, original.rows, strict=True):
        assert (read == known).all()


@pytest.mark.parametrize(
    "style",
    [
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%y",
        "%d%b%Y",
        "%B %d, %Y",
        "%Y-%m-%dT%H:%M:%S",
    ],
)
def test_spellings_of_dates(style, tmp_path):
    studies.dated().to_csv(tmp_path / "a.csv", index=False, date_format=style)
    assert_same_rows(study(tmp_path / "a.csv"), study(studies.dated()))


@pytest.mark.parametrize(
    "name", ["book.xlsx", "calc.ods", "stata.dta", "spss.sav", "arrow.feather"]
)
def test_dates_in_typed_formats(name, tmp_path):
    WRITERS[name](studies.dated(), tmp_path / name)
    assert_same_rows(study(tmp_path / name), study(studies.dated()))


def test_dates_in_either_order_name_the_option_that_settles_them(tmp_path):
    rows = studies.dated().query("x.dt.day <= 12")
    rows.to_csv(tmp_path / "a.csv", index=False, date_format="%d/%m/%Y")
    with pytest.raises(lw.LottaError, match=r"'x'.*dayfirst=True"):
        study(tmp_path / "a.csv")
    assert_same_rows(study(tmp_path / "a.csv", dayfirst=True), study(rows))


def test_thousands_or_decimals_name_the_option_that_settles_them(tmp_path):
    rows = table(binary=True).assign(x=lambda rows: 15 * rows["x"].astype(int) + 100)
    grouped = rows.assign(x=rows["x"].map("{:,}".format).str.replace(",", "."))
    grouped.to_csv(tmp_path / "a.csv", sep=";", index=False)
    with pytest.raises(lw.LottaError, match="decimal="):
        study(tmp_path / "a.csv")
    assert_same_rows(study(tmp_path / "a.csv", decimal=","), study(rows))


def test_two_sheets_that_fit_name_the_option_that_settles_them(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        table(60, 1).to_excel(book, sheet_name="Men", index=False)
        table(60, 2).to_excel(book, sheet_name="Women", index=False)
    with pytest.raises(lw.LottaError, match=r"'Men' and 'Women'.*sheet="):
        study(tmp_path / "a.xlsx")
    assert_same_rows(study(tmp_path / "a.xlsx", sheet="women"), study(table(60, 2)))


def test_stata_labels_settle_codes_of_one_and_two(tmp_path):
    coded = table().assign(t=lambda rows: 2 - rows["t"])
    coded.to_stata(tmp_path / "a.dta", value_labels={"t": {1: "Yes", 2: "No"}})
    assert_same_rows(study(tmp_path / "a.dta"), study())


@pytest.mark.parametrize("line", [3, 300])
def test_a_row_with_an_extra_field_is_refused_not_shifted(line, tmp_path):
    lines = table().to_csv(index=False).splitlines()
    lines[line] = "1," + lines[line]
    (tmp_path / "a.csv").write_text("\n".join(lines))
    with pytest.raises(lw.LottaError, match="fields"):
        lw.read_table(tmp_path / "a.csv")


@pytest.mark.parametrize(("name", "module"), [("spss.sav", "pyreadstat"), ("r.rds", "rdata")])
def test_a_missing_reader_gives_the_install_command(name, module, tmp_path, monkeypatch):
    WRITERS[name](table(), tmp_path / name)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(lw.LottaError, match=r'pip install "lotta-widgets\[formats\]"'):
        lw.read_table(tmp_path / name)
