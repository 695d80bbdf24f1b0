"""Flexible curves in a fit, against studies whose truth is known."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lotta_widgets as lw
import shapes
from kinds import KINDS
from lotta_widgets.inference.flexible import cutoffs
from lotta_widgets.model.preparation import prepare
from lotta_widgets.model.settings import Settings

ENDS = ["hdi_low", "median", "hdi_high"]


def rows(n=1500, seed=0):
    """A sharp design at 50 with an effect of 0.5, and columns for every extra."""
    rng = np.random.default_rng(seed)
    x, before = rng.integers(0, 100, n).astype(float), rng.normal(size=n)
    y = np.sin(x / 15) + 0.5 * (x >= 50) + before / 2 + rng.normal(0, 0.2, n)
    others = {"w": rng.uniform(1, 4, n), "site": rng.integers(40, size=n), "before": before}
    return pd.DataFrame({"x": x, "y": y, **others})


def sharp(table, cutoff=50, donut=0, **options):
    study = lw.Study(table, score="x", outcome="y", **options)
    return lw.fit(study, cutoff=cutoff, donut=donut, curves="flexible", seed=1)


def effect(*given, **options):
    return sharp(*given, **options).summary().loc["effect", ENDS].to_numpy(float)


@given(st.lists(st.floats(40, 60), min_size=4, max_size=300))
def test_every_draw_of_the_cutoff_has_one_node_among_its_neighbours(draws):
    design = prepare(lw.Study(rows(300), score="x", outcome="y"), Settings(cutoff=50))
    draws = np.array(draws)
    nodes = cutoffs.nodes(design, draws, "done")
    assert sorted(np.concatenate([node.members for node in nodes])) == list(range(draws.size))
    assert all(node.cutoff in draws[node.members] for node in nodes)
    assert len(nodes) <= 17


EXTRAS = st.fixed_dictionaries(
    {},
    optional={
        "cluster": st.sampled_from(["site", "x"]),
        "weights": st.just("w"),
        "adjust": st.just("before"),
    },
)


@settings(max_examples=25)
@given(options=EXTRAS, power=st.integers(-30, 30), shift=st.integers(-1000, 1000))
def test_units_and_the_order_of_the_rows_change_nothing(options, power, shift):
    table, unit = rows(), 2.0**power
    other = table.sample(frac=1, random_state=1).assign(
        x=lambda t: (t["x"] + shift) * 4,
        y=lambda t: (t["y"] + shift) * unit,
        w=lambda t: t["w"] / unit,
        before=lambda t: shift - t["before"] * 8,
        site=lambda t: "site " + (99 - t["site"]).astype(str),
    )
    found = effect(other, (50 + shift) * 4, **options)
    assert found / unit == pytest.approx(effect(table, **options), abs=1e-6)


def test_a_mirrored_score_gives_the_same_effect():
    table = rows()
    mirrored = effect(table.assign(x=-table["x"]), -50, treated="below", ties="below")
    assert mirrored == pytest.approx(effect(table), abs=1e-6)


@pytest.mark.parametrize("ties", ["above", "below"])
def test_rows_at_the_cutoff_go_where_the_ties_say(ties):
    x = np.arange(100.0).repeat(10)
    y = np.random.default_rng(1).normal(x > 50 if ties == "below" else x >= 50, 0.01)
    assert effect(pd.DataFrame({"x": x, "y": y}), ties=ties) == pytest.approx([1] * 3, abs=0.01)


def test_dates_give_what_their_days_do():
    table, start = rows(), pd.Timestamp("2021-01-01")
    dated = table.assign(x=start + pd.to_timedelta(table["x"], unit="D"))
    found = effect(dated, "2021-02-20", pd.Timedelta(hours=60))
    assert found == pytest.approx(effect(table, 50, 2.5))


def test_a_donut_leaves_out_the_rows_nearer_than_its_radius_and_no_others():
    table = rows()
    inside, rim = (table["x"] - 50).abs() < 3, (table["x"] - 50).abs() == 3
    plain = effect(table, donut=3)
    assert effect(table.assign(y=table["y"] + 5 * inside), donut=3) == pytest.approx(plain)
    assert effect(table[~inside]) == pytest.approx(plain)
    assert effect(table.assign(y=table["y"] + 0.1 * rim), donut=3) != pytest.approx(plain)


def test_extras_that_say_nothing_change_nothing():
    table = rows().assign(w=7, site=lambda t: t.index)
    assert effect(table, weights="w", cluster="site") == pytest.approx(effect(table), abs=1e-6)


def test_copies_of_a_row_in_one_cluster_add_no_certainty():
    table = rows(600).assign(x=lambda t: t["x"] + t.index / 600, site=lambda t: t.index)
    copies = pd.concat([table] * 9)
    alone, clustered = np.ptp(effect(table)), np.ptp(effect(copies, cluster="site"))
    assert clustered == pytest.approx(alone, rel=0.25)


def test_a_covariate_that_explains_the_noise_shortens_the_interval():
    low, _, high = effect(rows(), adjust=["before"])
    assert low < 0.5 < high < low + 0.55 * np.ptp(effect(rows()))


def test_a_line_without_noise_gives_its_jump():
    table = rows().assign(y=lambda t: t["x"] / 7 + 2 * (t["x"] >= 50))
    assert effect(table) == pytest.approx([2] * 3, abs=0.01)


def test_an_outcome_with_bounds_keeps_its_effect_and_bands_within_them():
    table = rows(400).assign(y=lambda t: (t["x"] >= 50).astype(int))
    found = sharp(table)
    assert 0.9 < found.draws.posterior["effect"].mean() < found.draws.posterior["effect"].max() <= 1
    assert found.bands([0, 49, 50, 99]).stack().between(0, 1).all()


def test_bands_hold_a_curve_that_bends():
    shape, places, held = shapes.STANDARD["sine"], np.array([-0.8, -0.3, -0.01, 0.01, 0.5]), []
    truth = np.where(places < 0, shape.below(places), shape.above(places))
    for seed in range(20):
        low, high = (
            sharp(shape.table(3000, np.random.default_rng(seed)), 0)
            .bands(places)[["outcome_low", "outcome_high"]]
            .T.to_numpy()
        )
        held += [*((low < truth) & (truth < high))]
        assert (high - low).max() < 0.2
    assert np.mean(held) > 0.9


def covers(fit, truth):
    found = fit.estimates["effect"]
    return found.hdi_low <= truth <= found.hdi_high


@pytest.mark.parametrize("name", ["Lee", "Ludwig", "long tail", "uneven noise", "skewed", "rare"])
def test_intervals_cover_where_curves_bend(name):
    """A coarse guard. `benchmarks/intervals.py` measures the rates."""
    shape = shapes.STANDARD[name]
    fits = (sharp(shape.table(5000, np.random.default_rng(seed)), 0) for seed in range(50))
    assert sum(covers(fit, shape.effect) for fit in fits) >= 43


@pytest.mark.parametrize(
    ("name", "without"),
    [
        ("schools", None),
        ("daily_series", "cluster"),
        ("monthly_means", None),
        ("six_clinics", "cluster"),
        ("survey", "weights"),
        ("heaped_weights", None),
        ("many_dummies", None),
    ],
)
def test_intervals_cover_with_the_extras(name, without):
    kind = KINDS[name]
    assert sum(covers(kind.fit(seed), kind.effect) for seed in range(40)) >= 35
    if without:
        bare = (kind.study(seed, **{without: None}) for seed in range(40))
        fits = (lw.fit(study, cutoff=0, curves="flexible", seed=1) for study in bare)
        assert sum(covers(fit, kind.effect) for fit in fits) < 35


def test_a_side_with_few_scores_is_refused_or_leaves_the_papers_estimate_alone():
    table = rows().assign(x=lambda t: t["x"] // 10)
    study = lw.Study(table, score="x", outcome="y")
    with pytest.raises(lw.LottaError, match="at least 5 distinct scores, and there are 4 below"):
        lw.fit(study, cutoff=4, curves="flexible")
    alone = lw.fit(study, cutoff=4, draws=100, seed=1)
    assert alone.effects().index.unique("curves").tolist() == ["paper"]
    assert "There is no estimate by flexible curves" in repr(alone)
    assert "at least 5 distinct scores" in alone.checks().loc["curves_agree", "message"]


@pytest.mark.parametrize("scenario", ["Lee", "2A"])
def test_a_fit_at_a_known_cutoff_needs_no_sampler(scenario, tmp_path):
    script = f"""
import sys, lotta_widgets as lw
fit = lw.fit(lw.datasets.scenario({scenario!r}, seed=1), cutoff=0, curves="flexible")
fit.summary(), fit.bands([0.1]), repr(fit), fit.code(), fit.save("a.lotta")
assert lw.load("a.lotta").summary().equals(fit.summary())
print({{"pymc", "pytensor", "nutpie", "numba"}} & sys.modules.keys())
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert printed == "set()\n"
