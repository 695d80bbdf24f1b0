"""Each question works wherever a fit does."""

import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest

import askable
import lotta_widgets as lw
from asked import fitted, rng
from lotta_widgets import cli
from lotta_widgets.inference.flexible import ratios
from lotta_widgets.inference.s1_candidates import doses
from studies import AWKWARD_NAMES

EXTRAS = {"cluster": "school", "weights": "w", "adjust": ["age", "town"]}
UNKNOWN = {"cutoff": (-0.3, 0.3), "draws": 300}
#: A simulator, the study's options, the settings, and what is then asked of the fit.
QUESTIONS = {
    "subgroups": (askable.risks, {}, UNKNOWN, lambda fit: fit.by("age", bins=2)),
    "a subgroup": (askable.risks, {}, {}, lambda fit: fit.by("town")[AWKWARD_NAMES[0]]),
    "outcomes": (askable.outcomes, {"secondary": ["y1", "y2"]}, {}, lambda fit: fit.outcomes()),
    "survival": (askable.survival, {"event": "died"}, {"horizon": 2} | UNKNOWN, None),
    "dose": (askable.grant, {"treatment_type": "dose"}, UNKNOWN, None),
    "a dose's outcome": (
        askable.grant,
        {"treatment_type": "dose", "secondary": "z"},
        UNKNOWN,
        lambda fit: fit.outcomes()["z"],
    ),
    "kink": (askable.kink, {"treatment_type": "dose"}, {"kink": True}, None),
}


def strained(simulate):
    """Treated below, and with every extra column."""
    rows, random = simulate(rng(), rows=3000)[0], rng(2)
    return rows.assign(
        x=-rows["x"],
        school=random.integers(150, size=3000),
        w=random.uniform(0.5, 2, 3000),
        age=random.normal(50, 9, 3000),
        z=random.normal(size=3000),
        town=random.choice(AWKWARD_NAMES[:3], 3000),
    )


@pytest.fixture(scope="module", params=QUESTIONS)
def asked(request):
    simulate, options, settings, ask = QUESTIONS[request.param]
    fit = fitted(rows := strained(simulate), EXTRAS | options, donut=0.005, curves=None, **settings)
    return rows, ask(fit) if ask else fit


def test_its_code_repeats_it(asked):
    names = {"data": asked[0]}
    exec(asked[1].code(), names)
    assert names.get("fits", names["fit"]).summary().equals(asked[1].summary())


def test_it_opens_whole_and_estimates_nothing(asked, tmp_path, monkeypatch):
    (found := asked[1]).save(tmp_path / "a.lotta")
    monkeypatch.setattr(ratios, "jumps", pytest.fail)
    monkeypatch.setattr(doses, "draw_cutoffs", pytest.fail)
    opened = lw.load(tmp_path / "a.lotta")
    assert opened.summary().equals(found.summary())
    assert opened.code() == found.code()
    if isinstance(found, lw.Fits):
        pair = list(found)[:2]
        assert opened.contrast(*pair).equals(found.contrast(*pair))
    monkeypatch.undo()
    assert repr(opened) == repr(found) == repr(pickle.loads(pickle.dumps(found)))


def test_it_is_checked_validated_and_compared(asked):
    found = asked[1]
    assert "fail" not in set(found.checks()["status"])
    assert {"placebo", "density"} <= set(lw.validate(found).query("status != 'skipped'")["test"])
    compared = lw.compare(found).dropna(subset="effect")
    names = compared.index.get_level_values(-1)
    ours, theirs = (compared[names.str.contains(one)] for one in ("Flexible", "given|modal"))
    assert len(ours) == len(theirs) > 0
    assert (theirs["effect_low"].to_numpy() < ours["effect_high"].to_numpy()).all()
    assert (ours["effect_low"].to_numpy() < theirs["effect_high"].to_numpy()).all()


