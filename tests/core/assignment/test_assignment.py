from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geotrans.core.assignment import assign as assignment
from geotrans.core.assignment.assign import assign
from geotrans.core.assignment.sampling import sample_destinations
from geotrans.core.evaluation import evaluate_lines
from tests.core.timetables import benchmark, joined, one_way, random_city

seeds = st.integers(0, 10**6)


def test_the_example_of_spiess_and_florian():
    a, x, y, b = range(4)
    problem = benchmark({(a, x): 1, (x, y): 1, (y, b): 1}, {(a, b): 1})
    problem = replace(problem, assumptions=replace(problem.assumptions, transfer_minutes=0))
    lines = [
        one_way([a, b], [25], headway=12),
        one_way([a, x, y], [7, 6], headway=12),
        one_way([x, y, b], [4, 4], headway=30),
        one_way([y, b], [10], headway=6),
    ]
    flows = assign(problem, lines)
    assert flows.minutes[a, b] == pytest.approx(27.75)
    assert joined(flows.loads) == pytest.approx([1 / 2, 1 / 2, 1 / 2, 0, 1 / 12, 5 / 12])
    assert flows.trips_by_transfers[:3] == pytest.approx([1 / 2, 1 / 2, 0])


@given(seed=seeds, cost=st.sampled_from(["generalised", "clock", "no waiting"]))
def test_flow_is_conserved(seed, cost):
    """No vehicle makes or loses a rider, and every trip by bus boards once more than it changes."""
    problem, lines = random_city(seed)
    flows = assign(problem, lines, cost=cost)
    by_bus = problem.demand.trips[flows.by_bus].sum()
    assert flows.trips_by_transfers.sum() == pytest.approx(by_bus)
    assert joined(flows.boardings).sum() == pytest.approx(by_bus + flows.transfers)
    for loads, boardings in zip(flows.loads, flows.boardings, strict=True):
        for on_board, boarding in zip(loads, boardings, strict=True):
            alighting = boarding + np.append(0, on_board) - np.append(on_board, 0)
            assert alighting.min() > -1e-9
            assert (alighting[0], boarding[-1]) == pytest.approx((0, 0))


@given(seed=seeds)
def test_without_walks_each_stop_balances_and_the_parts_of_a_trip_add_up(seed):
    rng = np.random.default_rng(seed)
    trips = {(a, b): rng.uniform(1, 9) for a in range(8) for b in range(8) if a != b}
    problem, lines = benchmark({(0, 7): 1}, trips), random_city(seed, stops=8)[1]
    flows = assign(problem, lines)
    made = np.where(np.isfinite(flows.minutes), flows.trips, 0)
    surplus = np.zeros(8)
    for line, loads in zip(lines, flows.loads, strict=True):
        for pattern, riders in zip(line.patterns, loads, strict=True):
            np.add.at(surplus, pattern.stops[:-1], riders)
            np.subtract.at(surplus, pattern.stops[1:], riders)
    assert surplus == pytest.approx(made.sum(axis=1) - made.sum(axis=0), abs=1e-9)
    parts = flows.wait_minutes.sum() + flows.ride_minutes + 5 * flows.transfers
    assert parts == pytest.approx(flows.zone_totals.minutes.sum())


def test_a_lines_waiting_is_the_slope_of_travel_time_against_its_headway():
    problem, lines = random_city(3)
    flows = assign(problem, lines)
    for k, line in enumerate(lines):
        slower = (*lines[:k], replace(line, headway_minutes=line.headway_minutes * 1.000001), *lines[k + 1 :])
        rise = assign(problem, slower).zone_totals.minutes.sum() - flows.zone_totals.minutes.sum()
        assert rise * 1e6 == pytest.approx(flows.wait_minutes[k], rel=1e-4, abs=1e-3)


def test_the_result_does_not_depend_on_the_number_of_workers():
    problem, lines = random_city(4, zones=150)
    one, three = assign(problem, lines, workers=1), assign(problem, lines, workers=3)
    assert np.array_equal(one.minutes, three.minutes)
    assert np.array_equal(joined(one.loads), joined(three.loads))


def test_a_sample_of_destinations_stands_for_them_all(monkeypatch):
    problem, lines = random_city(5, zones=400)
    problem.demand.trips[:, 7] *= 50
    whole = evaluate_lines(problem, lines).metrics
    destinations, weights = sample_destinations(problem.demand, most=150)
    monkeypatch.setattr(assignment, "sample_destinations", lambda _: (destinations, weights))

    sampled = evaluate_lines(problem, lines).metrics

    assert len(destinations) == 150
    assert 7 in destinations
    assert problem.demand.trips[:, destinations].sum(axis=0) @ weights == pytest.approx(
        problem.demand.trips.sum()
    )
    assert sampled.door_to_door_minutes == pytest.approx(whole.door_to_door_minutes, rel=0.02)
    assert sampled.jobs_within_45_minutes == pytest.approx(whole.jobs_within_45_minutes, rel=0.05)
