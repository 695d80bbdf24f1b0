import _thread
import signal
import subprocess
import sys
from itertools import count
from threading import Event

import numpy as np
import pytest

import lotta_widgets as lw
import studies
from lotta_widgets.inference import sampler
from lotta_widgets.inference.s6_nuts import compiler
from lotta_widgets.model.settings import Settings
from lotta_widgets.workflows import sampling
from studies import QUICK, assert_same_draws, study, table


def assert_close(one, other, name, scale=1.0, shift=0.0):
    """Equal up to Monte Carlo error, once `other` is mapped to the units of `one`."""
    first, second = one.estimates[name], other.estimates[name]
    error = np.hypot(np.nan_to_num(first.mcse), np.nan_to_num(second.mcse) / abs(scale))
    assert first.mean == pytest.approx((second.mean - shift) / scale, abs=4 * error + 1e-9)
    if name != "cutoff":
        assert first.sd == pytest.approx(second.sd / abs(scale), rel=0.2)


def test_the_truth_is_found(fit):
    summary = fit.summary()
    assert list(summary.index) == ["effect", "cutoff", "compliance"]
    assert ((summary["hdi_low"] <= [0.5, 50, 0.6]) & (summary["hdi_high"] >= [0.5, 50, 0.6])).all()
    assert (summary.loc[["effect", "compliance"], "ess"] >= 400).all()


def test_one_seed_gives_one_result(fit, monkeypatch):
    monkeypatch.setenv("LOTTA_CORES", "1")
    monkeypatch.setattr(sampler, "_BATCH", 170)
    fits = list(
        sampling.stream(study(table().sample(frac=1, random_state=2)), fit.settings, Event())
    )
    assert [fits[0].status, *{one.status for one in fits[1:-1]}, fits[-1].status] == [
        "sketch",
        "partial",
        "done",
    ]
    assert_same_draws(fits[-1], fit)
    assert lw.fit(study(), **QUICK | {"seed": 2}).estimates != fit.estimates


def test_trimming_equals_filtering_first():
    trimmed = lw.fit(study(), trim=(10, 85), **QUICK)
    assert_same_draws(trimmed, lw.fit(study(table().query("10 <= x <= 85")), **QUICK))


@pytest.mark.parametrize(("scale", "shift"), [(1e-6, 0), (1e7, 0), (1, 1e6), (0.1, -70)])
def test_other_units_change_only_the_units(fit, scale, shift):
    rows = table().assign(x=lambda r: r["x"] * scale + shift, y=lambda r: r["y"] * scale + shift)
    other = lw.fit(study(rows), **QUICK | {"cutoff": (40 * scale + shift, 60 * scale + shift)})
    assert_close(fit, other, "effect", scale)
    assert_close(fit, other, "cutoff", scale, shift)
    assert_close(fit, other, "compliance")


def test_recoding_the_treatment_changes_only_signs(fit):
    other = lw.fit(study(table().assign(t=lambda rows: 1 - rows["t"])), **QUICK)
    np.testing.assert_array_equal(other.draws.posterior["effect"], -fit.draws.posterior["effect"])
    assert other.estimates["compliance"] == fit.estimates["compliance"]
    np.testing.assert_allclose(
        other.bands([20])["treatment_median"], 1 - fit.bands([20])["treatment_median"]
    )


def test_ties_below_move_the_cutoff_by_one_step(fit):
    assert lw.fit(study(ties="below"), **QUICK).modal_cutoff == fit.modal_cutoff - 1


@pytest.mark.parametrize(
    ("options", "settings", "rows"),
    [
        ({}, {"model": "treatment"}, ["cutoff", "compliance"]),
        ({"outcome": None}, {}, ["cutoff", "compliance"]),
        ({}, {"cutoff": 50}, ["effect", "compliance"]),
        ({"treatment": None, "guideline": 50}, {"cutoff": None}, ["effect"]),
        (
            {"grid": False},
            {"cutoff": lw.CutoffPrior.spike(40, 60, at=50, mass=0.9)},
            ["effect", "cutoff", "compliance"],
        ),
    ],
)
def test_each_variant_reports_what_it_estimates_without_compiling_again(
    fit, options, settings, rows, tmp_path
):
    compilation = compiler.start()
    other = lw.fit(study(**options), **QUICK | settings)
    assert list(other.summary().index) == rows
    assert other.modal_cutoff == 50
    assert compiler.start() is compilation
    other.report(tmp_path / "report.html")
    other.save(tmp_path / "fit.lotta")
    assert lw.load(tmp_path / "fit.lotta").summary().equals(other.summary())


def test_a_sharp_design_treated_below_has_the_opposite_sign():
    above, below = (
        lw.fit(study(treatment=None, treated=side), cutoff=50, seed=1)
        for side in ("above", "below")
    )
    assert below.estimates["effect"].median == -above.estimates["effect"].median < 0


def test_perfect_compliance():
    found = lw.fit(study(table().assign(t=lambda rows: rows["x"] >= 50)), **QUICK).summary()
    assert found.loc["cutoff", ["map", "hdi_low", "hdi_high", "sd"]].tolist() == [50, 50, 50, 0]
    assert found.loc["compliance", "map"] > 0.95