def test_its_files_have_the_intention_to_treat_and_keep_text_as_text(asked, tmp_path):
    found = asked[1]
    found.report(tmp_path / "a.html")
    for name in "a.csv", "a.tex", "a.svg":
        found.export(tmp_path / name)
    page = re.sub(r'src="[^"]*"', "", (tmp_path / "a.html").read_text("utf-8"))
    assert "<script>" not in page + found._repr_html_()
    for words in page, repr(found), (tmp_path / "a.tex").read_text("utf-8"):
        assert "Intention to treat" in words
    assert "jump" in (tmp_path / "a.csv").read_text("utf-8-sig")


def test_a_report_answers_what_the_study_asks(survival, tmp_path):
    survival.report(tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text("utf-8")
    for words in (
        "Every outcome",
        "Joint interval",
        "The compliers",
        "Compliers&#39; survival",
        "Kaplan-Meier",
    ):
        assert words in page


def test_a_sweep_takes_the_horizon_and_the_kink(survival):
    swept = lw.sweep(survival.study, {"horizon": [2, 5, 50], "kink": [False]}, cutoff=140, seed=1)
    effects = swept.query("quantity == 'effect'").set_index("horizon")["median"]
    assert effects[2] < effects[5] == survival.estimates["effect"].median
    assert "Too few are followed" in swept["note"].iloc[-1]


def test_groups_pool_a_dose_at_their_own_cutoffs():
    jumps = {-0.2: 2, 0.3: -2}  # which would cancel
    sites = {at: askable.dose(rng(n), jump=jumps[at], at=at)[0] for n, at in enumerate(jumps)}
    rows = pd.concat(sites, names=["site", "row"]).reset_index()
    study = lw.Study(
        rows, score="x", treatment="t", outcome="y", treatment_type="dose", group="site"
    )
    fits = lw.fit_groups(study, seed=1)
    np.testing.assert_allclose([fit.modal_cutoff for fit in fits.values()], list(sites), atol=0.01)
    assert fits.summary().loc[("all", "effect"), "median"] == pytest.approx(-0.3, abs=0.06)


def test_the_command_line_asks_them_all(tmp_path, capsys):
    rows = askable.survival(rng())[0].assign(age=rng(2).normal(50, 9, 8000), z=rng(3).random(8000))
    rows.to_csv(file := tmp_path / "a.csv")
    command = "--score x --treatment t --outcome y --event died --horizon 3 --cutoff 0 --seed 1"
    asked = "--secondary z --by age --edges 50 --compliers"
    command = ["fit", str(file), *command.split(), *asked.split()]
    assert cli.main([*command, "--json", "--save", str(tmp_path / "a.lotta")]) == 0
    printed, fit = json.loads(capsys.readouterr().out), lw.load(tmp_path / "a.lotta")
    gap = fit.by("age", bins=[50]).contrast("50 and over", "under 50")
    assert printed["subgroups"]["contrasts"]["50 and over"] == gap.to_dict("index")
    assert printed["compliers"] == fit.compliers().to_dict("index")
    assert printed["outcomes"]["summary"]["z"]["effect"]["joint_low"] < 0
    assert cli.main([*command, "--report", str(tmp_path / "a.html")]) == 0
    for words in capsys.readouterr().out, (tmp_path / "a.html").read_text("utf-8"):
        assert re.search("The effect by age.*Every outcome.*The compliers", words, re.DOTALL)


@pytest.mark.parametrize(
    ("asked", "refusal"),
    [("--by z", "--bins N"), ("--bins 0", "Name that too"), ("--compliers", "no compliers")],
)
def test_the_command_line_refuses_what_it_cannot_answer(asked, refusal, tmp_path, capsys):
    strained(askable.grant).to_csv(file := tmp_path / "a.csv")
    command = f"--score x --treatment t --outcome y --treatment-type dose --cutoff 0 {asked}"
    assert cli.main(["fit", str(file), *command.split()]) == 2
    assert refusal in capsys.readouterr().err
