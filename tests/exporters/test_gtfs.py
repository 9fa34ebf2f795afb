import csv
import io
import zipfile
from dataclasses import replace

import gtfs_guru
import numpy as np
import pytest
from pyproj import Transformer

import geotrans
from geotrans.api import completing
from geotrans.exporters.gtfs import write_gtfs
from geotrans.exporters.report import write_report
from geotrans.exporters.webmap import write_map
from geotrans.model import Line, Provenance
from tests.exporters.plans import HOSTILE, benchmark_plan, city_plan, made_up_evaluation, with_trips
from tests.service.towns import departures
from tests.support import shared


def valid_feed(plan, path):
    """The tables of the plan's feed, in which the validator must find no error."""
    write_gtfs(plan, path)
    assert [notice.code for notice in gtfs_guru.validate(str(path)).errors()] == []
    with zipfile.ZipFile(path) as archive:
        texts = {name.removesuffix(".txt"): archive.read(name).decode() for name in archive.namelist()}
    return {name: list(csv.DictReader(io.StringIO(text))) for name, text in texts.items()}


def test_trips_call_at_their_platforms_with_blocks_headsigns_and_shapes(tmp_path):
    plan = with_trips(city_plan())
    feed = valid_feed(plan, tmp_path / "gtfs.zip")
    trip = next(row for row in feed["trips"] if (row["route_id"], row["direction_id"]) == ("1", "1"))
    calls = [row for row in feed["stop_times"] if row["trip_id"] == trip["trip_id"]]
    assert [row["stop_id"] for row in calls] == ["p9", "p4", "p3", "p2", "p1", "p0"]
    minutes = [int(row["departure_time"][:2]) * 60 + int(row["departure_time"][3:5]) for row in calls]
    assert set(np.diff(minutes)) == {2}
    assert (trip["trip_headsign"], feed["routes"][0]["route_color"]) == ("Corner 0", "0072B2")
    assert all(row["block_id"] for row in feed["trips"]) and "frequencies" not in feed
    assert trip["shape_id"] in {row["shape_id"] for row in feed["shapes"]}
    to_metres = Transformer.from_crs(4326, plan.problem.network.crs)
    stop = next(row for row in feed["stops"] if row["stop_id"] == "p0")
    place = to_metres.transform(float(stop["stop_lat"]), float(stop["stop_lon"]))
    np.testing.assert_allclose(place, plan.problem.network.platforms.xy[0], rtol=0, atol=0.2)


def test_a_loop_on_a_saturday_night_with_hostile_names(tmp_path):
    plan = city_plan((*HOSTILE, "Caf\ufffd"))
    night = Provenance(date="2024-04-27", period="23:00-01:00", timezone="Europe/London")
    problem = replace(plan.problem, provenance=night)
    lines = (*plan.lines, Line((problem.network.pattern([0, 1, 6, 5, 0]),), "Loop", 20.0, 1.0))
    plan = replace(plan, problem=problem, lines=lines, evaluation=made_up_evaluation(problem, lines, 10))
    feed = valid_feed(with_trips(plan), tmp_path / "gtfs.zip")
    assert {row["stop_name"] for row in feed["stops"]} >= set(HOSTILE[:5])
    loops = {
        row["trip_id"] for row in feed["trips"] if (row["route_id"], row["service_id"]) == ("Loop", "Sa")
    }
    assert max(row["departure_time"] for row in feed["stop_times"] if row["trip_id"] in loops) >= "24:40:00"
    assert all(row["start_date"] <= "20240427" for row in feed["calendar"])
    assert feed["agency"][0]["agency_timezone"] == "Europe/London"


def test_a_benchmark_with_real_coordinates_gets_a_nominal_headway(tmp_path):
    plan = benchmark_plan()
    network = replace(plan.problem.network, crs="EPSG:32722")
    plan = completing.with_trips(replace(plan, problem=replace(plan.problem, network=network)))
    feed = valid_feed(plan, tmp_path / "gtfs.zip")
    assert "nominal" in feed["routes"][0]["route_desc"]
    assert feed["stops"][0]["stop_name"] == "Stop 1"
    assert set(np.diff([time for time in departures(plan.timetable, "1", 1) if 420 <= time < 540])) == {10}


def test_a_feed_without_buses_stays_apart_and_todays_ids_stay(tmp_path):
    (plan,) = geotrans.evaluate(town := geotrans.load("sample-town"), list(town.today))
    routes = list(plan.timetable.routes)
    routes[0] = replace(routes[0], mode="rail", route_type=2, feed=1)
    routes[1] = replace(routes[1], mode="ferry", route_type=4)
    feed = valid_feed(
        replace(plan, timetable=replace(plan.timetable, routes=tuple(routes))), tmp_path / "gtfs.zip"
    )
    assert [row["route_id"] for row in feed["routes"]] == [route.id for route in routes[1:]]
    assert {row["stop_id"] for row in feed["stops"]} <= set(town.timetable.platforms.ids)
    assert feed["agency"][0]["agency_name"] == town.timetable.agencies[0].name


def porto_alegre():
    folder = shared("data/cities/porto_alegre")
    feeds = [folder / "poa_eptc.zip", folder / "poa_trensurb.zip"]
    return geotrans.load(
        folder / "poa_osm.pbf", gtfs=feeds, zones=folder / "poa_hexgrid.csv", period="13:00-15:00"
    )


CITIES = {
    "sample town": lambda: geotrans.load("sample-town"),
    "Newport": lambda: geotrans.load(shared("data/cities/newport/newport-2023-06-13.osm.pbf")),
    "Porto Alegre": porto_alegre,
}


@pytest.mark.parametrize("city", CITIES)
def test_a_citys_feed_is_valid_and_reads_back_as_the_plan_and_its_pages_are_small(
    city, tmp_path, monkeypatch
):
    monkeypatch.setattr(completing, "ranged", lambda plan: plan)  # slow, and no part of a feed
    plan = geotrans.plan(CITIES[city](), iterations=1000, seed=1, workers=1, coverage=0)
    valid_feed(plan, tmp_path / "gtfs.zip")
    (again,) = geotrans.evaluate(plan.problem, tmp_path / "gtfs.zip")
    assert again.metrics.door_to_door_minutes == pytest.approx(plan.metrics.door_to_door_minutes, rel=0.005)
    assert (again.metrics.routes, again.metrics.faults) == (plan.metrics.routes, plan.metrics.faults)
    write_map(plan, tmp_path / "map.html")
    assert (tmp_path / "map.html").stat().st_size < 8_000_000
    write_report(plan, tmp_path / "report.html")
    assert (tmp_path / "report.html").stat().st_size < 8_000_000
