import heapq
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geotrans.core.evaluation import evaluate_lines
from geotrans.errors import InputError
from geotrans.model import Assumptions, Demand, Rules, Walks, Zones
from tests.core.timetables import benchmark, lines_of, one_way, random_city


def dijkstra(routes, minutes, origin):
    """The (cost, transfers) of the best path to each stop, in exact arithmetic."""
    best, queue = {}, [(Fraction(-5), -1, origin)]
    while queue:
        cost, transfers, stop = heapq.heappop(queue)
        if stop in best:
            continue
        best[stop] = (cost, transfers)
        for way in (way for route in routes if stop in route for way in (route, route[::-1])):
            ride = cost + 5
            for position in range(way.index(stop) + 1, len(way)):
                ride += minutes[way[position - 1], way[position]]
                heapq.heappush(queue, (ride, transfers + 1, way[position]))
    return best


@given(seed=st.integers(0, 10**6), count=st.sampled_from([3, 6, 12, 33]), parts=st.sampled_from([1, 3, 10]))
def test_benchmark_figures_are_those_of_a_plain_dijkstra(seed, count, parts):
    rng = np.random.default_rng(seed)
    pairs = list(permutations(range(count), 2))
    minutes = {pair: Fraction(int(rng.integers(0, 6 * parts)), parts) for pair in pairs}
    trips = {pair: int(rng.integers(1, 9)) for pair in pairs}
    routes = [rng.permutation(count)[: rng.integers(2, 7)].tolist() for _ in range(rng.integers(1, 10))]
    problem = benchmark({pair: float(time) for pair, time in minutes.items()}, trips)

    evaluation = evaluate_lines(problem, lines_of(problem, *routes))

    best = [dijkstra(routes, minutes, origin) for origin in range(count)]
    made = [(trips[a, b], *best[a][b]) for a, b in pairs if b in best[a]]
    shares = [100 * sum(n for n, _, changes in made if changes == k) / sum(trips.values()) for k in range(3)]
    metrics = evaluation.metrics
    assert metrics.att == pytest.approx(sum(n * cost for n, cost, _ in made) / sum(n for n, *_ in made))
    assert [metrics.d0, metrics.d1, metrics.d2, metrics.dun] == pytest.approx(
        [*shares, 100 - sum(shares)], abs=1e-8
    )
    assert evaluation.stop_boardings.sum() == pytest.approx(sum(n * (1 + changes) for n, _, changes in made))
    assert any(fault.startswith("disconnected") for fault in metrics.faults) == (len(made) < len(pairs))


def test_a_tie_that_rounding_hides_goes_to_the_direct_ride():
    links = {(0, 1): 0.1, (1, 2): 0.2, (2, 3): 4.9, (0, 4): 0.1, (4, 3): 0.1}
    assert 0.1 + (0.2 + 4.9) > 0.1 + (5 + 0.1)
    problem = benchmark(links, {(0, 3): 10})
    evaluation = evaluate_lines(problem, lines_of(problem, [0, 4], [4, 3], [0, 1, 2, 3]))
    assert evaluation.metrics.d0 == 100
    assert [load.boardings for load in evaluation.line_loads] == [0, 0, 10]


def test_a_fleet_on_a_benchmark_moves_the_loads_and_leaves_the_literatures_figures():
    problem = benchmark({(0, 1): 10, (0, 2): 5, (2, 1): 6}, {(0, 1): 300}, capacity=10)
    quick, slow = lines_of(problem, [0, 1], [0, 2, 1])
    timed = (replace(quick, headway_minutes=10, buses=2), replace(slow, headway_minutes=5))

    plain, served = evaluate_lines(problem, (quick, slow)), evaluate_lines(problem, timed)

    assert plain.metrics.att == served.metrics.att == 10
    assert [load.peak_load for load in plain.line_loads] == [300, 0]
    assert [load.peak_load for load in served.line_loads] == pytest.approx([100, 200])
    assert served.metrics.max_load_factor == pytest.approx(100 / 60)
    assert served.metrics.fleet == pytest.approx(2 + 22 / 5)
    assert plain.metrics.fleet is None


