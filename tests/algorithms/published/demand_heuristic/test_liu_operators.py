"""The paper's steps on cases small enough to work by hand."""

from itertools import combinations, pairwise, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geotrans.algorithms.base import Run
from geotrans.algorithms.published.demand_heuristic.design import assign, empty_design, set_buses, set_route
from geotrans.algorithms.published.demand_heuristic.neighbours import take_stock, try_route
from geotrans.algorithms.published.demand_heuristic.parameters import Parameters
from geotrans.algorithms.published.demand_heuristic.search import Search
from geotrans.algorithms.published.demand_heuristic.sequencing import insert_stop, remove_stop
from geotrans.algorithms.published.demand_heuristic.setting import setting_of
from geotrans.algorithms.published.demand_heuristic.vehicles import (
    offer_buses,
    regulate,
    share_by_flow,
    vehicle_differences,
)
from geotrans.core.graph.route_arrays import unpack
from tests.core.timetables import benchmark

CORRIDOR = {(0, 1): 10, (1, 2): 10, (2, 3): 10}
TABLE_1 = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])


def stops(*route):
    return np.array(route, np.int32)


def search_on(links, trips, routes=(), buses=(), gamma=2.0, **rules):
    problem = benchmark(links, trips, **{"fleet": sum(buses) or 10, "max_routes": len(routes) or 1} | rules)
    parameters = Parameters(gamma=gamma)
    setting = setting_of(problem, parameters, problem.rules.fleet)
    search = Search(problem, parameters, setting, Run(seed=1), empty_design(setting, 1))
    for slot, (route, count) in enumerate(zip(routes, buses, strict=True)):
        set_route(search.setting, search.design, slot, stops(*route))
        set_buses(search.setting, search.design, slot, count)
    return search


def changing_matrix(search):
    return (search.setting.trips * (search.design.met == 0)).tolist()


@pytest.mark.parametrize(
    ("max_stops", "chosen", "matrix"),
    [
        (2, {2, 3}, [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 0], [3, 5, 0, 0]]),
        (3, {1, 2, 3}, [[0, 1, 2, 3], [1, 0, 0, 0], [2, 0, 0, 0], [3, 0, 0, 0]]),
    ],
)
def test_stop_selection_follows_table_1(max_stops, chosen, matrix):
    search = search_on(CORRIDOR, dict(np.ndenumerate(TABLE_1)), max_stops=max_stops)
    search.generate()
    assert set(unpack(search.design.routes)[0]) == chosen
    assert changing_matrix(search) == matrix


def test_the_next_route_grows_on_what_the_first_leaves():
    search = search_on(CORRIDOR, dict(np.ndenumerate(TABLE_1)), max_stops=3, max_routes=2)
    search.generate()
    assert [set(route) for route in unpack(search.design.routes)] == [{1, 2, 3}, {0, 2, 3}]


@pytest.mark.parametrize(("gamma", "unmet"), [(2.9, 7), (3.0, 0)])
def test_a_ride_beyond_the_upper_bound_leaves_its_demand_in_the_matrix(gamma, unmet):
    search = search_on(CORRIDOR, {(0, 1): 7}, [(0, 2, 1)], [1], gamma=gamma)
    assert changing_matrix(search)[0][1] == unmet


@pytest.mark.parametrize(("route", "stop"), [((1, 2, 3), 0), ((0, 1, 3), 2), ((0, 1, 2), 3)])
def test_a_stop_goes_where_the_route_is_quickest(route, stop):
    search, out = search_on(CORRIDOR, {(0, 1): 1}), stops(0, 0, 0, 0)
    assert insert_stop(search.setting, search.design, stops(*route), stop, out) == 4
    assert out.tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(("position", "expected"), [(0, [2, 3]), (1, [0, 2, 3]), (3, [0, 1, 2])])
def test_a_removed_stop_is_passed_and_a_removed_end_goes_back_to_a_terminal(position, expected):
    search, out = search_on(CORRIDOR, {(0, 1): 1}), stops(0, 0, 0, 0)
    search.setting.graph.terminal[1] = False
    length = remove_stop(search.setting, search.design, stops(0, 1, 2, 3), position, out)
    assert out[:length].tolist() == expected


def test_vehicles_go_by_flow_share_rounded_down_and_the_rest_at_random():
    search = search_on(CORRIDOR, {(0, 1): 55, (1, 2): 25, (2, 3): 20}, [(0, 1), (1, 2), (2, 3)], [1, 1, 8])
    share_by_flow(search.setting, search.design)
    assert sorted(search.design.buses - [5, 2, 2]) == [0, 0, 1]


