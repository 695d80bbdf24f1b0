"""A flaw is named, and its advice, followed word for word, mends it."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import flaws
import lotta_widgets as lw
import shapes
from kinds import KINDS
from lotta_widgets.results.checks import CHECKS, worst_first
from studies import QUICK, dated, study, table


def concerns(fit):
    fit.checks()
    return worst_first(fit.known_checks())


def judged(name, fit):
    """One check, without the second fit that others need."""
    return CHECKS[name].judge(fit.result)


def following(fit, message):
    code = re.search(r"efit with (\w+=.*?)(\.$|\. |, which|, and see)", message)[1]
    changes = eval(f"dict({code.replace(' and ', ', ')})")
    offered = [one.settings for check in fit.known_checks() for one in check.remedies]
    assert changes in offered, "the button must do what the words say"
    return lw.fit(fit.study, **fit.settings.keywords() | changes)


def holds(fit, effect):
    return fit.estimates["effect"].hdi_low < effect < fit.estimates["effect"].hdi_high


@pytest.mark.parametrize("seed", range(3))
def test_pooled_hospitals_are_told_first_where_else_takeup_jumps(seed):
    fit = flaws.hospitals().fit(seed, model="treatment", draws=300)
    first = concerns(fit)[0]
    assert (first.name, "group=" in first.message) == ("one_jump", True)
    for place in re.findall(r"near (\d+)", first.message):
        assert min(abs(int(place) - cutoff) for cutoff in (340, 355, 400)) <= 6
        assert abs(int(place) - fit.modal_cutoff) > 6


def test_the_areas_of_the_student_aid_study_are_noticed(data_dir):
    pooled = lw.Study(data_dir / "spp_areas.csv", score="score", treatment="D")
    places = re.findall(r"near (-[\d.]*\d)", judged("one_jump", lw.fit(pooled, seed=1)).message)
    assert [float(place) for place in places] == pytest.approx([-56.32, -40.75], abs=0.2)


@pytest.mark.parametrize("cutoff", [45, (30, 44), (57, 70)])
def test_a_jump_that_the_interval_leaves_out_is_taken_in_and_not_trimmed_away(cutoff):
    fit = lw.fit(study(table(4000)), **QUICK | {"cutoff": cutoff})
    found = concerns(fit)
    assert not any("trim" in way.settings for one in found for way in one.remedies)
    mended = lw.fit(fit.study, **fit.settings.keywords() | found[0].remedies[0].settings)
    assert (mended.modal_cutoff, concerns(mended)) == (50, [])


@pytest.mark.parametrize(("guideline", "status"), [(350, "warn"), (355, "ok")])
def test_a_spike_does_not_vouch_for_its_own_guideline(data_dir, guideline, status):
    art = lw.datasets.art()
    roles = {"score": art.score, "treatment": art.treatment, "outcome": art.outcome}
    prior = lw.CutoffPrior.spike(300, 399, at=guideline, mass=0.9)
    fit = lw.fit(
        lw.Study(art.data, guideline=guideline, **roles), cutoff=prior, trim=(50, 950), seed=1
    )
    assert fit.checks().loc["guideline", "status"] == status


@pytest.mark.parametrize("place", [25, 80])
def test_a_second_jump_in_the_outcome_is_placed_and_trimmed_away(place):
    rows = table(4000)
    fit = lw.fit(study(rows.assign(y=rows["y"] - 0.4 * (rows["x"] >= place))), **QUICK)
    found = judged("outcome_smooth", fit)
    assert re.search(rf"by -0\.[34]\d near {place},", found.message)
    mended = following(fit, found.message)
    assert concerns(mended) == []
    assert holds(mended, 0.5)


@pytest.mark.parametrize("name", ["Lee", "Ludwig", "sine", "long tail", "rare", "outliers", "kink"])
@pytest.mark.parametrize("n", [500, 50_000])
def test_a_bend_is_neither_a_jump_nor_shared_noise(name, n):
    rows = (shapes.STANDARD | shapes.HARDER)[name].table(n, np.random.default_rng(1))
    fit = lw.fit(study(rows, treatment=None), cutoff=0, curves="flexible", seed=1)
    assert [judged(one, fit).status for one in ("outcome_smooth", "rows_independent")] == ["ok"] * 2


@pytest.mark.parametrize("cutoff", [None, "interval"])
@pytest.mark.parametrize("dates", [False, True])
def test_stray_ends_get_a_trim_that_works(dates, cutoff):
    rows = table(4000)
    rows["t"] = np.random.default_rng(1).random(4000) < np.interp(
        rows["x"], [0, 49, 50, 85, 99], [0.1, 0.15, 0.75, 0.8, 0.3]
    )
    ends = (40, 60)
    if dates:
        rows["x"], ends = (
            dated()["x"].min() + pd.to_timedelta(rows["x"], "D"),
            ("2021-02-10", "2021-03-02"),
        )
    fit = lw.fit(study(rows, outcome=None), **QUICK | {"cutoff": cutoff and ends})
    assert concerns(following(fit, judged("monotone_takeup", fit).message)) == []


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("retirement", ("elig_year", "retired", "log_consumption")),
        ("maimonides_grade5", ("c_size", "split", "avgverb")),
    ],
)
def test_the_first_advice_on_an_untrimmed_study_leads_to_a_sound_fit(data_dir, name, columns):
    roles = dict(zip(("score", "treatment", "outcome"), columns, strict=True))
    fit = lw.fit(lw.Study(data_dir / f"{name}.csv", **roles), seed=1)
    assert fit.draws.count == 4000
    found = concerns(fit)
    assert concerns(following(fit, found[0].message) if found else fit) == []


def test_no_verdict_hangs_on_which_of_two_tied_cutoffs_is_the_mode(data_dir):
    """No row has a score of 0, so cutoffs of 0 and 1 split the rows alike."""
    columns = {"score": "elig_year", "treatment": "retired", "outcome": "log_consumption"}
    retirement = lw.Study(data_dir / "retirement.csv", **columns)
    priors = (lw.CutoffPrior.weights({0: share, 1: 1 - share}) for share in (0.7, 0.3))
    fits = [lw.fit(retirement, cutoff=prior, seed=1, draws=300) for prior in priors]
    assert [fit.modal_cutoff for fit in fits] == [0, 1]
    assert [judged("one_jump", fit).status for fit in fits] == ["ok", "ok"]
    assert len({judged("monotone_takeup", fit).message for fit in fits}) == 1


def test_takeup_that_fades_is_sent_to_flexible_curves():
    fit = KINDS["fading_takeup"].fit(1, curves="paper", draws=300)
    assert fit.study.treated == "above"
    assert not holds(fit, 1)
    mended = following(fit, concerns(fit)[0].message)
    assert holds(mended, 1)
    assert judged("monotone_takeup", mended).status == "ok"


@pytest.mark.parametrize("ties", ["above", "below"])
@pytest.mark.parametrize("start", [-100, pd.Timestamp("2020-06-01")], ids=["numbers", "dates"])
def test_a_daily_series_gets_code_that_clusters_it(start, ties):
    data = flaws.unclustered("daily_series").study(2).data
    days = data.pop("x")
    name = "day's"
    data[name] = start + (days if isinstance(start, int) else pd.to_timedelta(days, "D"))
    options = {"score": name, "outcome": "y", "guideline": start, "ties": ties}
    fit = lw.fit(lw.Study(data, **options), seed=1, draws=300)
    (found,) = concerns(fit)
    assert "see rows_independent" in judged("curve_fit", fit).message
    exec(re.search(r"set (.*), and refit", found.message)[1], {"data": data, "pd": pd})
    right = days >= (ties == "below")
    assert not set(data["block"][right]) & set(data["block"][~right])
    clustered = lw.fit(lw.Study(data, cluster="block", **options), seed=1)
    assert judged("rows_independent", clustered).status != "warn"
    assert clustered.estimates["effect"].sd > 1.3 * fit.estimates["effect"].sd


def test_clusters_that_are_too_short_do_not_hide_shared_noise():
    fit = replace(KINDS["daily_series"], options={"cluster": "x"}).fit(2)
    assert "Cluster by blocks" in judged("rows_independent", fit).message


def test_a_slight_jump_in_a_large_study_is_told_from_none():
    rng = np.random.default_rng(1)
    x = rng.integers(-100, 100, 400_000)
    jumps = {size: rng.random(x.size) < 0.3 + x / 2000 + size * (x >= 0) for size in (0, 0.02)}
    none, slight = (
        lw.fit(study({"x": x, "t": t}, outcome=None), cutoff=(-10, 10), eta=0.05, seed=1, draws=300)
        for t in jumps.values()
    )
    assert "no ground" in judged("compliance_at_bound", none).message
    message = judged("compliance_at_bound", slight).message
    assert "weak design" in message
    mended = following(slight, message)
    assert judged("compliance_at_bound", mended).status == "ok"
    assert mended.estimates["compliance"].median == pytest.approx(0.02, abs=0.007)


def test_a_bend_along_a_skewed_score_is_no_jump_and_a_jump_there_is_named_in_full():
    smooth = flaws.STRAINING[flaws.IN_LOGS][0]
    assert sum(judged("outcome_smooth", smooth.fit(seed)).status != "ok" for seed in range(20)) <= 2
    for grid in 1, False:
        rows = smooth.study(1).data.assign(y=lambda t: t["y"] + (t["x"] > 260_000))
        fit = lw.fit(study(rows, treatment=None, grid=grid), cutoff=200_000, curves="flexible")
        [place] = re.findall(r"near (\d+)", judged("outcome_smooth", fit).message)
        assert int(place) == pytest.approx(260_000, rel=0.01)


def test_two_close_jumps_do_not_pass_for_a_bend_in_the_logarithm():
    fits = (flaws.hospitals().fit(seed, cutoff=400, curves="flexible") for seed in range(30))
    assert sum(judged("one_jump", fit).status == "warn" for fit in fits) >= 29


def test_a_small_jump_is_told_that_the_design_may_be_sound():
    fits = (flaws.scenario("3A", 500).fit(seed, model="treatment", draws=300) for seed in range(3))
    warned = [one for fit in fits if (one := judged("compliance_at_bound", fit)).status == "warn"]
    assert warned
    assert all("design may be sound" in one.message for one in warned)


@pytest.mark.filterwarnings("ignore:Do not rely")
@pytest.mark.parametrize("event", [0, 1])
@pytest.mark.long
def test_a_rare_outcome_is_sent_to_flexible_curves(event):
    rng = np.random.default_rng(1)
    x = rng.integers(-10, 10, 6000)
    rows = {"x": x, "y": (rng.random(x.size) < 0.004) == event}
    fit = lw.fit(study(rows, treatment=None), cutoff=0, seed=1, draws=100)
    message = concerns(fit)[0].message
    assert f"y is {event}. LoTTA's prior has a floor of 1%" in message
    assert judged("outcome_common", following(fit, message)).status == "ok"


def test_a_noiseless_side_does_not_convict_the_guideline():
    kind = flaws.STRAINING["paid_if_treated"][0]
    found = [kind.fit(seed, draws=300).checks().loc["guideline"] for seed in (0, 8, 14)]
    assert {one["status"] for one in found} == {"ok"}
    assert any("exactly 0, without noise, everywhere below" in one["message"] for one in found)


@pytest.mark.parametrize("scale", [1, 100])
def test_a_share_treated_is_not_told_to_be_recoded(scale):
    rows = table().assign(t=lambda rows: scale * (0.7 * rows["t"] + rows["x"] / 700))
    with pytest.raises(lw.LottaError, match=r"share treated. Rounding.*treatment_type='dose'"):
        study(rows)


@pytest.mark.parametrize("side", ["above", "below"])
def test_a_sharp_result_names_the_treated_side(side):
    fit = lw.fit(study(treatment=None, treated=side), cutoff=50, curves="flexible")
    assert f"treatment (given {side} the cutoff)" in " ".join(repr(fit).split())


@pytest.mark.parametrize("treatment", ["t", None])
def test_compare_at_the_guideline_has_no_row_twice(treatment):
    found = lw.compare(lw.fit(study(treatment=treatment, guideline=50), **QUICK | {"cutoff": 50}))
    assert found["effect"].is_unique
    assert found.index.str.startswith("Local linear").sum() == 1


def test_advice_is_python_in_print_and_words_on_screen():
    fit = lw.fit(study(table(3000)), cutoff=(40, 60), eta=0.7, draws=300, seed=1)
    verdicts = [check.verdict for check in fit.known_checks()]
    bound = judged("compliance_at_bound", fit)
    assert (bound.status, bound.numbers["ratio"] > 0.6) == ("warn", True)
    assert ("eta=0.2." in bound.message, "η = 0.2." in bound.words.on_screen) == (True, True)
    assert any("checks()" in one.message for one in verdicts)
    assert not re.search(r"\w=|\w\(|\w_\w", " ".join(one.words.on_screen for one in verdicts))