@pytest.fixture
def town():
    """Stops 0 to 3 lie a kilometre apart. Zone 0 is near stop 0, zone 1 near stop 3, zone 2 far from both."""
    problem = benchmark({(0, 1): 1, (1, 2): 1, (2, 3): 1}, {(0, 1): 1})
    stops = replace(problem.network.stops, xy=[(1000 * k, 0) for k in range(4)], required=[False] * 4)
    zones = Zones(("a", "b", "c"), [(0, 300), (3000, 500), (0, 9000)], [600, 300, 100], [10, 200, 4000])
    trips = [[0, 90, 10], [0, 0, 0], [0, 0, 0]]
    walks = [[0, 60, 120], [60, 0, 120], [120, 120, 0]]
    return replace(
        problem,
        network=replace(problem.network, stops=stops),
        demand=Demand(zones, trips, Walks([(0, 0), (1, 3)], [4, 7]), walks),
        transfers=Walks([(1, 2), (2, 1)], [2, 2]),
        assumptions=Assumptions(),
    )


def test_a_city_worked_by_hand(town):
    lines = (one_way([0, 1], [6], headway=10), one_way([2, 3], [8], headway=20))

    evaluation = evaluate_lines(town, lines)

    metrics = evaluation.metrics
    assert metrics.walk_minutes == pytest.approx(0.9 * (4 + 2 + 7) + 0.1 * 120)
    assert metrics.wait_minutes == pytest.approx(0.9 * (5 + 10))
    assert metrics.ride_minutes == pytest.approx(0.9 * 14)
    assert metrics.transfer_penalty_minutes == pytest.approx(0.9 * 5)
    assert metrics.door_to_door_minutes == pytest.approx(0.9 * 47 + 12, abs=1e-12)
    assert (metrics.att, metrics.transfers) == pytest.approx((19, 1))
    assert (metrics.d0, metrics.d1, metrics.dun, metrics.unserved) == (0, 90, 10, 10)
    assert (metrics.coverage, metrics.frequent_coverage) == pytest.approx((60, 60))
    assert (metrics.bus_hours, metrics.fleet) == pytest.approx((1, 1.1))
    assert metrics.bus_km == pytest.approx(6 * 1.8 + 3 * 2.4)
    assert metrics.jobs_within_45_minutes == pytest.approx(0.6 * 10 + 0.3 * 200 + 0.1 * 4000)
    assert evaluation.stop_boardings == pytest.approx([90, 0, 90, 0])
    assert evaluation.zone_minutes == pytest.approx([54.3, np.nan, np.nan], nan_ok=True)


def test_residents_who_lose_are_counted_against_today(town):
    today = evaluate_lines(town, [one_way([0, 3], [10], headway=10)])

    def losing(headway):
        metrics = evaluate_lines(town, [one_way([0, 3], [10], headway)], today).metrics
        return metrics.residents_losing_5_minutes

    assert today.metrics.jobs_within_45_minutes == pytest.approx(0.6 * 210 + 0.3 * 200 + 0.1 * 4000)
    assert today.metrics.residents_losing_5_minutes is None
    assert (losing(20), losing(22)) == pytest.approx((0, 60))


def test_two_branches_make_a_frequent_trunk_but_two_directions_do_not(town):
    out, back = one_way([0, 1], [5], headway=30), one_way([1, 0], [5], headway=30)
    assert evaluate_lines(town, [out, back]).metrics.frequent_coverage == 0
    assert evaluate_lines(town, [out, one_way([0, 1, 2], [5, 5], 30)]).metrics.frequent_coverage == 60


def test_fixed_lines_carry_riders_and_need_no_buses(town):
    problem = replace(town, fixed_lines=(one_way([0, 3], [10], headway=6),), rules=Rules(capacity=1))
    evaluation = evaluate_lines(problem, ())
    assert evaluation.fixed_line_loads[0].boardings == pytest.approx(90)
    assert (evaluation.metrics.fleet, evaluation.metrics.coverage, evaluation.metrics.faults) == (0, 60, ())


def test_with_no_lines_everyone_walks(town):
    metrics = evaluate_lines(town, ()).metrics
    assert (metrics.door_to_door_minutes, metrics.unserved, metrics.att) == (66, 100, None)


def test_a_line_without_a_headway_is_refused_on_a_city():
    problem, lines = random_city(0)
    with pytest.raises(InputError, match='Line "1" has no headway'):
        evaluate_lines(problem, [replace(lines[0], headway_minutes=None)])
