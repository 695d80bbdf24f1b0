"""The approximations of `inference/sites`, against the slow ways that they stand for."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

from lotta_widgets.data import ScoreAxis
from lotta_widgets.inference.core import Ratio, Sides, blurred
from lotta_widgets.inference.sites import evidence
from lotta_widgets.inference.sites.bins import LEAST_BEYOND, Scope, Site, Warp, spread
from lotta_widgets.inference.sites.evidence import VAGUE, Evidence
from lotta_widgets.inference.sites.posterior import Posterior, Start
from lotta_widgets.inference.sites.prior import Prior

SCOPE = Scope(ScoreAxis(), False, False, (-np.inf, np.inf), Warp(), 1.0)


@pytest.fixture(scope="module")
def posterior():
    rng = np.random.default_rng(3)
    x = np.sort(rng.normal(size=200))
    t = rng.random(x.size) < 0.2 + 0.4 * (x > 0.3)
    return Posterior.of(Start([Site.of(x, t.astype(float), None, SCOPE)]), SCOPE, Prior())


def test_the_evidence_is_that_of_importance_sampling(posterior):
    found, bins, rng = posterior.evidence, posterior.bins, np.random.default_rng(1)
    for one in int(posterior.probability.argmax()), 5, -6, -1:
        mode, covariance = found.modes[:, 0, one], 1.3 * found.covariances[..., 0, one]
        theta = rng.multivariate_normal(mode, covariance, 20_000, check_valid="ignore")
        distance = posterior.hypotheses.distance[0, :, one]
        usual = special.expit(theta[:, :-2] @ evidence._basis(bins.z[0]).T)
        left = (1 - evidence.LEAST_SHARE) * special.expit(
            -theta[:, -2:-1] - theta[:, -1:] * distance
        )
        untreated = (1 - usual) * left ** posterior.hypotheses.exposure[0, :, one]
        log = (
            np.log1p(-untreated) @ bins.treated[0]
            + np.log(untreated) @ (bins.rows - bins.treated)[0]
        )
        log += normal(theta, *VAGUE) - normal(theta, mode, covariance)
        assert found.log[0, one] == pytest.approx(
            special.logsumexp(log) - np.log(log.size), abs=0.7
        )


def normal(values, mean, covariance):
    offset = values - mean
    squares = (np.linalg.solve(covariance, offset.T).T * offset).sum(axis=1)
    return -(squares + np.linalg.slogdet(covariance)[1]) / 2


@pytest.mark.parametrize("treated", [0, 1])
def test_leaving_a_row_out_by_formula_is_refitting_without_it(posterior, treated, monkeypatch):
    monkeypatch.setattr(evidence, "_NEAR_ENOUGH", 1e-4)
    bins, hypotheses, best = (
        posterior.bins,
        posterior.hypotheses,
        int(posterior.probability.argmax()),
    )
    whole = Evidence.of(bins, hypotheses, VAGUE, posterior.evidence.modes)
    has_one = (bins.treated if treated else bins.rows - bins.treated)[0] > 0
    near = min(np.flatnonzero(has_one), key=lambda one: abs(one - best - 1))
    row = np.arange(has_one.size) == near
    fewer = bins._replace(rows=bins.rows - row, treated=bins.treated - treated * row)
    exact, quick, none = (
        special.softmax(log)
        for log in (
            Evidence.of(fewer, hypotheses, VAGUE, whole.modes).log[0],
            whole.without_one(bins, hypotheses)[0, treated, near],
            whole.log[0],
        )
    )
    assert np.abs(quick - exact).sum() < 0.1 * np.abs(none - exact).sum()


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 999), st.integers(12, 400), st.floats(-6, 6), st.floats(0, 2), st.booleans())
def test_edges_rise_are_few_and_leave_rows_on_both_sides(seed, rows, power, skew, mirrored):
    z = np.random.default_rng(seed).normal(size=rows)
    x = np.sort((-1) ** mirrored * 10**power * (np.exp(skew * z) + z / 10))
    warp = Warp.of([x])
    scope = SCOPE._replace(warp=warp, spread=spread(warp(x)))
    edges = Site.of(x, x > 0, None, scope).edges
    assert 0 < edges.size < 150
    assert (np.diff(edges) > 0).all()
    assert x[LEAST_BEYOND - 1] < edges[0] <= edges[-1] <= x[-LEAST_BEYOND]


def test_a_blurred_ratio_recovers_the_whole_jump_and_is_the_plain_one_if_cutoffs_are_sure():
    rng = np.random.default_rng(1)
    x, error = rng.uniform(-1, 1, 60_000), rng.normal(0, 0.08, 60_000)
    t = rng.random(x.size) < 0.2 + 0.5 * (x > 0)
    y = rng.normal(x + 2 * t, 0.5)
    sure = blurred.ratio(sides := Sides.of(x), y, t, (x > 0).astype(float))
    assert sure.interval() == pytest.approx(Ratio.of(sides, y, t).interval(), abs=0.02)
    rounded = blurred.ratio(sides := Sides.of(x + error), y, t, special.ndtr((x + error) / 0.08))
    assert rounded.jumps == pytest.approx((1, 0.5), abs=0.08)
    assert Ratio.of(sides, y, t).jumps[1] < 0.25
