import datetime
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lotta_widgets as lw
import studies
from studies import assert_same_rows, study, table

CODINGS = {
    "bool": lambda t: t.astype(bool),
    "float": lambda t: t.astype("float32"),
    "nullable": lambda t: t.astype("Int64"),
    "nullable bool": lambda t: t.astype("boolean"),
    "object": lambda t: t.astype(bool).astype(object),
    "categorical": lambda t: t.astype("category"),
    "labels": lambda t: t.map({0: "No", 1: "Yes"}).astype("category"),
    "words": lambda t: t.map({0: " no", 1: "YES "}),
    "logical": lambda t: t.map({0: "FALSE", 1: "TRUE"}),
    "digits": lambda t: t.astype(str),
}


@pytest.mark.parametrize("coding", CODINGS)
@pytest.mark.parametrize("column", ["t", "y"])
def test_any_coding_of_a_binary_column_gives_the_same_rows(coding, column):
    rows = table(binary=True)
    assert_same_rows(study(rows.assign(**{column: CODINGS[coding](rows[column])})), study(rows))


@pytest.mark.parametrize("pair", [(1, 2), ("placebo", "aspirin"), ("None", "drug")])
@pytest.mark.parametrize("column", ["t", "y"])
def test_another_pair_of_values_is_listed_and_settled_by_positive(pair, column):
    rows = table(binary=True)
    recoded = rows.assign(**{column: rows[column].map(dict(enumerate(pair)))})
    with pytest.raises(lw.LottaError, match=f"{pair[0]}.*positive="):
        study(recoded)
    assert_same_rows(study(recoded, positive={column: pair[1]}), study(rows))


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        ({"t": lambda rows: rows.index % 3}, {}, "'t' must take two values.*0, 1 and 2"),
        ({"t": 1}, {}, "'t' has the same value"),
        ({"y": 2.5}, {}, "'y' has the same value"),
        ({"y": np.nan}, {}, "No row has all"),
        ({"x": lambda rows: ["<5", *rows["x"][1:]]}, {}, "'x' must hold numbers.*'<5'"),
        ({"y": lambda rows: [1e200, *rows["y"][1:]]}, {}, "too large"),
        ({"x": lambda rows: rows["x"].map("1,{:03.0f}".format)}, {}, "decimal="),
        ({}, {"score": "xx"}, "no column 'xx'.*Did you mean 'x'"),
        ({}, {"outcome": "t"}, "named twice"),
        ({}, {"treated": "left"}, "treated must be"),
        ({}, {"guidline": 50}, "Did you mean 'guideline'"),
        ({}, {"guideline": 500}, "outside the scores"),
        ({}, {"grid": 3}, "do not all lie on a grid"),
        ({}, {"bounds": (0, 1)}, "outside the bounds"),
        ({}, {"outcome_type": "bounded"}, "go together"),
        ({}, {"positive": {"t": "drug"}}, "never takes the value"),
        ({}, {"treatment": None, "outcome": None}, "Name a treatment"),
    ],
)
def test_bad_input_is_refused_with_its_cause(change, options, words):
    with pytest.raises(lw.LottaError, match=words):
        study(table().assign(**change), **options)


def test_direction_is_found_shown_and_can_be_overridden():
    below = table().assign(t=lambda rows: 1 - rows["t"])
    assert (study().treated, study(below).treated) == ("above", "below")
    assert "given below the cutoff (found from the data)" in repr(study(below))
    assert study(below, treated="above").treated == "above"


def test_the_card_says_where_ties_go_and_how_many_rows_that_moves():
    count = (table()["x"] == 50).sum()
    assert f"counts as below it ({count} observations at" in repr(study(guideline=50, ties="below"))


def test_every_mark_for_missing_drops_its_row_and_is_counted():
    marks = [np.nan, None, pd.NA, np.inf, -np.inf, "NA", ".", ".a", ""]
    rows = table().astype({"y": object})
    rows.loc[: len(marks) - 1, "y"] = marks
    rows.loc[20, "x"] = np.nan
    found = study(rows)
    assert found.dropped == {"x": 1, "t": 0, "y": len(marks)}
    assert "590 kept, 10 dropped (1 lack x, 9 lack y)" in repr(found)


def test_a_missing_covariate_drops_nothing():
    rows = table().assign(age=[np.nan, 40, 50] * 200)
    np.testing.assert_array_equal(study(rows, covariates=["age"]).rows, study().rows)


@pytest.mark.parametrize("name", [*studies.AWKWARD_NAMES, "âge d'entrée", "c", "score", "data"])
def test_any_name_works_and_stays_text(name):
    found = study(table().rename(columns={"x": name}), score=name)
    assert list(found.data) == [name, "t", "y"]
    assert "<script>" not in found._repr_html_()


