"""A cluster of two worker processes on the loopback address."""

import os
import signal
import socket

import pytest

import geotrans
from tests.api.fixtures import ROOT
from tests.api.plans import DICE, routes_of

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.usefixtures("dice")

SLOW_DICE = DICE | {"iterations": 60, "workers": 4, "param": {"pause_seconds": 0.02}}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path_factory.mktemp("dask"),
        env={"PYTHONPATH": str(ROOT)},
        silence_logs=50,
    ) as running:
        yield running


def test_a_cluster_gives_the_plan_that_threads_give(mandl, cluster):
    options = {"iterations": 300, "workers": 3, "seed": 5}
    remote = geotrans.plan(mandl, scheduler=cluster.scheduler_address, **options)
    assert routes_of(remote) == routes_of(geotrans.plan(mandl, **options))


def test_bench_on_a_cluster_gives_the_trials_that_threads_give(cluster):
    options = DICE | {"seeds": 3, "routes": "5,6", "kernels": False}
    local, remote = (
        geotrans.bench(scheduler=address, **options) for address in (None, cluster.scheduler_address)
    )
    assert [len(row.trials) for row in remote.rows] == [3, 3]
    assert [[t.plan for t in row.trials] for row in remote.rows] == [
        [t.plan for t in row.trials] for row in local.rows
    ]


def test_stop_reaches_the_cluster_and_every_thread_searches_by_default(mandl, cluster):
    heard, options = (
        [],
        SLOW_DICE | {"iterations": 10**9, "workers": None, "scheduler": cluster.scheduler_address},
    )
    plan = geotrans.plan(mandl, progress=heard.append, stop=lambda: heard[-1].best is not None, **options)
    assert (plan.search.interrupted, plan.search.workers, plan.metrics.faults) == (True, 4, ())


@pytest.mark.parametrize(
    ("options", "share"),
    [
        (SLOW_DICE, 0),
        ({"objective": "pareto", "iterations": 300_000, "workers": 3}, 0.3),
        ({"routes": 3, "max_stops": 6, "iterations": 2_000_000, "workers": 3}, 0.72),
    ],
    ids=["alone", "sharing a front", "sharing a population"],
)
def test_the_plan_is_the_same_when_a_worker_process_is_ended_mid_run(mandl, cluster, options, share):
    lost = []

    def end_a_busy_worker(progress):
        if (progress.share or 0) > share and not lost:
            for nanny in cluster.workers.values():
                if busy := len(cluster.scheduler.workers[nanny.worker_address].processing):
                    lost.append(busy)
                    return os.kill(nanny.pid, signal.SIGTERM)

    remote = geotrans.plan(mandl, scheduler=cluster.scheduler_address, progress=end_a_busy_worker, **options)
    local = geotrans.plan(mandl, **options)
    assert lost
    assert (routes_of(remote), remote.search.evaluations) == (routes_of(local), local.search.evaluations)
    assert list(map(routes_of, remote.alternatives)) == list(map(routes_of, local.alternatives))


def test_an_address_where_no_scheduler_answers_is_named(mandl, monkeypatch):
    monkeypatch.setattr("geotrans.algorithms.running.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))  # ours, and not listening
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(geotrans.InputError, match=f"no Dask scheduler answers at {address}"):
            geotrans.plan(mandl, scheduler=address, **DICE)
