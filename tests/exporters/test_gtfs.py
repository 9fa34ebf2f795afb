import csv
import io
import zipfile
from dataclasses import replace

import gtfs_guru
import numpy as np
import pytest
from pyproj import Transformer

import geotrans
from geotrans.exporters.gtfs import write_gtfs
from geotrans.exporters.webmap import write_map
from geotrans.model import Line, Provenance
from tests.exporters.plans import HOSTILE, benchmark_plan, city_plan, made_up_evaluation
from tests.support import shared


def valid_feed(plan, path):
    """The tables of the plan's feed, in which the validator must find no error."""
    write_gtfs(plan, path)
    assert [notice.code for notice in gtfs_guru.validate(str(path)).errors()] == []
    with zipfile.ZipFile(path) as archive:
        texts = {name.removesuffix(".txt"): archive.read(name).decode() for name in archive.namelist()}
    return {name: list(csv.DictReader(io.StringIO(text))) for name, text in texts.items()}


def test_each_direction_calls_at_its_platforms_at_the_planned_headway(tmp_path):
    plan = city_plan()
    feed = valid_feed(plan, tmp_path / "gtfs.zip")
    back = [(row["stop_id"], row["departure_time"]) for row in feed["stop_times"] if row["trip_id"] == "1_1"]
    assert back[:3] == [("p9", "07:00:00"), ("p4", "07:02:00"), ("p3", "07:04:00")]
    assert [row["headway_secs"] for row in feed["frequencies"]] == ["660"] * 2 + ["792"] * 4
    assert (feed["routes"][0]["route_color"], feed["trips"][1]["trip_headsign"]) == ("0072B2", "Corner 0")
    to_metres, stop = Transformer.from_crs(4326, plan.problem.network.crs), feed["stops"][0]
    place = to_metres.transform(float(stop["stop_lat"]), float(stop["stop_lon"]))
    np.testing.assert_allclose(place, plan.problem.network.platforms.xy[0], rtol=0, atol=0.2)


def test_a_loop_on_a_saturday_night_with_hostile_names(tmp_path):
    plan = city_plan((*HOSTILE, "Caf\ufffd"))
    night = Provenance(date="2024-04-27", period="23:00-01:00", timezone="Europe/London")
    problem = replace(plan.problem, provenance=night)
    lines = (*plan.lines, Line((problem.network.pattern([0, 1, 6, 5, 0]),), "Loop", 20.0, 1.0))
    plan = replace(plan, problem=problem, lines=lines, evaluation=made_up_evaluation(problem, lines, 10))
    feed = valid_feed(plan, tmp_path / "gtfs.zip")
    assert {row["stop_name"] for row in feed["stops"]} >= set(HOSTILE[:5])
    assert feed["frequencies"][-1].items() >= {"trip_id": "4_0", "end_time": "25:00:00"}.items()
    assert feed["calendar"][0].items() >= {"friday": "0", "saturday": "1", "start_date": "20240427"}.items()


def test_a_benchmark_with_real_coordinates_gets_a_nominal_headway(tmp_path):
    plan = benchmark_plan()
    network = replace(plan.problem.network, crs="EPSG:32722")
    feed = valid_feed(replace(plan, problem=replace(plan.problem, network=network)), tmp_path / "gtfs.zip")
    assert "nominal" in feed["routes"][0]["route_desc"]
    assert (feed["frequencies"][0]["headway_secs"], feed["stops"][0]["stop_name"]) == ("600", "Stop 1")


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
def test_a_citys_feed_is_valid_and_reads_back_as_the_plan_and_its_map_is_small(city, tmp_path):
    plan = geotrans.plan(CITIES[city](), iterations=1000, seed=1, workers=1, coverage=0)
    valid_feed(plan, tmp_path / "gtfs.zip")
    (again,) = geotrans.evaluate(plan.problem, tmp_path / "gtfs.zip")
    assert again.metrics.door_to_door_minutes == pytest.approx(plan.metrics.door_to_door_minutes, rel=0.005)
    assert (again.metrics.routes, again.metrics.faults) == (plan.metrics.routes, plan.metrics.faults)
    write_map(plan, tmp_path / "map.html")
    assert (tmp_path / "map.html").stat().st_size < 8_000_000
