"""Numbers and dates, as people and their programs write them."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lotta_widgets as lw
from lotta_widgets.files.options import ReadOptions
from lotta_widgets.files.spelling.values import interpret
from studies import only_note, study, table

ROWS = table(120)
SOME = ROWS.index % 20 == 7
THOUSANDS = 1001 + 7 * ROWS.index.to_numpy()
pytestmark = pytest.mark.usefixtures("in_scratch")


def csv(sep=",", **columns):
    ROWS.assign(**columns).to_csv("a.csv", index=False, sep=sep)
    return "a.csv"


def read(cells, **options):
    return interpret(pd.Series(cells, dtype=object), ReadOptions(**options))[0].tolist()


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        ([" $ 1,234.50 ", " $ -   ", "$(20.00)", "-$3"], [1234.5, 0, -20, -3]),
        (["$1,250", "$980"], [1250, 980]),
        (["1.234,50 €", "- €", "-7,00\u00a0€"], [1234.5, 0, -7]),
        (["£5", "(£1,000.25)", "-"], [5, -1000.25, 0]),
        (["CHF 1'234.50", "CHF 12.00"], [1234.5, 12]),
        (["12.5%", "0", "-3 %"], [12.5, 0, -3]),
        (["12,34,567.5", "1,000"], [1234567.5, 1000]),
        (["−1.5", "2.5-", "+.5", "1E3"], [-1.5, -2.5, 0.5, 1000]),
        (["８５．５", "－１"], [85.5, -1]),
        (["3 days", "1 day, 12:00:00"], [3, 1.5]),
        (["2,5", 1.001, Decimal("1.250")], [2.5, 1.001, 1.25]),
        ([datetime.time(6), datetime.timedelta(2)], [0.25, 2]),
    ],
)
def test_spellings_of_numbers(cells, numbers):
    assert read(cells) == numbers


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (["$5", "£5"], r"amounts in '\$' and '£'"),
        (["12%", "0.5"], "holds '12%'"),
        (["1.250 €", "2.500 €"], "decimal="),
        (["1,250", 1.5], "decimal="),
        (["55%", 0.6], "holds '55%'"),
    ],
)
def test_amounts_with_two_readings_are_refused(cells, words):
    with pytest.raises(lw.LottaError, match=words):
        study(ROWS.assign(y=[*cells, *cells[:1] * 58, *cells[1:] * 60]), outcome_type="continuous")


def test_a_bare_dash_is_missing_with_a_note_and_an_option():
    file = csv(y=np.where(SOME, " -  ", [f" {v:,.2f} " for v in THOUSANDS]))
    assert "dash='zero'" in only_note(study(file))
    assert study(file).dropped["y"] == SOME.sum()
    zeros = study(file, dash="zero")
    assert (zeros.data["y"].tolist(), zeros.notes) == (np.where(SOME, 0, THOUSANDS).tolist(), ())
    assert study(file, dash="missing").notes == study(file, missing=["-"]).notes == ()


@pytest.mark.parametrize("sep", [",", "\t"])
def test_lists_of_answers_settle_no_decimal_mark(sep):
    file = csv(sep, y=[f"{v:,}" for v in THOUSANDS], x=ROWS.index, answers=["1,3", "2"] * 60)
    with pytest.raises(lw.LottaError, match="decimal="):
        study(file)


@pytest.mark.parametrize(
    ("sep", "other", "mark", "scale", "noted"),
    [
        (",", "2.5", ",", 1, False),
        (";", "12,05", ",", 1000, False),
        (";", "12,05", ".", 1, False),
        (";", "1,3", ",", 1000, True),
        (",", "7,5", ",", 1000, True),
        (";", "250.1", ".", 1000, True),
        (";", "a", ".", 1000, True),
        (",", "a", ".", 1000, False),
        ("\t", "a", ".", 1000, True),
    ],
)
def test_another_column_settles_the_mark_silently_only_if_the_separator_agrees(
    sep, other, mark, scale, noted
):
    amounts = [f"{v:,}".replace(",", mark) for v in THOUSANDS]
    file = csv(sep, x=ROWS.index, y=amounts, **dict.fromkeys("abcd", "a"), other=other)
    for found in study(file), study(lw.read_table(file)):
        assert found.data["y"].tolist() == (THOUSANDS / scale).tolist()
        assert [("decimal=" in note) for note in found.notes] == [True] * noted


@pytest.mark.parametrize("name", ["a.xlsx", "a.ods", "a.parquet"])
def test_the_decimal_option_leaves_typed_numbers_alone(name):
    numbers = THOUSANDS / 1000
    if name.endswith("parquet"):
        ROWS.assign(y=[Decimal(f"{v:.3f}") for v in numbers]).to_parquet(name)
    else:
        ROWS.assign(y=["1,001", *numbers[1:]]).to_excel(name, index=False)
    assert study(name, decimal=",").data["y"].tolist() == numbers.tolist()


@pytest.mark.parametrize(
    ("cell", "moment"),
    [
        ("2020m11", "2020-11-01"),
        ("2020M01", "2020-01-01"),
        ("11/2020", "2020-11-01"),
        ("Nov 2020", "2020-11-01"),
        ("Nov-20", "2020-11-01"),
        ("2020NOV", "2020-11-01"),
        ("2020Q3", "2020-07-01"),
        ("Q4 2020", "2020-10-01"),
        ("2020-q1", "2020-01-01"),
        ("2020h2", "2020-07-01"),
        ("2020w2", "2020-01-08"),
        ("2020-W01", "2019-12-30"),
        ("2020年3月4日", "2020-03-04"),
        ("13JAN2020:10:30:00", "2020-01-13 10:30"),
        ("Monday, 13th January 2020", "2020-01-13"),
        ("Sept. 13, 2020 3:05 PM", "2020-09-13 15:05"),
        ("1/13/2020 12:00:00 AM", "2020-01-13"),
        ("2020-01-13T10:30:00.5+02:00", "2020-01-13 10:30:00.5"),
        ("2020-01-13 10:30:00 UTC", "2020-01-13 10:30"),
        ("2020-01-13T23:30:00Z", "2020-01-13 23:30"),
        ("0001-01-01", "0001-01-01"),
    ],
)
def test_spellings_of_dates(cell, moment):
    assert read([cell], latest_year=2050) == [pd.Timestamp(np.datetime64(moment))]


@pytest.mark.parametrize(
    "cells", [["2020Q5"], ["2020m13"], ["31/02/2020"], ["1 Janx 2020"], ["2005-06", "2006-07"]]
)
def test_what_only_looks_like_a_date_stays_text(cells):
    assert read(cells) == cells


@given(
    days=st.lists(st.dates(datetime.date(1000, 1, 1)), min_size=1, max_size=5),
    style=st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m.%d.%Y", "%d%b%Y", "%A, %B %d, %Y"]),
)
def test_any_date_comes_back_as_it_was_written(days, style):
    found = read([day.strftime(style) for day in days], dayfirst=style.startswith("%d"))
    assert [moment.date() for moment in found] == days


@given(
    cents=st.lists(st.integers(-(10**12), 10**12), min_size=1, max_size=5),
    group=st.sampled_from([",", "", " ", "'"]),
    european=st.booleans(),
    style=st.sampled_from(["{}", "${}", "{} €", " {} "]),
)
def test_any_amount_comes_back_as_it_was_written(cents, group, european, style):
    cells = [f"{Decimal(value) / 100:,.2f}".replace(",", group) for value in cents]
    swap = str.maketrans(",.", ".," if european else ",.")
    assert read([style.format(cell.translate(swap)) for cell in cells]) == [c / 100 for c in cents]


@pytest.mark.parametrize("style", ["%d/%m/%y", "%m-%d-%y", "%d-%b-%y", "%d%b%y"])
@pytest.mark.parametrize("first", [1925, 1955, 1985, 1995])
def test_years_of_two_digits_stay_together_with_a_note(first, style):
    born = pd.Timestamp(first, 1, 13) + pd.to_timedelta(ROWS.index * 91, "D")
    file = csv(x=born.strftime(style))
    assert study(file).data["x"].tolist() == born.tolist()
    assert f"taken as {first} to {first + 29}" in only_note(study(file))
    earlier = study(file, latest_year=first - 60)
    assert (earlier.data["x"].dt.year.tolist(), earlier.notes) == ((born.year - 100).tolist(), ())


@pytest.mark.parametrize("step", ["D", "7D", "MS"])
def test_a_year_of_two_digits_may_come_first(step):
    days = pd.date_range("2014-01-01", periods=120, freq=step)
    assert study(csv(x=days.strftime("%y-%m-%d"))).data["x"].tolist() == days.tolist()


def test_dates_that_excel_half_converted_get_a_note():
    days = pd.date_range("2021-01-01", periods=120)
    cells = [
        d.strftime("%d/%m/%Y") if d.day > 12 else pd.Timestamp(2021, d.day, d.month) for d in days
    ]
    ROWS.assign(x=cells).to_excel("a.xlsx", index=False)
    assert "mistakes days for months" in only_note(study("a.xlsx"))


def test_dates_that_were_already_put_in_two_centuries_get_a_note():
    born = [datetime.date(year + 100 * (year < 1930), 1, 1) for year in 1920 + ROWS.index // 4]
    assert "two centuries" in only_note(study(ROWS.assign(x=born)))


def test_false_among_amounts_is_no_zero():
    with pytest.raises(lw.LottaError, match="holds 'False'"):
        study(ROWS.assign(y=[False, *ROWS["y"][1:]]))


@pytest.mark.parametrize("style", ["900000000000000000{:02}", "1.{}"])
def test_identifiers_that_would_be_one_number_stay_apart(style):
    file = csv(site=[style.format(1 + n % 30) for n in ROWS.index])
    assert "30 clusters" in repr(study(file, cluster="site"))
