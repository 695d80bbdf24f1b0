"""The kernels against the plain PyMC model, finite differences and the unpooled rows."""

from threading import Event

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import lotta_widgets as lw
from lotta_widgets.inference import pilot
from lotta_widgets.inference.compiled import numerics
from lotta_widgets.inference.s1_candidates import partition
from lotta_widgets.inference.s2_binning import points, pooled
from lotta_widgets.inference.s3_marginal_likelihood import likelihoods, outcome
from lotta_widgets.inference.s4_variational import takeup
from lotta_widgets.inference.s5_mixture import proposal
from lotta_widgets.inference.s5_mixture.approximation import Accuracy, Approximator
from lotta_widgets.inference.s7_importance import exact
from lotta_widgets.model.curves import OutcomeCurve
from lotta_widgets.model.families import FAMILIES
from lotta_widgets.model.preparation import prepare
from lotta_widgets.model.settings import Settings
from studies import study, table

PRIORS = lw.Priors(coefficient_sd=3, precision=(3, 2))
OPTIONS = {"bounded": {"bounds": (-1, 2)}}


def stage_7_density(design, point):
    """The exact joint density at the plain model's variables, from the sampler's own kernels."""
    cutoff = design.support.points[point["cutoff_index"]]
    c, limits, eta = design.scaling.score.to_model(cutoff), design.model_limits, design.settings.eta
    rows, prior = pooled.of(design), outcome.Prior.of(design)
    split = design.count_left(rows.distinct, np.array([cutoff]))
    j, p0, p2, p4, p5 = (point[name] for name in ("compliance", "p0", "p2", "p4", "p5"))
    p1 = p0 + point["rise"]
    gaps = np.diff([0, p0, p1, p2, p2 + j - eta, p4 - eta, p5 - eta, 1 - eta])
    total = design.support.log_mass[point["cutoff_index"]] + takeup.log_prior(
        gaps, eta, np.zeros(7)
    )
    for side, name in enumerate(("left", "right")):
        takeup_rows, outcome_rows = (
            points.Side(*np.split(part.block, part.split(split), axis=1)[side], c, 2.0 * side - 1)
            for part in (rows.exact(pool, split) for pool in (rows.treatment, rows.outcome))
        )
        room = points.room(limits, c, side)
        share = (point[f"k_{name}"] - limits.min_width) / room
        total += takeup.log_likelihood(takeup_rows, takeup.curve_of(gaps, share, c, side, limits))[
            0
        ]
        names = "gamma0", "gamma1", "gamma2", "gamma3", "w", "rho", "r"
        curve = OutcomeCurve(*(float(point.get(f"{part}_{name}", 1)) for part in names))
        total += likelihoods.log_density(outcome_rows, curve, prior)
        total -= 2 * np.log(room)  # the uniform priors of the knot and the window
    jump = point["gamma0_right"] - point["gamma0_left"]
    return total + np.log(exact.compliance_factor(jump, j, eta, prior))


@pytest.mark.parametrize("kind", FAMILIES)
def test_the_exact_density_equals_that_of_the_plain_model(kind):
    import pymc as pm
    import pytensor
    from pymc.model.transform.conditioning import remove_value_transforms

    found = study(
        table(binary=kind == "binary"), ties="below", outcome_type=kind, **OPTIONS.get(kind, {})
    )
    settings = {"cutoff": lw.CutoffPrior.beta(40, 60, 2, 3), "priors": PRIORS, "eta": 0.15}
    design = prepare(found, Settings(**settings))
    with pytensor.config.change_flags(mode="FAST_COMPILE", cxx=""):
        model = remove_value_transforms(lw.pymc_model(found, **settings))
        plain_density = model.compile_logp(mode="FAST_COMPILE")
        draws = pm.draw(model.free_RVs, 6, random_seed=1, mode="FAST_COMPILE")
    for values in zip(*draws, strict=True):
        point = {rv.name: value for rv, value in zip(model.free_RVs, values, strict=True)}
        assert stage_7_density(design, point) == pytest.approx(plain_density(point), rel=1e-7)


