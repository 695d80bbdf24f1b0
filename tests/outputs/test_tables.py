"""Tables for a journal hold the fit's own numbers, in every format, and fit the page."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import lotta_widgets as lw
import pages
from studies import AWKWARD_NAMES, dated, study, table

KNOWN = {"cutoff": 50, "curves": "flexible", "seed": 1}


def people(n=3000):
    rows, rng = table(n), np.random.default_rng(2)
    return rows.assign(
        y=-rows["y"].mask(rng.random(n) < 0.1),
        sex=rng.choice(["man", "woman"], n),
        region=rng.choice(["north", "south", "west", None], n),
        age=np.where(rng.random(n) < 0.05, np.nan, rng.normal(40, 9, n)),
        seen=pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(0, 366, n), "D"),
        clinic=rng.integers(0, 80, n),
        w=rng.uniform(1, 3, n),
    )


@pytest.fixture(scope="module")
def full():
    covariates = ["sex", "region", "age", "seen"]
    return lw.fit(study(people(), covariates=covariates, cluster="clinic", weights="w"), **KNOWN)


def numbers(cell):
    return re.findall(r"-?\d[\d,]*\d(?:\.\d+)?|-?\d(?:\.\d+)?", cell)


def assert_rounded(cell, *values):
    """Each number is the value, rounded to the decimals that it shows."""
    for shown, value in zip(numbers(cell), values, strict=True):
        half = 0.5 * 10.0 ** -len(shown.partition(".")[2])
        assert float(shown.replace(",", "")) == pytest.approx(value, abs=half * 1.0001), cell


@pytest.mark.parametrize("ending", pages.ENDINGS)
@pytest.mark.parametrize("name", ["fit", "full"])
def test_each_number_in_each_format_is_the_fits_own(request, name, ending, tmp_path):
    fit = request.getfixturevalue(name)
    lw.table(fit).save(path := tmp_path / f"table.{ending}")
    summary, effects, rows = fit.summary(), fit.effects(), fit.study.data
    own = effects.loc[fit.result.estimator.name]

    def both(row):
        return [(row["map"],), (row["hdi_low"], row["hdi_high"])]

    below = int((rows["x"] < fit.modal_cutoff).sum())
    wanted = [*both(summary.loc["effect"]), (summary.loc["effect", "sd"],)]
    wanted += both(effects.loc["flexible", "effect"]) * (name == "fit")
    wanted += both(own.loc["jump"]) + both(summary.loc["compliance"])
    wanted += both(summary.loc["cutoff"]) if name == "fit" else [(50,)]
    wanted += [
        *both(fit.compliers().loc["untreated"]),
        (len(rows),),
        (below,),
        (len(rows) - below,),
    ]
    wanted += [(80,)] * (name == "full") + [()]
    found = pages.cells(path)[1:]
    assert found[len(wanted) - 1] == ["Adjusted for", "none"]
    for (_, cell), values in zip(found, wanted, strict=False):
        assert_rounded(cell, *values)


def test_subgroups_a_contrast_and_another_method_stand_side_by_side(full):
    pytest.importorskip("rdrobust")
    by_sex, others = full.by("sex"), lw.compare(full)
    gap, local = by_sex.contrast("woman", "man"), others.loc["Local linear at the given cutoff"]
    frame = lw.table({"All": full, **by_sex, "Gap": gap, "Local": local}).to_frame()
    assert list(frame) == ["All", "man", "woman", "Gap", "Local"]
    assert_rounded(frame.loc["Effect", "woman"], by_sex["woman"].estimates["effect"].map)
    assert_rounded(frame.loc["Effect, 95% interval", "Gap"], *gap.loc["effect"].iloc[1:3])
    assert_rounded(
        frame.loc["Effect, 95% interval", "Local"], *local[["effect_low", "effect_high"]]
    )
    assert frame.attrs["caption"] == "Effect of t on y, by sex"
    assert re.search("In “Local”: Local linear .* confidence intervals", frame.attrs["note"])
    assert not frame.attrs["note"].startswith(("Estimates are posterior", "Fuzzy"))
    assert list(lw.table([gap, others]).to_frame()) == ["woman − man", *others.index]


def test_outcomes_have_their_joint_intervals(survival):
    outcomes = survival.outcomes()
    frame, own = lw.table(outcomes).to_frame(), outcomes.summary().loc["fall", "effect"]
    assert_rounded(frame.loc["Effect, joint interval", "fall"], *own[["joint_low", "joint_high"]])
    assert frame.loc["Outcome", "years"] == "survival past years = 5"


def test_digits_sets_the_decimals_but_leaves_counts_and_dates():
    fit = lw.fit(study(dated()), cutoff=("2021-02-10", "2021-03-02"), draws=300, seed=1)
    cells = lw.table(fit, digits=4).to_frame()["Estimate"]
    assert cells["Effect"] == f"{fit.estimates['effect'].map:.4f}"
    assert (cells["Cutoff"], cells["Observations"]) == ("2021-02-20", "600")


def test_an_effect_without_bounds_is_said_to_have_none():
    fit = lw.fit(study(), **KNOWN | {"cutoff": 25})
    frame = lw.table(fit).to_frame()
    assert frame.loc["Effect, 95% interval", "Estimate"] == "[unbounded]"
    assert frame.attrs["note"].startswith("By flexible curves, the data cannot bound")


def test_table_1_has_the_datas_own_means_counts_and_gaps(full):
    frame, every = lw.describe(full).to_frame(), people()
    rows, reach = (
        every.dropna(subset="y"),
        float(re.search(r"within (\d+)", frame.attrs["note"])[1]),
    )
    groups = rows, rows.query(f"50 - {reach} <= x < 50"), rows.query(f"50 <= x <= 50 + {reach}")
    for heading, some in zip(frame, groups, strict=False):
        cells, aged, placed = (
            frame[heading],
            some.dropna(subset="age"),
            some.dropna(subset="region"),
        )
        assert_rounded(cells["Observations"], len(some))
        spread = np.sqrt(np.cov(aged["age"], aweights=aged["w"]))
        assert_rounded(cells["age, mean (SD)"], np.average(aged["age"], weights=aged["w"]), spread)
        assert_rounded(cells["age, missing"], len(some) - len(aged))
        west = placed["region"] == "west"
        assert_rounded(cells["region: west"], west.sum(), 100 * np.average(west, None, placed["w"]))
        assert re.fullmatch(r"2020-0[67]-\d\d \(1\d0 days\)", cells["seen, mean (SD)"])
    assert_rounded(frame.loc["y, missing, left out", "All"], every["y"].isna().sum())
    compliers = full.compliers()[["map", "hdi_low", "hdi_high"]]
    assert_rounded(frame.loc["age, mean (SD)", "Compliers"], *compliers.loc["age"])
    women = 100 * compliers.loc["sex: woman"]
    assert_rounded(frame.loc["sex: woman", "Compliers"], *women)
    assert_rounded(frame.loc["sex: man", "Compliers"], *(100 - women.iloc[[0, 2, 1]]))


def test_table_1_rounds_half_a_digit_up():
    rows = lw.datasets.scenario("1A", n=400).data.assign(sex=["man"] * 183 + ["woman"] * 217)
    study = lw.Study(rows, score="x", outcome="y", covariates=["sex"])
    cells = lw.describe(lw.fit(study, cutoff=0, curves="flexible", seed=1)).to_frame()["All"]
    assert list(cells[["sex: man", "sex: woman"]]) == ["183 (45.8)", "217 (54.3)"]


def test_table_1_gives_no_count_under_five():
    rows = table().assign(kind=lambda rows: np.where(rows.index < 3, "rare", "usual"))
    frame = lw.describe(lw.fit(study(rows, covariates="kind"), **KNOWN)).to_frame()
    assert frame.loc["kind: rare", "All"] == "<5"


@pytest.fixture(scope="module")
def awkward(fit):
    names = [*AWKWARD_NAMES, "[a]", "*b* | `c`", "cases", "α ≥ 5\x07", "a_long_" * 5]
    return names, lw.table(dict.fromkeys(names, fit), caption="<b>100% {of} $x_1$ \\")


@pytest.mark.parametrize("ending", ["docx", "html", "md", "csv"])
def test_users_words_stay_text(awkward, ending, tmp_path):
    names, made = awkward
    made.save(path := tmp_path / f"a.{ending}")
    cells = {cell.removeprefix("'").strip("\x07") for row in pages.cells(path) for cell in row}
    assert {name.strip("\x07") for name in names} <= cells
    assert ending == "csv" or not re.search(rb"(?<!\\)<(script|b)>", path.read_bytes())
    assert ending != "csv" or "'=1+1" in path.read_text("utf-8")


def test_latex_compiles_in_a_plain_article_and_nothing_overruns(awkward, full, survival, tmp_path):
    tables = (
        awkward[1],
        lw.describe(full),
        lw.table(survival.outcomes()),
        lw.table(full.by("age", 7)),
    )
    paths = [tmp_path / f"table{number}.tex" for number in range(len(tables))]
    for made, path in zip(tables, paths, strict=True):
        made.save(path)
    assert r"\label{tab:table1}" in paths[1].read_text("utf-8")
    assert "continued" not in paths[1].read_text("utf-8")
    log = pages.compiled(paths)
    assert "Output written" in log
    assert re.findall("^!.*|Overfull.*|.*too large.*", log, re.MULTILINE) == []
    full.export(paths[0])
    assert not re.search("^!", pages.compiled(paths[:1], packages=""), re.MULTILINE)


@pytest.mark.long
def test_word_keeps_every_number_whole_and_within_the_margins(full, tmp_path):
    made = lw.table(full.by("age", 7))
    made.save(path := tmp_path / "a.docx")
    words = pages.printed(path)
    assert [word for word, left, right in words if left < 70 or right > 526] == []
    wanted = " ".join(made.to_frame().loc["Effect, 95% interval"]).replace("-", "−").split()
    assert set(wanted) <= {word for word, *_ in words}


def test_a_table_replaces_an_earlier_one_but_never_the_data(tmp_path):
    table().to_csv(source := tmp_path / "rows.csv")
    table().to_csv(other := tmp_path / "other.csv")
    fit, before = lw.fit(study(source), **KNOWN), source.read_bytes()
    for made in lw.table(fit), lw.describe(fit), lw.table(fit):
        made.save(tmp_path / "table.csv")
        for path in source, other:
            with pytest.raises(lw.LottaError, match="nothing was written"):
                made.save(path)
    assert source.read_bytes() == before


def test_what_cannot_stand_in_a_table_is_refused(fit, sketch, tmp_path):
    for given, options, words in [
        ([], {}, "at least one"),
        (sketch, {}, "finished"),
        ({"a": fit.study}, {}, "A Study cannot stand"),
        (fit.summary(), {}, "A DataFrame cannot stand"),
        (fit, {"digits": -1}, "whole number"),
    ]:
        with pytest.raises(lw.LottaError, match=words):
            lw.table(given, **options)
    with pytest.raises(lw.LottaError, match="one fit at a time"):
        lw.describe(lw.Fits({"a": fit}))
    with pytest.raises(lw.LottaError, match=r"'\.docx'"):
        lw.table(fit).save(tmp_path / "a.xlsx")
    assert not list(tmp_path.iterdir())


def test_the_table_libraries_load_on_first_use():
    script = (
        "import sys, lotta_widgets as lw\n"
        "fit = lw.fit(lw.datasets.scenario('1A'), curves='flexible')\n"
        "repr(fit), repr(lw.table(fit)), lw.Explorer\n"
        "print({'maketables', 'great_tables', 'docx', 'tabulate'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_the_compliers_risks_and_their_ratio_are_a_column():
    fit = lw.fit(study(table(4000, binary=True)), **KNOWN)
    found = fit.compliers()
    cells = lw.table(found, digits=3).to_frame()["Estimate"]
    assert cells["Treated mean at the cutoff"] == f"{found.loc['treated', 'map']:.3f}"
    assert cells["Untreated mean at the cutoff"] == f"{found.loc['untreated', 'map']:.3f}"
    assert cells["Ratio, treated over untreated"] == f"{found.loc['ratio', 'map']:.3f}"
    with pytest.raises(lw.LottaError, match="Give it whole"):
        lw.table(found[["map"]])


def test_no_other_interval_passes_for_one_of_95_percent():
    fit = lw.fit(study(table(4000).assign(z=np.arange(4000) % 2), covariates="z"), **KNOWN)
    for narrower in fit.compliers(prob=0.8), fit.by("z").contrast(1, 0, prob=0.8):
        with pytest.raises(lw.LottaError, match="has 95% intervals"):
            lw.table(narrower)


def test_a_caption_names_a_split_only_if_the_columns_differ_by_it():
    fit = lw.fit(study(table(4000).assign(z=np.arange(4000) % 2), covariates="z"), **KNOWN)
    parts = fit.by("z")
    assert lw.table(parts).to_frame().attrs["caption"].endswith(", by z")
    assert "by z" not in lw.table([fit, parts[1]]).to_frame().attrs["caption"]