@pytest.mark.parametrize(
    ("rows", "cutoff"),
    [
        (table().assign(x=lambda rows: (rows["x"] + 6) // 7 * 7 - 6), 50),
        (table(100).groupby("x", as_index=False).first(), 50),
        (table().assign(x=lambda rows: rows["x"] + 0.3 * (rows.index < 5)), 50),
    ],
    ids=["15 values", "a row per cluster", "mostly gridded"],
)
def test_sparse_and_irregular_scores(rows, cutoff):
    found = lw.fit(study(rows), priors=lw.Priors(n_min=10), draws=300, seed=1)
    assert found.draws.faults() == []
    assert found.estimates["cutoff"].median == pytest.approx(cutoff, abs=7)


@pytest.mark.parametrize(("rows", "rare"), [(300, False), (1000, True)])
@pytest.mark.parametrize("model", ["joint", "cut"])
def test_few_events_along_a_continuous_score(rows, rare, model):
    """These take the most accurate path, over many batches of candidates."""
    data = table(rows, binary=True, grid=False)
    if rare:
        data["y"] = (np.random.default_rng(9).random(rows) < 0.04 + 0.06 * data["t"]).astype(int)
    found = sampling.finished(study(data), Settings(model=model, draws=200, seed=1))
    effect, cutoff = found.effect, found.cutoff
    assert cutoff.sd < 1.2
    assert cutoff.mean == pytest.approx(50, abs=3 * cutoff.sd)  # a mode of so few draws is noisy
    assert effect.mean == pytest.approx(0.06 if rare else 0.5, abs=3 * effect.sd)


def test_steps_that_diverge_are_shortened(monkeypatch):
    monkeypatch.setattr(sampler, "BOLD", 0.05)
    monkeypatch.setattr(sampler, "MOST_DRAWS", 600)
    assert sampling.finished(study(), Settings(**QUICK)).draws.faults() == []
    monkeypatch.setattr(sampler, "CAREFUL", 0.06)
    assert sampling.finished(study(), Settings(**QUICK)).draws.diverged


def test_a_check_unpacks_as_its_row(fit):
    rows = list(fit.checks().itertuples(name=None))
    assert [(name, step, status, text) for name, step, status, text in fit.known_checks()] == rows


def test_a_score_of_dates(fit, tmp_path):
    dated = lw.fit(study(studies.dated()), **QUICK | {"cutoff": ("2021-02-10", "2021-03-02")})
    assert str(dated.summary().loc["cutoff", "map"].date()) == "2021-02-20"
    assert_close(fit, dated, "effect")
    dated.report(tmp_path / "report.html")
    assert "uniform on 2021-02-10 to 2021-03-02" in (tmp_path / "report.html").read_text("utf-8")
    dated.save(tmp_path / "fit.lotta")
    assert lw.load(tmp_path / "fit.lotta").settings == dated.settings


def test_too_few_draws_are_topped_up_or_else_owned_up_to(monkeypatch):
    assert lw.fit(study(), **QUICK | {"draws": 40}).estimates["effect"].ess >= 400
    monkeypatch.setattr(sampler, "MOST_DRAWS", 40)
    with pytest.warns(UserWarning, match="short of 400"):
        poor = lw.fit(study(), **QUICK | {"draws": 40})
    assert repr(poor).startswith("Do not rely")
    assert "Do not rely" in repr(poor.summary())
    assert poor.checks().loc["sampler", "status"] == "fail"


def test_an_interrupt_gives_no_result_and_the_next_fit_works(fit, monkeypatch):
    # A shell that starts the tests in the background has them ignore interrupts.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    weigh, batches = sampler.weights.weigh, count()

    def interrupt_once_sampling(*given):
        if next(batches) == 5:  # the pilot weighs at most four
            _thread.interrupt_main()
        return weigh(*given)

    monkeypatch.setattr(sampler.weights, "weigh", interrupt_once_sampling)
    with pytest.raises(KeyboardInterrupt):
        lw.fit(study(), **QUICK | {"draws": 200_000})
    assert_same_draws(lw.fit(study(), **QUICK), fit)


def test_cancelling_ends_a_stream_short_of_a_result(fit):
    cancel, seen = Event(), []
    for one in sampling.stream(fit.study, sampling.Settings(cutoff=(40, 60), draws=9000), cancel):
        seen.append(one.status)
        if one.status == "partial":
            cancel.set()
    assert seen == ["sketch", "partial"]


def test_neither_the_import_nor_a_sketch_loads_pymc():
    script = """
import sys, threading, lotta_widgets as lw
assert not {"pandas", "numba"} & sys.modules.keys()
from lotta_widgets.workflows import sampling
next(sampling.stream(lw.datasets.scenario("2A"), sampling.Settings(), threading.Event()))
lw.Explorer
print({"pymc", "nutpie"} & sys.modules.keys())
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_the_art_study_gives_the_papers_result(data_dir):
    found = lw.fit(lw.datasets.art(), cutoff=(300, 399), trim=(50, 950), seed=1)
    summary = found.summary()[["map", "hdi_low", "hdi_high"]]
    assert (found.n_rows, summary.loc["cutoff", "map"]) == (6819, 355)
    np.testing.assert_allclose(summary.loc["effect"], [0.56, 0.38, 0.85], atol=0.04)
    np.testing.assert_allclose(summary.loc["compliance"], [0.28, 0.20, 0.33], atol=0.015)
