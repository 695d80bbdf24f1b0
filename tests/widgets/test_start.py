"""The start screen shows one draft, fits that very draft, and names what stands in the way."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lotta_widgets as lw
from forms import entries, fields, fill, marked, press, said
from lotta_widgets.common.options import declared
from lotta_widgets.data.options import StudyOptions
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.outputs import code
from lotta_widgets.widgets.start.fields import DESIGN, EXTRAS, READING
from screen import buttons, words
from studies import COLUMNS, assert_same_rows, dated, study, table

ROWS = table(200)
SOME = ROWS.index % 25 == 7
NAMED = {"Score": "x", "Treatment": "t", "Outcome": "y"}
PYTHON = r"\w=|`|\w\(\)|table(\[|\.\w)|\b(None|True|False|\w+Error)\b"


def saved(rows=ROWS, name="a.csv", **options):
    rows.to_csv(name, index=False, **options)
    return name


def fitted(screen):
    press(screen, "Fit this study")
    return screen.opened.pop()


def from_its_code(found):
    names = {"lw": lw}
    exec("\n".join(code._source(found)), names)
    return names["study"]


def after_clicks(screen, *labels, **columns):
    for label in *labels, None:
        for role, name in (NAMED | columns).items():
            if role in fields(screen) and name in dict(fields(screen)[role].options):
                fill(screen, **{role: name})
        assert not re.search(PYTHON, said(screen))
        if label:
            press(screen, label)
    assert said(screen, "note") == said(screen, "alert") == []
    found = fitted(screen)
    if found.record.origin.path:
        assert_same_rows(from_its_code(found), found)
    return found


@pytest.mark.parametrize("as_file", [True, False])
def test_codes_add_up(start, as_file):
    name = 'cost, in "$"'
    rows = ROWS.assign(x=ROWS["x"].mask(ROWS.index == 0, 9999), y=ROWS["y"].mask(SOME, -99))
    rows = rows.rename(columns={"y": name})
    screen = start(saved(rows) if as_file else rows)
    found = after_clicks(screen, "Treat -99 as missing", "Treat 9999 as missing", Outcome=name)
    assert_same_rows(found, study(ROWS[~SOME][1:]))
    assert found.record.origin.options["missing"] == {name: (-99,), "x": (9999,)}
    fill(screen, Missing_is=entries(screen)["Missing is"] + " ")
    assert fitted(screen).record.origin == found.record.origin


def test_a_third_value_and_then_a_dash(start):
    rows = ROWS.assign(t=np.where(SOME, 9, ROWS["t"]), y=["-", *ROWS["y"][1:]])
    found = after_clicks(start(saved(rows)), "Treat 9 as missing", "Read a dash as zero")
    assert_same_rows(found, study(ROWS.assign(y=[0, *ROWS["y"][1:]])[~SOME]))


def test_the_order_of_dates_and_then_their_century(start):
    rows = dated().query("x.dt.day <= 12")
    screen = start(saved(rows, date_format="%d/%m/%y"))
    assert_same_rows(after_clicks(screen, "The day comes first", "Yes, up to 2021"), study(rows))


def test_a_sheet_and_then_excels_day_numbers_and_then_another_sheet(start):
    with pd.ExcelWriter("a.xlsx") as book:
        ROWS.to_excel(book, sheet_name="Men", index=False)
        rows = ROWS.assign(x=ROWS["x"] + 44_197).rename(columns={"x": "date of score"})
        rows.to_excel(book, sheet_name="Women", index=False)
    screen = start("a.xlsx")
    assert marked(screen) == ["Sheet"]
    found = after_clicks(screen, "Read Women", "Read them as dates from Excel")
    assert found.data.iloc[:, 0].min() == pd.Timestamp("2021-01-01")
    fill(screen, Treated="below the cutoff", Sheet="Men")
    assert fitted(screen).record.origin.options == COLUMNS | {"sheet": "Men"}


def test_labels_that_say_the_reverse(start):
    ROWS.assign(t=1 - ROWS["t"]).to_stata("a.dta", value_labels={"t": {0: "Drug", 1: "Placebo"}})
    screen = start("a.dta")
    assert_same_rows(after_clicks(screen, "Count 'Drug' as 1"), study(ROWS))
    assert entries(screen)["Treated is"] == "Drug"


def test_a_file_without_names(start):
    screen = start(saved(header=False))
    found = after_clicks(screen, "The file has no names", Score="0", Treatment="1", Outcome="2")
    assert_same_rows(found, study(ROWS))


def test_the_header_row_counts_from_one_and_totals_are_left_out(start):
    rows = ROWS.to_csv(index=False) + ",".join(["Total", *map(str, ROWS.sum()[1:])])
    Path("a.csv").write_text(f"Results\n\n{rows}\n")
    screen = start("a.csv")
    fill(screen, Header_row="3")
    assert_same_rows(found := fitted(screen), study(ROWS))
    assert from_its_code(found).record.origin == found.record.origin


def test_a_new_file_starts_clean(start):
    coded = ROWS.assign(t=ROWS["t"] + 1, site=ROWS.index % 20, age=ROWS.index % 43 + 20)
    screen, fresh = start(saved(coded)), start(saved(coded, "b.csv"))
    fill(screen, Treated_is="1", Treated="below the cutoff", Ties_count="as below the cutoff")
    fill(screen, Guideline="50", Missing_is="3", Cluster="site", Adjust_for="age", Decimal="1.5")
    assert fitted(screen).treated == "below"
    fill(screen, Header_row="first", In_this_folder="b.csv")
    assert entries(screen) == entries(fresh) | {"In this folder": ["b.csv"]}
    fill(screen, Treated_is="2")
    found = fitted(screen)
    assert found.record.origin.options == COLUMNS | {"positive": {"t": "2"}}
    assert_same_rows(found, study(ROWS))


def test_what_counts_as_one_does_not_pass_to_another_column(start):
    screen = start(ROWS.assign(t=ROWS["t"] + 1, arm=2 - ROWS["t"]))
    fill(screen, Treatment="t", Treated_is="2")
    fill(screen, Treatment="arm")
    assert (entries(screen)["Treated is"], marked(screen)) == ("choose…", ["Treated is"])


def test_the_card_and_the_fit_have_the_same_rows_when_the_file_changes(start):
    screen = start(saved())
    saved(table(300))
    fill(screen, Guideline="50")
    assert "200 kept" in said(screen)
    first = fitted(screen)
    assert (len(first.data), first.record.origin.path) == (200, "a.csv")

    press(screen, "Read it again")
    assert "300 kept" in said(screen)
    assert fitted(screen).guideline == 50
    saved(table(400))
    fill(screen, In_this_folder="a.csv")
    assert "400 kept" in said(screen)
    assert len(fitted(screen).data) == 400

    screen.edit(first)
    assert "has changed since" in said(screen, "note")[0]
    Path("a.csv").unlink()
    screen.edit(first)
    assert "There is no file 'a.csv'" in said(screen, "alert")[0]
    assert "200 kept" in said(screen)
    assert "Score" not in fields(screen)


@pytest.mark.parametrize("typed", ["-99 -98", "-99,-98", "-99; −98", "y=-99 -98"])
def test_several_missing_codes(start, typed):
    screen = start(ROWS.assign(y=ROWS["y"].mask(SOME, -99 + ROWS.index.to_series() % 2)))
    fill(screen, Missing_is=typed)
    assert_same_rows(fitted(screen), study(ROWS[~SOME]))
    assert said(screen, "note") == []


def test_a_code_that_drops_nothing_or_has_two_readings_is_not_passed_over(start):
    screen = start(saved(ROWS.assign(y=ROWS["y"].mask(SOME, 99.9)), sep=";", decimal=","))
    fill(screen, Missing_is="99,9")
    assert marked(screen) == ["Missing is"]
    press(screen, "One code: 99.9")
    assert said(screen, "note") == []
    assert_same_rows(fitted(screen), study(ROWS[~SOME]))
    fill(screen, Missing_is="99.9, -99 to -90")
    assert "Missing is: No cell of the chosen columns holds '-99 to -90'," in said(screen)


def test_a_guideline_with_a_comma(start):
    screen = start(ROWS)
    fill(screen, Guideline="3,25")
    assert (entries(screen)["Guideline"], fitted(screen).guideline) == ("3.25", 3.25)
    fill(screen, Guideline="3,250", Ties_count="as below the cutoff")
    assert (entries(screen)["Guideline"], marked(screen)) == ("3,250", ["Guideline"])
    buttons(screen)["Fit this study"].click()
    assert screen.opened == []
    press(screen, "It is 3.25")
    assert fitted(screen).guideline == 3.25


@pytest.mark.parametrize(
    ("columns", "typed", "field"),
    [
        ({"t": ROWS["t"] + 1}, {}, "Treated is"),
        ({"y": ROWS["t"].map({0: "alive", 1: "dead"})}, {}, "Event is"),
        ({"t": ROWS["x"] / 100}, {}, "Treatment"),
        ({"t": ROWS["t"].mask(SOME, 9)}, {}, "Treatment"),
        ({"t": 1}, {}, "Treatment"),
        ({"y": ["low", "fair", "high", "top"] * 50}, {}, "Outcome"),
        ({"y": ROWS["y"].astype(object).mask(SOME, "lost")}, {}, "Outcome"),
        ({"y": ROWS["y"].mask(SOME, 1e200)}, {}, "Missing is"),
        ({"x": ROWS["x"].astype(int), "y": [f"1,{n + 100}" for n in ROWS.index]}, {}, "Decimal"),
        ({"x": [f"{n % 9 + 1}/{n % 7 + 1}/2021" for n in ROWS.index]}, {}, "Dates"),
        ({}, {"Score": "none"}, "Score"),
        ({}, {"Treatment": "none"}, "Guideline"),
        ({}, {"Outcome": "x"}, "Outcome"),
        ({}, {"Guideline": "500"}, "Guideline"),
        ({}, {"Guideline": "fifty"}, "Guideline"),
        ({}, {"Missing is": "cost: 1, age =9"}, "Missing is"),
        ({}, {"Header row": "0"}, "Header row"),
        ({}, {"Header row": "999"}, "Header row"),
        ({"z": "é"}, {"Encoding": "Unicode (UTF-16)"}, "Encoding"),
        ({"z": 1}, {"Cluster": "z"}, "Cluster"),
        ({"z": 1}, {"Group": "z"}, "Group"),
        ({"z": -1}, {"Weights": "z"}, "Weights"),
        ({"z": 2 * ROWS["x"]}, {"Adjust for": "z"}, "Adjust for"),
        ({"z": [f"p{n}q" for n in ROWS.index]}, {"Adjust for": "z"}, "Adjust for"),
        ({"z": ROWS.index}, {"Adjust for": "z", "Outcome": "none"}, "Outcome"),
    ],
)
def test_a_refusal_names_its_field_and_marks_it_and_speaks_no_python(start, columns, typed, field):
    screen = start(saved(ROWS.assign(**columns)))
    fill(screen, **NAMED)
    fill(screen, **typed)
    (refusal,) = said(screen, "alert")
    assert f" {field}: " in refusal
    assert not re.search(PYTHON, refusal)
    assert marked(screen) == [field]
    with pytest.raises(KeyError):
        press(screen, "Fit this study")


def test_a_damaged_file_leaves_nothing_of_the_last_one(start):
    screen = start(saved())
    Path("b.dta").write_text("no table")
    screen.choose("b.dta")
    (refusal,) = said(screen, "alert")
    assert "'b.dta' is damaged" in refusal
    assert not re.search(PYTHON, refusal)
    assert "kept," not in said(screen)


def test_a_file_in_another_code_page_offers_each_reading(start):
    names = {"x": "ציון", "t": "טיפול", "y": "תוצאה"}
    screen = start(saved(ROWS.rename(columns=names), encoding="cp1255"))
    found = after_clicks(screen, "Hebrew: ציון", **dict(zip(NAMED, names.values(), strict=True)))
    assert (found.score, entries(screen)["Encoding"]) == ("ציון", "Hebrew (cp1255)")


def test_every_option_has_a_field_so_none_acts_unseen():
    shown = {field.option for field in (*READING, *DESIGN, *EXTRAS)}
    assert shown == {*declared(StudyOptions), *declared(ReadOptions)}


def test_change_data_shows_the_study_that_it_is_given(start):
    saved(ROWS.assign(t=ROWS["t"] + 1, age=ROWS.index % 43 + 20), "b.csv")
    options = {"guideline": 50, "ties": "below", "positive": {"T": 2}, "adjust": ["Age"]}
    earlier = study("b.csv", score="X", bounds=(-5, 5), grid=False, header=0, **options)
    screen = start(saved())
    fill(screen, Treated="below the cutoff", Missing_is="1,2")
    screen.edit(earlier)
    assert entries(screen).items() >= {
        "Score": "x", "Guideline": "50", "Ties count": "as below the cutoff", "Treated is": "2",
        "Treated": "found, or else above", "Missing is": "", "Bounds": "-5 to 5",
        "Score's step": "none", "Header row": "1", "Adjust for": ["age"],
    }.items()  # fmt: skip
    assert said(screen, "note") == said(screen, "alert") == []
    assert fitted(screen).record.origin == earlier.record.origin
    fill(screen, Bounds="0 to 1")
    assert marked(screen) == ["Bounds"]
    fill(screen, Adjust_for="age", Outcome="age")
    assert (fitted(screen).outcome_type, "Bounds" in fields(screen)) == ("continuous", False)
    press(screen, "Back to the analysis")
    assert screen.opened == ["back"]


def test_change_data_never_takes_the_given_table_for_another_studys(start):
    screen = start(ROWS)
    own = fitted(screen)
    for other in study(table(300)), lw.datasets.clinic():
        screen.edit(other)
        assert f"{len(other.data):,} kept" in said(screen)
        assert "Score" not in fields(screen)
    press(screen, "Use the table given in code")
    assert_same_rows(fitted(screen), own)
    screen.choose(saved(table(300)))
    screen.edit(own)
    assert_same_rows(fitted(screen), own)


def test_the_examples_stay_when_a_file_is_chosen(start):
    screen = start(saved())
    press(screen, "Sharp design")
    assert screen.opened[0].record.origin.example[0] == "scenario"


def test_a_note_keeps_its_remedy_after_the_fit():
    explorer = lw.Explorer(ROWS.assign(y=ROWS["y"].mask(SOME, -99)), draws=100)
    press(explorer, "Fit this study")
    assert "missing={" not in words(explorer)
    press(explorer, "Treat -99 as missing")
    press(explorer, "Fit this study")
    assert_same_rows(explorer.study, study(ROWS[~SOME]))
    explorer.close()
