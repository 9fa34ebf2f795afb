import numpy as np
import pytest

from geotrans.errors import InputError
from geotrans.loaders.today.other_feed import read_feed_lines
from geotrans.loaders.today.period import trips_per_hour
from tests.city.legality import rules_of_osm
from tests.city.maps import grid, load, noted, sample_town
from tests.loaders.today.feeds import EAST, OUTSIDE, Service, city_with


def test_a_line_is_clipped_timed_as_timetabled_and_needs_buses_only_inside(tmp_path):
    calls = EAST + OUTSIDE
    problem = city_with(tmp_path, ("1", 3, calls, 2, 10), ("1", 3, calls[::-1], 2, 10))
    (line,) = problem.today
    assert [pattern.minutes.sum() for pattern in line.patterns] == pytest.approx([8, 8], abs=0.01)
    assert (line.name, line.headway_minutes, line.buses) == ("1", 10, pytest.approx(1.1 * 16 / 10, abs=0.002))
    assert noted(problem, "5 of its 7 stops")
    assert (problem.provenance.date, problem.provenance.timezone) == ("2024-03-05", "Europe/Paris")


def test_a_new_line_along_todays_stops_takes_as_long_as_todays(tmp_path):
    problem = city_with(tmp_path, ("1", 3, EAST, 3, 10), ("1", 3, EAST[::-1], 3, 10))
    for pattern in problem.today[0].patterns:
        new = problem.network.pattern(pattern.stops)
        assert new.minutes == pytest.approx(pattern.minutes)
        assert (new.platforms == pattern.platforms).all()


def test_directions_of_different_frequency_keep_their_own(tmp_path):
    problem = city_with(tmp_path, ("1", 3, EAST, 2, 10), ("1", 3, EAST[::-1], 2, 30))
    assert sorted((len(line.patterns), line.headway_minutes) for line in problem.today) == [(1, 10), (1, 30)]


def test_variants_that_differ_only_outside_add_up(tmp_path):
    problem = city_with(tmp_path, ("1", 3, EAST + OUTSIDE, 2, 20), ("1", 3, EAST, 2, 20))
    assert [line.headway_minutes for line in problem.today] == [10]


@pytest.mark.parametrize(("minutes", "patterns"), [(2, 1), (10, 2)])
def test_only_a_long_excursion_splits_a_line(tmp_path, minutes, patterns):
    problem = city_with(tmp_path, ("1", 3, [*EAST[:2], (600, -900), *EAST[2:]], minutes, 10))
    assert sum(len(line.patterns) for line in problem.today) == patterns


def test_a_loop_follows_the_one_way_streets(tmp_path):
    sketch = grid(tags=lambda start, end: {"oneway": "-1"} if start[1] == end[1] == 375 else {})
    loop = [(60, 375), (810, 375), (750, 810), (60, 750), (60, 375)]
    problem = city_with(tmp_path, ("L", 3, loop, 3, 15), sketch=sketch)
    (pattern,) = problem.today[0].patterns
    assert pattern.stops[0] == pattern.stops[-1]
    assert pattern.metres[0] > 1000
    assert rules_of_osm(tmp_path / "town.osm", problem.network.crs).faults(pattern) == []


def test_a_railway_stays_at_its_timetabled_times(tmp_path):
    problem = city_with(tmp_path, ("1", 3, EAST, 2, 10), ("R", 2, [(60, 60), (1440, 1440)], 7, 20))
    (rail,) = problem.fixed_lines
    assert (rail.mode, rail.headway_minutes, rail.patterns[0].minutes.tolist()) == ("rail", 20, [7])
    assert np.isin(rail.stops, problem.demand.connectors.ends[:, 1]).all()
    assert not np.isin(rail.stops, problem.network.links.ends).any()


def test_a_feed_with_no_buses(tmp_path):
    problem = city_with(tmp_path, ("R", 0, EAST, 2, 10))
    assert (len(problem.today), len(problem.fixed_lines)) == (0, 1)


