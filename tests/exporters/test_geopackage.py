import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pyogrio
import pytest
import shapely

from geotrans.exporters.geopackage import is_edited, write_plan_package, write_problem
from geotrans.loaders.geopackage import read_problem
from geotrans.model import Provenance
from tests.exporters.plans import HOSTILE, benchmark_plan, city_plan, fleet_sweep, grid_city
from tests.loaders.geopackage.town import set_cells


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.gpkg"


def layers(path):
    return set(pyogrio.list_layers(path)[:, 0])


def test_routes_carry_their_service_and_riders(path):
    plan = city_plan(HOSTILE)
    write_plan_package(plan, path)
    routes = pyogrio.read_dataframe(path, layer="routes")
    assert routes.crs == "EPSG:32630"
    assert tuple(routes["name"]) == HOSTILE[:3]
    for row, line, load in zip(routes.itertuples(), plan.lines, plan.evaluation.line_loads, strict=True):
        service = (line.buses, line.headway_minutes, load.cycle_minutes)
        assert (row.buses, row.headway_minutes, row.cycle_minutes) == pytest.approx(service, abs=0.05)
        riders = (load.boardings, load.peak_load, load.load_factor)
        assert (row.boardings_per_hour, row.peak_load_per_hour, row.load_factor) == riders
        assert (shapely.get_coordinates(row.geometry) == plan.problem.network.stops.xy[line.stops]).all()


def test_stops_links_and_zones_show_the_results(path):
    plan = city_plan()
    write_plan_package(plan, path)
    stops, loads, zones = (
        pyogrio.read_dataframe(path, layer=name) for name in ("stops", "link_loads", "zones")
    )
    assert stops["routes"][2] == "1, 2, 3"
    shared = loads.set_index(["from_stop", "to_stop"]).loc["2", "3"]
    assert (shared.routes, shared.riders_per_hour) == ("1, 2", 20 + 30)
    gains = plan.today.zone_minutes - plan.evaluation.zone_minutes
    np.testing.assert_allclose(zones["gain_minutes"], gains, atol=0.005)
    figures = pyogrio.read_dataframe(path, layer="summary").set_index(["section", "name"])
    assert figures["number"]["today", "door_to_door_minutes"] == 30
    assert figures["number"]["assumptions", "walk_kmh"] == 4.8
    assert figures["text"]["search", "algorithm"] == "anneal"


def test_a_benchmark_has_no_streets_and_no_crs(path):
    write_plan_package(benchmark_plan(), path)
    assert layers(path) == {
        "routes",
        "stops",
        "link_loads",
        "zones",
        "links",
        "summary",
        "report",
        "layer_styles",
    }
    routes = pyogrio.read_dataframe(path, layer="routes")
    assert routes.crs is None or routes.crs.is_engineering
    assert routes["headway_minutes"].isna().all()


def test_a_sweep_keeps_every_network(path):
    write_plan_package(fleet_sweep(), path)
    assert pyogrio.read_dataframe(path, layer="alternatives")["alternative"].tolist() == [1, 2, 2, 3, 3, 3]


def test_a_path_may_look_like_a_url(tmp_path):
    path = tmp_path / "!wow; 100%?" / "my #1!.gpkg"
    path.parent.mkdir()
    write_problem(grid_city(), path)
    assert read_problem(path).name == "Gridport"
    assert {file.name for file in tmp_path.rglob("*")} == {path.name, path.parent.name}


def test_no_folder_of_this_machine_is_stored(path, tmp_path):
    source = str(tmp_path / "secret" / "city.osm")
    provenance = Provenance(notes=(f"Left out 3 ways of {source}.",), files=(source,))
    write_problem(replace(grid_city(), provenance=provenance), path)
    assert b"secret" not in path.read_bytes()
    assert read_problem(path).provenance.notes == ("Left out 3 ways of city.osm.",)


def test_an_edit_is_a_change_of_content_not_of_bytes(path):
    write_plan_package(city_plan(), path)
    with closing(sqlite3.connect(path)) as database:
        database.executescript("PRAGMA journal_mode = WAL; VACUUM; ANALYZE;")
    assert not is_edited(path)
    assert [file.name for file in path.parent.iterdir()] == [path.name]
    set_cells(path, "routes", 0, headway_minutes=3.0)
    assert is_edited(path)


def test_an_added_layer_and_a_foreign_file_count_as_someones_work(path):
    assert not is_edited(path)
    write_plan_package(city_plan(), path)
    pyogrio.write_dataframe(pyogrio.read_dataframe(path, layer="routes"), path, layer="ideas")
    assert is_edited(path)
    path.write_text("not a database, but longer than the header of one" * 9)
    assert is_edited(path)
