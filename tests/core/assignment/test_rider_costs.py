"""Generalised costs, closed doors and through running, against a plain search of every strategy."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geotrans.core.assignment.assign import assign
from geotrans.core.assignment.rides import find_transfers, trace_rides
from geotrans.core.assignment.transit import build_supply
from geotrans.model import Assumptions
from tests.core.timetables import benchmark, joined, one_way, random_city

seeds = st.integers(0, 10**6)


def with_quirks(lines, seed):
    """Some doors stay shut, and some vehicles run on as another pattern."""
    rng = np.random.default_rng(seed)

    def quirky(pattern, name):
        board, alight = rng.random((2, len(pattern.stops))) < 0.85
        onto = f"{rng.integers(3 * len(lines))}/0"
        return replace(
            pattern, may_board=board, may_alight=alight, id=name, continues_as=onto, stand_minutes=3
        )

    return [
        replace(line, patterns=[quirky(way, f"{row}/{side}") for side, way in enumerate(line.patterns)])
        for row, line in enumerate(lines)
    ]


def plain_rides(lines):
    """For each boarding: its stop, its frequency, and the minutes to each stop where one may get off."""
    by_id = {way.id: way for line in lines for way in line.patterns if way.id}
    for line in lines:
        for way in line.patterns:
            run = [way, *([by_id[way.continues_as]] if way.continues_as in by_id else [])]
            clock = np.cumsum([0, *(time for part in run for time in (*part.minutes, way.stand_minutes))])
            calls = [
                (stop, part.may_alight is None or part.may_alight[k])
                for part in run
                for k, stop in enumerate(part.stops)
            ]
            for k, stop in enumerate(way.stops[:-1]):
                if way.may_board is None or way.may_board[k]:
                    exits = [(to, clock[j] - clock[k]) for j, (to, off) in enumerate(calls) if off and j > k]
                    yield stop, 1 / line.headway_minutes, exits


def plain_minutes(problem, lines, destination):
    assumed, access, stops = problem.assumptions, problem.demand.connectors, len(problem.network.stops)
    walks = [
        (a, b, assumed.walk_weight * time) for (a, b), time in zip(access.ends, access.minutes, strict=True)
    ]
    changes = [(stop, stop, 0) for stop in range(stops)]
    changes += [
        (*ends, time) for ends, time in zip(problem.transfers.ends, problem.transfers.minutes, strict=True)
    ]
    alighted, rides = np.full(stops, np.inf), list(plain_rides((*lines, *problem.fixed_lines)))
    for zone, stop, time in walks:
        alighted[stop] = time if zone == destination else alighted[stop]

    def waiting(stop, wait):
        onward = [
            (frequency, min((time + alighted[to] for to, time in exits), default=np.inf))
            for at, frequency, exits in rides
            if at == stop
        ]
        sets = (chosen for size in range(len(onward)) for chosen in combinations(onward, size + 1))
        totals = ((sum(f for f, _ in chosen), sum(f * cost for f, cost in chosen)) for chosen in sets)
        return min((wait(1 / frequency) + cost / frequency for frequency, cost in totals), default=np.inf)

    before = None
    while not np.array_equal(before, alighted):
        before = alighted.copy()
        waits = [
            waiting(stop, lambda h: assumed.wait_weight * assumed.wait_share * h) for stop in range(stops)
        ]
        for a, b, time in changes:
            alighted[a] = min(alighted[a], assumed.transfer_minutes + assumed.walk_weight * time + waits[b])
    minutes = assumed.walk_weight * problem.demand.walk_minutes[:, destination]
    for zone, stop, time in walks:
        minutes[zone] = min(minutes[zone], time + waiting(stop, assumed.first_wait_cost))
    return minutes


def test_the_first_wait_grows_half_as_fast_past_a_quarter_of_an_hour():
    assert Assumptions().first_wait_cost([5, 15, 30, 60]).tolist() == [5, 15, 22.5, 37.5]


@settings(max_examples=20)
@given(seed=seeds)
def test_generalised_costs_are_those_of_the_best_of_all_strategies(seed):
    problem, lines = random_city(seed, lines=5)
    lines = with_quirks(lines, seed)
    assert assign(problem, lines).minutes[:, 0] == pytest.approx(plain_minutes(problem, lines, 0), abs=1e-5)


def test_a_rider_who_stays_seated_loads_the_next_line_without_boarding_it():
    problem = benchmark({(0, 1): 1, (1, 2): 1}, {(0, 2): 10})
    first, second = one_way([0, 1], [5], headway=20), one_way([1, 2], [7], headway=20)
    first = replace(first, patterns=[replace(first.patterns[0], continues_as="b", stand_minutes=2)])
    second = replace(second, patterns=[replace(second.patterns[0], id="b")])
    flows = assign(problem, [first, second])
    assert (flows.minutes[0, 2], flows.transfers) == pytest.approx((10 + 5 + 2 + 7, 0))
    assert (joined(flows.loads).tolist(), joined(flows.boardings).tolist()) == ([10, 10], [10, 0, 0, 0])


@settings(max_examples=25)
@given(seed=seeds)
def test_traced_rides_add_up_to_the_assignment(seed):
    problem, lines = random_city(seed, zones=40)
    lines, trips = with_quirks(lines, seed), problem.demand.trips
    flows = assign(problem, lines)
    rides = trace_rides(build_supply(problem, lines), flows.destinations)
    boardings = joined(flows.boardings)
    values = np.random.default_rng(seed).normal(size=len(boardings))

    assert rides.boardings(trips) == pytest.approx(boardings, abs=1e-6)
    assert trips.ravel() @ rides.calls_boarded(*np.indices(trips.shape).reshape(2, -1)) == pytest.approx(
        boardings, abs=1e-6
    )
    assert (rides.along(values) * trips).sum() == pytest.approx(values @ boardings, abs=1e-5)
    assert find_transfers(problem, lines).riders.sum() == pytest.approx(flows.transfers, abs=1e-6)


def test_transfers_name_the_calls_between_which_riders_change():
    problem = benchmark({(0, 1): 1, (1, 2): 1, (2, 3): 1}, {(0, 3): 10})
    found = find_transfers(
        problem, [one_way([0, 1], [5], headway=20), one_way([2, 1, 3], [7, 7], headway=20)]
    )
    assert [part.tolist() for part in found] == [[[0, 0, 1]], [[1, 0, 1]], [10]]
