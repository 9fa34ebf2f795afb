from dataclasses import replace

import numpy as np
import pytest

from geotrans.core.estimate.estimator import estimate, estimator_of
from geotrans.core.estimate.ideal_trips import busiest_pairs, ideal_trips
from geotrans.core.evaluation import evaluate_lines
from geotrans.core.graph.route_arrays import as_lines
from geotrans.core.moves.end_moves import walk
from geotrans.core.moves.workspace import no_routes, place
from tests.algorithms.published.worked import ladder, mandl, packed, space_of, town
from tests.core.timetables import benchmark


def random_routes(space, count, stops):
    routes, slot = no_routes(space), 0
    for first in np.random.default_rng(int(space.random[0])).choice(space.graph.heads, 4 * count):
        if slot < count:
            slot += place(space, routes, slot, space.draft[: walk(space, int(first), stops, np.zeros(0))])
    return routes


def figures(problem, *routes, **options):
    space = space_of(problem)
    return estimate(space, estimator_of(problem, space, **options), packed(space, *routes))


@pytest.mark.parametrize("seed", range(12))
def test_a_benchmarks_score_is_the_exact_evaluators(seed):
    problem = mandl(12)
    space = space_of(problem, seed)
    routes = random_routes(space, 12, 3 + seed % 4)
    fast = estimate(space, estimator_of(problem, space), routes)
    exact = evaluate_lines(problem, as_lines(problem.network, routes)).metrics
    shares = np.array([fast.d0, fast.d1, fast.d2, fast.d3 + fast.unserved])
    assert 100 * shares == pytest.approx([exact.d0, exact.d1, exact.d2, exact.dun], abs=1e-4)
    assert fast.unserved or fast.minutes == pytest.approx(exact.att)


def test_fractional_and_asymmetric_times_are_rounded_only_a_little():
    problem = benchmark({(0, 1): 1.37, (1, 0): 2.71, (1, 2): 0.93}, {(0, 2): 1, (2, 0): 3}, max_routes=2)
    assert figures(problem, [0, 1], [1, 2]).minutes == pytest.approx(5 + (2.30 + 3 * 3.64) / 4, abs=0.02)


def test_without_a_penalty_riders_take_the_quickest_path_and_change_as_seldom_as_it_allows():
    problem, routes = ladder({(0, 6): 1}, max_routes=4), ([0, 1, 2, 3, 6], [1, 2], [2, 5], [2, 5, 6])
    assert figures(problem, *routes)[:3] == (10, 1, 0)
    assert figures(problem, *routes, transfer_penalty=False) == (8, 0, 1, 0, 0, 0, 1)


def test_a_citys_score_is_near_the_exact_evaluators():
    problem = town()
    space = space_of(problem)
    routes = random_routes(space, 4, 25)
    lines = as_lines(problem.network, routes)
    headway = (
        sum(line.cycle_minutes(problem.assumptions.layover_share) for line in lines) / problem.rules.fleet
    )
    exact = evaluate_lines(problem, [replace(line, headway_minutes=headway) for line in lines]).metrics
    fast = estimate(space, estimator_of(problem, space), routes)
    assert fast.minutes == pytest.approx(exact.door_to_door_minutes, rel=0.04)
    assert 100 * np.array([fast.d0, fast.unserved]) == pytest.approx([exact.d0, exact.unserved], abs=5)


def test_pairs_join_both_directions_and_put_the_busiest_first():
    problem = ladder({(0, 3): 1, (6, 4): 3, (1, 5): 4}, max_routes=2)
    space = space_of(problem)
    estimator = estimator_of(problem, space)
    ideal = ideal_trips(space.graph, estimator)
    pairs = busiest_pairs(space.graph, estimator, ideal, 2)
    assert pairs.ends.tolist() == [[1, 5], [4, 6]] and pairs.shares == pytest.approx([0.5, 0.375])
    minutes = ideal.ticks / estimator.sweep.ticks_per_minute
    assert set(zip(pairs.of_trips.tolist(), minutes.tolist(), strict=True)) == {(0, 5), (1, 7), (-1, 7)}
