from dataclasses import replace

import pytest

from geotrans.core.evaluation import evaluate_lines
from geotrans.model import Rules
from tests.core.timetables import benchmark, lines_of, random_city

SQUARE = {(0, 1): 2, (1, 2): 3, (2, 3): 4, (3, 0): 3}
TRIPS = {(0, 3): 120, (1, 2): 40}


def faults(routes, **rules):
    problem = benchmark(SQUARE, TRIPS, **rules)
    return evaluate_lines(problem, lines_of(problem, *routes)).metrics.faults


@pytest.mark.parametrize(
    ("routes", "rules", "expected"),
    [
        ([[0, 1, 2, 3]], {"min_routes": 2}, "too few routes: 1, where the rules ask for 2"),
        ([[0, 1, 2], [2, 3]], {"max_routes": 1}, "too many routes: 2, where the rules allow 1"),
        ([[0, 1, 2], [2, 3]], {"min_stops": 3}, "route length under 3 stops: route 2 (2)"),
        ([[0, 1, 2, 3]], {"max_stops": 3}, "route length over 3 stops: route 1 (4)"),
        ([[0, 1, 2], [2, 3]], {"min_route_minutes": 5}, "route time under 5 minutes: route 2 (4)"),
        ([[0, 1, 2], [2, 3]], {"max_route_minutes": 3}, "route time over 3 minutes: routes 1 (5), 2 (4)"),
        ([[0, 1, 2, 3]], {"max_detour": 2.5}, "detour over 2.5 times the quickest way: route 1 (3)"),
        ([[0, 1, 2, 3, 0]], {}, "a route repeats a stop: route 1 (stop 1)"),
        ([[0, 1, 2, 3], [3, 2, 1, 0]], {}, "duplicate routes: route 2 (same as 1)"),
        ([[0, 1], [2, 3]], {}, "disconnected: 100% of trips have no path"),
    ],
)
def test_each_rule_is_named_alone(routes, rules, expected):
    assert faults(routes, **rules) == (expected,)


def test_a_route_on_every_bound_breaks_none():
    bounds = {"min_stops": 4, "max_stops": 4, "min_route_minutes": 9, "max_route_minutes": 9, "max_detour": 3}
    assert faults([[0, 1, 2, 3]], min_routes=1, max_routes=1, **bounds) == ()


def test_an_unserved_stop_strands_its_trips():
    assert faults([[0, 1, 2]]) == ("a stop is unserved: stop 4", "disconnected: 75% of trips have no path")


def test_a_route_must_end_at_terminals():
    problem = benchmark(SQUARE, TRIPS)
    stops = replace(problem.network.stops, terminal=[True, True, True, False])
    problem = replace(problem, network=replace(problem.network, stops=stops))
    assert evaluate_lines(problem, lines_of(problem, [0, 1, 2, 3])).metrics.faults == (
        "ends off a terminal: route 1 (stop 4)",
    )
    assert evaluate_lines(problem, lines_of(problem, [0, 3, 2, 1])).metrics.faults == ()


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({"fleet": 1}, "too many buses: 2, where the fleet is 1"),
        ({"min_headway": 10}, "headway under 10 minutes: route A (9)"),
        ({"max_headway": 8}, "headway over 8 minutes: route A (9)"),
        ({"clock_face": True}, "headway not clock-face: route A (9)"),
        ({"capacity": 12}, "over capacity: route A (200% full); a fleet of 4 would do"),
        (
            {"capacity": 12, "min_headway": 5},
            "over capacity: route A (200% full); no fleet would do under these rules",
        ),
    ],
)
def test_rules_of_service(rules, expected):
    problem = benchmark(SQUARE, TRIPS, **rules)
    line = replace(problem.network.line([0, 1, 2, 3], "A"), headway_minutes=9, buses=2)
    assert evaluate_lines(problem, [line]).metrics.faults == (expected,)


def test_todays_lines_are_exempt_from_the_rules_of_shape_and_at_todays_headway_from_those_of_service():
    problem, lines = random_city(1, max_route_minutes=0.1, max_headway=1)

    def broken(problem, lines):
        return [fault.split(" over ")[0] for fault in evaluate_lines(problem, lines).metrics.faults]

    assert broken(problem, lines) == ["route time", "headway"]
    problem = replace(problem, today=lines)
    assert broken(problem, lines) == []
    assert broken(problem, [replace(line, headway_minutes=2) for line in lines]) == ["headway"]


def test_coverage_has_a_floor():
    problem, lines = random_city(1, coverage=100)
    (fault,) = evaluate_lines(problem, lines[:1]).metrics.faults
    assert fault.startswith("coverage under 100% of residents: ")


def test_changes_are_counted_from_the_start_or_else_from_today():
    problem, lines = random_city(2)
    problem = replace(problem, today=lines[:4], rules=Rules(keep=("2",), max_changes=1))
    assert evaluate_lines(problem, lines[1:5]).metrics.faults == ()
    assert evaluate_lines(problem, lines[2:5]).metrics.faults == (
        "a line to keep is changed or missing: line 2",
        "more than 1 changes: 2 lines redrawn or dropped, 1 new",
    )
    assert evaluate_lines(problem, lines[1:], start=lines).metrics.faults == ()


def test_branches_that_share_a_name_are_one_change():
    problem, lines = random_city(2, max_changes=1)
    today = (replace(lines[0], name="2"), *lines[1:])
    assert evaluate_lines(replace(problem, today=today), lines[2:]).metrics.faults == ()
