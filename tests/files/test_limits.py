"""Packed files, and how much of any file is read."""

import gzip
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import feather

import lotta_widgets as lw
from files.writers import WRITERS
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.reading import read
from studies import assert_same_rows, study, table

ROWS = table(120)
CSV = ROWS.to_csv(index=False)
pytestmark = pytest.mark.usefixtures("in_scratch")


def archive(name, members):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        for member, content in members.items():
            file.writestr(member, content)
    return name


def test_an_archive_gives_the_one_table_that_fits_and_leaves_nothing(monkeypatch):
    Path("scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", "scratch")
    clutter = {"README.txt": "x t y", "__MACOSX/._a.csv": "\0", "b.pdf": "", "c.csv": "a,b\n1,2"}
    archive("a.zip", clutter | {"../../data/a.csv": CSV})
    assert_same_rows(study("a.zip"), study(ROWS))
    assert lw.read_table("a.zip", sheet="c.csv").to_dict("list") == {"a": [1], "b": [2]}
    assert sorted(map(str, Path().rglob("*"))) == ["a.zip", "scratch"]


@pytest.mark.parametrize("name", ["stata.dta", "titled.xlsx", "r.rds"])
def test_any_format_may_be_packed(name):
    WRITERS[name](ROWS, Path(name))
    Path(f"{name}.gz").write_bytes(gzip.compress(Path(name).read_bytes()))
    for packed in f"{name}.gz", archive("a.zip", {name: Path(name).read_bytes()}):
        assert_same_rows(study(packed, sheet="Rows" if "xlsx" in name else None), study(ROWS))


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"a.csv": CSV, "b.csv": CSV}, r"'a.csv' and 'b.csv' each hold.*sheet="),
        ({"a.pdf": ""}, "no file that can be read"),
        ({"a.csv.gz": gzip.compress(CSV.encode())}, "another archive"),
        ({"a.csv": b"\xff\xfex\x00\x00\xd8"}, "'a.csv' is not text"),
    ],
)
def test_an_archive_without_one_clear_table_is_refused(members, words):
    with pytest.raises(lw.LottaError, match=words):
        study(archive("a.zip", members))


KINDS = [
    *("plain.csv", "packed.csv.gz", "packed.zip", "book.xlsx", "calc.ods", "stata.dta"),
    *("spss.sav", "sas.xpt", "arrow.parquet", "arrow.feather", "r.rds", "r.RData"),
]


@pytest.mark.parametrize("name", KINDS)
def test_limits_name_their_setting(name):
    WRITERS[name](ROWS, Path(name))
    for option, value in ("max_rows", 119), ("max_bytes", 1000):
        with pytest.raises(lw.LottaError, match=f"raise {option}"):
            lw.read_table(name, **{option: value})
    assert len(lw.read_table(name, max_rows=120)) == 120


@pytest.mark.parametrize("name", KINDS)
def test_a_study_takes_few_columns_of_a_wide_file_but_knows_all_their_names(name):
    others = pd.DataFrame(np.ones((20, 40))).add_prefix("v").assign(height=1.0)
    WRITERS[name](others.join(ROWS), Path(name))
    assert read(name, ["x", "t", "y"], ReadOptions()).frame.shape[1] <= 7
    assert_same_rows(study(name), study(ROWS[:20]))
    with pytest.raises(lw.LottaError, match="Did you mean 'height'"):
        study(name, outcome="heigth")


def repeating_sheet(name, rows, columns):
    space = "urn:oasis:names:tc:opendocument:xmlns"
    cell = f'<t:table-cell t:number-columns-repeated="{columns}" o:value-type="float" o:value="1"/>'
    content = (
        f'<o:document xmlns:o="{space}:office:1.0" xmlns:t="{space}:table:1.0"><t:table t:name="a">'
        f'<t:table-row t:number-rows-repeated="{rows}">{cell}</t:table-row></t:table></o:document>'
    )
    archive(name, {"content.xml": content})


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's cap on memory")
def test_the_default_limits_hold_under_a_cap_on_memory_and_time():
    long, zeros = b"x,y\n" + b"1,2\n" * 5_100_000, bytes(50_000_000)
    Path("rows.csv").write_bytes(long)
    Path("rows.csv.gz").write_bytes(gzip.compress(long, 1))
    repeating_sheet("rows.ods", 10**7, 2)
    repeating_sheet("bytes.ods", 10**6, 10**4)
    with Path("bytes.dta").open("wb") as file:
        file.truncate(1_100_000_000)
    Path("bytes.rds").write_bytes(gzip.compress(zeros, 1) * 21)
    shutil.copy("bytes.rds", "bytes.csv.gz")
    shutil.copy(Path(__file__).parent / "written/endless.rds", "bytes.endless.rds")
    archive("bytes.xlsx", {f"xl/{part}.xml": zeros for part in range(21)})
    shutil.copy("bytes.xlsx", "bytes.zip")
    archive("bytes.inner.zip", {"a.xlsx": Path("bytes.xlsx").read_bytes()})
    column = pa.array(np.zeros(4_000_000))
    feather.write_feather(pa.table(dict.fromkeys(map(str, range(35)), column)), "bytes.feather")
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
        print(path, str(refusal).split()[-1])
"""
    said = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    assert said == [f"{p} max_{p.name.split('.')[0]}." for p in sorted(Path().iterdir())]
