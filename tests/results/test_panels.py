from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lotta_widgets as lw
from lotta_widgets.model.settings import Settings
from lotta_widgets.results.panels import PANELS, Scene
from lotta_widgets.results.panels.bins import binned
from lotta_widgets.workflows import sampling
from studies import study, table


def with_cutoff(fit, cutoff):
    posterior = fit.draws.posterior | {
        "cutoff": np.full_like(fit.draws.posterior["cutoff"], cutoff)
    }
    return replace(fit.result, sampled=replace(fit.draws, posterior=posterior))


@given(n_bins=st.integers(2, 150), cutoff=st.floats(5, 95))
def test_bins_hold_every_row_and_never_straddle_the_cutoff(fit, n_bins, cutoff):
    scene = replace(Scene.of(with_cutoff(fit, cutoff)), n_bins=n_bins, trim=(2, 97))
    bins = binned(scene, fit.study.rows.treatment)
    assert bins.rows.sum() == 600
    assert bins.rows @ bins.mean == pytest.approx(fit.study.data["t"].sum())
    for wall in cutoff, 2, 97.5:
        assert not ((bins.low < wall) & (wall <= bins.high)).any()


@given(
    n=st.integers(20, 600),
    grid=st.booleans(),
    n_bins=st.integers(2, 200),
    trim=st.tuples(st.floats(0, 40), st.floats(60, 100)),
)
def test_no_bin_holds_fewer_than_five_rows(n, grid, n_bins, trim):
    rows = table(n, grid=grid).assign(x=lambda rows: (rows["x"] ** 3 / 1e4).round(0 if grid else 9))
    found = study(rows)
    scene = Scene(found, None, span=(rows["x"].min(), rows["x"].max()), trim=trim, n_bins=n_bins)
    bins = binned(scene, found.rows.outcome)
    assert bins.rows.min() >= 5
    assert bins.rows.sum() >= n - 8  # only what a trim cuts off at either end can be too few
    for mark in PANELS["score"].plot(scene).marks.values():
        assert mark.kind != "bars" or not ((mark.y > 0) & (mark.y < 5)).any()


def test_the_printed_histogram_of_400_scores_shows_no_small_bar():
    fit = lw.fit(lw.datasets.scenario("1A", n=400), draws=200, seed=1)
    patches = fit.plot("score").axes[0].patches
    corners = {patch.get_gid(): patch.get_path().vertices for patch in patches}
    assert set(corners["few"][:, 1]) == {0, 5}
    left, right = np.sort(
        corners["rows"][corners["rows"][:, 1] > 0].reshape(-1, 2, 2), axis=1
    ).transpose(1, 2, 0)
    counts = [
        fit.study.data["x"].between(a, b).sum() for a, b in zip(left[0], right[0], strict=True)
    ]
    assert counts == left[1].tolist()
    assert min(counts) >= 5
    assert sum(counts) > 350


def test_an_axis_holds_still_until_it_no_longer_serves(fit):
    def axis(held):
        return PANELS["effect"].plot(replace(Scene.of(fit.result), x=held)).x

    low, high = fresh = axis(None)
    assert axis((low - 0.01, high)) == (low - 0.01, high)
    assert axis((low + 10, high + 10)) == axis((low - 10, high + 10)) == fresh


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_study_too_small_for_any_bin_still_plots():
    rows = {"x": np.arange(8.0), "y": [0.1, 0.3, 0.2, 0.4, 1.2, 1.1, 1.4, 1.3]}
    found = lw.Study(rows, score="x", outcome="y")
    result = sampling.finished(found, Settings(cutoff=3.5, priors=lw.Priors(n_min=1), seed=1))
    for name, marks in ("score", {"few", "cutoff"}), ("outcome", {"fit", "band", "cutoff"}):
        assert PANELS[name].plot(Scene.of(result)).marks.keys() == marks
        assert lw.Fit(result).plot(name)._repr_png_()


def test_bins_and_their_error_bars_use_the_weights_and_clusters():
    rng = np.random.default_rng(2)
    rows = table(2000).assign(w=rng.integers(1, 6, 2000), site=rng.integers(8, size=2000))
    rows["y"] += rows["site"] + rows["w"]
    sharp = study(rows, treatment=None, weights="w", cluster="site")
    scene = replace(Scene.of(lw.fit(sharp, cutoff=50, donut=3).result), n_bins=10)
    bins = binned(scene, sharp.rows.outcome)
    assert {48, 50, 53} <= set(bins.low)
    assert bins.rows.sum() == 2000
    for low, high, mean, error in zip(bins.low, bins.high, bins.mean, bins.error, strict=True):
        own = rows[rows["x"].between(low, high)]
        assert mean == pytest.approx(np.average(own["y"], weights=own["w"]))
        pulls = (own["w"] * (own["y"] - mean)).groupby(own["site"]).sum() / own["w"].sum()
        assert error == pytest.approx(np.sqrt(pulls.size * pulls.var()))


@pytest.mark.parametrize("name", ["cutoff", "compliance", "effect"])
def test_a_posterior_fills_its_panel_however_wide_its_prior(name):
    fit = lw.fit(lw.datasets.scenario("2A", n=2000), cutoff=(-0.8, 0.2), draws=300, seed=1)
    plot, draws = PANELS[name].plot(Scene.of(fit.result)), fit.draws.posterior[name]
    assert np.mean((plot.x[0] <= draws) & (draws <= plot.x[1])) > 0.98
    assert np.ptp(draws) > 0.15 * np.ptp(plot.x)


def test_a_pin_is_an_interval_on_a_row_of_its_own(fit):
    plot = PANELS["effect"].plot(replace(Scene.of(fit.result), pins=(fit.result,) * 3))
    pins, row = [plot.marks[f"pin {n}"] for n in (1, 2, 3)], fit.estimates["effect"]
    assert all(list(pin.x) == [row.hdi_low, row.hdi_high] for pin in pins)
    assert 0 > pins[0].y[0] > pins[1].y[0] > pins[2].y[0] > plot.y[0]
