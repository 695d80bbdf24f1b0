"""An executor that fails gives a refusal that says how to go on."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import dask
import pytest
from distributed import Client, LocalCluster

import lotta_widgets as lw
import studies
from lotta_widgets.workflows import clusters, executors, progress

LOOPBACK = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
SHARP = {"scenario": "1A", "replications": 1, "seed": 1}


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(executors, "_POLL_SECONDS", 0.05)
    monkeypatch.setattr(clusters, "_PATIENCE_SECONDS", 0.2)
    monkeypatch.setattr(clusters, "_ANSWER_SECONDS", 2)


@pytest.fixture
def empty():
    """A cluster in this process, with no worker yet."""
    cluster = LocalCluster(n_workers=0, processes=False, protocol="tcp", **LOOPBACK)
    # A default client that loses its scheduler stays in Dask's settings, where xarray finds it.
    with Client(cluster.scheduler_address, set_as_default=False) as client:
        yield cluster, client
    with dask.config.set({"distributed.comm.timeouts.connect": "1s"}):  # the scheduler may be gone
        cluster.close()


def test_a_task_that_kills_its_dask_worker():
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(n_workers=1, **LOOPBACK) as cluster,
        Client(cluster, set_as_default=False) as client,
        pytest.raises(lw.LottaError, match=r"killed each Dask worker.*Run it again"),
    ):
        list(executors.results(os._exit, [1], client))


def test_a_task_that_kills_a_local_worker():
    with (
        pytest.raises(lw.LottaError, match="worker process died"),
        executors.process_pool(1) as pool,
    ):
        list(executors.results(os._exit, [1], pool))


def test_a_lost_scheduler_says_where_to_resume(empty, monkeypatch, tmp_path):
    cluster, client = empty
    monkeypatch.setattr(progress, "say", lambda _: cluster.sync(cluster.scheduler.close))
    with pytest.raises(lw.LottaError, match=r"Dask scheduler.*rows\.csv'\. To resume"):
        lw.simulate(executor=client, path=tmp_path / "rows.csv", **SHARP)


def test_a_run_waits_for_its_first_worker_and_says_so(empty, monkeypatch):
    (cluster, client), said = empty, []
    monkeypatch.setattr(clusters, "_PATIENCE_SECONDS", 0)
    monkeypatch.setattr(progress, "say", lambda line: (said.append(line), cluster.scale(1)))
    assert list(executors.results(abs, [-1], client)) == [(0, 1)]
    assert said == ["The Dask cluster has no worker yet. Waiting until you interrupt."]


def test_a_run_with_no_worker_left_says_so_and_ends(empty, capsys):
    cluster, client = empty
    cluster.scale(1)
    client.wait_for_workers(1)
    # No worker has this name, so the task is still waiting when the last one leaves.
    executor = client.get_executor(workers=["absent"])
    submit = executor.submit
    executor.submit = lambda *task: (cluster.scale(0), submit(*task))[1]
    with pytest.raises(lw.LottaError, match=r"no worker left.*With a path"):
        lw.simulate(executor=executor, **SHARP)
    assert capsys.readouterr().err.count("no worker left. Waiting up to") == 1


def test_a_fault_of_the_task_is_not_blamed_on_the_cluster(empty):
    cluster, client = empty
    cluster.scale(1)
    with pytest.raises(TypeError):
        list(executors.results(abs, ["text"], client))


@pytest.mark.parametrize("kind", ["dask", "threads"])
def test_whatever_takes_an_executor_refuses_a_closed_one(kind, empty):
    executor = empty[1] if kind == "dask" else ThreadPoolExecutor()
    executor.close() if kind == "dask" else executor.shutdown()
    study = studies.study(studies.grouped(), group="site")
    for run in (
        partial(lw.simulate, **SHARP),
        partial(lw.sweep, study, {"eta": [0.1]}),
        partial(lw.fit_groups, study),
    ):
        with pytest.raises(lw.LottaError, match="Run it again"):
            run(executor=executor)
