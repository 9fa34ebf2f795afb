import json
import subprocess
import sys
from pathlib import Path

import geopandas
import pyogrio
import pytest
import shapely

from tests.exporters.plans import grid_city
from tests.plugins.qgis_runner import in_qgis

BUILD = Path(__file__).parents[2] / "plugins" / "qgis_plugin" / "build_zip.py"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("qgis")


@pytest.fixture(scope="module")
def seen(folder):
    """One sitting in QGIS: import the grid from a project's layers, design, edit, evaluate and cancel."""
    city, inputs = grid_city(), folder / "inputs.gpkg"
    roads = [shapely.LineString(shape) for shape in city.network.streets.shapes]
    geopandas.GeoDataFrame(geometry=roads, crs=city.network.crs).to_file(inputs, layer="roads")
    census = {"code": [f"{zone:03}" for zone in range(25)], "folk": 900, "work places": range(25)}
    census |= {"old": range(100, 125), "young": 300}
    areas = shapely.buffer(shapely.points(city.demand.zones.xy), 250)
    geopandas.GeoDataFrame(census, geometry=areas, crs=city.network.crs).to_file(inputs, layer="census")
    subprocess.run([sys.executable, BUILD, folder], check=True, capture_output=True)
    return in_qgis(
        "in_qgis_plugin.py", folder, archive=folder / "geotrans_qgis.zip", inputs=inputs, folder=folder
    )


def summary(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def test_the_zip_installs_three_algorithms_and_unloads(seen):
    names = ["design_network", "evaluate_routes", "import_city"]
    assert sorted(seen["algorithms"]) == [f"geotrans:{name}" for name in names]
    assert seen["unloaded"]


def test_import_takes_the_projects_layers_and_fields(seen, folder):
    zones = pyogrio.read_dataframe(folder / "my city.gpkg", layer="zones")
    assert (zones["population"].sum(), zones["jobs"].sum()) == pytest.approx((25 * 900, 300), abs=1)
    assert zones["zone_id"][0].startswith("000")
    assert seen["import"]["renderers"]["stops"] == "categorizedSymbol"


def test_design_honours_saved_edits_shows_progress_and_loads_the_styled_plan(seen, folder):
    design, plan = seen["design"], summary(folder / "plan")["plan"]
    assert 0 < plan["fleet"] <= 12
    assert design["results"]["MINUTES"] == plan["door_to_door_minutes"]
    assert any(0 < percent < 100 for percent in design["progress"])
    assert list(design["renderers"].items())[:2] == [
        ("stops", "graduatedSymbol"),
        ("routes", "categorizedSymbol"),
    ]
    stops = pyogrio.read_dataframe(folder / "plan" / "plan.gpkg", layer="stops")
    assert seen["deleted stop"] not in set(stops["stop_id"])
    assert 'Save your edits to the layer "stops"' in seen["unsaved"]["error"]


def test_groups_limits_and_hubs_reach_the_program_and_the_report_comes_back(seen, folder):
    written, results = summary(folder / "plan"), seen["design"]["results"]
    groups = [(each["name"], each["threshold_points"]) for each in written["groups"]]
    assert groups == [("old", 8), ("young", 8)]
    assert (written["rules"]["max_losing_stop"], written["rules"]["blank_sheet"]) == (2.5, True)
    assert results["VERDICT"] in Path(results["REPORT"]).read_text(encoding="utf-8")
    assert '"Here, Now"' in seen["unknown hub"]["error"]


def test_evaluate_scores_the_edits_against_the_plan(seen, folder):
    before, after = summary(folder / "plan"), summary(folder / "edited")
    assert after["previous"]["door_to_door_minutes"] == pytest.approx(before["plan"]["door_to_door_minutes"])
    assert seen["evaluate"]["results"]["MINUTES"] < before["plan"]["door_to_door_minutes"]
    first, mine = after["lines"][0], after["lines"][-1]
    assert (first["headway_minutes"], mine["name"], mine["stops"]) == (3, "Mine", first["stops"])


def test_an_edited_plan_is_not_overwritten(seen):
    assert "--force" in seen["overwrite"]["error"]


def test_cancelling_ends_the_search_and_loads_nothing(seen, folder):
    assert seen["cancel"]["renderers"] == {}
    assert summary(folder / "cancelled")["search"]["interrupted"]


def test_a_missing_program_gets_install_help(seen):
    assert "was not found on PATH" in seen["missing"]["error"]
    assert "pip install" in seen["missing"]["error"]
