"""What the workers of a benchmark search share: walkers, populations and fronts."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import geotrans
from geotrans.algorithms.anneal import ALGORITHM, Parameters
from geotrans.algorithms.anneal.benchmark.front import Points, front_of, points_of, restore, steps
from geotrans.algorithms.anneal.benchmark.handovers import Offspring, Probe
from geotrans.algorithms.anneal.benchmark.population import Population, Walker, member_of, resampled
from geotrans.algorithms.base import Run
from geotrans.algorithms.running.pool import thread_pool
from geotrans.algorithms.running.runner import run_searches
from geotrans.algorithms.running.task import Task
from geotrans.core.compiled.random import seeded
from geotrans.core.estimate.sweep import sweep_of
from geotrans.core.graph.stop_graph import bounds_of, graph_of
from tests.core.route_sets import average_minutes, grid

ROWS, COLUMNS = [[0, 1, 2], [3, 4, 5]], [[0, 3, 6], [2, 5, 8]]


def watched(problem, run, stopped=lambda poolings: False):
    """The standing of two workers, and for each pause their handovers and the merged one."""
    poolings = []

    def merge(handovers):
        poolings.append((handovers, ALGORITHM.merge(handovers)))
        return poolings[-1][1]

    task = Task(replace(ALGORITHM, merge=merge), problem, Parameters(), run)
    with thread_pool(2) as pool:
        return run_searches(task, pool, 2, lambda standing: None, lambda: stopped(poolings)), poolings


def test_a_long_run_breeds_from_both_workers_founders_and_keeps_its_best():
    problem = grid(3, min_routes=2, max_routes=2, max_stops=6)
    standing, (probes, founders, *later) = watched(problem, Run(1, iterations=500_000))
    assert (type(probes[1]), probes[1].workers) == (Probe, 2)
    offered = [member for offspring in founders[0] for member in offspring.newcomers]
    assert set(map(id, founders[1].population.members)) == set(map(id, offered))
    assert all(offspring.newcomers for offspring in founders[0])
    assert len(later) > 5
    members = later[-1][1].population.members
    for member in members:
        assert member.minutes == pytest.approx(average_minutes(problem, member.routes))
    assert standing.solutions[0].cost <= members[0].minutes <= min(member.minutes for member in offered)
    assert 1_000_000 <= standing.evaluations < 1_020_000


def test_a_start_that_the_walkers_cannot_match_is_kept():
    problem = grid(3, min_routes=3, max_routes=3, max_stops=5)
    start = geotrans.plan(problem, iterations=100_000, workers=1)
    run = Run(1, iterations=600_000, start=start.lines)
    _, (_, (_, founded), *_) = watched(problem, run, lambda done: len(done) > 1)
    assert founded.start == [line.stops.tolist() for line in start.lines]


def test_a_short_run_is_one_cooling_after_the_probe():
    _, poolings = watched(grid(4, min_routes=4, max_routes=4, max_stops=8), Run(1, iterations=20_000))
    assert [type(merged) for _, merged in poolings] == [Probe]


def test_walkers_multiply_by_their_boltzmann_weights():
    minutes = [10, 10 + np.log(2), 10 + np.log(2), np.inf]
    walkers = [Walker(family, ROWS, each) for family, each in enumerate(minutes)]
    for seed in range(10):
        assert Counter(each.family for each in resampled(walkers, 1, 0.5, seeded(seed))) == {0: 2, 1: 1, 2: 1}
    assert resampled(walkers, 0, 0, seeded(0)) == walkers


@pytest.mark.parametrize(
    ("minutes", "routes", "after"),
    [(9, ROWS, [9, 12]), (11, ROWS, [10, 12]), (11, [[0, 4, 8], [6, 7]], [10, 11]), (13, COLUMNS, [10, 12])],
)
def test_a_newcomer_competes_with_its_like_or_else_the_worst(minutes, routes, after):
    population = Population.founded([member_of(12, COLUMNS, 9), member_of(10, ROWS, 9)])
    assert [each.minutes for each in population.offered(member_of(minutes, routes, 9), 0).members] == after


def test_every_workers_children_are_offered_to_the_shared_population():
    shared = Population.founded([member_of(12, COLUMNS, 9), member_of(10, ROWS, 9)])
    children = member_of(9, ROWS, 9), member_of(8, COLUMNS, 9)
    merged = ALGORITHM.merge([Offspring(shared, (child,), 0.0, None) for child in children])
    assert ([each.minutes for each in merged.population.members], merged.start) == ([8, 9], COLUMNS)


def test_a_child_mixes_its_parents_routes_and_stays_connected():
    problem, random = grid(3), seeded(0)
    parents = [[[0, 1, 2, 5, 8], [0, 3, 6, 7, 8], [3, 4, 5]], [[2, 1, 0, 3, 6], [2, 5, 8, 7, 6], [1, 4, 7]]]
    population = Population.founded([member_of(average_minutes(problem, each), each, 9) for each in parents])
    children = [population.child(sweep_of(problem), random) for _ in range(30)]
    assert any(child not in parents for child in children)
    for child in children:
        assert len(child) == 3
        assert all(route in parents[0] + parents[1] for route in child)
        assert average_minutes(problem, child) < float("inf")


def random_points(rng, mark):
    bins, minutes = np.sort(rng.choice(12, 6, replace=False)), -np.sort(-rng.choice(20, 6, replace=False))
    return Points(bins, minutes.astype(float), np.full((6, 2, 6), mark), np.full((6, 2), 2), None)


@pytest.mark.parametrize("seed", range(10))
def test_fronts_join_to_the_points_that_none_beats_and_survive_the_handover(seed):
    rng, problem = np.random.default_rng(seed), grid(3, max_routes=2, max_stops=6)
    fronts = [random_points(rng, mark) for mark in (0, 1, 300)]
    owners = {}
    for points in fronts:
        for point in zip(points.bins, points.minutes, strict=True):
            owners.setdefault(point, points.stops.max())
    unbeaten = [
        p for p in sorted(owners) if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in owners)
    ]
    front = front_of(graph_of(problem.network), bounds_of(problem, 1), kept=True)
    restore(front, ALGORITHM.merge(fronts))
    points = points_of(front, None)
    assert list(zip(steps(front), points.minutes, strict=True)) == unbeaten
    assert [stops.max() for stops in points.stops] == [owners[point] for point in unbeaten]


def test_a_front_that_is_interrupted_after_a_pause_keeps_what_was_pooled():
    problem = geotrans.load("mandl")
    standing, poolings = watched(problem, Run(1, "pareto", iterations=1_000_000), lambda done: len(done) > 1)
    found = [(sum(line.route_minutes for line in each.lines), each.cost) for each in standing.solutions]
    pooled = poolings[-1][1]
    assert standing.interrupted
    assert len(pooled.bins) > 20
    for route_time, minutes in zip(pooled.bins, pooled.minutes, strict=True):
        assert any(time <= route_time and cost <= minutes for time, cost in found)
