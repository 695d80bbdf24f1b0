"""A register's fit is an ordinary one: it is asked, shown, saved and repeated as any other."""

import json
import shlex
from html import escape

import pytest

import lotta_widgets as lw
from lotta_widgets import cli
from stacked import effect, holds, small, study

NAME = "<b>$x$ \"'"


def repeated(code, rows):
    exec(code, names := {"data": rows})
    return names


def test_further_questions():
    fit = small()[2]
    assert holds(fit.outcomes()["z"], 0)
    assert effect(fit.outcomes()["y"]).median == pytest.approx(effect(fit).median, abs=0.02)
    gap = fit.by("sex").contrast("f", "m").loc["effect"]
    assert gap["hdi_low"] < 0 < gap["hdi_high"]
    assert fit.compliers().loc["sex: m", "median"] == pytest.approx(0.5, abs=0.15)
    assert {"density", "balance", "placebo", "donut"} <= set(
        lw.validate(fit).query("status == 'ok'")["test"]
    )
    assert lw.compare(fit).loc["Flexible curves", "effect"] == effect(fit).map


def test_it_says_whose_effect_it_is():
    fit = small()[2]
    printed, count = " ".join(repr(fit).split()), (fit.cutoffs.summary()["probability"] > 0.5).sum()
    assert f"groups of site that have a rule (probably {count} of 24)" in printed
    assert "cutoff was given" not in printed
    assert "have no cutoff or are trimmed" in repr(fit.study)


@pytest.mark.parametrize("kind", ["found", "given", "part", "refitted"])
def test_code_and_files_give_the_same_fit(kind, tmp_path):
    rows, truth, fit = small()
    fit = {
        "found": lambda: fit,
        "given": lambda: lw.fit(study(rows), cutoff=truth, trim=(-2, 2), donut=0.02),
        "part": lambda: fit.by("sex")["f"],
        "refitted": lambda: lw.fit(fit.study, cutoff=0, trim=(-1, 1)),
    }[kind]()
    fit.save(tmp_path / "a.lotta")
    loaded = lw.load(tmp_path / "a.lotta")
    assert (repr(loaded), loaded.code()) == (repr(fit), fit.code())
    assert loaded.cutoffs.summary().equals(fit.cutoffs.summary())
    assert repeated(fit.code(), rows)["fit"].summary().equals(fit.summary())


def test_cutoffs_are_saved_and_repeated_by_themselves(tmp_path):
    rows, _, fit = small()
    fit.cutoffs.save(tmp_path / "found.lotta")
    found = lw.load(tmp_path / "found.lotta")
    assert repr(found) == repr(fit.cutoffs) == repr(repeated(found.code(), rows)["found"])
    assert lw.fit(found.study, cutoff=found, seed=1).summary().equals(fit.summary())


def test_the_report_has_the_sites_and_the_method_and_keeps_text_as_text(tmp_path):
    rows = small()[0]
    rows = rows.assign(site=NAME + rows["site"].astype(str)).rename(columns={"site": NAME})
    found = lw.find_cutoffs(whole := study(rows, group=NAME))
    lw.fit(whole, cutoff=found, seed=1).report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Cutoffs were cross-fitted" in page
    assert "known to be" not in page
    for html in page, found._repr_html_():
        assert f">{escape(found.study.groups[found._register.order[0]])}<" in html
        assert "<b>$x$" not in html
    assert NAME in found.plot(f"{NAME}0").axes[0].get_xlabel()


def test_the_command_line(in_scratch, capsys):
    rows, _, fit = small()
    rows.to_csv("sites.csv", index=False)
    command = shlex.split("fit sites.csv --score x --treatment t --outcome y --group site --seed 1")
    assert cli.main([*command, "--by", "sex", "--json", "--save", "fit.lotta"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert record["summary"]["effect"]["median"] == pytest.approx(effect(fit).median, abs=0.01)
    assert record["sites"]["3"]["rows"] == 250
    assert list(record["subgroups"]["summary"]) == ["f", "m"]
    assert lw.load("fit.lotta").cutoffs.has_rules
    assert cli.main([*command, "--treated", "below"]) == 0
    assert "No site clearly has a rule" in (printed := capsys.readouterr().out)
    assert "Effect" not in printed
    assert cli.main([*command, "--no-register", "--compliers"]) == 2
