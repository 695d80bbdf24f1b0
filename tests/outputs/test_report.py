"""The report speaks to a reader, labels reach it, and what is grave comes first."""

import re

import docx
import numpy as np
import pandas as pd
import pytest

import lotta_widgets as lw
import pages
from lotta_widgets import cli
from lotta_widgets.results import digits
from lotta_widgets.results.summary import Estimate
from studies import QUICK, grouped, study, table

KNOWN = {"cutoff": 50, "curves": "flexible", "seed": 1}
LABELS = {
    "q_score": "Age at entry",
    "q_treated": "Surgery <early>",
    "q_outcome": "Weeks & days",
    "q_sex": "Sex",
    "q_firm": "Employer",
    "q_pay": "Last wage",
}


def named():
    rows, rng = table(2000, binary=True), np.random.default_rng(1)
    rows = rows.assign(
        q_sex=rng.choice(["f", "m"], 2000), q_firm=rows.index % 90, q_pay=rng.normal(size=2000)
    )
    rows.loc[(rows["x"] >= 50) & (rows.index % 3 == 0), "y"] = np.nan
    return rows.rename(columns={"x": "q_score", "t": "q_treated", "y": "q_outcome"})


ROLES = {"score": "q_score", "treatment": "q_treated", "outcome": "q_outcome", "cluster": "q_firm"}


@pytest.fixture(scope="module")
def labelled():
    found = lw.Study(
        named(), **ROLES, covariates="q_sex", adjust="q_pay", labels=LABELS, guideline=48
    )
    return lw.fit(found, trim=(5, 94), **KNOWN)


