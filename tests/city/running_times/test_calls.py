from dataclasses import replace

import numpy as np
import pytest

import geotrans
from geotrans.city.links.patterns import Timer
from geotrans.city.running_times.steps import StepTimes
from geotrans.city.running_times.times import RunningTimes
from geotrans.city.stops.served import Passed
from geotrans.editing.calls import platforms_along
from geotrans.editing.tracing import StreetPath
from geotrans.exporters.summary import summarise
from geotrans.model import Ragged
from tests.city.feeds import Service, platform_at, town_with
from tests.city.maps import sample_town

EAST = [(x, 369) for x in (40, 160, 290, 410, 540, 660, 790, 910, 1040, 1160, 1290, 1410)]
WEST = [(x, 381) for x, _ in EAST[::-1]]
EXPRESS = [EAST[0], EAST[-1]]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("town")


@pytest.fixture(scope="module")
def town(folder):
    """Platforms lie so close that two make one planning stop."""
    return town_with(
        folder, Service("1", EAST, [0.6] * 11), Service("1", WEST, [0.6] * 11), Service("X", EXPRESS, [4])
    )


def pattern_of(problem, route, first):
    patterns = (pattern for line in problem.today if line.route == route for pattern in line.patterns)
    return next(pattern for pattern in patterns if pattern.platforms[0] == platform_at(problem, first))


def test_a_line_calls_at_every_served_platform_though_its_pattern_names_fewer(town):
    pattern = pattern_of(town, "1", EAST[0])
    calls = RunningTimes(town).calls(pattern)
    assert len(pattern.stops) < len(EAST)
    assert calls.platforms.tolist() == [platform_at(town, point) for point in EAST]
    assert np.diff(calls.minutes) == pytest.approx([0.6] * 11, abs=0.08)
    assert calls.minutes[-1] == pytest.approx(pattern.minutes.sum())
    assert calls.metres == pytest.approx([x - 40 for x, _ in EAST], abs=1)


def test_a_step_takes_todays_time_whichever_side_of_the_feeds_stop_it_reaches(town):
    first, second, twin = (platform_at(town, point) for point in (EAST[0], EAST[1], WEST[-2]))
    xy = town.network.platforms.xy.copy()
    xy[twin] = xy[second]
    problem = replace(town, network=replace(town.network, platforms=replace(town.network.platforms, xy=xy)))
    nothing = Passed(*np.empty((len(Passed._fields), 0), int))
    steps = StepTimes(problem).along(np.array([[first, second], [first, twin]]), np.zeros(2), nothing)
    assert steps.minutes == pytest.approx([0.6, 0.6])


def test_only_its_own_route_makes_an_express_hop_without_calling(town):
    times, express = RunningTimes(town), pattern_of(town, "X", EAST[0])
    own, borrowed = times.calls(express, route="X"), times.calls(express)
    assert (len(own.platforms), len(borrowed.platforms)) == (4, len(EAST))
    assert own.minutes[-1] == pytest.approx(4, rel=0.08)
    assert borrowed.minutes[-1] > 5.5


def test_a_stop_left_out_by_hand_is_passed_and_saves_only_its_dwell(town):
    network, full = town.network, pattern_of(town, "1", EAST[0])
    timer = Timer(network.streets, network.platforms, town.assumptions.dwell_minutes)
    calling = timer.along(full.platforms[:3], full.arcs.take([0, 1]))
    passing = timer.along(
        full.platforms[[0, 2]], Ragged.of_indices([np.append(full.arcs[0], full.arcs[1][1:])])
    )
    called = [RunningTimes(town).calls(pattern).platforms for pattern in (calling, passing)]
    assert (len(called[0]), len(called[1])) == (5, 3)
    assert calling.minutes.sum() - passing.minutes.sum() == pytest.approx(2 * 0.1)


def test_every_link_calls_at_the_served_platforms_that_a_plain_walk_along_it_finds():
    town = sample_town()
    network, times = town.network, RunningTimes(town)
    platforms, links, passing = network.platforms, network.links, 0
    for link in range(0, len(links), 3):
        ends = links.platforms[link].tolist()
        path = StreetPath(links.arcs[link], *platforms.offset_metres[ends])
        served = {row for _, row in platforms_along(path, platforms) if platforms.departures[row] > 0}
        calls = times.calls(network.pattern(links.ends[link]))
        assert set(calls.platforms.tolist()) == served | set(ends)
        assert calls.minutes[-1] == pytest.approx(links.minutes[link])
        passing += len(calls.platforms) > 2
    assert passing


def test_a_stop_spacing_thins_the_calls_and_reports_each_stop_passed(town, folder):
    spaced = geotrans.load(folder / "town.osm", gtfs=[folder / "feed"], stop_spacing=500)
    pattern = pattern_of(spaced, "1", EAST[0])
    calls = RunningTimes(spaced).calls(pattern)
    assert np.diff(calls.metres).min() >= 0.8 * 500
    assert np.diff(calls.metres).max() < 2 * 500
    passed = len(EAST) - len(calls.platforms)
    assert pattern.minutes.sum() - calls.minutes[-1] == pytest.approx(0.1 * passed)
    assert not spaced.network.closed[spaced.network.links.ends].any()

    plan = geotrans.plan(spaced, max_changes=0, iterations=1, workers=1)
    report = {row["stop_id"]: row for row in summarise(replace(plan, timetable=None))["consolidated_stops"]}
    ids = spaced.network.platforms.ids
    assert {f"{x}_{y}" for x, y in EAST} - {ids[row] for row in calls.platforms} <= report.keys()
    assert all(row["metres_away"] < 600 and row["instead_stop_id"] not in report for row in report.values())
    assert not town.network.closed.any()


def test_empty_running_is_quicker_than_service_but_never_flies(town):
    first, last = (platform_at(town, point) for point in EXPRESS)
    minutes = RunningTimes(town).empty_minutes([first, last], [first, last])
    assert minutes[0, 0] == minutes[1, 1] == 0
    assert 1370 / (40_000 / 60) <= minutes[0, 1] < 6.6
