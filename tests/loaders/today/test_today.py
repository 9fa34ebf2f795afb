import numpy as np
import pytest

import geotrans
from geotrans.errors import InputError
from geotrans.loaders.today.other_feed import read_feed_lines
from tests.city.legality import rules_of_osm
from tests.city.maps import grid, load, lonlat, noted, sample_town

EAST = [(x, 375) for x in (60, 440, 810, 1190, 1440)]
OUTSIDE = [(4000, 375), (6000, 375)]


def write_feed(folder, routes):
    """Each route is (name, route type, points, minutes a hop, headway). A stop serves both ways."""
    points = list(dict.fromkeys(point for route in routes for point in route[2]))
    tables = {
        "agency": ["agency_name,agency_url,agency_timezone", "Town Buses,https://example.org,Europe/Paris"],
        "calendar_dates": ["service_id,date,exception_type", "all,20240305,1"],
        "stops": ["stop_id,stop_name,stop_lon,stop_lat"]
        + [f"s{row},Stop {row},{lon},{lat}" for row, (lon, lat) in enumerate(lonlat(*points))],
        "routes": ["route_id,route_short_name,route_type", *{f"{r[0]},{r[0]},{r[1]}" for r in routes}],
        "trips": ["route_id,service_id,trip_id"],
        "stop_times": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence"],
    }
    for number, (name, _, calls, minutes, headway) in enumerate(routes):
        for start in range(7 * 60, 9 * 60, headway):
            tables["trips"].append(f"{name},all,{number}-{start}")
            for call, point in enumerate(calls):
                time = "{:02}:{:02}:00".format(*divmod(start + call * minutes, 60))
                tables["stop_times"].append(f"{number}-{start},{time},{time},s{points.index(point)},{call}")
    (folder / "feed").mkdir()
    for name, rows in tables.items():
        (folder / "feed" / f"{name}.txt").write_text("\n".join(rows))
    return folder / "feed"


def city_with(folder, *routes, sketch=None):
    return load((sketch or grid()).write(folder), gtfs=(write_feed(folder, routes),))


def test_a_line_is_clipped_timed_as_timetabled_and_needs_buses_only_inside(tmp_path):
    calls = EAST + OUTSIDE
    problem = city_with(tmp_path, ("1", 3, calls, 2, 10), ("1", 3, calls[::-1], 2, 10))
    (line,) = problem.today
    assert [pattern.minutes.sum() for pattern in line.patterns] == pytest.approx([8, 8], abs=0.01)
    assert (line.name, line.headway_minutes, line.buses) == ("1", 10, pytest.approx(1.1 * 16 / 10))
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


def test_todays_feed_reads_back_as_today(tmp_path):
    problem = city_with(tmp_path, ("1", 3, EAST + OUTSIDE, 2, 10), ("1", 3, EAST[::-1], 2, 10))
    (line,) = read_feed_lines(tmp_path / "feed", problem).lines
    for read, known in zip(line.patterns, problem.today[0].patterns, strict=True):
        assert (read.platforms == known.platforms).all()
    assert line.buses == pytest.approx(problem.today[0].buses)


def test_an_exported_feed_reads_back_to_the_same_travel_time(tmp_path):
    plan = geotrans.plan(sample_town(), fleet=17, iterations=2000, workers=1)
    geotrans.export(plan, tmp_path)
    (again,) = geotrans.evaluate(sample_town(), tmp_path / "gtfs.zip")
    assert again.metrics.door_to_door_minutes == pytest.approx(plan.metrics.door_to_door_minutes, rel=0.005)
    assert again.metrics.fleet == pytest.approx(plan.metrics.fleet, rel=0.005)
