"""What a problem and a plan turn into in Python."""

import subprocess
import sys
from dataclasses import replace

import geopandas as gpd
import networkx as nx
import numpy as np
import osmnx as ox
import pandas as pd
import pyogrio
import pytest
from matplotlib.figure import Figure

from geotrans.errors import InputError
from geotrans.exporters.geopackage import write_plan_package, write_problem
from geotrans.storage import schema
from tests.exporters.plans import HOSTILE, benchmark_plan, city_plan, fleet_sweep, grid_city, large_front

LAYERS = {layer.name for layer in vars(schema).values() if isinstance(layer, schema.Layer)}


@pytest.mark.parametrize(
    ("make", "write"),
    [(fleet_sweep, write_plan_package), (benchmark_plan, write_plan_package), (grid_city, write_problem)],
)
def test_each_frame_is_the_geopackages_layer(make, write, tmp_path):
    owner, path = make(), tmp_path / "all.gpkg"
    write(owner, path)
    names = LAYERS.intersection(pyogrio.list_layers(path)[:, 0])
    assert {"stops", "links", "zones", "summary"} <= names
    for name in names:
        ours, stored = owner.to_gdf(name), gpd.read_file(path, layer=name)
        assert type(ours) is type(stored)
        assert getattr(ours, "crs", None) == getattr(stored, "crs", None) or make is benchmark_plan
        pd.testing.assert_frame_equal(pd.DataFrame(ours), pd.DataFrame(stored), check_dtype=False)


def test_what_is_not_there_is_refused_with_the_choices():
    plan = benchmark_plan()
    with pytest.raises(InputError, match=r'no layer "today". Choose from: routes, stops.*links'):
        plan.to_gdf("today")
    with pytest.raises(InputError, match="Grid has no streets"):
        plan.problem.to_graph("streets")
    with pytest.raises(InputError, match='Did you mean "streets"'):
        plan.problem.to_graph("street")


def test_the_stop_graph_holds_the_links():
    graph = grid_city().to_graph()
    assert type(graph) is nx.DiGraph
    assert (len(graph), graph.number_of_edges(), graph.graph["crs"]) == (25, 80, "EPSG:32630")
    assert nx.shortest_path_length(graph, "1", "25", weight="minutes") == 16
    assert graph.nodes["1"]["name"] == "Corner 0"


def test_osmnx_takes_the_streets(tmp_path):
    problem = grid_city()
    streets = problem.network.streets
    minutes = streets.bus_minutes.copy()
    minutes[0, 0] = minutes[-1] = np.inf  # one way from node 1 to node 0, and one street closed to buses
    network = replace(problem.network, streets=replace(streets, bus_minutes=minutes))
    graph = replace(problem, network=network).to_graph("streets")
    assert ox.shortest_path(graph, 1, 0) == [1, 0]
    assert ox.shortest_path(graph, 0, 1) == [0, 5, 6, 1]
    assert len(ox.shortest_path(graph, *streets.ends[-1].tolist(), weight="travel_time")) == 4
    assert ox.basic_stats(graph)["street_length_total"] == pytest.approx(streets.metres.sum())
    nodes, edges = ox.graph_to_gdfs(ox.project_graph(graph, to_crs=network.crs))
    np.testing.assert_allclose(nodes.sort_index()[["x", "y"]], streets.xy, rtol=0, atol=0.01)
    np.testing.assert_allclose(edges.length, edges["length"], rtol=1e-4)
    ox.plot_graph(graph, ax=Figure().subplots(), show=False)
    ox.save_graphml(graph, tmp_path / "streets.graphml")
    assert ox.load_graphml(tmp_path / "streets.graphml").number_of_edges() == 79


def test_a_plan_prints_as_a_short_table():
    headline, headings, *rows = str(city_plan()).splitlines()
    assert headline == "Plan for Gridport: 3 routes, 6 buses, door-to-door time 25.00 min (today 30.00)"
    assert headings.split() == ["line", "route", "stops", "minutes", "buses", "headway", "boardings"]
    assert [row.split()[0] for row in rows] == ["1", "2", "3"]
    assert "buses" not in repr(benchmark_plan())
    assert len(repr(large_front(2)).splitlines()) < 20
    assert "<script" not in city_plan(["<script>", *HOSTILE])._repr_html_()


def test_no_part_of_a_plan_prints_pages():
    plan = city_plan()
    problem, network = plan.problem, plan.problem.network
    parts = [plan.lines, plan.lines[0].patterns[0], plan.evaluation, plan.search, problem.demand, network]
    parts += [plan.evaluation.line_loads[0], problem.demand.zones, network.stops, network.streets]
    assert [text for text in map(repr, parts) if len(text) > 500 or "\n" in text] == []


def test_importing_the_model_loads_no_gis_library():
    heavy = "{'pandas', 'shapely', 'networkx', 'folium', 'fiona', 'geotrans.exporters'}"
    code = f"import sys, geotrans.model; assert not {heavy} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
