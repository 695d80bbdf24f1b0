"""What Stata, SPSS, SAS and R say about a column beyond its numbers."""

import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
import rdata
from pandas.io.stata import StataMissingValue
from pyarrow import parquet

import lotta_widgets as lw
from studies import assert_same_rows, only_note, study, table

ROWS = table(120)
WRITTEN = Path(__file__).parent / "written"
N = np.arange(1, 31)
MADE_UP = pd.DataFrame({"x": N, "t": (N % 3 == 0) * 1, "y": 40 + N * 7 % 11 / 4})
pytestmark = pytest.mark.usefixtures("in_scratch")


def labelled(name, rows, **labels):
    if name.endswith(".dta"):
        rows.to_stata(name, write_index=False, value_labels=labels)
    else:
        pyreadstat.write_sav(rows, name, variable_value_labels=labels)
    return name


both = pytest.mark.parametrize("name", ["a.dta", "a.sav"])


@both
@pytest.mark.parametrize(("no", "yes"), [(1, 2), (2, 1), (1, 0), (0, 1)])
def test_positive_names_a_code_or_its_label(name, no, yes):
    labelled(name, ROWS.assign(t=np.where(ROWS["t"], yes, no)), t={no: "No", yes: "Yes"})
    for source in name, lw.read_table(name):
        for one in None, yes, str(yes), float(yes), "yes", True:
            found = study(source, positive=None if one is None else {"t": one})
            assert_same_rows(found, study(ROWS))
        assert study(source, positive={"t": no}).data["t"].tolist() == (1 - ROWS["t"]).tolist()


@both
def test_positive_names_the_label_of_a_zero_or_one(name):
    labelled(name, ROWS.assign(t=1 - ROWS["t"]), t={0: "Drug", 1: "Placebo"})
    assert_same_rows(study(name, positive={"t": "drug"}), study(ROWS))


@pytest.mark.parametrize(
    "labels", [{0: "Treatment", 1: "Control"}, {0: "Enrolled", 1: "Not enrolled"}, {0: "Yes"}]
)
def test_labels_that_say_the_reverse_of_their_codes_get_a_note(labels):
    labelled("a.dta", ROWS.assign(t=1 - ROWS["t"]), t=labels)
    assert "positive={'t': 0}" in only_note(study("a.dta"))
    mended = study("a.dta", positive={"t": 0})
    assert_same_rows(mended, study(ROWS))
    assert mended.notes == ()


def test_labels_never_recode_a_frame_that_the_user_may_have_changed():
    coded = ROWS.assign(t=[9, *(1 - ROWS["t"][1:])])
    frame = lw.read_table(labelled("a.dta", coded, t={0: "Yes", 1: "No", 9: "Refused"}))
    assert "labelled 'No'" in only_note(study(frame[1:]))
    frame["t"] = frame["t"].replace({0: 1, 1: 0})
    assert_same_rows(study(frame, missing=[9]), study(ROWS[1:]))


def test_a_transport_file_that_was_cut_short_gets_a_note():
    pyreadstat.write_xport(ROWS, "a.xpt")
    Path("a.xpt").write_bytes(Path("a.xpt").read_bytes()[:-500])
    assert "may be lost" in only_note(study("a.xpt"))


@pytest.mark.parametrize(
    ("labels", "words"),
    [({1: "0", 2: "1"}, "both a code and the label"), ({2: "No", 3: "Yes"}, "has no code 1")],
)
def test_a_code_in_doubt_is_refused(labels, words):
    labelled("a.dta", ROWS.assign(t=ROWS["t"] + min(labels)), t=labels)
    with pytest.raises(lw.LottaError, match=words):
        study("a.dta", positive={"t": 1})


def test_a_code_for_labels_that_have_lost_theirs_gets_a_note():
    labelled("a.dta", ROWS.assign(t=ROWS["t"] + 1), t={1: "No", 2: "Yes"})
    assert "taken to mean yes" in only_note(study(pd.read_stata("a.dta"), positive={"t": 1}))


@both
@pytest.mark.parametrize("code", [9, "refused"])
def test_labels_decide_once_a_third_answer_is_missing(name, code):
    refused = ROWS.index % 20 == 3
    coded = ROWS.assign(t=np.where(refused, 9, 2 - ROWS["t"]))
    labelled(name, coded, t={1: "Yes", 2: "No", 9: "Refused"})
    with pytest.raises(lw.LottaError, match=r"missing=\{'t': \[9\]\}"):
        study(name)
    assert_same_rows(study(name, missing={"t": code}), study(ROWS[~refused]))


@both
def test_a_value_labelled_as_no_answer_gets_a_note(name):
    labelled(name, ROWS, x={int(ROWS["x"][0]): "Don't know", 1000: "Refused"})
    assert 'labelled "Don\'t know"' in only_note(study(name))


