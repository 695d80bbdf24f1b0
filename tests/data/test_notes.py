"""What looks odd in a table is said, and nothing else is."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lotta_widgets as lw
import studies
from studies import assert_same_rows, only_note, study, table

ROWS = table(300)
SOME = ROWS.index % 25 == 7
RNG = np.random.default_rng(0)
COLUMNS = {
    "normal": RNG.normal(40, 5, 300).round(2),
    "ages": RNG.integers(18, 71, 300),
    "likert": RNG.integers(1, 6, 300),
    "binary": RNG.integers(0, 2, 300),
    "incomes": RNG.lognormal(11, 1, 300).round() * (RNG.random(300) < 0.9),
    "changes": RNG.normal(0, 100, 300).round(2),
    "single": RNG.normal(40, 5, 300).astype("float32"),
}


@pytest.mark.parametrize(
    ("kind", "codes"),
    [
        *(("normal", [code]) for code in (-99, -9, -1, 99, 999.9, 9999, -9999, 888, -32768)),
        ("normal", [-99, -88, -77]),
        ("normal", [-9, 998, 999]),
        ("ages", [99]),
        ("likert", [8, 9]),
        ("binary", [9]),
        ("incomes", [-1]),
        ("incomes", [99999]),
        ("changes", [-99]),
        ("single", [999.9]),
    ],
)
def test_codes_get_a_note_whose_remedy_drops_their_rows(kind, codes):
    column = np.where(SOME, np.resize(codes, 25 * 12)[ROWS.index // 25], COLUMNS[kind])
    rows = ROWS.assign(y=column.astype("float32") if kind == "single" else column)
    assert f"missing={{'y': {codes}}}" in only_note(study(rows))
    mended = study(rows, missing={"y": codes})
    assert_same_rows(mended, study(rows[~SOME]))
    assert (mended.notes, mended.dropped["y"]) == ((), SOME.sum())


@pytest.mark.parametrize("role", ["score", "covariates", "weights", "adjust", "cluster"])
def test_one_code_in_any_role_gets_a_note(role):
    rows = ROWS.assign(age=[999, *COLUMNS["ages"][1:]])
    assert "'age' holds 999 in 1 row," in only_note(study(rows, **{role: "age"}))
    assert study(rows).notes == ()


@pytest.mark.parametrize("day", ["1900-01-01", "9999-12-31"])
def test_a_placeholder_among_dates_gets_a_note(day):
    dated = studies.dated()[:300]
    rows = dated.assign(x=dated["x"].astype(str).mask(SOME, day))
    assert f"missing={{'x': ['{day}']}}" in only_note(study(rows))
    assert_same_rows(study(rows, missing=[day]), study(dated[~SOME]))


SOUND = {
    "percentages": lambda rng, n: rng.integers(0, 100, n),
    "about zero": lambda rng, n: rng.integers(-9, 10, n),
    "from minus one": lambda rng, n: rng.integers(-1, 60, n),
    "rounded normal": lambda rng, n: rng.normal(20, 9, n).round(),
    "counts": lambda rng, n: rng.poisson(2, n),
    "skewed counts": lambda rng, n: rng.negative_binomial(1, 0.05, n),
    "heavy tails": lambda rng, n: rng.standard_t(2, n).round(1),
    "prices": lambda rng, n: rng.choice([49, 99, 149, 199, 249], n),
    "years": lambda rng, n: rng.integers(1990, 2021, n),
    "incomes": lambda rng, n: rng.lognormal(12, 0.3, n).round(),
    "outlier": lambda rng, n: np.append(rng.normal(size=n - 1), 12345),
}


@pytest.mark.parametrize("kind", SOUND)
def test_sound_columns_have_no_notes(kind):
    for seed in range(15):
        assert study(ROWS.assign(x=SOUND[kind](np.random.default_rng(seed), 300))).notes == ()


def test_the_real_studies_have_no_notes(data_dir):
    assert lw.datasets.art().notes == lw.datasets.chemo().notes == ()
    assert lw.Study(data_dir / "probation.csv", score="X", outcome="nextGPA").notes == ()


def test_missing_applies_to_every_column_or_to_those_that_it_names():
    rows = ROWS.assign(x=ROWS["x"] - 150, y=ROWS["y"].astype(str).mask(SOME, "Refused"), site="a")
    rows.loc[3, "y"], rows.loc[4:150, "site"], rows.loc[5, "site"] = "-99.00", "b", "-99"
    kept = ROWS.assign(x=rows["x"])[~SOME & (ROWS.index != 3)]
    assert_same_rows(study(rows, missing={"Y": [-99, "refused"]}), study(kept))
    assert_same_rows(study(rows, missing=["refused", {"y": -99}]), study(kept))
    everywhere = study(rows, missing=(-99, "refused", None, np.nan), cluster="site")
    assert everywhere.dropped == {"x": (ROWS["x"] == 51).sum(), "t": 0, "y": 13, "site": 1}


@pytest.mark.parametrize(
    ("missing", "words"),
    [({"z": [1]}, "no column 'z'"), (True, "numbers, words or dates"), ([[1]], "not \\[1\\]")],
)
def test_a_bad_missing_is_refused(missing, words):
    with pytest.raises(lw.LottaError, match=words):
        study(missing=missing)


def test_a_refusal_that_a_code_causes_mentions_it():
    with pytest.raises(lw.LottaError, match=r"outside the bounds.*missing=\{'y': \[-99\]\}"):
        study(ROWS.assign(y=ROWS["y"].mask(SOME, -99)), bounds=(-1, 2))


def spaced(step):
    return pd.Series(pd.date_range("2001-01-01", periods=100, freq=step)[ROWS["x"].astype(int)])


def days_since(epoch):
    return lambda dates: (dates - pd.Timestamp(epoch)).dt.days


@pytest.mark.parametrize(
    ("code", "step", "write"),
    [
        ("yyyymmdd", "D", lambda dates: dates.dt.strftime("%Y%m%d")),
        ("yyyymm", "MS", lambda dates: dates.dt.strftime("%Y%m")),
        ("yyyymm", "MS", lambda dates: dates.dt.strftime("%Y.%m")),
        ("yyyyww", "7D", lambda dates: dates.dt.strftime("%G%V")),
        ("yyyyq", "QS", lambda dates: 10 * dates.dt.year + dates.dt.quarter),
        ("yyyyq", "QS", lambda dates: dates.dt.year + dates.dt.quarter / 10),
        ("excel", "D", days_since("1899-12-30")),
        ("stata", "D", days_since("1960-01-01")),
        ("r", "D", days_since("1970-01-01")),
    ],
)
def test_dates_stored_as_numbers_get_a_note_whose_remedy_reads_them(code, step, write):
    rows = ROWS.assign(visitDate=write(spaced(step)))
    assert f"date_code='{code}'" in only_note(study(rows, score="visitDate"))
    mended = study(rows, score="visitDate", date_code=code)
    assert (mended.data["visitDate"].tolist(), mended.notes) == (spaced(step).tolist(), ())


@pytest.mark.parametrize("name", ["income", "candidate_votes", "age_days", "birth_weight"])
def test_day_numbers_under_another_name_are_numbers(name):
    assert study(ROWS.assign(**{name: ROWS["x"] + 44_000}), score=name).notes == ()


@pytest.mark.parametrize(
    ("step", "style"),
    [("D", "%m%d%Y"), ("D", "%d%m%Y"), ("D", "%Y%m%d%H%M"), ("D", "%y%m%d"), ("MS", "%y%m")],
)
def test_other_dates_without_separators_get_a_note(step, style):
    dates = spaced(step) + pd.DateOffset(years=14)
    assert "without their separators" in only_note(study(ROWS.assign(x=dates.dt.strftime(style))))


@pytest.mark.parametrize("first", [1001, 1901, 2001, 101_001, 210_101])
def test_years_and_other_runs_of_numbers_are_no_dates(first):
    assert study(ROWS.assign(x=ROWS["x"] + first)).notes == ()


@pytest.mark.parametrize(
    ("role", "cells", "words"),
    [
        ("outcome", ["none", "1", "2", "3"], "If it means zero"),
        ("outcome", ["None", "$1.50", "$2.25", "$30"], "If it means zero"),
        ("adjust", ["EU", "NA", "AS"], "as for Namibia"),
        ("cluster", [n if n % 10 == 0 else None for n in range(300)], "merged cells"),
    ],
)
def test_values_that_may_not_be_missing_get_a_note(role, cells, words):
    rows = ROWS.assign(other=pd.Series(cells * (300 // len(cells)), dtype=object))
    assert words in only_note(study(rows, **{role: "other"}))


def test_a_number_that_is_no_date_is_refused():
    with pytest.raises(lw.LottaError, match="202013, which is no date"):
        study(ROWS.assign(x=[202013, *[202001, 202002, 202003] * 99, 1, 2]), date_code="yyyymm")


@pytest.mark.parametrize(
    "convert",
    [pd.Series, lambda c: c.astype(object), lambda c: c.convert_dtypes(dtype_backend="pyarrow")],
)
def test_durations_are_days_with_a_note(convert):
    found = study(ROWS.assign(y=convert(pd.to_timedelta(ROWS["x"] * 12, "h"))))
    assert found.data["y"].tolist() == (ROWS["x"] / 2).tolist()
    assert "read as days" in only_note(found)


@pytest.mark.parametrize(
    ("cells", "words", "never"),
    [
        (np.where(SOME, "<35", ROWS["y"]), "'<35', which is a limit", "missing"),
        (np.where(SOME, "90+", ROWS["y"]), "which is a limit", "missing"),
        (np.where(SOME, "<LOD", ROWS["y"]), "which is a limit", "missing"),
        (np.array(list("ABCDE"))[ROWS.index % 5], "holds categories.*map", "missing"),
        (np.where(SOME, "unknown", ROWS["y"]), r"missing=\{'y': \['unknown'\]\}", "limit"),
        (ROWS["y"].astype(str) + " kg", "without their units", "missing"),
    ],
)
def test_the_refusal_of_words_fits_their_kind(cells, words, never):
    with pytest.raises(lw.LottaError, match=words) as refusal:
        study(ROWS.assign(y=cells))
    assert never not in str(refusal.value)


@pytest.mark.parametrize(
    "pair", [("Unchecked", "Checked"), ("FALSCH", "WAHR"), ("Non", "Oui"), ("-", "+")]
)
def test_more_words_for_no_and_yes(pair):
    assert_same_rows(study(ROWS.assign(t=np.array(pair)[ROWS["t"]])), study(ROWS))


@pytest.mark.parametrize(
    ("pair", "example"),
    [
        (("Not enrolled", "Enrolled"), "'Enrolled'"),
        (("Unexposed", "Exposed"), "'Exposed'"),
        (("placebo", "aspirin"), "'aspirin'"),
        (("B", "A"), "that value"),
        ((1, 2), "that value"),
    ],
)
def test_no_refusal_suggests_the_reverse(pair, example):
    with pytest.raises(lw.LottaError, match=f"positive={{'t': {example}}}"):
        study(ROWS.assign(t=np.array(pair)[ROWS["t"]]))


@pytest.mark.parametrize("role", ["covariates", "adjust", "cluster", "weights", "group"])
def test_a_column_labelled_zero_takes_any_role(role):
    rows = ROWS.copy()
    rows[0] = 1 + ROWS.index % 7
    assert getattr(study(rows, **{role: 0}), role) in ("0", ("0",))


STORED = {
    "single": lambda x: x.astype("float32"),
    "widened": lambda x: x.astype("float32").astype(float),
    "eight digits": lambda x: x.astype("float32").map("{:.8g}".format),
    "nine digits": lambda x: x.astype("float32").map("{:.9g}".format),
}


@pytest.mark.parametrize("storage", STORED)
@given(tenths=st.integers(-9999, 9999), scale=st.sampled_from([10, 1000]))
def test_single_precision_ties_with_what_the_user_types(storage, tenths, scale):
    cutoff = tenths / scale
    scores = pd.Series(np.where(SOME, cutoff, cutoff + np.sin(ROWS.index + 1)))
    found = study(ROWS.assign(x=STORED[storage](scores))).data["x"]
    assert np.sign(found - cutoff).tolist() == np.sign(scores - cutoff).tolist()


@given(
    step=st.sampled_from([1, 0.5, 0.1, 7]),
    far=st.floats(110, 1e6) | st.floats(-1e6, -10),
)
def test_one_far_score_moves_none_of_the_others(step, far):
    scores = (ROWS["x"] * step).round(1)
    found = study(ROWS.assign(x=[far * step, *scores[1:]])).data["x"]
    np.testing.assert_allclose(found[1:], scores[1:], rtol=1e-9, atol=1e-9)


def test_notes_reach_the_card_the_fit_the_report_the_code_and_the_saved_file(tmp_path):
    name = studies.AWKWARD_NAMES[0]
    rows = ROWS.assign(x=ROWS["x"].mask(ROWS.index == 0, 9999), y=ROWS["y"].mask(SOME, -99))
    rows.rename(columns={"y": name}).to_csv(file := tmp_path / "a.csv", index=False)
    found = study(file, treatment=None, outcome=name, missing={"x": [9999]})
    fit = lw.fit(found, cutoff=50, curves="flexible", seed=1)
    fit.save(tmp_path / "a.lotta")
    fit.report(tmp_path / "a.html")
    exec(fit.code(), again := {})
    assert lw.load(tmp_path / "a.lotta").study.notes == again["study"].notes == found.notes
    assert lw.load(tmp_path / "a.lotta").code() == fit.code()
    pages = found._repr_html_(), fit._repr_html_(), Path(tmp_path, "a.html").read_text("utf-8")
    assert all("holds -99 in 12 rows" in shown for shown in (repr(found), repr(fit), *pages))
    assert not any(name in page for page in pages)
