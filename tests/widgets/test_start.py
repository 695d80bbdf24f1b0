"""On the start screen, each note and each doubt offers its remedy as a click."""

import numpy as np
import pandas as pd
import pytest

import lotta_widgets as lw
from screen import buttons
from studies import COLUMNS, assert_same_rows, dated, study, table

ROWS = table(200)
SOME = ROWS.index % 25 == 7
pytestmark = pytest.mark.usefixtures("in_scratch")


def after_clicks(source, *labels, **columns):
    explorer = lw.Explorer(source)
    try:
        for label in *labels, None:
            for role, name in (COLUMNS | columns).items():
                if name in dict(explorer._start._pickers._fields[role].options):
                    explorer._start._pickers._fields[role].value = name
            if label:
                buttons(explorer._start)[label].click()
        assert explorer._start._notes.children == explorer._start._message.children == ()
        buttons(explorer._start)["Fit this study"].click()
        return explorer.study
    finally:
        explorer.close()


@pytest.mark.parametrize("as_file", [True, False])
def test_codes_add_up(as_file):
    name = 'cost, in "$"'
    rows = ROWS.assign(x=ROWS["x"].mask(ROWS.index == 0, 9999), y=ROWS["y"].mask(SOME, -99))
    rows = rows.rename(columns={"y": name})
    rows.to_csv("a.csv", index=False)
    clicks = "Treat -99 as missing", "Treat 9999 as missing"
    found = after_clicks("a.csv" if as_file else rows, *clicks, outcome=name)
    assert_same_rows(found, study(ROWS[~SOME][1:]))
    assert found.record.origin.options["missing"] == {name: (-99,), "x": (9999,)}


def test_a_third_value_and_then_a_dash():
    rows = ROWS.assign(t=np.where(SOME, 9, ROWS["t"]), y=["-", *ROWS["y"][1:]])
    rows.to_csv("a.csv", index=False)
    found = after_clicks("a.csv", "Treat 9 as missing", "Read a dash as zero")
    assert_same_rows(found, study(ROWS.assign(y=[0, *ROWS["y"][1:]])[~SOME]))


def test_the_order_of_dates_and_then_their_century():
    rows = dated().query("x.dt.day <= 12")
    rows.to_csv("a.csv", index=False, date_format="%d/%m/%y")
    assert_same_rows(after_clicks("a.csv", "The day comes first", "Yes, up to 2021"), study(rows))


def test_a_sheet_and_then_excels_day_numbers():
    with pd.ExcelWriter("a.xlsx") as book:
        ROWS.to_excel(book, sheet_name="Men", index=False)
        rows = ROWS.assign(x=ROWS["x"] + 44_197).rename(columns={"x": "date of score"})
        rows.to_excel(book, sheet_name="Women", index=False)
    found = after_clicks("a.xlsx", "Read Women", "Read them as dates from Excel")
    assert found.data.iloc[:, 0].min() == pd.Timestamp("2021-01-01")


def test_a_treatment_coded_one_and_two_is_settled_on_screen():
    found = after_clicks(ROWS.assign(t=ROWS["t"] + 1), treatment_one="2")
    assert_same_rows(found, study(ROWS))


def test_labels_that_say_the_reverse():
    ROWS.assign(t=1 - ROWS["t"]).to_stata("a.dta", value_labels={"t": {0: "Drug", 1: "Placebo"}})
    assert_same_rows(after_clicks("a.dta", "Count 'Drug' as 1"), study(ROWS))


def test_a_file_without_names():
    ROWS.to_csv("a.csv", index=False, header=False)
    assert_same_rows(
        after_clicks("a.csv", "The file has no names", score="0", outcome="2"), study(ROWS)
    )


def test_a_note_keeps_its_remedy_after_the_fit():
    explorer = lw.Explorer(ROWS.assign(y=ROWS["y"].mask(SOME, -99)), draws=100)
    for role, name in COLUMNS.items():
        explorer._start._pickers._fields[role].value = name
    buttons(explorer._start)["Fit this study"].click()
    buttons(explorer._screen)["Treat -99 as missing"].click()
    buttons(explorer._start)["Fit this study"].click()
    assert_same_rows(explorer.study, study(ROWS[~SOME]))
    explorer.close()
