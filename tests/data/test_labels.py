"""Labels are never merged, split or lost without a word."""

import numpy as np
import pytest

import lotta_widgets as lw
from studies import only_note, study, table

pytestmark = pytest.mark.usefixtures("in_scratch")
ROLES = ["cluster", "group", "adjust", "covariates"]


def labelled(labels, role, source="frame", **options):
    rows = table().assign(z=np.resize(labels, 600))
    if source == "frame":
        return study(rows.astype({"z": "category"}), **{role: "z"}, **options)
    rows.to_csv("rows.csv", index=False)
    return study(
        "rows.csv" if source == "file" else lw.read_table("rows.csv"), **{role: "z"}, **options
    )


@pytest.mark.parametrize("source", ["frame", "file"])
@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize(
    ("labels", "count", "words"),
    [
        (["a0Bx", "a0BX", "c7Qr", "Zz9k"], 4, "('a0BX' and 'a0Bx'). They were kept apart"),
        (["North", "north ", "East", "West"], 3, "('North' and 'north'). They were taken as one"),
    ],
)
def test_case_tells_identifiers_apart_but_not_words(labels, count, words, role, source):
    found = labelled(labels, role, source)
    assert found.data["z"].nunique() == count
    assert words in only_note(found)


@pytest.mark.parametrize(
    ("role", "source"),
    [*((role, "frame") for role in ROLES), ("cluster", "file"), ("group", "file")],
)
def test_a_leading_zero_makes_another_label(role, source):
    found = labelled(["01", "1", "02", "3"], role, source)
    assert found.data["z"].nunique() == 4
    assert "leading zeros ('01' and '1')" in only_note(found)


def test_zeros_that_only_pad_need_no_note():
    assert labelled(["01", "02", "10"], "group", "file").groups == (1, 2, 10)
    assert labelled(["01", "02", "10"], "group", "file").notes == ()


@pytest.mark.parametrize("source", ["frame", "file", "read_table"])
@pytest.mark.parametrize("others", [["EU", "AS"], ["EMEA", "APAC"]])
def test_a_group_can_be_called_na(others, source):
    found = labelled(["NA", *others], "group", source)
    assert (set(found.groups), len(found.subgroup("NA").data)) == ({"NA", *others}, 200)
    assert "NA was taken as a label" in only_note(found)
    missing = labelled(["NA", *others], "group", source, missing={"z": ["NA"]})
    assert (set(missing.groups), missing.notes) == (set(others), ())


def test_among_words_na_is_missing_in_text_but_a_label_in_a_frame():
    assert "NA" in labelled(["NA", "North", "South"], "group").groups
    found = labelled(["NA", "North", "South"], "group", "file")
    assert found.groups == ("North", "South")
    assert "leaves out 200 rows" in only_note(found)


@pytest.mark.parametrize("role", ["cluster", "group", "adjust"])
@pytest.mark.parametrize("labels", [["NA", "EU", "APAC"], ["na", "eu", "as"]])
def test_na_among_codes_is_never_dropped_without_a_word(labels, role):
    found = labelled(labels, role, "file")
    assert ("as a label" in only_note(found)) == (found.data["z"].count() == 600)


def test_numbers_and_answers_are_one_value_however_they_are_typed():
    answers = labelled(["Yes", "yes", "No"], "adjust", "file")
    assert (answers.data["z"].nunique(), answers.notes) == (2, ())
    assert "read as one number" in only_note(labelled(["01", "1", "2"], "adjust", "file"))


@pytest.mark.parametrize(
    ("values", "name", "noted"),
    [
        (range(1, 6), "z", True),
        (range(1, 151), "z", True),
        ([10, 20, 30, 45], "z", True),
        (range(101, 140), "district", True),
        (range(101, 399), "schoolid", True),
        (range(1111, 9999, 223), "z", True),
        (range(50), "z", True),
        (range(20_000, 90_000, 1000), "income", False),
        (range(18, 70), "age", False),
        (range(2001, 2020), "year", False),
        ([0, 1], "z", False),
        ([0.5, 1, 1.5], "z", False),
    ],
)
def test_whole_numbers_that_may_be_codes_get_a_note_before_they_get_a_slope(values, name, noted):
    rows = table().assign(**{name: np.resize(list(values), 600)})
    assert ["gets one slope" in note for note in study(rows, adjust=name).notes] == [True] * noted
    assert study(rows.astype({name: "category"}), adjust=name).notes == ()


def test_weights_that_count_people_get_a_note():
    counts = table(5000, binary=True).value_counts().reset_index(name="w")
    assert "repeat the rows" in only_note(study(counts.assign(w=counts["w"] + 1), weights="w"))
    assert "repeat the rows" in only_note(
        study(table().assign(n=np.resize([3, 7], 600)), weights="n")
    )
    for sampling in [10, 20], [1.5, 2, 3, 4, 5, 1]:
        assert study(table().assign(w=np.resize(sampling, 600)), weights="w").notes == ()
