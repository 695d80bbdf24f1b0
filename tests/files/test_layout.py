"""Tables as people lay them out: titles, units, totals, remarks and stray quotes."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lotta_widgets as lw
from studies import assert_same_rows, only_note, study, table

ROWS = table(120)
LINES = ROWS.to_csv(index=False).splitlines()
pytestmark = pytest.mark.usefixtures("in_scratch")


def text(lines, name="a.csv"):
    Path(name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return name


def write(rows, name, **options):
    (rows.to_csv if name.endswith(".csv") else rows.to_excel)(name, **{"index": False} | options)
    return name


every_grid = pytest.mark.parametrize("name", ["a.csv", "a.xlsx", "a.ods"])


@every_grid
def test_header_names_the_row_and_counts_blank_ones(name):
    above = pd.DataFrame([["site", "wave", "by"], [None] * 3, ["Leeds", 2, "AB"], ROWS.columns])
    write(pd.concat([above, ROWS.set_axis(range(3), axis=1)]), name, header=False)
    assert lw.read_table(name, header=3).to_dict("list") == ROWS.to_dict("list")
    assert study(name, header=3).notes == ()
    with pytest.raises(lw.LottaError, match="header=1 names an empty row"):
        lw.read_table(name, header=1)
    # A study knows the names that it wants, and so finds their row by itself.
    assert_same_rows(study(name), study(ROWS))
    assert "from row 4" in only_note(study(name))


@every_grid
def test_a_file_without_names(name):
    write(ROWS, name, header=False)
    assert_same_rows(study(name, header=None, score=0, treatment=1, outcome=2), study(ROWS))
    with pytest.raises(lw.LottaError, match="header= their row"):
        study(name)


def test_the_names_may_be_far_down():
    assert_same_rows(study(text(["a;b"] * 300 + LINES), header=300), study(ROWS))


@pytest.mark.parametrize("header", [-1, 1.5, True, "first", [0, 1], 5000])
def test_a_header_that_names_no_row_is_refused(header):
    with pytest.raises(lw.LottaError, match="header"):
        lw.read_table(text(LINES), header=header)


@every_grid
@pytest.mark.parametrize(
    "extra",
    [
        [["cells/mm3", "0/1", "%"]],
        [["(years)", None, "kg"]],
        [["years", "1=yes", "$1000"]],
        [["Your age?", "Did you,\nor not?", "How much?"], ['{"ImportId":"QID1"}'] * 3],
    ],
)
def test_units_and_questions_under_the_names_are_left_out_with_a_note(name, extra):
    write(pd.concat([pd.DataFrame(extra, columns=ROWS.columns), ROWS]), name)
    assert_same_rows(study(name), study(ROWS))
    assert_same_rows(study(lw.read_table(name)), study(ROWS))
    assert "units or questions" in only_note(study(name))
    assert study(lw.read_table(name)).notes == study(name).notes


def test_a_first_row_that_is_only_odd_is_no_row_of_units():
    words = ROWS.assign(t=ROWS["t"].map({0: "no", 1: "yes"})).astype(object)
    words.loc[0, ["x", "y"]] = "unknown"
    with pytest.raises(lw.LottaError, match="holds 'unknown'"):
        study(write(words, "a.csv"))


def with_row(rows, label, cells, place=None):
    labelled = rows.assign(clinic=[f"c{n % 9}" for n in range(len(rows))])[["clinic", *rows]]
    row = pd.DataFrame([[label, *cells]], columns=labelled.columns)
    place = len(rows) if place is None else place
    return pd.concat([labelled[:place], row, labelled[place:]], ignore_index=True)


TOTALS = {
    "sums": with_row(ROWS, "Total", ROWS.sum()),
    "grand": with_row(ROWS, "GRAND TOTAL:", ROWS.sum().round()),
    "german": with_row(ROWS, "Summe", ROWS.sum()),
    "means": with_row(ROWS, "Average", ROWS.mean().round(3)),
    "unlabelled": with_row(ROWS, None, ROWS.sum()),
    "on top": with_row(ROWS, "Total", ROWS.sum(), 0),
    "named on top": with_row(ROWS, "United States", ROWS.sum(), 0),
    "unlabelled mean": with_row(ROWS, None, ROWS.mean()),
    "sum and mean": pd.concat(
        [with_row(ROWS, None, ROWS.sum()), with_row(ROWS, None, ROWS.mean())[-1:]]
    ),
    "described": pd.concat([ROWS, ROWS.describe()]).rename_axis("row").reset_index(),
    "of more rows": with_row(ROWS, "Total", 2 * ROWS.sum()),
    "in the score": with_row(ROWS, None, ["Total", *ROWS.sum()[1:]]),
    "no numbers": with_row(ROWS, None, ["Total", None, "-"]),
    "label last": with_row(ROWS, "Total", ROWS.sum())[["x", "t", "y", "clinic"]],
    "several": pd.concat(
        [with_row(ROWS, "Mean", ROWS.mean()), with_row(ROWS, "SD", ROWS.std())[-1:]]
    ),
    "subtotals": pd.concat(
        [
            *(with_row(p, "Leeds Total", p.sum()) for p in (ROWS[:40], ROWS[40:90], ROWS[90:])),
            with_row(ROWS, "Grand Total", ROWS.sum())[-1:],
        ]
    ),
}


@pytest.mark.parametrize("kind", TOTALS)
@pytest.mark.parametrize("name", ["a.csv", "a.xlsx", None])
def test_rows_of_totals_are_left_out_with_a_note(kind, name):
    source = write(TOTALS[kind], name) if name else TOTALS[kind]
    for treatment in "t", None:
        found = study(source, treatment=treatment)
        assert_same_rows(found, study(ROWS, treatment=treatment))
        assert "of totals" in only_note(found)


@pytest.mark.parametrize("words", [("Partial", "Total"), ("Good", "Average"), ("Ann", "Max")])
def test_an_answer_that_sounds_like_a_total_is_data(words):
    for seed in range(20):
        answers = np.random.default_rng(seed).choice(words, len(ROWS))
        for column in answers, [words[0]] * (115 - 5 * seed) + [words[1]] * (5 + 5 * seed):
            found = study(table(120, seed).assign(answer=[*column[1:], words[1]]))
            assert (len(found.data), found.notes) == (len(ROWS), ())


def test_a_last_case_is_no_summary_for_being_average_or_large_in_one_way():
    for label, cells in ("All Saints", [ROWS["x"].mean(), 1, 1.1]), ("Total SA", [9, 1, 8.0]):
        found = study(with_row(ROWS, label, cells))
        assert (len(found.data), found.notes) == (len(ROWS) + 1, ())


@pytest.mark.parametrize(
    "source",
    [
        lambda: with_row(ROWS, "Total", [7, 1, 0.9]),
        lambda: with_row(ROWS, "Total", [7, 1, 0.9], 50),
        lambda: with_row(ROWS, "Median", [7, 1, 0.9]),
        lambda: text([*LINES, ",,", "7,1,0.9"]),
    ],
)
def test_a_suspect_row_that_sums_nothing_is_kept_with_a_note(source):
    found = study(source())
    assert len(found.data) == len(ROWS) + 1
    assert "so it was kept" in only_note(found)


def test_a_footnote_mark_does_not_make_a_row_a_remark():
    found = study(text([f"name,{LINES[0]}", *(f"A,{n}" for n in LINES[1:]), "*St Mary,9,1,0.5"]))
    assert (len(found.data), found.notes) == (len(ROWS) + 1, ())


def test_the_sheet_that_has_the_names_in_one_row_is_the_data():
    with pd.ExcelWriter("a.xlsx") as book:
        pd.DataFrame({"name": list(ROWS), "means": "a"}).to_excel(book, sheet_name="Codebook")
        ROWS.to_excel(book, sheet_name="Data")
    assert_same_rows(study("a.xlsx"), study(ROWS))


@pytest.mark.parametrize(
    "remarks",
    [["", "Source: our clinic"], ["Note: a, b, c and d"], ["(120 rows)"], ["", "Checked by AB"]],
)
def test_remarks_under_the_table_are_left_out_with_a_note(remarks):
    found = study(text(LINES + remarks))
    assert_same_rows(found, study(ROWS))
    assert "remarks at the end" in only_note(found)


def test_names_that_repeat_in_joined_files_are_left_out_with_a_note():
    found = study(text([*LINES[:50], LINES[0], *LINES[50:]]))
    assert_same_rows(found, study(ROWS))
    assert "names repeat" in only_note(found)


def remarked(remarks, place):
    rows = [line.split(",") for line in LINES]
    for number, row in enumerate(rows):
        row.insert(place, remarks.get(number, "ok" if number else "remark"))
    return text(map(",".join, rows))


@pytest.mark.parametrize("place", [0, 1, 3])
@pytest.mark.parametrize(
    "remarks",
    [
        {20: '"5\'10""', 21: '"ok"'},
        {1: '"tall', 110: '12" cast'},
        {105: '"', 106: '"'},
        {20: '"tall', 22: '12"'},
        {119: '"never closed'},
    ],
)
def test_a_stray_quote_swallows_no_rows(remarks, place):
    found = study(remarked(remarks, place))
    assert_same_rows(found, study(ROWS))
    assert f"first on line {min(remarks) + 1}." in only_note(found)


@pytest.mark.parametrize("place", [0, 1, 3])
def test_a_quoted_cell_may_run_over_lines(place):
    remarks = {5: '"one\ntwo, three, four, five\n\n# six"', 9: '"1,2\n3"', 11: "5'10\" tall"}
    found = study(remarked(remarks, place))
    assert_same_rows(found, study(ROWS))
    assert found.notes == ()


def test_a_stray_quote_that_cannot_be_mended_is_refused_with_its_line():
    with pytest.raises(lw.LottaError, match="quote on line 21"):
        study(remarked({20: '"tall', 25: "a,b", 30: '12"'}, 3))


def test_a_stray_separator_that_an_empty_last_cell_hides_gets_a_note():
    lines = [f"{LINES[0]},remark", *(f"{line}," for line in LINES[1:]), "7,1,1,250,"]
    assert "extra, empty field ends 1 row, first row 122" in only_note(study(text(lines)))


def test_a_short_row_gets_a_note():
    lines = [*LINES[:70], "1,0", *LINES[70:]]
    assert "first in row 71" in only_note(study(text(lines)))
    with pytest.raises(lw.LottaError, match=r"Row 71 .* spaces cannot show"):
        study(text([line.replace(",", " ") for line in lines], "a.txt"))


@pytest.mark.parametrize(
    "lines",
    [
        [line.replace(",", " ") for line in LINES],
        [line.replace(",", " ").replace(".", ",") for line in LINES],
        ROWS.to_string(index=False).splitlines(),
        ["Our study", "", *(line.replace(",", "   ") + " " for line in LINES)],
        ["# x t y", *(line.replace(",", " ") for line in LINES[1:])],
        ["# made today", "# x,t,y", *LINES[1:]],
        ['x t y "home town"', *(line.replace(",", " ") + ' "New York"' for line in LINES[1:])],
        ["x,t,y,diagnoses", *(f"{line},I10;E11" for line in LINES[1:])],
        ["x,t,y,1990,1995,2010,2019", *(f"{line},1,2,3,4" for line in LINES[1:])],
        ["x,t,y,seen at", *(f"{line},2021-01-01 10:00" for line in LINES[1:])],
        ["x\tt\ty\tthe dose", *(line.replace(",", "\t") + "\t10 mg" for line in LINES[1:])],
    ],
)
def test_the_separator_is_the_one_that_gives_names_and_numbers(lines):
    found = study(text(lines, "a.txt"))
    assert_same_rows(found, study(ROWS))
    assert found.notes == ()


def test_a_first_column_without_a_place_for_its_name_gets_a_note():
    found = study(text(ROWS.to_string().splitlines(), "a.txt"))
    assert_same_rows(found, study(ROWS))
    assert "one field more" in only_note(found)
    with pytest.raises(lw.LottaError, match="more fields"):
        study(text(["x;t;y", *(f"{n / 7};1;2;unnamed" for n in range(50))]))


def test_a_very_long_cell_is_read():
    assert_same_rows(study(remarked({5: "a" * 500_000}, 3)), study(ROWS))


def test_a_stray_cell_in_a_sheets_far_corner_costs_nothing():
    with pd.ExcelWriter("a.xlsx") as book:
        ROWS.to_excel(book, index=False)
        book.sheets["Sheet1"]["XFD200000"] = "oops"
    assert lw.read_table("a.xlsx")[["x", "t", "y"]].to_dict("list") == ROWS.to_dict("list")