@pytest.fixture(scope="module")
def reports(labelled, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    for ending in "html", "docx":
        labelled.report(folder / f"report.{ending}")
    page = (folder / "report.html").read_text("utf-8")
    texts = {"html": pages.for_reader(page), "docx": pages.word_text(folder / "report.docx")}
    return texts | {"page": page, "file": folder / "report.docx"}


@pytest.mark.parametrize("kind", ["html", "docx"])
def test_it_has_what_a_reader_needs_and_no_advice(reports, kind):
    words = reports[kind]
    for part in (
        *("Table 1. Characteristics", "Flow of observations", "Tests of the design"),
        *("The effect under other choices", "Without covariates", "Limitations", "References"),
        *(f"lotta-widgets {lw.__version__}", "restricted to lie from -1 to 1", "Fieller EC"),
        "smoothing spline of the counts",
        "their share jumps at the cutoff",
        "the guideline is 48",
    ):
        assert part in words
    assert (
        re.findall(r"\w+\(\)|\w=|lw\.|[Rr]efit|\b[Yy]our?\b|Say so|Find out|rddensity", words) == []
    )
    assert "Find out why they lack it" in reports["page"].partition("<aside")[2]


def test_the_flow_adds_up_and_has_missing_outcomes_by_side(reports, labelled):
    flow, rows = {row[0]: row[1:] for row in pages.cells(reports["file"])}, named()
    kept = rows[rows["q_score"].between(5, 94)]
    lacking, above = kept["q_outcome"].isna().sum(), (kept["q_score"] >= 50).sum()
    assert flow["In the data"][2] == "2,000"
    assert flow["outside the trim"][2] == str(2000 - len(kept))
    assert flow["missing Weeks & days"][:2] == ["0 (0.0%)", f"{lacking} ({lacking / above:.1%})"]
    assert flow["Analysed"][2] == f"{labelled.n_rows:,}" == f"{len(kept) - lacking:,}"


@pytest.mark.long
def test_the_word_file_has_its_figures_within_the_margins(reports):
    assert len(docx.Document(reports["file"]).inline_shapes) == reports["page"].count("<img") > 8
    assert [one for one in pages.printed(reports["file"]) if one[1] < 70 or one[2] > 526] == []


def test_labels_reach_every_table_axis_and_sentence(labelled, reports):
    by_sex = labelled.by("q_sex")
    figures = [labelled.plot(name) for name in ("overview", "score")] + [by_sex.plot()]
    texts = [ax.get_xlabel() + ax.get_ylabel() for figure in figures for ax in figure.axes]
    texts += [text for one in labelled.checklist().pictures for text in (one.x, one.y, *one.rows)]
    texts += map(repr, [labelled, by_sex, lw.table(by_sex), lw.describe(labelled)])
    texts += [reports["html"], reports["docx"], *labelled.checks()["message"]]
    assert [line for text in texts for line in text.splitlines() if "q_" in line] == []
    assert all(label in reports["html"] for label in LABELS.values())
    assert lw.validate(labelled).query("test == 'balance'")["variable"].tolist() == ["q_sex"]


def test_labels_come_from_the_file_and_stay_in_code_and_saved_fits(tmp_path):
    own = {"x": "Age at entry", "y": "Raw_Y", "t": "Surgery"}
    table().assign(other=1).to_stata(path := tmp_path / "a.dta", variable_labels=own)
    fit = lw.fit(study(path, labels={"Y": "Weeks", "t": "", "other": "Unused"}), **KNOWN)
    fit.save(tmp_path / "a.lotta")
    exec(fit.code(), names := {})
    for one in fit, names["fit"], lw.load(tmp_path / "a.lotta"):
        assert lw.table(one).to_frame().attrs["caption"] == "Effect of t on Weeks"
        assert one.plot("outcome").axes[0].get_xlabel() == "Age at entry"


@pytest.mark.parametrize(
    ("labels", "words"), [({"yy": "a"}, "Did you mean 'y'"), ({"y": 1}, "text"), (["a"], "column:")]
)
def test_wrong_labels_are_refused(labels, words):
    with pytest.raises(lw.LottaError, match=words):
        study(labels=labels)


@pytest.mark.parametrize(
    ("row", "printed"),
    [
        ((13.6, 4.1, 23.7), "13.6 [4.1, 23.7]"),
        ((3.14, 1.92, 77.2), "3.1 [1.9, 77.2]"),
        ((127.8, 115.02, 141.4), "127.8 [115.0, 141.4]"),
        ((1362.2, 411.3, 2370.9), "1400 [400, 2400]"),
    ],
)
def test_numbers_are_as_people_write_them(row, printed):
    assert " ".join(digits.in_full(Estimate(*row, *[1.0] * 6))) == printed


@pytest.mark.parametrize("stored", [lambda age: age.round(5), lambda age: age.astype("float32")])
def test_an_age_in_months_is_a_round_age(stored):
    rows = table(3000).assign(x=lambda rows: stored(50 + (rows["x"] - 50) / 12))
    fit = lw.fit(study(rows, treatment=None, guideline=50), curves="flexible", seed=1)
    assert (fit.study.guideline, fit.modal_cutoff) == (50, 50)
    assert "known to be 50;" in repr(fit)
    left = lw.validate(fit).query("test == 'donut'")["rows"]
    assert left.is_unique, "each wider donut leaves out another month"


def test_print_is_short_and_has_what_matters(data_dir):
    fit = lw.fit(lw.datasets.art(), cutoff=(300, 399), trim=(50, 950), seed=1)
    for _ in range(2):
        assert len(repr(fit).splitlines()) < 25
        assert all(part in repr(fit) for part in ("Intention to treat", "3,692 below", "warn  "))
        assert "skipped" not in repr(fit)
        fit.checks()


def heaped(grid):
    rows = table(6000, grid=grid)
    return rows[~rows["x"].between(42, 49.999) | (rows.index % 4 == 0)]


@pytest.mark.parametrize("grid", [True, False])
def test_a_decisive_heap_leads(grid, fit):
    found = lw.fit(study(heaped(grid)), **KNOWN)
    assert repr(found).startswith(
        "warn    manipulation: The density jumps: far more observations lie just above"
    )
    assert "manipulation" not in fit.checks().index
    if grid:
        assert "chance" not in lw.validate(found).loc[0, "note"]
        assert re.search(r"Summary\s+The density jumps", pages.for_reader(found.report_html({})))


def test_so_does_that_of_lalives_women(data_dir):
    rows = pd.read_csv(data_dir / "rebp.csv").query("period")
    found = lw.Study(rows, score="age", outcome="duration", guideline=50, covariates="female")
    men, women = lw.fit(found, curves="flexible", seed=1).by("female").values()
    assert repr(women).startswith("warn    manipulation")
    assert "manipulation" not in repr(men)
    assert re.search(r"flexible curves +13\.\d ", repr(men))


@pytest.mark.parametrize(("guideline", "status"), [(50, "skipped"), (49.5, "ok"), (45, "warn")])
def test_a_known_cutoff_off_the_guideline_is_remarked_on(guideline, status):
    checks = lw.fit(study(guideline=guideline), **KNOWN, draws=200).checks()
    assert checks.loc["guideline", "status"] == status
    assert (f"guideline is {guideline}" in checks.loc["guideline", "message"]) == (guideline != 50)


def test_several_fits_have_a_word_report_too(tmp_path):
    fits = lw.fit_groups(study(grouped(), group="site", labels={"site": "Ward"}), **QUICK)
    fits.report(path := tmp_path / "a.docx")
    assert all(
        part in pages.word_text(path) for part in ("Pooled", "Ward: b", "only where Ward is a")
    )


def test_the_command_writes_all_of_it(in_scratch, tmp_path, capsys):
    named().to_csv("rows.csv")
    command = ["fit", "rows.csv", *(f"--{role}={name}" for role, name in ROLES.items())]
    command += ["--cutoff", "50", "--adjust", "q_pay", "--by", "q_sex", "--seed", "1"]
    files = ["--table", "t.docx", "--describe", "d.md", "--figure", "f.svg", "--report", "r.docx"]
    options = [
        "--labels",
        "q_outcome=Risk = 1",
        "--digits",
        "3",
        "--panel",
        "outcome",
        "--adjusted",
    ]
    assert cli.main([*command, *files, *options, "--figure-bins", "6"]) == 0
    headings, effect, *_ = pages.cells(tmp_path / "t.docx")
    assert headings[1:] == ["All", "f", "m", "m - f"]
    assert all(re.fullmatch(r"-?\d\.\d{3}", cell) for cell in effect[1:])
    assert "Risk = 1 (mean), adjusted" in (tmp_path / "f.svg").read_text("utf-8")
    assert "Risk = 1, n (%)" in (tmp_path / "d.md").read_text("utf-8")
    for wrong, words in (
        (["--table", "rows.csv"], "is the data file"),
        (["--table", "a.pdf"], "End the"),
    ):
        assert cli.main([*command, *wrong]) == 2
        assert words in capsys.readouterr().err


@pytest.mark.parametrize("name", ["report.pdf", "report.TEX", "report.md"])
def test_a_name_that_promises_another_format_gets_no_html(labelled, name, tmp_path):
    with pytest.raises(lw.LottaError, match=r"End its name in \.docx or \.html"):
        labelled.report(tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_finished_table_goes_into_a_report(labelled, tmp_path):
    own = lw.table({"My column": labelled})
    labelled.report(path := tmp_path / "a.docx", tables={"My table": own})
    assert "My table" in (words := pages.word_text(path))
    assert "My column" in words
    with pytest.raises(lw.LottaError, match="'Mine' is a Fit"):
        labelled.report(path, tables={"Mine": labelled})


def test_a_categorys_row_of_balance_says_which_it_is_of(tmp_path):
    rows = table(900).assign(town=["a", "b", "c"] * 300)
    lw.fit(study(rows, covariates="town"), **KNOWN).report(path := tmp_path / "a.docx")
    words = pages.word_text(path)
    assert re.search(r"For town, it is the jump in the share of '.', the clearest of 3", words)
    assert "kink" not in words


def test_a_report_of_subgroups_leads_with_their_effects_and_says_shared_limits_once(tmp_path):
    rows = table(2000).assign(sex=["f", "m"] * 1000)
    by_sex = lw.fit(study(rows, covariates="sex", guideline=40), **QUICK).by("sex")
    by_sex.report(path := tmp_path / "a.docx")
    summary, _, rest = pages.word_text(path).partition("Observations")
    for label, fit in by_sex.items():
        said = digits.bracketed(fit._result.effect, on_screen=True)
        assert f"{said} in “{label}”" in summary.replace("−", "-")
    assert rest.count("and not at the guideline") == 1


def test_a_donut_that_holds_nothing_is_no_test():
    rng = np.random.default_rng(1)
    x = rng.choice([-1, 1], 500) * rng.integers(3, 23, 500)
    rows = pd.DataFrame({"x": x, "y": rng.normal(x > 0)})
    tests = lw.validate(lw.fit(lw.Study(rows, score="x", outcome="y"), **KNOWN | {"cutoff": 0}))
    donuts = tests.query("test == 'donut' and donut > 0")
    assert (donuts["status"] == "skipped").any()
    assert (donuts.query("status != 'skipped'")["rows"] < 500).all()
