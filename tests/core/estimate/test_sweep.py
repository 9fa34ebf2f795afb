"""The benchmark sweep and the tables built on it, held to a plain Dijkstra."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geotrans.core.compiled.vectors import from_blocks
from geotrans.core.estimate.route_saving import minutes_with, saving, saving_tables_of
from geotrans.core.estimate.sweep import mean_minutes, settle, sweep_of, travel_minutes
from geotrans.core.graph.route_arrays import pack
from tests.core.route_sets import average_minutes, least_costs, random_benchmark, random_routes
from tests.core.timetables import benchmark

problems = st.builds(
    random_benchmark,
    st.integers(0, 10**6),
    st.integers(2, 24),
    whole=st.booleans(),
    symmetric=st.booleans(),
    longest=st.sampled_from([3, 9, 200, 40_000]),
    penalty=st.sampled_from([0.0, 2.5, 5.0, 40.0]),
)


def packed(routes):
    return pack(routes, len(routes) + 1, 16)


def assert_same_as_dijkstra(problem, routes):
    sweep, stops = sweep_of(problem), len(problem.network.stops)
    minutes, top = travel_minutes(sweep, packed(routes)), np.iinfo(sweep.ready.dtype).max
    ticks = least_costs(problem, routes, lambda tail, head: int(sweep.ticks[tail, head]), sweep.penalty)
    np.testing.assert_array_equal(from_blocks(sweep.ready, stops, stops).T, np.minimum(ticks, top))
    if ticks.max() >= top:
        assert minutes == np.inf
    else:  # each link and each ride is rounded by half a tick at most
        exact = sweep.ready.dtype == np.uint8
        rounding = 0 if exact else stops / sweep.ticks_per_minute
        assert minutes == pytest.approx(average_minutes(problem, routes), rel=1e-6, abs=rounding)
    return sweep


@settings(max_examples=150)
@given(problems, st.integers(0, 99), st.booleans())
def test_costs_are_dijkstras(problem, seed, complete):
    assert_same_as_dijkstra(problem, random_routes(problem, seed, complete=complete))


@pytest.mark.parametrize(
    ("stops", "whole"), [(63, False), (64, False), (65, False), (127, True), (128, True), (129, True)]
)
def test_sizes_around_a_lane_boundary(stops, whole):
    problem = random_benchmark(stops, stops, whole=whole, symmetric=False, longest=4)
    sweep = assert_same_as_dijkstra(problem, random_routes(problem, 0, complete=True))
    assert sweep.ready.dtype == (np.uint8 if whole else np.uint16)


@pytest.mark.parametrize("hops", [16, 17, 18, 30])
def test_a_saturated_lane_is_unreachable_and_wide_tables_score_it(hops):
    # Every stop is near the hub, so lanes are narrow, but the routes go round the rim at 15 minutes a ride.
    rim = [(stop, stop + 1) for stop in range(hops)]
    links = dict.fromkeys(rim, 10) | {(stop, hops): 10 for stop in range(hops)}
    problem = benchmark(links, {(0, hops): 1, (1, 2): 3})
    assert assert_same_as_dijkstra(problem, rim).ready.dtype == np.uint8
    assert np.isinf(travel_minutes(sweep_of(problem), packed(rim))) == (15 * hops >= 255)
    assert travel_minutes(sweep_of(problem, wide=True), packed(rim)) == pytest.approx(
        (15 * hops - 5 + 30) / 4
    )


def assert_priced_as_swept(problem, routes):
    sweep, route = sweep_of(problem), np.array(routes[0], np.int32)
    tables, swept = saving_tables_of(sweep), travel_minutes(sweep, packed(routes))
    with_route = mean_minutes(sweep, sweep.ready)[0]
    settle(sweep, packed(routes[1:]))
    assert minutes_with(sweep, tables, route) == swept
    if tables.symmetric:
        without = mean_minutes(sweep, sweep.ready)[0]
        assert 0 <= saving(sweep, tables, route) <= without - with_route + 1e-5 * abs(without)


@settings(max_examples=150)
@given(problems, st.integers(0, 99), st.booleans())
def test_a_priced_route_costs_what_a_sweep_says(problem, seed, complete):
    assert_priced_as_swept(problem, random_routes(problem, seed, complete=complete))


@pytest.mark.parametrize("whole", [True, False])
def test_pricing_spans_blocks(whole):
    problem = random_benchmark(3, 140, whole=whole, longest=4)
    routes = random_routes(problem, 1, complete=True)
    for first in range(8):
        assert_priced_as_swept(problem, routes[first:] + routes[:first])


def test_pricing_finds_trips_that_leave_a_route_and_come_back():
    problem = benchmark({(0, 1): 1, (1, 2): 15, (2, 3): 15, (3, 4): 1, (1, 3): 1}, {(0, 4): 1})
    sweep = sweep_of(problem)
    settle(sweep, packed([[1, 3]]))
    assert minutes_with(sweep, saving_tables_of(sweep), np.arange(5, dtype=np.int32)) == 13


def test_the_estimate_is_the_whole_saving_where_no_trip_has_three_rides():
    problem = benchmark({(0, 1): 4, (1, 2): 4, (2, 3): 4, (1, 3): 1}, {(0, 3): 1, (3, 1): 1})
    sweep = sweep_of(problem)
    settle(sweep, packed([[0, 1, 2, 3]]))
    assert saving(sweep, saving_tables_of(sweep), np.array([1, 3], np.int32)) == (2 + 7) / 2
