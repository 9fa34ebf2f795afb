from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import geotrans
from geotrans import InfeasibleError
from geotrans.algorithms.anneal.city.hub_counts import HubNeeds, count_departures, hub_counts_of
from geotrans.algorithms.anneal.city.shape import shape_minutes, shapes_of
from geotrans.core.graph.stop_graph import graph_of
from geotrans.core.rules.headways import cycle_of
from geotrans.core.rules.rule import service_of
from tests.api.fixtures import bare_town, town
from tests.core.route_sets import grid

__all__ = ["bare_town", "town"]

QUICK = {"workers": 1, "seed": 1, "iterations": 30_000}


@pytest.fixture(scope="module")
def plan(bare_town):
    return geotrans.plan(bare_town, fleet=40, **QUICK)


def with_stops(problem, **fields):
    return replace(problem, network=replace(problem.network, stops=replace(problem.network.stops, **fields)))


def test_lines_are_continuous_and_pass_no_junction_twice(bare_town, plan):
    assert plan.metrics.faults == ()
    assert 38 <= plan.metrics.peak_vehicles <= 40  # clock-face headways can leave a bus or two over
    for pattern in (pattern for line in plan.lines for pattern in line.patterns):
        hops = list(pattern.arcs)
        assert [hop[-1] for hop in hops[:-1]] == [hop[0] for hop in hops[1:]]
        junctions = bare_town.network.streets.arc_heads[np.concatenate([hop[:-1] for hop in hops])]
        assert len(set(junctions)) == len(junctions)


def test_searching_longer_beats_the_first_network_and_repeats_itself(bare_town, plan):
    first = geotrans.plan(bare_town, fleet=40, **QUICK | {"iterations": 1})
    assert first.metrics.faults == ()
    assert plan.metrics.door_to_door_minutes < first.metrics.door_to_door_minutes
    assert geotrans.plan(bare_town, fleet=40, **QUICK).metrics == plan.metrics


@pytest.mark.parametrize(
    "rules",
    [
        {"routes": 9, "min_stops": 6, "max_stops": 14},
        {"routes": (1, 2)},
        {"min_route_minutes": 10, "max_route_minutes": 18, "max_detour": 1.15},
        {"clock_face": True, "min_headway": 10, "max_headway": 20},
    ],
    ids=lambda rules: "-".join(rules),
)
def test_rules_that_the_free_plan_breaks_are_met(bare_town, plan, rules):
    assert geotrans.evaluate(bare_town, plan, **rules)[0].metrics.faults != ()
    assert geotrans.plan(bare_town, fleet=40, **rules, **QUICK).metrics.faults == ()


@pytest.mark.parametrize("name", ["town", "bare_town"])
def test_a_high_floor_on_coverage_is_met_where_buses_can_turn_at_the_edge_of_town(name, request, plan):
    problem = request.getfixturevalue(name)
    problem = with_stops(problem, terminal=np.ones(len(problem.network.stops), bool))
    assert (
        plan.metrics.coverage < 97 <= geotrans.plan(problem, fleet=40, coverage=97, **QUICK).metrics.coverage
    )


def test_a_floor_on_coverage_that_needs_ends_with_no_turn_names_the_remedy(bare_town):
    with pytest.raises(InfeasibleError, match=r"covered 96\.\d% of residents \(see --coverage, .*terminal"):
        geotrans.plan(bare_town, fleet=40, coverage=97, **QUICK)


def test_required_stops_are_served_between_few_terminals(bare_town, plan):
    stops, links = np.arange(len(bare_town.network.stops)), np.bincount(bare_town.network.links.ends[:, 0])
    served = np.concatenate([line.stops for line in plan.lines])
    required = np.setdiff1d(np.flatnonzero(links >= 5), served)[:4]
    problem = with_stops(bare_town, terminal=stops % 6 == 0, required=np.isin(stops, required))
    result = geotrans.plan(problem, fleet=30, **QUICK)
    assert len(required) == 4
    assert set(required) <= set(np.concatenate([line.stops for line in result.lines]))
    assert all(line.stops[0] % 6 == line.stops[-1] % 6 == 0 for line in result.lines)


