"""The city sweep, held to a plain Dijkstra, and the estimates built on it."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geotrans.core.estimate.city_saving import city_saving, city_saving_tables_of
from geotrans.core.estimate.city_sweep import add_patterns, city_sweep_of, door_to_door, set_route
from geotrans.core.estimate.merged_zones import merge_zones
from geotrans.core.graph.stop_graph import graph_of
from geotrans.core.rules.coverage import coverage, served_stops
from geotrans.core.rules.coverage_counts import cover_of, serve
from geotrans.model import Links, Walks
from tests.core.route_sets import dijkstra
from tests.core.timetables import random_city

ROUTE = np.array([0, 1, 2, 3], np.int32)


def with_links(problem, forth=(2.0, 3.0, 1.5), back=(2.5, 3.0, 1.0)):
    ends = [(0, 1), (1, 2), (2, 3), (1, 0), (2, 1), (3, 2)]
    return replace(problem, network=replace(problem.network, links=Links(ends, [*forth, *back])))


def plain_minutes(problem, lines):
    demand, assumed, arcs = problem.demand, problem.assumptions, defaultdict(list)
    for (zone, stop), minutes in zip(demand.connectors.ends, demand.connectors.minutes, strict=True):
        arcs["from", zone].append((("ready", stop), minutes))
        arcs["off", stop].append((("to", zone), minutes))
    for walks in (problem.transfers, Walks.in_place(len(problem.network.stops))):
        for (stop, other), minutes in zip(walks.ends, walks.minutes, strict=True):
            arcs["off", stop].append((("ready", other), minutes + assumed.transfer_minutes))
    for line in (*lines, *problem.fixed_lines):
        for pattern in line.patterns:
            for hop, minutes in enumerate(pattern.minutes):
                arrived, wait = (pattern, hop + 1), assumed.wait_share * line.headway_minutes
                arcs["ready", pattern.stops[hop]].append((arrived, wait + minutes))
                arcs[pattern, hop].append((arrived, minutes))
                arcs[arrived].append((("off", pattern.stops[hop + 1]), 0))
    zones = range(len(demand.zones))
    rows = [dijkstra(arcs, ("from", origin)) for origin in zones]
    by_bus = [[row.get(("to", zone), np.inf) for zone in zones] for row in rows]
    return np.average(np.minimum(by_bus, demand.walk_minutes), weights=demand.trips)


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from([2, 9, 63, 64, 65]), st.integers(0, 7))
def test_minutes_are_dijkstras_whether_swept_whole_or_added_to(seed, zones, count):
    problem, lines = random_city(seed, zones=zones, lines=count)
    problem = with_links(problem)
    sweep = city_sweep_of(problem, 2, 4, (*problem.fixed_lines, *lines))
    assert door_to_door(sweep) == pytest.approx(plain_minutes(problem, lines), abs=0.01)
    set_route(graph_of(problem.network), sweep, 1, ROUTE, 6.0)
    added = add_patterns(sweep, 2, 4)
    line = replace(problem.network.line(ROUTE), headway_minutes=6.0)
    assert added == pytest.approx(plain_minutes(problem, (*lines, line)), abs=0.01)
    assert added == door_to_door(sweep)


def test_a_wait_that_saturates_a_lane_means_walking():
    problem = replace(with_links(random_city(1)[0]), fixed_lines=())
    sweep = city_sweep_of(problem, 1, 4, ())
    set_route(graph_of(problem.network), sweep, 0, ROUTE, 10**6)
    assert door_to_door(sweep) == pytest.approx(plain_minutes(problem, ()), abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_the_estimate_is_the_saving_of_a_lone_symmetric_line(seed):
    problem = with_links(random_city(seed, stops=5, zones=70)[0], forth=(2.0, 3.0, 0.0), back=(2.0, 3.0, 0.0))
    on_foot = problem.demand.walk_minutes
    demand = replace(problem.demand, walk_minutes=(on_foot + on_foot.T) / 2)
    no_changes = replace(problem.assumptions, transfer_minutes=600)
    problem = replace(problem, demand=demand, fixed_lines=(), assumptions=no_changes)
    sweep = city_sweep_of(problem, 1, 4, ())
    without = door_to_door(sweep)
    set_route(graph_of(problem.network), sweep, 0, ROUTE[:3], 6.0)
    estimate = city_saving(sweep, city_saving_tables_of(sweep), 0)
    assert estimate > 0.1
    assert estimate == pytest.approx(without - door_to_door(sweep), rel=1e-4)


def test_merged_zones_keep_every_zone_and_roughly_the_minutes():
    problem, lines = random_city(2, stops=40, zones=150, lines=12)
    merger = merge_zones(problem, 60)
    assert merger.members.shape[0] <= 60
    assert (merger.members.sum(axis=0) == 1).all()
    sweep = city_sweep_of(problem, 0, 2, (*problem.fixed_lines, *lines), origins=60, destinations=60)
    assert door_to_door(sweep) == pytest.approx(plain_minutes(problem, lines), rel=0.1)


@given(st.integers(0, 10**6))
def test_cover_counts_follow_lines_in_and_out(seed):
    problem, lines = random_city(seed)
    stops = replace(problem.network.stops, required=np.arange(14) % 3 == 0)
    problem = replace(problem, network=replace(problem.network, stops=stops), fixed_lines=())
    cover = cover_of(problem)
    for line in lines:
        serve(cover, line.stops, 1)
    for line in lines[2:]:
        serve(cover, line.stops, -1)
    served = served_stops(problem, lines[:2])
    assert [cover.totals.covered, cover.totals.required_unserved] == pytest.approx(
        [coverage(problem, served), (stops.required & ~served).sum()], abs=1e-9
    )