def test_the_ops_gradient_equals_finite_differences():
    from lotta_widgets.inference.s6_nuts import target

    design = prepare(study(), Settings(cutoff=(40, 60), seed=1))
    model = target.build()
    for name, values in target.as_data(proposal.build(design, Accuracy(), Event()).mixture).items():
        model.set_data(name, values)
    density, gradient = (
        model.compile_logp(mode="FAST_COMPILE"),
        model.compile_dlogp(mode="FAST_COMPILE"),
    )
    for vector in np.random.default_rng(1).normal(0, 1.5, (10, 8)):
        differences = [
            (density({"standard": vector + step}) - density({"standard": vector - step})) / 2e-6
            for step in 1e-6 * np.eye(8)
        ]
        np.testing.assert_allclose(
            gradient({"standard": vector}), differences, rtol=1e-4, atol=1e-4
        )


@given(st.floats(-500, 500))
def test_exp_and_log_keep_their_digits(x):
    assert numerics.exp(x) == pytest.approx(np.exp(x), rel=1e-11)
    assert numerics.log(np.exp(x)) == pytest.approx(x, abs=1e-11)


def test_pooled_points_fit_a_line_exactly_as_the_rows_do():
    design = prepare(study(table(grid=False)), Settings())
    x, y = design.scaling.score.to_model(design.rows.score), design.model_outcome
    score, size, mean, scatter = pooled.of(design).outcome.between(np.arange(0, 601, 50))
    assert (scatter + size * (mean - 1 - 3 * score) ** 2).sum() == pytest.approx(
        ((y - 1 - 3 * x) ** 2).sum()
    )


def test_fine_bins_in_a_large_study_barely_change_the_weights(monkeypatch):
    design = prepare(study(table(60_000, grid=False)), Settings(cutoff=(40, 60), seed=1))
    _, binned = pilot.run(design, Accuracy(), Event())
    monkeypatch.setattr(pooled, "MOST_EXACT", 10**9)
    _, unpooled = pilot.run(design, Accuracy(), Event())
    error = (binned.log_weight - unpooled.log_weight)[
        binned.log_weight > binned.log_weight.max() - 10
    ]
    assert 0 < error.std() < 0.01


@pytest.mark.parametrize("scenario", ["2A", "3C", "flat"])
def test_the_search_leaves_out_no_more_than_it_says(scenario):
    design = prepare(lw.datasets.scenario(scenario, seed=3), Settings(cutoff=(-0.6, 0.2), seed=1))
    planned = proposal.build(design, Accuracy(), Event())
    everything = np.arange(planned.candidates.size)
    approximation = Approximator(design, pooled.of(design), planned.candidates, Accuracy()).visit(
        everything
    )
    log_mass = approximation.log_marginal + planned.candidates.log_prior
    left_out = np.delete(np.exp(log_mass - np.logaddexp.reduce(log_mass)), planned.visited.index)
    assert left_out.size > 100
    assert left_out.sum() <= planned.dropped_mass < 1e-3


@pytest.mark.parametrize("a", [0.5, 1, 40])
def test_candidates_add_up_to_a_continuous_prior(a):
    design = prepare(study(table(grid=False)), Settings(cutoff=lw.CutoffPrior.beta(30, 70, a, 2)))
    pieces, rng = partition.find(design, np.unique(design.rows.score)), np.random.default_rng(1)
    chosen = rng.choice(pieces.size, 5000, p=np.exp(pieces.log_prior))
    cutoffs = pieces.draw(chosen, rng.random(chosen.size))
    assert stats.kstest(cutoffs, stats.beta(a, 2, 30, 40).cdf).pvalue > 0.01
    np.testing.assert_array_equal(
        design.count_left(design.rows.score, cutoffs), pieces.split[chosen]
    )