def test_flow_is_shared_by_frequency_and_priced_by_equation_1():
    search = search_on(CORRIDOR, {(0, 1): 90, (0, 3): 4}, [(0, 1), (0, 2, 1)], [2, 3])
    assert [assign(search.setting, search.design, slot) for slot in (0, 1)] == pytest.approx([60, 30])
    wait, ride = 0.5 / (2 / 20 + 3 / 60), (2 * 10 + 30) / 3
    assert search.objective == pytest.approx(80 * 4 + 90 * (wait + ride))


@settings(max_examples=30)
@given(seed=st.integers(0, 10**6))
def test_flow_is_conserved_and_running_sums_equal_the_equations(seed):
    rng = np.random.default_rng(seed)
    pairs = list(permutations(range(7), 2))
    links, trips = ({pair: int(rng.integers(least, 30)) for pair in pairs} for least in (1, 0))
    search = search_on(links, trips, max_routes=3)
    setting, design = search.setting, search.design
    for slot in [0, 1, 2] * 4:
        set_route(setting, design, slot, stops(*rng.permutation(7)[: rng.integers(2, 8)]))
        set_buses(setting, design, slot, int(rng.integers(1, 9)))

    services = {pair: [] for pair in pairs}
    surplus = np.zeros(7)
    for slot, route in enumerate(unpack(design.routes)):
        assign(setting, design, slot)
        outward = design.loads[slot, 0, : len(route) - 1] - design.loads[slot, 1, : len(route) - 1]
        surplus[route] += np.diff(outward, prepend=0, append=0)
        ways = [(way, np.cumsum([0, *map(links.get, pairwise(way))])) for way in (route, route[::-1])]
        frequency = design.buses[slot] / (ways[0][1][-1] + ways[1][1][-1])
        for way, elapsed in ways:
            for first, second in combinations(range(len(way)), 2):
                services[way[first], way[second]].append((frequency, elapsed[second] - elapsed[first]))
    objective = 0
    for (origin, destination), offers in services.items():
        riders = trips[origin, destination]
        objective += riders * (
            (0.5 + sum(f * t for f, t in offers)) / sum(f for f, _ in offers) if offers else 80
        )
        surplus[[origin, destination]] += np.array([-riders, riders]) * bool(offers)
    assert search.objective == pytest.approx(objective)
    assert surplus == pytest.approx(0, abs=1e-9)


def three_shuttles(buses):
    """Each bus carries 30 riders an hour, so the routes need 5, 1 and 1."""
    trips = {(0, 1): 150, (1, 2): 30, (2, 3): 10}
    return search_on(CORRIDOR, trips, [(0, 1), (1, 2), (2, 3)], buses, capacity=10)


def test_the_vehicle_difference_is_buses_held_less_buses_needed():
    search = three_shuttles([2, 7, 1])
    assert vehicle_differences(search.setting, search.design) == pytest.approx(3)
    assert search.design.differences.tolist() == [-3, 6, 0]


@pytest.mark.parametrize(
    ("before", "after", "short"),
    [([2, 7, 1], [6, 3, 1], 0), ([2, 3, 2], [5, 1, 1], 0), ([2, 2, 1], [3, 1, 1], 2)],
)
def test_regulation_gives_one_bus_more_than_is_lacking_where_it_can(before, after, short):
    search = three_shuttles(before)
    assert regulate(search.setting, search.design) == pytest.approx(short)
    assert search.design.buses.tolist() == after


@pytest.mark.parametrize(("capacity", "expected"), [(None, [9, 3]), (30, [10, 2])])
def test_the_frequency_search_reaches_the_square_root_rule_within_capacity(capacity, expected):
    search = search_on(CORRIDOR, {(0, 1): 900, (1, 2): 100}, [(0, 1), (1, 2)], [11, 1], capacity=capacity)
    for giver in (0, 1):
        offer_buses(search.setting, search.design, giver)
    assert search.design.buses.tolist() == expected


def test_a_change_of_route_is_kept_only_if_it_helps_and_breaks_no_rule():
    search = search_on(CORRIDOR, {(0, 1): 100, (1, 3): 5}, [(0, 1, 2), (1, 2, 3)], [5, 5])
    setting, design, objective = search.setting, search.design, search.objective
    take_stock(setting, design)
    assert not try_route(setting, design, 0, stops(0, 2, 1))
    assert not try_route(setting, design, 1, stops(0, 1))  # cheaper, but stop 3 would go unserved
    assert unpack(design.routes) == [[0, 1, 2], [1, 2, 3]]
    assert search.objective == pytest.approx(objective)
    assert try_route(setting, design, 0, stops(0, 1))
