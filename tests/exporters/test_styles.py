"""The default styles, as real QGIS applies and draws them."""

from dataclasses import replace

import pytest

from geotrans.exporters.colours import LOAD_COLOUR, LOSS_COLOUR, line_colours
from geotrans.exporters.geopackage import is_edited, write_plan_package, write_problem
from tests.exporters.appraised import cut_back
from tests.exporters.plans import HOSTILE, benchmark_plan, city_plan, fleet_sweep
from tests.loaders.geopackage.town import town_plan
from tests.plugins.qgis_runner import in_qgis

NAMES = (*HOSTILE, "[% 7*7 %]", "' || 7*7 || '", "]]>&amp;")
ROUTES = [[row * 5 + column for column in range(5)] for row in range(5)]
ROUTES += [[row * 5 + column for row in range(5)] for column in range(len(NAMES) - 5)]


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("styles")
    sweep = fleet_sweep()
    bell = replace(sweep, lines=(replace(sweep.lines[0], name="\a"), *sweep.lines[1:]))
    plans = {
        "town": town_plan(),
        "hostile": city_plan(NAMES, ROUTES),
        "benchmark": benchmark_plan(),
        "sweep": bell,
        "appraised": cut_back(),
    }
    paths = {name: folder / f"{name}.gpkg" for name in (*plans, "import")}
    for name, plan in plans.items():
        write_plan_package(plan, paths[name])
    write_problem(city_plan().problem, paths["import"])
    return paths


@pytest.fixture(scope="module")
def seen(packages):
    return in_qgis("in_qgis.py", packages["town"].parent, **packages)


def test_every_layer_opens_styled_and_draws_without_a_warning(seen, packages):
    # A benchmark's plane is the one CRS with no name, and QGIS logs that it cannot place it on the globe.
    assert [
        text for text in seen["warnings"] if not text.startswith("Cannot create transform between  and")
    ] == []
    for package in packages:
        for name, layer in seen[package].items():
            assert layer["valid"]
            assert any(layer["aliases"].values()), f"{package} {name} has no style"
            assert name in ("summary", "report", "groups") or len(layer["colours"]) > 1


def test_the_planner_is_offered_no_bookkeeping(seen):
    editable = {name for name, layer in seen["town"].items() if not layer["read_only"]}
    assert editable == {"routes", "stops", "zones", "streets"}
    others = {"link_loads", "today", "fixed_lines", "links", "platforms", "water", "summary", "report"}
    assert set(seen["town"]) - editable == others


def test_routes_are_coloured_and_labelled(seen):
    routes, plan = seen["town"]["routes"], town_plan()
    assert routes["crs"] == plan.problem.network.crs
    assert set(line_colours(plan.lines)) <= set(routes["colours"])
    assert routes["labels"] == ["1", "2", "3", "4"]
    assert routes["aliases"]["headway_minutes"] == "Headway (min)"


def test_loads_stops_and_zones_are_graded(seen):
    town = seen["town"]
    assert {town[name]["renderer"] for name in ("link_loads", "stops", "zones")} == {"graduatedSymbol"}
    assert LOAD_COLOUR in town["link_loads"]["colours"]
    assert town["link_loads"]["legend"][-1].endswith("riders an hour")
    assert town["zones"]["legend"][-1] == "Over 10 min quicker"


def test_what_is_withdrawn_stands_out_and_the_places_that_lose_are_named(seen):
    layers = seen["appraised"]
    for name in ("route_changes", "street_changes", "stop_changes"):
        assert LOSS_COLOUR in layers[name]["colours"]
    assert "Withdrawn" in layers["route_changes"]["legend"]
    assert layers["zone_changes"]["legend"][0] == "10 min or more slower"
    assert cut_back().appraisal.changes.places_losing[0].name in layers["places"]["labels"]


def test_hostile_names_stay_text(seen):
    routes = seen["hostile"]["routes"]
    for name, entry in zip(NAMES, routes["legend"], strict=False):
        assert entry.replace("\u200b", "").split()[: len(name.split())] == name.split()
    assert not any("49" in text for text in routes["legend"] + routes["labels"])
    assert {"=1+1", "[% 7*7 %]"} <= set(routes["labels"])


def test_opening_in_qgis_is_no_edit(seen, packages):
    assert not any(map(is_edited, packages.values()))