def test_a_feed_of_another_city(tmp_path):
    with pytest.raises(InputError, match="--gtfs is of the same city"):
        city_with(tmp_path, ("1", 3, OUTSIDE, 2, 10))
    with pytest.raises(InputError, match="both are of one city"):
        read_feed_lines(tmp_path / "feed", sample_town())
    with pytest.raises(InputError, match="Give it with --gtfs"):
        load(tmp_path / "feed")


def test_a_steady_headway_is_exact_though_it_does_not_divide_the_period():
    assert trips_per_hour(np.arange(420.0, 540, 25), 420, 540) == pytest.approx(60 / 25)
    assert trips_per_hour(np.arange(420.0, 480, 25), 420, 540) == 1.5


@pytest.mark.parametrize("short", range(4))
def test_a_trip_that_is_a_stop_shorter_still_counts_once(tmp_path, short):
    times = [420, 450, 480, 510]
    variant = Service("1", 3, EAST[:-2], 2, [times.pop(short)])
    problem = city_with(tmp_path, ("1", 3, EAST, 2, times), variant, ("1", 3, EAST[::-1], 2, 30))
    trips = {True: 0, False: 0}
    for line in problem.today:
        for pattern in line.patterns:
            trips[pattern.stops[0] == problem.today[0].stops[0]] += 120 / line.headway_minutes
    assert list(trips.values()) == pytest.approx([4, 4])
    assert problem.count_routes(problem.today) == 1


def test_a_trip_counts_when_it_reaches_the_area_and_not_when_it_sets_out(tmp_path):
    coach = ("C", 3, [OUTSIDE[1], *EAST[::-1]], [60, 2, 2, 2, 2], [370, 400, 430, 500, 510])
    (line,) = city_with(tmp_path, ("1", 3, EAST, 2, 10), coach).fixed_lines
    assert line.headway_minutes == 40


def test_a_route_whose_last_bus_is_still_out_runs_in_the_period(tmp_path):
    problem = city_with(tmp_path, ("1", 3, EAST, 2, 10), ("2", 3, EAST, 5, [410]))
    assert problem.count_routes(problem.today) == 2


def test_a_bus_station_away_from_the_roads_stays_in_the_network(tmp_path):
    problem = city_with(
        tmp_path, ("1", 3, [*EAST, (1800, 375)], 2, 10), ("2", 3, [*EAST, (1700, 0), *OUTSIDE], 2, 10)
    )
    assert [len(line.stops) for line in problem.today] == [6, 5]


def test_the_timetable_keeps_whole_trips_and_drops_the_routes_of_other_towns(tmp_path):
    far = [(30_000, 0), (31_000, 0)]
    timetable = city_with(tmp_path, ("1", 3, EAST + OUTSIDE, 2, 30), ("9", 3, far, 2, 30)).timetable
    assert [route.name for route in timetable.routes] == ["1"]
    assert (timetable.platforms.in_network[timetable.calls.platform[:7]] >= 0).tolist() == [True] * 5 + [
        False
    ] * 2


def test_riders_may_not_board_where_a_bus_only_sets_down(tmp_path):
    (line,) = city_with(tmp_path, Service("1", 3, EAST, 2, 10, pickup="00111")).today
    assert line.patterns[0].may_board[:-1].tolist() == [True, True, False, False]


@pytest.mark.parametrize(
    ("block", "transfer_type", "stays"),
    [("b", None, True), ("", None, False), ("", 4, True), ("b", 5, False)],
)
def test_riders_stay_aboard_through_a_block_or_where_the_feed_says(tmp_path, block, transfer_type, stays):
    first, second = (
        Service("1", 3, EAST[:3], 2, [420], block=block),
        Service("2", 3, EAST[2:], 2, [427], block=block),
    )
    transfers = ["from_trip_id,to_trip_id,transfer_type", f"0-420,1-427,{transfer_type}"]
    one, other = (line.patterns[0] for line in city_with(tmp_path, first, second, transfers=transfers).today)
    assert (bool(other.id), one.continues_as, one.stand_minutes) == (stays, other.id, 3 * stays)