@pytest.mark.parametrize(
    ("unit", "step"),
    [("ty", "YS"), ("th", "6MS"), ("tq", "QS"), ("tm", "MS"), ("td", "D"), ("tc", "h")],
)
def test_statas_periods_are_their_first_days(unit, step):
    dates = pd.date_range("1950-01-01", periods=120, freq=step)
    ROWS.assign(x=dates).to_stata("a.dta", convert_dates={"x": unit})
    assert study("a.dta").data["x"].tolist() == dates.tolist()
    Path("b.dta").write_bytes(
        Path("a.dta").read_bytes().replace(b"%" + unit.encode() + b"\0", b"%-" + unit.encode())
    )
    assert study("b.dta").data["x"].tolist() == dates.tolist()


def test_statas_weeks():
    dates = pd.date_range("1958-01-01", periods=120, freq="7D")
    ROWS.assign(x=dates).to_stata("a.dta", convert_dates={"x": "tw"})
    assert lw.read_table("a.dta")["x"].tolist() == pd.read_stata("a.dta")["x"].tolist()


@pytest.mark.parametrize(
    ("shown", "epoch", "unit"),
    [
        *((name, "1582-10-14", "s") for name in ("MOYR8", "QYR8", "WKYR10", "ADATE10")),
        *(
            (name, "1960-01-01", "D")
            for name in ("MONYY7.", "YYQ6.", "YYMMN6.", "YEAR4.", "WORDDATE18.")
        ),
        *((name, "1960-01-01", "s") for name in ("DTMONYY7.", "DATETIME20.")),
    ],
)
def test_any_format_of_dates_in_spss_and_sas(shown, epoch, unit):
    dates = pd.date_range("2015-01-01", periods=120, freq="MS")
    counts = (dates.to_numpy("datetime64[s]") - np.datetime64(epoch)) / np.timedelta64(1, unit)
    assert study(formatted(shown, counts)).data["x"].tolist() == dates.tolist()


def formatted(shown, values):
    """SAS's formats have a point, and SPSS's here have none."""
    name = "a.xpt" if "." in shown else "a.sav"
    write = pyreadstat.write_xport if "." in shown else pyreadstat.write_sav
    write(ROWS.assign(x=values), name, variable_format={"x": shown})
    return name


@pytest.mark.parametrize(
    "shown", ["TIME8", "DTIME11", "MTIME8", "TIME8.", "HHMM5.", "TOD8.", "MMSS5.", "E8601TM8."]
)
def test_a_duration_in_spss_or_sas_may_pass_a_day_or_be_negative(shown):
    hours = np.resize([6, 30, 54, -6, 24, 0.5, 2400, np.nan], 120)
    for source in (name := formatted(shown, 3600 * hours)), lw.read_table(name):
        found = study(source, score="y", outcome="x")
        assert found.data["x"].tolist() == (hours[~np.isnan(hours)] / 24).tolist()
        assert "read as days" in found.notes[0]


@pytest.mark.parametrize("years", [9000, -2500, 1e12])
@pytest.mark.parametrize(
    ("shown", "start", "day"),
    [
        *((name, 137_775 * 86_400, 86_400) for name in ("DATE11", "DATETIME20")),
        ("DATE9.", 0, 1),
        ("DATETIME20.", 0, 86_400),
    ],
)
def test_one_date_beyond_the_calendar_is_missing(shown, start, day, years):
    found = study(formatted(shown, start + day * np.append(365.0 * years, np.arange(119))))
    assert found.data["x"].tolist() == pd.date_range("1960-01-01", periods=119).tolist()
    assert found.dropped["x"] == 1


def test_one_date_beyond_the_calendar_is_missing_in_parquet_too():
    days = pa.array([2**31 - 1, *range(119)], pa.date32())
    parquet.write_table(pa.table(ROWS).set_column(0, "x", days), "a.parquet")
    expected = pd.date_range("1970-01-01", periods=119)
    assert study("a.parquet").data["x"].tolist() == expected.tolist()


def test_text_under_a_format_of_dates_stays_text():
    assert set(lw.read_table(formatted("DATE9.", "soon"))["x"]) == {"soon"}


@pytest.mark.parametrize("column", ["x", "t", "y", "site"])
def test_pandas_objects_for_statas_missing_values_are_missing(column):
    rows = ROWS.assign(site=ROWS.index % 30).astype(float)
    rows.loc[[3, 50], column] = np.nan
    frame = pd.read_stata(labelled("a.dta", rows), convert_missing=True)
    frame.loc[50, column] = StataMissingValue(102)  # .a
    found, expected = study(frame, cluster="site"), study(rows, cluster="site")
    assert_same_rows(found, expected)
    assert (len(found.data), found.dropped) == (118, expected.dropped)
    assert isinstance(frame[column][3], StataMissingValue)


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.xpt", pyreadstat.write_xport),
        ("a.dta", pd.DataFrame.to_stata),
        (
            "a.rds",
            lambda rows, name: rdata.write_rds(
                name, rows.astype({"town": "category"}), compression=None
            ),
        ),
    ],
)
@pytest.mark.parametrize(
    ("encoding", "town"), [("cp1252", "Malmö"), (None, "Malmö"), ("cp1251", "Томск")]
)
def test_encoding_applies_to_files_that_do_not_state_theirs(name, write, encoding, town):
    write(ROWS.assign(town="#####"), name)
    Path(name).write_bytes(
        Path(name).read_bytes().replace(b"#####", town.encode(encoding or "cp1252"))
    )
    assert set(lw.read_table(name, encoding=encoding)["town"]) == {town}


