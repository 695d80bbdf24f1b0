import gzip
import subprocess
import sys
import zipfile

import pandas as pd
import pyreadstat
import pytest
import rdata
from hypothesis import given, settings
from hypothesis import strategies as st

import lotta_widgets as lw
import studies
from studies import assert_same_rows, study, table


def write_text(transform=str, encoding="utf-8", **options):
    def write(rows, path):
        text = transform(rows.assign(note="café").to_csv(**{"index": False} | options))
        path.write_bytes(text.encode(encoding))

    return write


def write_titled_workbook(rows, path):
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["A", "B"], "Text": ["c", "d"]}).to_excel(book, sheet_name="Notes")
        rows.to_excel(book, sheet_name="Rows", index=False, startrow=3, startcol=1)
        book.sheets["Rows"]["A1"] = "Our study"


WRITERS = {
    "plain.csv": write_text(),
    "index.csv": write_text(index=True),
    "marked.csv": write_text(encoding="utf-8-sig"),
    "wide.txt": write_text(encoding="utf-16", sep="\t"),
    "unmarked.tsv": write_text(encoding="utf-16-le", sep="\t"),
    "windows.csv": write_text(encoding="cp1252", lineterminator="\r\n"),
    "european.CSV": write_text(sep=";", decimal=","),
    "quoted.csv": write_text(decimal=",", quoting=1),
    "title.csv": write_text("Our study, 2021\nExported today\n\n{}".format),
    "padded title.csv": write_text("Our study;;;\n;;;\n{}".format, sep=";"),
    "hint.csv": write_text("sep=;\n{}".format, sep=";"),
    "blank.csv": write_text(lambda text: text.replace("\n", ",,\n\n") + ",,,,,\n"),
    "spaces.csv": write_text(lambda text: text.replace(",", " , ")),
    "capitals.csv": write_text(str.upper),
    "book.xlsx": lambda rows, path: rows.to_excel(path, index=False),
    "titled.xlsx": write_titled_workbook,
    "stata.dta": lambda rows, path: rows.to_stata(path, write_index=False),
    "spss.sav": lambda rows, path: pyreadstat.write_sav(rows, str(path)),
    "sas.xpt": lambda rows, path: pyreadstat.write_xport(rows, str(path)),
    "arrow.parquet": lambda rows, path: rows.to_parquet(path),
    "r.rds": lambda rows, path: rdata.write_rds(path, rows),
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_and_saved_form_gives_the_same_rows(name, tmp_path):
    rows = table()
    rows.loc[3, "y"] = None
    WRITERS[name](rows, tmp_path / name)
    assert_same_rows(study(tmp_path / name), study(rows))
    assert study(tmp_path / name).dropped == study(rows).dropped or name == "capitals.csv"


@pytest.mark.parametrize("name", WRITERS)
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


@pytest.mark.parametrize("name", ["book.xlsx", "stata.dta", "spss.sav", "arrow.parquet"])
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


@pytest.mark.parametrize(
    "name", ["plain.csv", "book.xlsx", "stata.dta", "spss.sav", "arrow.parquet", "r.rds"]
)
@pytest.mark.parametrize("limit", [{"max_rows": 599}, {"max_bytes": 1000}])
def test_limits_name_their_setting(name, limit, tmp_path):
    WRITERS[name](table(), tmp_path / name)
    with pytest.raises(lw.LottaError, match=f"raise {next(iter(limit))}"):
        lw.read_table(tmp_path / name, **limit)
    assert len(lw.read_table(tmp_path / name, max_rows=600)) == 600


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's cap on memory")
def test_the_default_limits_hold_under_a_cap_on_memory_and_time(tmp_path):
    (tmp_path / "long.csv").write_text("x,y\n" + "1,2\n" * 5_100_000)
    with (tmp_path / "large.dta").open("wb") as file:
        file.truncate(1_100_000_000)
    zeros = bytes(50_000_000)
    (tmp_path / "packed.rds").write_bytes(gzip.compress(zeros, 1) * 21)
    with zipfile.ZipFile(
        tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as book:
        for part in range(21):
            book.writestr(f"xl/{part}.xml", zeros)
    script = """
import pathlib, resource, lotta_widgets as lw, psutil
read = lw.read_table
cap = psutil.Process().memory_info().vms + 400_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for path in sorted(pathlib.Path().iterdir()):
    try:
        read(path)
    except lw.LottaError as refusal:
        print(str(refusal).split()[-1])
"""
    said = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert said.split() == ["max_bytes.", "max_rows.", "max_bytes.", "max_bytes."]


@pytest.mark.parametrize(("name", "module"), [("spss.sav", "pyreadstat"), ("r.rds", "rdata")])
def test_a_missing_reader_gives_the_install_command(name, module, tmp_path, monkeypatch):
    WRITERS[name](table(), tmp_path / name)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(lw.LottaError, match=r"pip install 'lotta-widgets\[formats\]'"):
        lw.read_table(tmp_path / name)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name",
    ["plain.csv", "wide.txt", "book.xlsx", "stata.dta", "spss.sav", "arrow.parquet", "r.rds"],
)
def test_a_damaged_file_gives_a_study_or_a_refusal(name, tmp_path):
    path = tmp_path / name
    WRITERS[name](table(12), path)
    whole = path.read_bytes()

    @settings(max_examples=30)
    @given(
        start=st.integers(0, len(whole)), length=st.integers(0, 300), filler=st.binary(max_size=6)
    )
    def attempt(start, length, filler):
        path.write_bytes(whole[:start] + filler + whole[start + length :])
        try:
            found = study(path)
        except lw.LottaError:
            return
        assert found.data.notna().all(axis=None)

    attempt()