@pytest.mark.parametrize(
    "write",
    [
        "{:.1f}".format,
        "{:,.1f}".format,
        lambda value: f"{value:.1f}".replace(".", ","),
        lambda value: f"{value:,.1f}".translate(str.maketrans(",.", ".,")),
        lambda value: f"{value:,.1f}".replace(",", "\u00a0"),
    ],
)
def test_numbers_stored_as_text(write):
    rows = table().assign(x=lambda rows: 50 * rows["x"] + 0.5)
    assert_same_rows(study(rows.assign(x=rows["x"].map(write))), study(rows))


@given(
    step=st.sampled_from([1, 0.1, 0.5, 0.25, 5, 1e-4, 1e9]),
    offset=st.sampled_from([0, 0.5, -70, 1e6]),
    single=st.booleans(),
)
def test_a_grid_is_found_despite_gaps_and_float_noise(step, offset, single):
    index = table().query("x < 30 or x > 36")["x"]
    scores = (index + offset) * step
    scores = (
        scores.astype("float32")
        if single and offset < 1e6
        else scores * (1 + index.index % 3 * 1e-15)
    )
    found = study(table().assign(x=scores))
    assert found.grid == pytest.approx(step, rel=1e-5)
    assert found.data["x"].nunique() == index.nunique()


def test_snapped_scores_equal_the_numbers_that_users_type():
    found = study(table().assign(x=lambda rows: rows["x"] * 0.1))
    assert set(found.data["x"]) == {float(f"{tenths / 10:.1f}") for tenths in table()["x"]}


def test_a_few_values_off_the_grid_make_the_score_continuous():
    rows = table()
    rows.loc[:4, "x"] += 0.3
    assert study(rows).grid is False
    np.testing.assert_array_equal(study(rows).data["x"], rows["x"])


def test_an_outlier_does_not_turn_a_continuous_score_into_a_grid():
    rows = table(grid=False)
    rows.loc[0, "x"] = 1e9
    np.testing.assert_array_equal(study(rows).data["x"], rows["x"])


def test_a_score_of_dates_speaks_in_dates():
    found = study(studies.dated(), guideline="2021-02-20")
    assert (found.guideline, found.grid) == (pd.Timestamp("2021-02-20"), 1)
    assert (found.data["x"] == studies.dated()["x"]).all()
    assert "dates, 2021-01-01 to 2021-04-10" in repr(found)
    with pytest.raises(lw.LottaError, match="must be a date"):
        study(studies.dated(), guideline=50)


def test_order_and_index_do_not_matter():
    shuffled = table().sample(frac=1, random_state=1).set_axis(["a", "b"] * 300)
    np.testing.assert_array_equal(study(shuffled).rows, study().rows)


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.Table.from_pandas])
def test_polars_and_arrow_tables(convert):
    assert_same_rows(study(convert(table())), study())


def test_a_study_never_changes():
    rows = table()
    found = study(rows)
    rows["y"] = 0
    copy = found.data
    copy["y"] = 0
    assert_same_rows(pickle.loads(pickle.dumps(found)), study())
    with pytest.raises(AttributeError):
        found.ties = "below"


CELLS = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(),
    st.floats(),
    st.text(max_size=4),
    st.dates(),
    st.sampled_from(["1,5", "1.500", "03/04/2021", "31/02/2021", "yes", "no", "NA", b"1", (1, 2)]),
)
KINDS = st.sampled_from([CELLS, st.floats(), st.integers(0, 1), st.integers(-9, 9), st.dates()])


@settings(max_examples=300)
@given(data=st.data(), length=st.integers(0, 8))
def test_any_small_table_gives_a_study_or_a_refusal(data, length):
    column = KINDS.flatmap(lambda cells: st.lists(cells, min_size=length, max_size=length))
    rows = pd.DataFrame({name: pd.Series(data.draw(column), dtype=object) for name in "xty"})
    try:
        found = study(rows)
    except lw.LottaError:
        return
    assert found.data.notna().all(axis=None)
    assert set(found.data["t"]) == {0, 1}
    assert "kept" in found._repr_html_()


@pytest.mark.parametrize("odd", ["Total", "2021-02-30"])
def test_a_refusal_quotes_the_odd_entry_among_dates(odd):
    days = [f"2021-01-{day:02}" for day in range(1, 20)]
    with pytest.raises(lw.LottaError, match=f"holds '{odd}'"):
        lw.Study({"x": [*days, odd], "y": range(20)}, score="x", outcome="y")


@pytest.mark.parametrize("year", [1500, 2021, 2263])
def test_dates_of_any_century_keep_their_value(year):
    days = [datetime.date(year, 1, day) for day in range(1, 21)]
    found = lw.Study({"x": days, "y": range(20)}, score="x", outcome="y")
    assert found.rows.score[0] == (days[0] - datetime.date(1970, 1, 1)).days
    assert str(days[0]) in found._repr_html_()