@pytest.mark.parametrize("changes", [0, 1, 2])
def test_at_most_so_many_of_todays_lines_change(bare_town, changes):
    today = geotrans.plan(bare_town, fleet=30, routes=6, max_stops=8, **QUICK | {"iterations": 1}).lines
    result = geotrans.plan(replace(bare_town, today=today), max_changes=changes, blank_sheet=True, **QUICK)
    same = [line for line in result.lines if any(line.patterns is old.patterns for old in today)]
    assert result.metrics.faults == ()
    assert len(same) >= max(len(today), len(result.lines)) - changes
    after, before = (each.metrics.timetable_generalised_minutes for each in (result, result.today))
    assert (after < before - 0.01) == (changes > 0)


def test_a_start_is_not_lost(bare_town, plan):
    resumed = geotrans.plan(bare_town, fleet=40, start=plan, **QUICK | {"iterations": 1})
    assert resumed.metrics.door_to_door_minutes < 1.01 * plan.metrics.door_to_door_minutes


def test_the_operator_and_the_front_trade_riders_time_for_route_time(bare_town, plan):
    least = geotrans.plan(bare_town, fleet=40, coverage=60, objective="operator", **QUICK)
    front = geotrans.plan(bare_town, fleet=40, coverage=60, objective="pareto", **QUICK).alternatives
    assert least.metrics.faults == ()
    assert least.metrics.total_route_time < 0.7 * plan.metrics.total_route_time
    assert len(front) > 2


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ({"fleet": 2, "coverage": 90}, "No network was found for 2 buses"),
        ({"fleet": 3, "routes": 5}, "5 routes"),
    ],
)
def test_rules_that_cannot_be_met_are_named(bare_town, rules, reason):
    with pytest.raises(InfeasibleError, match=reason):
        geotrans.plan(bare_town, **rules, **QUICK)


def test_the_search_and_the_timetable_agree_on_a_cycle(bare_town, plan):
    graph, service = graph_of(bare_town.network), service_of(bare_town)
    links = bare_town.network.links.ends[::7]
    for route in (*links, *(line.stops[:5] for line in plan.lines)):
        if all(graph.link[hop] >= 0 for hop in pairwise(route)):
            line = bare_town.network.line(route)
            assert cycle_of(graph, service, route.copy()) == pytest.approx(bare_town.cycle_minutes(line))


def test_a_line_leaves_a_hub_once_each_way_and_once_where_it_ends():
    near = np.zeros((6, 3), bool)
    near[0, 0] = near[2, 1] = near[3, 1] = near[5, 2] = True
    needs, route = HubNeeds(near, ~near, np.array([8.0, 16.0, 1.0])), np.arange(5, dtype=np.int32)
    counts = hub_counts_of(needs, 6)
    assert count_departures(counts, route, 4.0) == 0.5 + 0.5 + 1
    assert counts.given.tolist() == [4, 8, 0]
    assert count_departures(counts, route, -4.0) == 3
    count_departures(counts, route[2:4], 4.0)
    assert counts.given.tolist() == [0, 0, 0], "a shuttle within a hub does not serve it"


def test_turns_and_detours_are_charged():
    network = with_stops(grid(8), xy=[(stop % 8, stop // 8) for stop in range(64)]).network
    graph = graph_of(network)

    def charge(*route):
        return shape_minutes(graph, shapes_of(network, graph), np.array(route, np.int32), np.zeros(9))

    straight, stairs, meander = range(7), (0, 1, 9, 10, 18, 19, 27), (0, 1, 9, 10, 2, 3, 11)
    assert charge(*straight) < charge(*stairs) < charge(*meander)


def test_routes_are_shortened_until_the_fleet_has_room(bare_town, plan):
    fullest = geotrans.evaluate(bare_town, plan, capacity=1)[0].metrics.max_load_factor
    rules = {"fleet": 40, "capacity": 0.7 * fullest}
    assert geotrans.plan(bare_town, start=plan, frequencies_only=True, **rules).metrics.over_capacity
    assert geotrans.plan(bare_town, **rules, **QUICK).metrics.faults == ()
