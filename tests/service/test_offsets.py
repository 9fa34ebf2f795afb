from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from geotrans.core.assignment.rides import find_transfers
from geotrans.service.meetings import meetings_of
from geotrans.service.offsets import CLOCK, choose_departures
from geotrans.service.rotations import Fleetwork
from geotrans.service.timetabler import Timetabler
from tests.service.towns import CROSS, bare_city, lines_of


def calls_at(draft, line, pattern, position):
    """When a new line's trips of a draft call at a position along a pattern."""
    table = draft.timetable
    trips = np.flatnonzero((draft.line == line) & (table.trips.direction == pattern))
    return np.sort(table.departures[trips]) + draft.lines[line].patterns[pattern].minutes[:position].sum()


def mean_transfer_wait(problem, draft):
    flows, waits = find_transfers(problem, draft.lines), []
    for leaving, joining in zip(flows.leaving, flows.joining, strict=True):
        arrivals, departures = calls_at(draft, *leaving), calls_at(draft, *joining)
        arrivals = arrivals[(arrivals >= 420) & (arrivals < 540)]
        waits.append((departures[np.searchsorted(departures, arrivals)] - arrivals).mean())
    return np.average(waits, weights=flows.riders)


@pytest.mark.parametrize("seed", range(6))
def test_a_rotation_takes_the_best_of_all_times_that_need_no_more_buses(seed):
    problem, random = bare_city(), np.random.default_rng(seed)
    work = Fleetwork.of(Timetabler.of(problem).today.ground, lines_of(problem, CROSS[:1], 20), [0])
    rows = [(CLOCK, k % 2, 0, random.uniform(0, 20), 20, *random.uniform(0, 5, 2)) for k in range(4)]
    meetings = meetings_of([*rows, (1, CLOCK, 0, 3.5, 20, 4.0, 0.0)])

    def cost(times):
        times = np.append(times, 0)
        return meetings.minutes(times[meetings.second] - times[meetings.first]).sum()

    out, back = work.gaps((0, 1))
    possible = [(a, a + gap) for a, gap in product(range(20), repeat=2) if out <= gap <= 20 - back]
    assert cost(choose_departures(work, [(0, 1)], meetings, 1)) == pytest.approx(min(map(cost, possible)))


def test_hourly_lines_pulse_at_their_hub():
    problem = bare_city(fleet=4)
    problem = replace(problem, demand=replace(problem.demand, walk_minutes=np.full((25, 25), 120.0)))
    timetabler, lines = Timetabler.of(problem), lines_of(problem, CROSS, 60)
    draft, random = timetabler.draft(lines), np.random.default_rng(0)
    by_chance = [
        timetabler.draft(
            [replace(line, departures=tuple(random.integers(60) + np.array([0, 30.0]))) for line in lines]
        )
        for _ in range(8)
    ]
    assert mean_transfer_wait(problem, draft) < 4
    assert np.mean([mean_transfer_wait(problem, each) for each in by_chance]) > 20


def test_a_line_with_no_time_to_wait_for_others_takes_a_spare_bus_to_do_so():
    problem = bare_city()
    work = Fleetwork.of(Timetabler.of(problem).today.ground, lines_of(problem, [[0, 1, 2, 3, 4]], 20), [0])
    meetings = meetings_of([(CLOCK, 0, 0, 0, 20, 1, 0), (1, CLOCK, 8, 10, 20, 1, 0)])
    tight, eased = (choose_departures(work, [(0, 1)], meetings, 1, spare) for spare in (0, 1))
    assert np.diff(tight) == 10
    assert (eased % 20).tolist() == [2, 0]


def test_lines_that_share_a_street_take_turns():
    problem = bare_city(fleet=4)
    draft = Timetabler.of(problem).draft(lines_of(problem, ([0, 1, 2, 3, 4, 9], [0, 1, 2, 3, 4]), 30))
    gaps = np.diff(np.sort(np.concatenate([calls_at(draft, line, 0, 2) for line in (0, 1)])))
    assert 11 <= gaps[:6].min() <= gaps[:6].max() <= 19


def test_a_new_line_connects_with_todays_trips_and_given_times_stand(town):
    timetabler, changed = Timetabler.of(town), replace(town.today[0], headway_minutes=60.0)
    given = replace(changed, departures=(427.0, 455.0)[: len(changed.patterns)])
    draft = timetabler.draft([given, *town.today[1:]])
    assert 427.0 in calls_at(draft, 0, 0, 0)
    assert draft.lines[1:] == town.today[1:]
    assert timetabler.draft([changed, *town.today[1:]]).lines[0].departures != given.departures
