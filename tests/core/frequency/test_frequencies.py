from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geotrans.core.evaluation import evaluate_lines
from geotrans.core.frequency.allotment import Allotments
from geotrans.core.frequency.fleet import allot_buses, suggest_fleet
from geotrans.core.rules.headways import fewest_buses, headway_of
from geotrans.errors import InfeasibleError, InputError
from geotrans.model import Rules
from tests.core.timetables import benchmark, lines_of, random_city

CLOCK_FACES = (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, *range(60, 601, 60))


def two_spokes(first_trips=900, second_trips=100, **rules):
    """Two lines that share no rider, each with a cycle of an hour."""
    problem = benchmark({(0, 1): 30, (0, 2): 30}, {(0, 1): first_trips, (0, 2): second_trips}, **rules)
    return problem, lines_of(problem, [0, 1], [0, 2])


def buses(lines):
    return [line.buses for line in lines]


def with_rules(problem, **rules):
    return replace(problem, rules=replace(problem.rules, **rules))


@given(cycle=st.integers(1, 3000), count=st.integers(1, 80), least=st.integers(0, 70))
def test_a_clock_face_headway_is_the_first_that_the_buses_can_keep(cycle, count, least):
    expected = next(face for face in CLOCK_FACES if 10 * face * count >= cycle and face >= least)
    assert headway_of(cycle * 0.1, count, float(least), True) == expected


@given(cycle=st.floats(1, 300), most=st.floats(1, 130), clock_face=st.booleans())
def test_the_fewest_buses_are_just_enough(cycle, most, clock_face):
    count = fewest_buses(cycle, most, clock_face)
    assert headway_of(cycle, count, 0.0, clock_face) <= most + 1e-6
    assert count == 1 or headway_of(cycle, count - 1, 0.0, clock_face) > most


def test_separate_lines_follow_the_square_root_rule():
    lines = allot_buses(*two_spokes(fleet=12))
    assert [(line.buses, line.headway_minutes) for line in lines] == [(9, 60 / 9), (3, 20)]


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({"capacity": 90}, [10, 2]),
        ({"max_headway": 12}, [7, 5]),
        ({"min_headway": 10}, [6, 6]),
        ({"min_headway": 15}, [4, 4]),
        ({"clock_face": True}, [10, 2]),
    ],
)
def test_rules_bend_the_allotment(rules, expected):
    problem, lines = two_spokes(fleet=12, **rules)
    lines = allot_buses(problem, lines)
    assert buses(lines) == expected
    assert evaluate_lines(problem, lines).metrics.faults == ()


def test_held_lines_keep_their_service_and_their_buses_are_not_given_out():
    problem, (first, second) = two_spokes(fleet=12)
    second = replace(second, headway_minutes=11)
    lines = allot_buses(problem, (first, second), held=[1])
    assert lines[1] is second
    assert lines[0].buses == 6


@pytest.mark.parametrize(
    ("rules", "error", "message"),
    [
        ({"fleet": 1}, InfeasibleError, "each of 2 routes one bus takes 2 buses. Give --fleet 2"),
        ({"fleet": 7, "max_headway": 15}, InfeasibleError, "every 15 minutes takes 8 buses"),
        ({"fleet": 50, "min_headway": 7, "max_headway": 9, "clock_face": True}, InfeasibleError, "7 and 9"),
        ({}, InputError, "Give --fleet"),
    ],
)
def test_rules_that_cannot_be_met_are_named(rules, error, message):
    with pytest.raises(error, match=message):
        allot_buses(*two_spokes(**rules))


def test_too_few_buses_share_the_crowding_and_name_the_fleet_that_would_do():
    problem, lines = two_spokes(900, 300, fleet=8, capacity=100)
    lines = allot_buses(problem, lines)
    metrics = evaluate_lines(problem, lines).metrics
    assert buses(lines) == [6, 2]
    assert (metrics.over_capacity, metrics.fleet_needed) == (True, 12)
    assert metrics.faults == ("over capacity: routes 1 (150% full), 2 (150% full); a fleet of 12 would do",)


@settings(max_examples=12)
@given(seed=st.integers(0, 10**6), clock_face=st.booleans())
def test_the_fleet_needed_suffices(seed, clock_face):
    problem, lines = random_city(seed, lines=4, fleet=4, capacity=30, clock_face=clock_face)
    lines = allot_buses(problem, lines)
    metrics = evaluate_lines(problem, lines).metrics
    assert (metrics.fleet_needed or 0) > 4 if metrics.over_capacity else metrics.fleet_needed is None
    problem = with_rules(problem, fleet=metrics.fleet_needed or 4)
    assert evaluate_lines(problem, allot_buses(problem, lines)).metrics.faults == ()


@pytest.mark.parametrize("clock_face", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_allotment_is_near_the_best_of_all(seed, clock_face):
    problem, lines = random_city(seed, stops=8, lines=3, fleet=11, clock_face=clock_face)
    allotments = Allotments.of(problem, lines, ())
    every = ((a, b, 11 - a - b) for a, b in product(range(1, 10), repeat=2) if a + b < 11)
    best = min(allotments.trial(counts).minutes for counts in every)
    assert allotments.trial(tuple(buses(allot_buses(problem, lines)))).minutes <= best * 1.001


@pytest.mark.parametrize("seed", range(3))
def test_buses_that_lines_come_with_are_never_made_worse(seed):
    problem, lines = random_city(seed, fleet=30)
    once = allot_buses(problem, lines)
    first, second = (evaluate_lines(problem, way).metrics for way in (once, allot_buses(problem, once)))
    assert second.door_to_door_minutes <= first.door_to_door_minutes
    assert second.fleet == 30


def test_the_suggested_fleet_grows_with_the_root_of_demand_and_covers_headway_and_capacity():
    def suggested(trips, **rules):
        return suggest_fleet(replace(two_spokes(trips, trips)[0], rules=Rules(**rules)))

    assert suggested(40_000) == pytest.approx(2 * suggested(10_000), abs=2)
    assert suggested(1, max_headway=10) >= 12
    assert suggested(10_000, capacity=50) >= 400
