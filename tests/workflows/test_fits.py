"""Any fits under labels have one table, plot, report and file. Groups are such fits."""

import copy
import pickle
import re

import pandas as pd
import pytest

import lotta_widgets as lw
from studies import AWKWARD_NAMES, QUICK, dated, grouped, study, table

KNOWN = {"curves": "flexible", "seed": 1}


@pytest.fixture(scope="module")
def mixed(fit):
    """Of three studies and three models."""
    sharp = lw.fit(study(dated(), treatment=None), cutoff="2021-02-20", **KNOWN)
    alone = lw.fit(study(table(seed=2)), **QUICK, model="treatment")
    return lw.Fits({"take-up": alone, "main": fit, 3: sharp})


@pytest.fixture(scope="module")
def groups():
    sites = study(pd.concat([grouped(), table(9).assign(site="few")]), group="site")
    with pytest.warns(UserWarning, match="'few' could not be fitted"):
        return lw.fit_groups(sites, cutoff={"a": 50, "b": 56, "few": 50}, **KNOWN)


def test_the_tables_hold_each_fits_own_numbers(mixed):
    summary = mixed.summary(0.9)
    assert (list(mixed), summary.index.names) == (["take-up", "main", 3], ["label", "quantity"])
    for label, fit in mixed.items():
        own = summary.loc[label].drop(columns="note").to_dict("index")
        assert repr(own) == repr(fit.summary(0.9).to_dict("index"))
    assert list(mixed.effects().index.unique("label")) == ["main", 3]
    assert mixed.checks().loc["guideline", "message"] == "Passed in 1 fit, and skipped in 2."


def test_fits_of_several_studies_are_saved_whole(mixed, tmp_path):
    checks = mixed.checks()
    mixed.save(tmp_path / "a.lotta")
    opened = lw.load(tmp_path / "a.lotta")
    assert (type(opened), repr(opened), opened.code()) == (lw.Fits, repr(mixed), mixed.code())
    assert opened.summary().equals(mixed.summary())
    assert opened.checks().equals(checks)
    assert all(opened[label].study.data.equals(fit.study.data) for label, fit in mixed.items())
    with pytest.raises(lw.LottaError, match="opens one fit"):
        lw.Explorer(tmp_path / "a.lotta")


@pytest.mark.parametrize("twin", [copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_fits_that_have_been_used_can_be_copied_and_pickled(twin, fit, mixed, groups):
    for one in fit, mixed, groups:
        checks, shown = one.checks(), repr(one)
        other = twin(one)
        assert repr(other) == shown
        assert other.checks().equals(checks)
        assert other.summary().equals(one.summary())
        assert other.effects().equals(one.effects())


def test_the_report_gives_each_fit_its_own_methods(mixed, tmp_path):
    mixed.report(tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert re.search(r"<p>take-up: We fitted.*\n.*\n.*No outcome was modelled", page)
    assert re.search(
        r"<p>3: We fitted.* for sharp .*2021-02-20.*\n.*\n.*is that of flexible curves", page
    )


def test_the_code_repeats_them():
    studies = {name: lw.datasets.scenario(name) for name in ("1A", "1B")}
    fits = lw.Fits({f"{n}'\n": lw.fit(one, **KNOWN) for n, one in studies.items()})
    exec(fits.code(), made := {})
    assert made["fits"].summary().equals(fits.summary())


def test_labels_stay_text_in_every_file(fit, tmp_path):
    fits = lw.Fits(dict.fromkeys([*AWKWARD_NAMES, "[a]", -1], fit))
    for suffix in "csv", "tex", "svg", "csv":  # our own table may be replaced
        fits.export(tmp_path / f"a.{suffix}")
    labels = pd.read_csv(tmp_path / "a.csv")["label"].unique()
    assert ("'=1+1" in labels, "-1" in labels) == (True, True)
    latex = (tmp_path / "a.tex").read_text("utf-8")
    assert (r" & 50\%\_a\&b" in latex, " & [a] " in latex) == (True, True)
    assert "<script>" not in fits._repr_html_() + (tmp_path / "a.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (lambda fit, _: [fit], "under their labels"),
        (lambda *_: {}, "under their labels"),
        (lambda fit, _: {(1, 2): fit}, "a word or a number"),
        (lambda fit, _: {float("nan"): fit}, "a word or a number"),
        (lambda fit, _: {"a": fit.study}, "'a' is no finished fit"),
        (lambda _, sketch: {"a": sketch}, "'a' is no finished fit"),
    ],
)
def test_what_are_no_fits_is_refused(given, words, fit, sketch):
    with pytest.raises(lw.LottaError, match=words):
        lw.Fits(given(fit, sketch))


def test_groups_are_exported_with_their_pooled_effect(groups, tmp_path):
    assert isinstance(groups, lw.Fits)
    groups.export(tmp_path / "a.csv")
    written = pd.read_csv(tmp_path / "a.csv", index_col=[0, 1])
    assert written["median"].tolist() == pytest.approx(
        groups.summary()["median"].tolist(), nan_ok=True
    )
    groups.export(tmp_path / "a.tex")
    latex = (tmp_path / "a.tex").read_text("utf-8")
    assert " & a & b & few & Pooled " in latex
    assert "Observations & 600 & 600 &  & 1,200 " in latex
    assert re.search("Effect & .* & not fitted & ", latex)


@pytest.mark.parametrize("function", [lw.validate, lw.compare])
def test_groups_are_validated_and_compared_one_by_one(groups, function):
    found = function(groups)
    assert list(found.index.unique("group")) == ["a", "b", "few"]
    assert found.loc["few", "note"].tolist() == [groups.failures["few"]]
    own = function(groups["b"])
    assert found.loc["b", "jump"].tolist() == pytest.approx(own["jump"].tolist(), nan_ok=True)


def test_chance_is_counted_over_all_groups_tests(groups):
    def tests(fit):
        return int(re.search(r"\d+", lw.validate(fit).attrs["chance"])[0])

    assert tests(groups) == sum(map(tests, groups.values()))
