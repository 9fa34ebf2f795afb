import threading
from dataclasses import replace
from itertools import product
from types import SimpleNamespace

import pytest

import geotrans
from geotrans.algorithms.base import Algorithm, Run
from geotrans.algorithms.running.pool import thread_pool
from geotrans.algorithms.running.runner import run_searches
from geotrans.algorithms.running.task import Task, worker_seed
from geotrans.errors import InfeasibleError
from tests.algorithms.published.dice import ALGORITHM, Parameters, search

MANDL = geotrans.load("mandl")


def run(
    workers=3, iterations=6, algorithm=ALGORITHM, watch=lambda standing: None, stopped=bool, **parameters
):
    task = Task(algorithm, MANDL, Parameters(**parameters), Run(seed=7, iterations=iterations))
    with thread_pool(workers) as pool:
        return run_searches(task, pool, workers, watch, stopped)


def test_the_result_is_that_of_each_seed_run_alone_cheapest_first():
    alone = [search(MANDL, Parameters(), Run(worker_seed(7, worker), iterations=6)) for worker in range(3)]
    standing = run()
    assert [each.cost for each in standing.solutions] == sorted(each.solutions[0].cost for each in alone)
    assert (standing.evaluations, standing.share, standing.notes) == (18, 1, ("Thrown by dice.",))
    assert standing.history[-1][1] == standing.solutions[0].cost
    assert standing.history == sorted(standing.history, key=lambda point: (point[0], -point[1]))


def test_searches_that_pause_go_on_from_their_merged_handovers():
    legs = []

    def pausing(problem, parameters, run):
        legs.append((run.seed, run.handover, run.spent(0)))
        outcome = search(problem, parameters, Run(run.seed, iterations=2))
        return replace(outcome, handover=None if run.over(2) else run.seed)

    standing = run(algorithm=Algorithm(pausing, Parameters, merge=list))
    seeds = [[worker_seed(7, worker, leg) for worker in range(3)] for leg in range(3)]
    handovers = [None, *seeds]
    assert sorted(legs) == sorted((seed, handovers[leg], leg / 3) for leg in range(3) for seed in seeds[leg])
    assert (standing.evaluations, len(standing.solutions)) == (18, 3)


def test_the_time_limit_spans_the_pauses():
    def pausing(problem, parameters, run):
        outcome = search(problem, Parameters(pause_seconds=0.01), Run(run.seed, iterations=1))
        return replace(outcome, handover=None if run.over(1) else True)

    task = Task(Algorithm(pausing, Parameters), MANDL, Parameters(), Run(7, time_limit=0.1, iterations=1000))
    with thread_pool(1) as pool:
        assert run_searches(task, pool, 1, lambda standing: None, bool).evaluations <= 10


def test_time_on_a_stopped_clock_is_not_spent(monkeypatch):
    now = SimpleNamespace(perf_counter=lambda: seconds)
    monkeypatch.setattr("geotrans.algorithms.base.time", now)
    run, seconds = Run(1, time_limit=10), 100
    run.begin()
    seconds += 2
    with run.clock_stopped():
        seconds += 50
    seconds += 3
    assert (run.seconds, run.spent(0)) == (5, 0.5)


def test_no_two_workers_of_nearby_seeds_share_a_seed():
    seeds = {worker_seed(*numbers) for numbers in product(range(30), range(30), range(3))}
    assert len(seeds) == 2700
    assert max(seeds) < 2**31


def test_one_workers_failure_to_find_a_plan_leaves_the_others():
    lucky = [worker for worker in range(6) if worker_seed(7, worker) % 2 == 0]
    assert 0 < len(run(workers=6, failing="odd").solutions) == len(lucky) < 6


def test_the_reason_comes_through_when_every_worker_fails():
    with pytest.raises(InfeasibleError, match="unlucky"):
        run(failing="all")


def test_a_crash_in_one_worker_ends_the_others():
    both_running, ended = threading.Barrier(2), threading.Event()

    def crash_or_search(problem, parameters, run):
        both_running.wait()
        if run.seed == worker_seed(7, 0):
            raise ZeroDivisionError
        search(problem, parameters, run)
        ended.set()

    with pytest.raises(ZeroDivisionError):
        run(2, 10**9, Algorithm(crash_or_search, Parameters), pause_seconds=0.01)
    assert ended.wait(30)


@pytest.mark.parametrize("deaf_seconds", [0, 2])
def test_ctrl_c_gives_the_best_so_far_even_if_the_searches_do_not_return(deaf_seconds):
    def press_ctrl_c(standing):
        if standing.solutions:
            raise KeyboardInterrupt

    standing = run(iterations=10**9, watch=press_ctrl_c, pause_seconds=0.01, deaf_seconds=deaf_seconds)
    assert standing.interrupted
    assert len(standing.solutions[0].lines) == 6


def test_an_interruption_before_any_solution_is_passed_on():
    compiled = threading.Event()
    with pytest.raises(KeyboardInterrupt):
        run(algorithm=Algorithm(lambda *_: compiled.wait(), Parameters), stopped=lambda: True)
    compiled.set()
