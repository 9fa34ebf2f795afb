"""The appraisal from the user's side: groups in, and summary and layers out."""

import csv
import sqlite3
from contextlib import closing

import pandas as pd
import pytest

import geotrans
from geotrans.benchmarking.router_speed import router_rates
from geotrans.errors import InputError
from geotrans.exporters.layers import write_layers
from geotrans.exporters.summary import summarise
from geotrans.projection import LONLAT
from geotrans.shipped import shipped


@pytest.fixture(scope="module")
def town():
    return geotrans.load("sample-town", group="low_income")


@pytest.fixture(scope="module")
def without_route_1(town):
    return geotrans.evaluate(town, [line for line in town.today if line.name != "1"])[0]


def test_todays_own_feed_is_no_change(town):
    summary = summarise(geotrans.evaluate(town, shipped("sample_town/sample_town_gtfs.zip"))[0])
    changes = summary["changes"]
    assert summary["plan"]["timetable_minutes"] == pytest.approx(summary["today"]["timetable_minutes"])
    assert changes["trips_losing_5_minutes"] == changes["residents_losing_stop"] == 0
    assert changes["route_counts"]["kept"] == len(changes["routes"]) > 0
    assert changes["stops"] == changes["streets"] == []
    assert summary["groups"][0]["gap_points"] == pytest.approx(0)


def test_the_summary_and_the_layers_agree_on_a_withdrawn_route(without_route_1):
    plan, changes = without_route_1, summarise(without_route_1)["changes"]
    routes, stops = plan.to_gdf("route_changes").set_index("name"), plan.to_gdf("stop_changes")
    assert routes.status.to_dict() == dict.fromkeys(routes.index, "kept") | {"1": "withdrawn"}
    assert (routes.length > 1000).all()
    lost = stops[stops.status == "lost"].to_crs(LONLAT)
    assert list(lost.stop_id) == [stop["id"] for stop in changes["stops"]] != []
    assert list(lost.geometry.x) == pytest.approx([stop["longitude"] for stop in changes["stops"]], abs=1e-6)
    streets = plan.to_gdf("street_changes")
    assert set(streets.status) == {"lost", "less", "same"}
    assert streets[streets.status != "same"].distance(routes.geometry["1"]).max() < 1
    assert {street["name"] for street in changes["streets"]} <= set(streets.name[streets.status == "lost"])
    zones = plan.to_gdf("zone_changes")
    losing = zones.population[zones.had_stop & ~zones.has_stop].sum() / zones.population[zones.had_stop].sum()
    assert 100 * losing == pytest.approx(changes["residents_losing_stop"], abs=0.01)
    assert list(plan.to_gdf("places").name) == [place["name"] for place in changes["places_losing"]]


def test_the_new_layers_are_written_as_tables(without_route_1, tmp_path):
    write_layers(without_route_1, tmp_path, "csv")
    with (tmp_path / "groups.csv").open(encoding="utf-8-sig") as file:
        rows = {row["figure"]: row for row in csv.DictReader(file)}
    change = without_route_1.appraisal.groups[0].others.people_trips_change
    assert float(rows["people_trips_change"]["others"]) == pytest.approx(change, abs=0.01)
    assert "warning" in set(pd.read_csv(tmp_path / "report.csv").kind)


def test_groups_survive_a_geopackage_and_can_be_added_to_its_zones(town, tmp_path):
    path = tmp_path / "town.gpkg"
    geotrans.save(town, path)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("ALTER TABLE zones ADD COLUMN elderly REAL DEFAULT 0.2")
    stored, added = geotrans.load(path, group=["low_income", "elderly"]).demand.zones.groups
    assert (stored.share == town.demand.zones.groups[0].share).all()
    assert (added.name, set(added.share)) == ("elderly", {0.2})


def test_a_group_needs_zones():
    with pytest.raises(InputError, match='"poor" names a column of --zones'):
        geotrans.load(shipped("sample_town/sample_town.osm.pbf"), group="poor")


def test_the_routers_baseline_gives_the_routers_costs(town):
    assert set(router_rates(town)) == {"router", "plain"}  # it raises where the two disagree
