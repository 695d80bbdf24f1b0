"""Figures for print: what is drawn is the data's, and nothing is clipped or covered."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

import lotta_widgets as lw
from lotta_widgets.model.estimands import INTENTION_TO_TREAT
from lotta_widgets.results.panels import PANELS
from studies import dated, study, table

KNOWN = {"cutoff": 50, "curves": "flexible", "seed": 1}


def marks(ax):
    return {one.get_gid(): one for one in (*ax.lines, *ax.patches)}


def assert_clear(figure):
    FigureCanvasAgg(figure).draw()
    for ax in figure.axes:
        legend, room = ax.get_legend().get_window_extent(), ax.bbox.padded(0.5)
        assert figure.bbox.padded(1).contains(*legend.p0) & figure.bbox.padded(1).contains(
            *legend.p1
        )
        for name, mark in marks(ax).items():
            path = mark.get_path().vertices[: -1 if mark in ax.patches else None]
            points = mark.get_transform().transform(path[np.isfinite(path).all(axis=1)])
            assert points[:, 1].max() <= legend.y0 + 0.5, f"the legend covers {name}"
            assert points[:, 1].min() >= room.y0, f"{name} is clipped"
        for text in filter(Text.get_text, (ax.title, ax.xaxis.label, ax.yaxis.label)):
            box = text.get_window_extent()
            assert figure.bbox.padded(1).contains(*box.p0) & figure.bbox.padded(1).contains(*box.p1)


@pytest.mark.parametrize("name", [*PANELS, "overview"])
def test_nothing_is_covered_or_clipped_at_a_journals_width(fit, survival, name):
    figure = (survival if name == "survival" else fit).plot(name)
    assert figure.get_figwidth() == (7 if name == "overview" else 3.4)
    assert_clear(figure)


def test_nor_in_forests_with_long_labels_or_on_a_users_axes(fit):
    long = "a rather long description of what was measured, in the units that it had"
    labelled = lw.fit(study(labels=dict.fromkeys("xy", long)), **KNOWN)
    assert_clear(labelled.plot("outcome"))
    assert_clear(lw.Fits({long: fit, "b": labelled}).plot("effect"))
    assert_clear(fit.plot("outcome", Figure().add_subplot()))


@pytest.mark.parametrize("name", ["art", "rebp", "french_runoffs", "swiss_religion"])
def test_nor_on_the_real_studies_whose_jumps_fill_the_axis(data_dir, name):
    columns = {
        "rebp": {"score": "age", "outcome": "duration", "guideline": 50},
        "french_runoffs": {"score": "x", "outcome": "y", "guideline": 0, "cluster": "cluster_var"},
        "swiss_religion": {"score": "borderdis", "outcome": "pfl", "guideline": 0},
    }
    found = (
        lw.datasets.art() if name == "art" else lw.Study(data_dir / f"{name}.csv", **columns[name])
    )
    fit = lw.fit(found, cutoff=found.guideline, curves="flexible", seed=1)
    assert_clear(figure := fit.plot("outcome"))
    jump = fit.result.estimate(INTENTION_TO_TREAT).map
    assert abs(jump) > 0.15 * np.ptp(figure.axes[0].get_ylim())


@settings(max_examples=15)
@given(below=st.integers(1, 12), above=st.integers(1, 12))
def test_bins_are_the_datas_means_and_the_figures_points(fit, below, above):
    bins, rows = fit.bins("outcome", (below, above)), fit.study.data
    assert bins["side"].tolist() == ["below"] * below + ["above"] * above
    assert bins["rows"].sum() == fit.n_rows
    for one in bins.itertuples():
        own = rows.loc[rows["x"].between(one.low, one.high), "y"]
        assert (one.rows, one.mean, one.error) == pytest.approx((len(own), own.mean(), own.sem()))
    drawn = marks(fit.plot("outcome", bins=(below, above)).axes[0])["bins"].get_xydata()
    np.testing.assert_array_equal(drawn, bins[["score", "mean"]])


def test_a_thin_tail_does_not_stretch_the_axis():
    rows = table(4000, grid=False)
    rows.loc[:30, "x"] = np.linspace(200, 1000, 31)
    fit = lw.fit(study(rows), **KNOWN)
    assert fit.plot("takeup").axes[0].get_xlim()[1] < 200
    assert fit.bins("takeup")["rows"].sum() == 4000


def test_the_adjusted_outcome_is_net_of_its_covariates():
    rows = table(3000).assign(z=np.random.default_rng(1).normal(size=3000))
    plain = lw.fit(study(rows), **KNOWN).bins("outcome", 5)
    fit = lw.fit(study(rows.assign(y=rows["y"] + 3 * rows["z"]), adjust="z"), **KNOWN)
    net = fit.bins("outcome", 5, adjusted=True)
    assert (
        np.ptp(net["mean"] - plain["mean"])
        < 0.01
        < np.ptp(fit.bins("outcome", 5)["mean"] - plain["mean"])
    )
    (ax,) = fit.plot("outcome", adjusted=True).axes
    assert ax.get_ylabel() == "Mean y, adjusted"
    curve = marks(ax)["fit"].get_ydata()
    gap = int(np.isnan(curve).argmax())
    jump = fit.result.estimate(INTENTION_TO_TREAT).median
    assert curve[gap + 1] - curve[gap - 1] == pytest.approx(jump, abs=0.02)


def test_the_shade_is_the_cutoffs_interval_and_not_the_priors_range():
    fit = lw.fit(study(table(300, grid=False)), cutoff=(30, 70), draws=300, seed=1)
    shade = marks(fit.plot("takeup").axes[0])["interval"].get_path().vertices[:-1, 0]
    assert (shade.min(), shade.max()) == fit.estimates["cutoff"][1:3]


@pytest.mark.parametrize(
    ("guideline", "labels"), [(50, ["cutoff = guideline"]), (45, ["cutoff", "guideline"])]
)
def test_a_guideline_on_the_cutoff_shares_its_line(guideline, labels):
    (ax,) = lw.fit(study(guideline=guideline), **KNOWN).plot("takeup").axes
    assert [one.get_text() for one in ax.get_legend().texts][2:] == labels


def test_a_title_can_be_replaced_and_checks_add_no_curve():
    fit = lw.fit(study(), **KNOWN, draws=200)
    (before,) = fit.plot("outcome").axes
    fit.checks()
    assert marks(fit.plot("outcome").axes[0]).keys() == marks(before).keys()
    before.set(title="Mine")
    assert [before.get_title(side) for side in ("left", "center", "right")] == ["", "Mine", ""]


def test_bins_of_dates_are_dates():
    bins = lw.fit(study(dated()), **KNOWN | {"cutoff": "2021-02-20"}).bins("takeup", 1)
    assert bins["low"].tolist() == [pd.Timestamp("2021-01-01"), pd.Timestamp("2021-02-20")]


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("outcome", {"adjusted": True}, "adjusts for nothing"),
        ("takeup", {"adjusted": True}, "Only the outcome"),
        ("outcome", {"bins": 0}, "whole number"),
        ("outcome", {"bins": [1, 2, 3]}, "a pair"),
        ("effect", {"bins": 5}, "no bins"),
    ],
)
def test_an_option_that_cannot_act_is_refused(fit, name, options, words):
    for call in fit.plot, fit.bins:
        with pytest.raises(lw.LottaError, match=words):
            call(name, **options)