@pytest.mark.parametrize(
    "name", ["rich.rds", "workspace.RData", "table.txt", "haven.sas7bdat", "calc.ods", "calc.xls"]
)
def test_files_that_r_and_libreoffice_wrote(name):
    assert_same_rows(study(WRITTEN / name), study(MADE_UP))
    assert study(WRITTEN / name).notes == ()
    if name not in ("workspace.RData", "table.txt"):
        days = study(WRITTEN / name, score="date").data["date"]
        assert days.tolist() == pd.date_range("2020-01-01", periods=30).tolist()


def test_rs_classes_keep_their_meaning():
    found = lw.read_table(WRITTEN / "rich.rds")
    lacking = ["factor", "logical", "town", "big", "listed", "ranged"]
    assert found.columns[found.iloc[0].isna()].tolist() == lacking
    noon = pd.Timestamp("2021-03-31 13:00")  # after the clocks have changed
    assert found.drop(columns=[*MADE_UP, "unzoned"]).iloc[11].to_dict() == {
        "factor": "Yes",
        "logical": True,
        "town": "Malmö",
        "coded": "Yes",
        "date": pd.Timestamp("2020-01-12"),
        "zoned": noon,
        "parts": noon,
        "weeks": 12,
        "big": 2**53 + 12,
        "listed": 41.75,
        "ranged": 41.75,
        "scaled": 0.875,
        "matrix.1": 12,
        "matrix.2": 41.75,
        "list": "a list",
        "inner.a": 12,
    }
    assert "in weeks" in only_note(study(WRITTEN / "rich.rds", outcome="weeks"))
    with pytest.raises(lw.LottaError, match="2 columns are called 'y'"):
        study(WRITTEN / "twice.rds")


def test_one_long_string_in_an_r_column_costs_only_itself():
    rdata.write_rds(
        "a.rds", ROWS.assign(remark=pd.array(["#"] * 120, "string[python]")), compression=None
    )
    essay = (500_000).to_bytes(4, "big") + b"a" * 500_000
    Path("a.rds").write_bytes(Path("a.rds").read_bytes().replace(b"\0\0\0\1#", essay, 1))
    tracemalloc.start()
    lengths = lw.read_table("a.rds")["remark"].str.len().tolist()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert lengths == [500_000] + [1] * 119
    assert peak < 30_000_000


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="needs to set the time zone")
def test_rs_times_without_a_zone_follow_the_machines_clock_with_a_note(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "EST5")
        time.tzset()
        found = study(WRITTEN / "rich.rds", score="unzoned")
    time.tzset()
    assert found.data["unzoned"].tolist() == pd.date_range("2021-01-01", periods=30).tolist()
    assert "clock (EST)" in only_note(found)


def test_a_workspace_with_several_frames_names_the_option_that_chooses():
    with pytest.raises(lw.LottaError, match=r"'rows' and 'lookup'.*sheet="):
        lw.read_table(WRITTEN / "workspace.RData")
    assert lw.read_table(WRITTEN / "workspace.RData", sheet="lookup")["code"].tolist() == [1, 2, 3]


def test_what_a_frame_remembers_does_not_stop_it_being_saved():
    labelled("a.dta", ROWS.assign(t=ROWS["t"] + 1), t={1: "No", 2: "Yes"})
    lw.read_table("a.dta").to_parquet("a.parquet")
    assert_same_rows(study("a.parquet"), study(ROWS))


@pytest.mark.parametrize("name", ["a.dta", "a.sav", "a.xpt", "a.rds"])
@pytest.mark.parametrize("through_frame", [False, True])
def test_variable_labels_reach_the_card_and_a_saved_fit(name, through_frame):
    rows, titles = ROWS[["x", "t", "y"]], {"x": "Age <years>", "y": "Cost"}
    if name == "a.dta":
        rows.to_stata(name, write_index=False, variable_labels=titles)
    elif name == "a.rds":
        parsed = rdata.conversion.convert_python_to_r_data(rows)
        for column, node in zip(rows, parsed.object.value, strict=True):
            if column in titles:
                label = {"label": np.array([titles[column]])}
                node.attributes = rdata.conversion.ConverterFromPythonToR().convert_to_r_attributes(
                    label
                )
                node.info.attributes = True
        rdata.unparser.unparse_file(name, parsed)
    else:
        write = pyreadstat.write_sav if name == "a.sav" else pyreadstat.write_xport
        write(rows, name, column_labels=titles)
    found = lw.Study(lw.read_table(name) if through_frame else name, score="x", outcome="y")
    lw.fit(found, cutoff=float(rows["x"].median()), curves="flexible").save("a.lotta")
    assert "x: Age <years>; y: Cost" in repr(lw.load("a.lotta").study)
    assert "Age &lt;years&gt;" in found._repr_html_()
