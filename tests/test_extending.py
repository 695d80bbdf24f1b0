"""A question and an estimator each join the whole product by one entry, as the recipes say."""

from contextlib import closing

import numpy as np
import pandas as pd
import pytest

import lotta_widgets as lw
from lotta_widgets import widgets
from lotta_widgets.inference import closed_form, estimators
from lotta_widgets.inference.draws import Jumps
from lotta_widgets.model import estimands
from lotta_widgets.model.settings import CURVES
from screen import part, words
from studies import QUICK, grouped, study, table

#: Without treatment, compliers at the cutoff have 0.2 + 50 / 1000.
UNTREATED = estimands.Estimand(
    "untreated",
    "Untreated <mean>",
    "Mean {outcome} of compliers without {treatment}",
    applies=lambda design: design.models_outcome and design.models_treatment,
    bounds=lambda design: design.family.bounds,
    columns=lambda design: (
        design.rows.outcome * (design.rows.treatment - 1),
        design.rows.treatment,
    ),
)


class NearestMeans(estimators.Estimator):
    """The means of the 100 rows on each side, by the Bayesian bootstrap."""

    name, label, short, assumes = "means", "nearest means", "means", "Flat near the cutoff"

    def refusal(self, design):
        return "Nearest means take no weights." * (design.rows.weights is not None)

    def estimate(self, design, sampled):
        cutoff, _ = closed_form.cutoffs(design, sampled)
        rng, rows = np.random.default_rng(design.settings.seed), design.rows
        near = design.count_left(rows.score, cutoff)[..., None] + np.arange(-100, 100)
        below, above = rng.dirichlet(np.ones(100), (2, *cutoff.shape))
        weights = np.concatenate([-below, above], axis=-1)
        jumps = [(weights * column[near]).sum(axis=-1) for column in (rows.outcome, rows.treatment)]
        found = Jumps(np.array(jumps), np.zeros((2, design.n_rows)))
        return closed_form.draws(design, sampled, {"effect": found})

    def methods(self, study, design, draws):
        return f"Nearest means compare {study.outcome} in 100 observations on each side."


@pytest.fixture(scope="module", autouse=True)
def registered():
    estimands.register(UNTREATED)
    estimators.register(NearestMeans())
    yield
    del estimands.ESTIMANDS["untreated"], estimators.ESTIMATORS["means"]
    CURVES.remove("means")


@pytest.fixture(scope="module")
def found(registered):
    return lw.fit(study(table(3000)), **QUICK)


def test_both_are_in_the_summary_and_are_right(found):
    assert list(found.summary().index) == ["effect", "cutoff", "compliance", "untreated"]
    untreated, effects = found.summary().loc["untreated"], found.effects()
    assert untreated["hdi_low"] < 0.25 < untreated["hdi_high"] < untreated["hdi_low"] + 0.3
    assert list(effects.index.unique("curves")) == ["paper", "flexible", "means"]
    assert effects.loc[("means", "effect"), "median"] == pytest.approx(0.5, abs=0.1)
    assert "Untreated <mean>, flexible curves" in repr(found), "which estimator answered"
    assert "Effect, nearest means" in repr(found)


def test_a_new_question_moves_no_other_estimate(found, monkeypatch):
    monkeypatch.setattr(estimands, "of", lambda d, of=estimands.of: of(d)[:3])
    without = lw.fit(found.study, **QUICK).effects()
    pd.testing.assert_frame_equal(without, found.effects(), check_exact=True)


def test_both_are_in_the_report_and_the_exports(found, tmp_path):
    found.report(tmp_path / "a.html")
    found.export(tmp_path / "a.tex")
    page, latex = ((tmp_path / name).read_text("utf-8") for name in ("a.html", "a.tex"))
    assert "Untreated &lt;mean&gt; is by flexible curves" in page
    assert "Effect by nearest means" in page
    assert "Nearest means compare y in 100" in page
    assert r"Untreated \textless{}mean\textgreater{} & " in latex
    assert "Effect by nearest means" in latex


@pytest.mark.parametrize("curves", [None, "means"])
def test_both_are_in_a_saved_file(found, curves, tmp_path, monkeypatch):
    fit = lw.fit(found.study, **QUICK, curves=curves)
    fit.save(tmp_path / "a.lotta")
    monkeypatch.setattr(NearestMeans, "estimate", None)
    opened = lw.load(tmp_path / "a.lotta")
    assert "untreated" in opened.summary().index
    assert opened.summary().equals(fit.summary())
    assert opened.effects().equals(fit.effects())
    assert repr(opened) == repr(fit)


def test_both_are_in_the_explorer_which_can_follow_the_estimator(found):
    with closing(lw.Explorer(found)) as explorer:
        header = words(part(explorer, widgets.Estimates))
        assert "Untreated <mean>, flexible curves" in header
        assert "by nearest means" in header
        part(explorer, widgets.CurvesPicker)._choice.label = "Means curves"
        followed = explorer.wait().summary().loc["effect"]
        assert followed.equals(found.effects().loc["means", "effect"].rename("effect"))
        for tab in explorer._screen.tabs.options:
            explorer._turn_to(tab)
        assert "by nearest means" in words(explorer._screen.pages["4 Report"])
        assert list(explorer.sweep("curves")["curves"]) == ["paper", "flexible", "means"]


def test_both_are_in_groups_and_comparisons(found):
    fits = lw.fit_groups(study(grouped(), group="site"), cutoff=(40, 62), draws=300, seed=1)
    assert ("a", "untreated") in fits.summary().index
    assert fits.effects().loc[("all", "means"), "median"] == pytest.approx(0.5, abs=0.15)
    assert "Untreated <mean>" in repr(fits)
    assert "Nearest means" in lw.compare(found).index


def test_an_estimator_that_does_not_apply_says_so():
    weighted = study(table().assign(w=np.linspace(1, 2, 600)), weights="w")
    assert "Nearest means take no weights." in repr(lw.fit(weighted, cutoff=50, seed=1))
    with pytest.raises(lw.LottaError, match="take no weights"):
        lw.fit(weighted, cutoff=50, curves="means")
