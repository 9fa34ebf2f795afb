from dataclasses import replace

import numpy as np
import pytest

import geotrans
from geotrans import InfeasibleError
from geotrans.algorithms.anneal.city.shape import shape_minutes, shapes_of
from geotrans.core.graph.stop_graph import graph_of
from tests.api.fixtures import town
from tests.core.route_sets import grid

__all__ = ["town"]

QUICK = {"workers": 1, "seed": 1, "iterations": 30_000}


@pytest.fixture(scope="module")
def plan(town):
    return geotrans.plan(town, fleet=40, **QUICK)


def with_stops(problem, **fields):
    return replace(problem, network=replace(problem.network, stops=replace(problem.network.stops, **fields)))


def test_lines_are_continuous_and_pass_no_junction_twice(town, plan):
    assert (plan.metrics.fleet, plan.metrics.faults) == (40, ())
    for pattern in (pattern for line in plan.lines for pattern in line.patterns):
        hops = list(pattern.arcs)
        assert [hop[-1] for hop in hops[:-1]] == [hop[0] for hop in hops[1:]]
        junctions = town.network.streets.arc_heads[np.concatenate([hop[:-1] for hop in hops])]
        assert len(set(junctions)) == len(junctions)


def test_searching_longer_beats_the_first_network_and_repeats_itself(town, plan):
    first = geotrans.plan(town, fleet=40, **QUICK | {"iterations": 1})
    assert first.metrics.faults == ()
    assert plan.metrics.door_to_door_minutes < first.metrics.door_to_door_minutes
    assert geotrans.plan(town, fleet=40, **QUICK).metrics == plan.metrics


@pytest.mark.parametrize(
    "rules",
    [
        {"coverage": 97},
        {"routes": 9, "min_stops": 6, "max_stops": 14},
        {"routes": (1, 2)},
        {"min_route_minutes": 10, "max_route_minutes": 18, "max_detour": 1.15},
        {"clock_face": True, "min_headway": 10, "max_headway": 20},
    ],
    ids=lambda rules: "-".join(rules),
)
def test_rules_that_the_free_plan_breaks_are_met(town, plan, rules):
    assert geotrans.evaluate(town, plan, **rules)[0].metrics.faults != ()
    assert geotrans.plan(town, fleet=40, **rules, **QUICK).metrics.faults == ()


def test_required_stops_are_served_between_few_terminals(town, plan):
    stops, links = np.arange(len(town.network.stops)), np.bincount(town.network.links.ends[:, 0])
    served = np.concatenate([line.stops for line in plan.lines])
    required = np.setdiff1d(np.flatnonzero(links >= 5), served)[:4]
    problem = with_stops(town, terminal=stops % 6 == 0, required=np.isin(stops, required))
    result = geotrans.plan(problem, fleet=30, **QUICK)
    assert len(required) == 4
    assert set(required) <= set(np.concatenate([line.stops for line in result.lines]))
    assert all(line.stops[0] % 6 == line.stops[-1] % 6 == 0 for line in result.lines)


@pytest.mark.parametrize("changes", [0, 1, 2])
def test_at_most_so_many_of_todays_lines_change(town, changes):
    today = geotrans.plan(town, fleet=30, routes=6, max_stops=8, **QUICK | {"iterations": 1}).lines
    result = geotrans.plan(replace(town, today=today), max_changes=changes, **QUICK)
    same = [line for line in result.lines if any(line.patterns is old.patterns for old in today)]
    assert result.metrics.faults == ()
    assert len(same) >= max(len(today), len(result.lines)) - changes
    assert (result.metrics.door_to_door_minutes < result.today.metrics.door_to_door_minutes) == (changes > 0)


def test_a_start_is_not_lost(town, plan):
    resumed = geotrans.plan(town, fleet=40, start=plan, **QUICK | {"iterations": 1})
    assert resumed.metrics.door_to_door_minutes < 1.01 * plan.metrics.door_to_door_minutes


def test_the_operator_and_the_front_trade_riders_time_for_route_time(town, plan):
    least = geotrans.plan(town, fleet=40, coverage=60, objective="operator", **QUICK)
    front = geotrans.plan(town, fleet=40, coverage=60, objective="pareto", **QUICK).alternatives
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
def test_rules_that_cannot_be_met_are_named(town, rules, reason):
    with pytest.raises(InfeasibleError, match=reason):
        geotrans.plan(town, **rules, **QUICK)


def test_turns_and_detours_are_charged():
    network = with_stops(grid(8), xy=[(stop % 8, stop // 8) for stop in range(64)]).network
    graph = graph_of(network)

    def charge(*route):
        return shape_minutes(graph, shapes_of(network, graph), np.array(route, np.int32), np.zeros(9))

    straight, stairs, meander = range(7), (0, 1, 9, 10, 18, 19, 27), (0, 1, 9, 10, 2, 3, 11)
    assert charge(*straight) < charge(*stairs) < charge(*meander)


def test_routes_are_shortened_until_the_fleet_has_room(town, plan):
    fullest = geotrans.evaluate(town, plan, capacity=1)[0].metrics.max_load_factor
    rules = {"fleet": 40, "capacity": 0.7 * fullest}
    assert geotrans.plan(town, start=plan, frequencies_only=True, **rules).metrics.over_capacity
    assert geotrans.plan(town, **rules, **QUICK).metrics.faults == ()
