"""The core on plain arrays, against the formulas in docs/flexible.md."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import strains
from lotta_widgets import LottaError
from lotta_widgets.inference.core import Jump, Ratio, Sides, fieller, noise
from lotta_widgets.inference.core.jump import uniforms
from lotta_widgets.inference.core.layout import Layout
from lotta_widgets.inference.core.smoother import Bends, Smoother


def layout_of(distance):
    return Layout.of(np.arange(distance.size), distance, np.ones(distance.size), None)


def side_of(values, distance):
    layout = layout_of(distance)
    found = noise.estimate(layout, values, noise.Limits(1e-12, 0))
    return layout, found, Smoother.of(layout, layout.means(values), found)


def arrays(seed=0, n=1200):
    rng = np.random.default_rng(seed)
    x, family, age = rng.uniform(-1, 1, n), rng.integers(n // 4, size=n), rng.normal(size=n)
    t = rng.random(n) < 0.2 + 0.6 * (x >= 0)
    y = rng.normal(np.sin(2 * x) + t + age + rng.normal(size=n)[family])
    extras = {
        "weights": rng.lognormal(size=n),
        "cluster": rng.integers(50, size=n),
        "covariates": age[:, None],
        "categories": [family, rng.integers(3, size=n)],
    }
    return x, y, t, extras


SOME_EXTRAS = st.sets(st.sampled_from(["weights", "cluster", "covariates", "categories"]))


def test_the_smoother_is_gaussian_process_regression_with_a_flat_prior_on_the_quadratic():
    rng = np.random.default_rng(1)
    distance = np.sort(rng.uniform(0, 1, 800))
    layout, found, smoother = side_of(rng.normal(np.sin(7 * distance), 0.1), distance)
    means, basis = smoother.means * smoother.sd, smoother.basis * smoother.sd[:, None]
    trend = np.column_stack([np.ones(means.size), layout.bin_z, layout.means(layout.z**2)])
    z = np.array([0, 0.4, 1.7])
    height, evidence = smoother.posterior(smoother.heights(z)), []
    for step, roughness in enumerate(smoother.roughness[:20, 0]):
        inverse = np.linalg.inv(np.diag(found.variance) + roughness * basis @ basis.T)
        precision = trend.T @ inverse @ trend
        beta = np.linalg.solve(precision, trend.T @ inverse @ means)
        left, there = means - trend @ beta, smoother.bends.at(z)
        shared, powers = roughness * there @ basis.T, np.vander(z, 3, increasing=True)
        gap = powers - shared @ inverse @ trend
        variance = roughness * there @ there.T - shared @ inverse @ shared.T
        variance += gap @ np.linalg.solve(precision, gap.T)
        assert height.mean[step] == pytest.approx(powers @ beta + shared @ inverse @ left, abs=1e-5)
        assert (height.noise + height.bias)[step] == pytest.approx(np.diag(variance), rel=1e-2)
        logs = np.linalg.slogdet(inverse)[1] - np.linalg.slogdet(precision)[1]
        evidence.append((logs - left @ inverse @ left) / 2)
    assert np.diff(smoother.log_evidence[:20]) == pytest.approx(np.diff(evidence), abs=1e-3)


def test_the_increments_add_up_to_the_covariance_in_the_manual():
    increments = Bends.along(layout_of(np.linspace(0.001, 1, 2000))).at(np.array([0.5, 1.5]))
    exact = integrate.quad(lambda s: ((0.5 - s) * (1.5 - s) / (1 + s)) ** 2 / 4, 0, 0.5)[0]
    assert increments[0] @ increments[1] == pytest.approx(exact, rel=1e-3)


def test_the_noise_follows_the_rows_near_each_bin_whatever_the_curve():
    rng = np.random.default_rng(2)
    distance = np.sort(rng.uniform(0, 1, 40_000))
    layout, found, _ = side_of(rng.normal(30 * np.sin(4 * distance), 2 - distance), distance)
    true = layout.means((2 - distance) ** 2) / layout.sizes
    assert found.variance == pytest.approx(true, rel=0.2)


def test_no_bin_splits_a_score_or_a_run_of_days():
    day = np.arange(-365, 365).repeat(3)
    for group, cluster in (day, None), (day // 14, day // 14):
        for layout in Sides.of(day.astype(float), cluster=cluster).layouts:
            of_row = pd.Series(layout.by_row(np.arange(layout.starts.size)))
            assert of_row.groupby(group[layout.rows]).nunique().max() == 1


@settings(max_examples=20)
@given(names=SOME_EXTRAS, derivative=st.sampled_from([0, 1]))
def test_a_jump_is_linear_in_the_rows_in_whatever_order_they_come(names, derivative):
    x, y, _, extras = arrays()
    jump = Jump.of(Sides.of(x, **{name: extras[name] for name in names}), y, derivative)
    assert jump.coefficients @ y == pytest.approx(jump.mean, abs=1e-6)
    # A unit step or kink comes through whole, and a level or a common slope not at all.
    found = [jump.coefficients @ one for one in (x >= 0, np.maximum(x, 0), np.ones(x.size), x)]
    assert found[derivative] == pytest.approx(1, abs=0.02)
    assert found[2:] == pytest.approx([0, 0], abs=0.02)
    turned = {name: np.flip(extras[name], -1 if name == "categories" else 0) for name in names}
    if "categories" in turned:
        turned["categories"] = list(turned["categories"])
    other = Jump.of(Sides.of(x[::-1], **turned), y[::-1], derivative)
    assert other.influence[::-1] == pytest.approx(jump.influence, abs=1e-7)


def test_within_a_bin_each_row_counts_by_its_weight():
    x, y, _, extras = arrays()
    sides = Sides.of(x, weights=extras["weights"])
    per_weight = Jump.of(sides, y).coefficients / extras["weights"]
    for layout in sides.layouts:
        own = per_weight[layout.rows]
        assert own == pytest.approx(layout.by_row(own[layout.starts]))


def test_adjusting_balances_every_covariate_and_category():
    x, y, _, extras = arrays()
    coefficients = Jump.of(Sides.of(x, **extras), y).coefficients
    plain = Jump.of(Sides.of(x), y).coefficients
    columns = [extras["covariates"], *(pd.get_dummies(one) for one in extras["categories"])]
    for column in map(np.asarray, columns):
        assert np.abs(coefficients @ column).max() < 1e-3 * np.abs(plain @ column).max()


@pytest.mark.parametrize("name", ["cluster", "weights", "categories"])
def test_the_influences_give_the_covariance_of_two_jumps(name):
    found, said = [], []
    for seed in range(150):
        x, y, t, extras = arrays(seed, 600)
        y = y + np.random.default_rng(seed).normal(size=50)[extras["cluster"]] * (x >= 0)
        sides = Sides.of(x, **{name: extras[name], "cluster": extras["cluster"]})
        jumps = [Jump.of(sides, one) for one in (y, y - 4 * t)]
        sums = np.array([sides.by_cluster(one.influence) for one in jumps])
        found.append([one.mean for one in jumps])
        said.append(sums @ sums.T)
    assert np.mean(said, axis=0) == pytest.approx(np.cov(np.transpose(found)), rel=0.4)


@given(
    a=st.floats(-8, 8),
    b=st.floats(-8, 8),
    correlation=st.floats(-0.9, 0.9),
    prob=st.floats(0.5, 0.97),
)
def test_for_normal_draws_the_interval_solves_fiellers_quadratic(a, b, correlation, prob):
    z, (first, second) = stats.norm.ppf((1 + prob) / 2), stats.norm.ppf(uniforms(20_000, 2, 1e-5))
    errors = first, correlation * first + np.sqrt(1 - correlation**2) * second
    found = fieller(a + errors[0], b + errors[1], prob)
    if abs(b) < z - 0.02:
        assert found == (-np.inf, np.inf)
    elif abs(b) > z + 0.5:
        roots = np.sort(
            np.roots([b * b - z * z, -2 * (a * b - z * z * correlation), a * a - z * z])
        )
        assert found == pytest.approx(roots, abs=0.03 * np.ptp(roots))


def test_a_ratio_moves_with_its_numerator_and_shrinks_with_its_denominator():
    x, y, t, extras = arrays()
    sides = Sides.of(x, **extras)
    plain = np.array(Ratio.of(sides, y, t).interval())
    assert Ratio.of(sides, y + 9 * t, t).interval() == pytest.approx(plain + 9, abs=1e-3)
    assert Ratio.of(sides, y, 10 * t - 3).interval() == pytest.approx(plain / 10, abs=1e-6)


def test_a_steep_rise_is_no_jump_to_divide_by():
    """One roughness for both columns would take that of the noisy outcome, and see a jump."""
    rng = np.random.default_rng(0)
    x = rng.uniform(-1, 1, 20_000)
    t = rng.random(x.size) < 0.5 + 0.4 * np.tanh(8 * x)
    sides, y = Sides.of(x), rng.normal(size=x.size)
    assert Jump.of(sides, y).coefficients @ t > 0.1
    assert Ratio.of(sides, y, t).interval() == (-np.inf, np.inf)


def test_a_change_of_slope_gives_the_effect_of_a_kink():
    rng = np.random.default_rng(0)
    x = rng.uniform(-300, 100, 20_000)
    t = rng.normal(np.minimum(x, 0) / 100, 0.05)
    ratio = Ratio.of(Sides.of(x), rng.normal(2 * t + (x / 200) ** 2, 0.1), t, derivative=1)
    low, high = ratio.interval()
    assert 1.5 < low < 2 < high < 2.5
    assert ratio.jumps[1] == pytest.approx(-0.01, rel=0.1)


def test_nearly_tied_clusters_do_not_let_the_curve_run_away():
    """The noise must not hang on the one residual that is extrapolated from such a pair."""
    for seed in range(40):
        columns = strains.schools(np.random.default_rng(seed), 120)
        x, above = columns["x"], np.unique(columns["x"][columns["x"] > 0])
        x[x == above[2]] = above[1] + 1e-6
        assert abs(Jump.of(Sides.of(x, cluster=columns["g"]), columns["y"]).mean - 1) < 2.5


@pytest.mark.parametrize(
    ("extras", "words"),
    [
        (lambda x: {"categories": [np.floor(4 * x)]}, "no category has rows on both sides"),
        (lambda x: {"categories": [np.maximum(np.arange(x.size), 9)]}, "a category of its own"),
        (lambda x: {"covariates": np.eye(x.size)[:, :700]}, "too few .* for 700 slopes"),
    ],
)
def test_what_cannot_be_adjusted_for_is_refused(extras, words):
    x = arrays()[0]
    with pytest.raises(LottaError, match=words):
        Sides.of(x, **extras(x))
