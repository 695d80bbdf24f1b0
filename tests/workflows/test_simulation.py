import os

import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster

import lotta_widgets as lw
from lotta_widgets.workflows import replication, simulation
from studies import study

SHARP = {"scenario": "1A", "seed": 3, "draws": 200}


def test_a_fuzzy_scenario_has_every_estimator():
    found = lw.simulate("2A", replications=1, seed=1, draws=200).set_index("estimator")
    assert tuple(found.index) == replication.FUZZY_ESTIMATORS
    assert found["effect"].isna().tolist() == [name == "treatment" for name in found.index]
    assert found.loc["joint", "cutoff"] == pytest.approx(0, abs=0.05)
    assert (found["note"] == "").all()


def test_a_prior_beyond_the_feasible_range_is_clipped_and_counted():
    found = lw.simulate("2A", replications=3, n=200, seed=1, estimators=["plug_in_constants"])
    assert lw.simulation_summary(found)["clipped"].min() == 3


def test_an_interrupted_study_resumes_from_its_file(tmp_path, monkeypatch):
    path, whole = tmp_path / "rows.csv", lw.simulate(replications=4, **SHARP)
    lw.simulate(replications=3, path=path, **SHARP)
    path.write_bytes(path.read_bytes()[:-25])
    run, done = replication.run, []
    monkeypatch.setattr(replication, "run", lambda task: done.append(task.replication) or run(task))
    pd.testing.assert_frame_equal(lw.simulate(replications=4, path=path, **SHARP), whole)
    assert done == [2, 3]
    assert len(pd.read_csv(path)) == len(whole)


def test_a_file_of_other_work_is_refused_and_kept(tmp_path):
    path = tmp_path / "rows.csv"
    lw.simulate(replications=1, path=path, **SHARP)
    with pytest.raises(lw.LottaError, match="seed 3, not 4"):
        lw.simulate(replications=1, path=path, **SHARP | {"seed": 4})
    path.write_text("my,data\n1,2\n")
    with pytest.raises(lw.LottaError, match="not from a simulation"):
        lw.simulate(replications=1, path=path, **SHARP)
    assert path.read_text() == "my,data\n1,2\n"


@pytest.mark.long
def test_a_dask_cluster_that_loses_a_worker_gives_the_same_result(tmp_path, monkeypatch):
    path, add, killed = tmp_path / "rows.csv", simulation._Journal.add, []
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, Client(cluster, set_as_default=False) as client:
        victim = next(iter(client.run(os.getpid).values()))

        def add_then_kill(journal, rows):
            add(journal, rows)
            if len(path.read_bytes().splitlines()) == 7:
                psutil.Process(victim).kill()
                killed.append(victim)

        monkeypatch.setattr(simulation._Journal, "add", add_then_kill)
        found = lw.simulate(replications=16, executor=client.get_executor(), path=path, **SHARP)
        sweep = {"study": study(treatment=None), "over": {"cutoff": [45, 50]}, "seed": 1}
        pd.testing.assert_frame_equal(lw.sweep(executor=client, **sweep), lw.sweep(**sweep))
    monkeypatch.undo()
    assert killed == [victim]
    pd.testing.assert_frame_equal(found, lw.simulate(replications=16, **SHARP))


def test_the_summary_scores_against_the_truth_and_counts_failures():
    effect = np.array([0.27, 0.07, 0.47, np.nan])
    rows = pd.DataFrame(
        {"scenario": "1A", "estimator": "known", "effect": effect, "clipped": False, "note": ""}
    )
    rows = rows.assign(
        effect_low=effect - 0.15, effect_high=effect + 0.15, cutoff=np.nan, compliance=np.nan
    )
    found = lw.simulation_summary(rows).iloc[0]
    expected = {
        "failed": 1,
        "bias": 0.1,
        "rmse": (0.11 / 3) ** 0.5,
        "coverage": 2 / 3,
        "coverage_mcse": 1 / 3,
        "correct_sign": 2 / 3,
        "mean_length": 0.3,
    }
    assert found[list(expected)].to_dict() == pytest.approx(expected)
