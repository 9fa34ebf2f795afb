import networkx as nx
import numpy as np
import osmnx
import pytest

from geotrans.errors import InputError
from geotrans.loaders.city.source import read_basemap
from geotrans.model.inputs import Inputs
from tests.city.maps import grid, load


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    town = grid(7, tags=lambda start, end: {"oneway": "-1"} if start[0] == end[0] == 125 else {})
    town.road((0, 0), (-80, -20), (-90, -90), (-10, -70), (0, 0), highway="residential")
    town.road((750, 0), (900, 200), (750, 375), highway="residential", oneway="yes")
    town.road((750, 375), (1000, 200), (750, 0), highway="residential", oneway="yes")
    return town.write(tmp_path_factory.mktemp("graph"))


def lengths(problem):
    """The metres of one-way and of two-way street."""
    streets = problem.network.streets
    return np.bincount(np.isfinite(streets.bus_minutes).sum(axis=1), streets.metres)[1:]


@pytest.mark.parametrize("form", ["plain", "simplified", "projected", "graphml"])
def test_a_graph_has_the_streets_of_its_file(path, tmp_path, form):
    graph = osmnx.graph_from_xml(path, simplify=form != "plain")
    source = osmnx.project_graph(graph) if form == "projected" else graph
    if form == "graphml":
        osmnx.save_graphml(graph, source := tmp_path / "town.graphml")
    problem = load(source)
    assert lengths(problem) == pytest.approx(lengths(load(path)), abs=0.5)
    assert any("Row" in name for name in problem.network.stops.names)


@pytest.mark.parametrize("saved", [None, "town.graphml", "town.graphml.gz"])
@pytest.mark.parametrize("simplify", [False, True])
@pytest.mark.parametrize("form", ["all_oneway", "undirected"])
def test_a_graph_with_one_edge_a_street(path, tmp_path, monkeypatch, form, simplify, saved):
    monkeypatch.setattr(osmnx.settings, "all_oneway", form == "all_oneway")
    source = osmnx.graph_from_xml(path, simplify=False)
    source = osmnx.simplify_graph(source, edge_attrs_differ=["oneway"]) if simplify else source
    source = osmnx.convert.to_undirected(source) if form == "undirected" else source
    if saved:
        osmnx.save_graphml(source, tmp_path / saved)
    assert one_way_flow(tmp_path / saved if saved else source) == pytest.approx(one_way_flow(path), abs=1)


def one_way_flow(source):
    """The metres of one-way and of two-way street, and how far the one-way ones lead east and north."""
    streets = read_basemap(source, Inputs(), []).streets
    open_ = np.isfinite(streets.bus_minutes).astype(int)
    flow = (open_[:, 0] - open_[:, 1]) @ np.diff(streets.xy[streets.ends], axis=1)[:, 0]
    return [*np.bincount(open_.sum(axis=1), streets.metres)[1:], *flow]


def test_a_graph_that_has_lost_its_directions_says_so(path):
    notes = []
    read_basemap(osmnx.graph_from_xml(path, simplify=False).to_undirected(), Inputs(), notes)
    assert any("does not say which way" in note for note in notes)


def test_a_graph_without_coordinates():
    with pytest.raises(InputError, match="x and y"):
        load(nx.path_graph(3))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "cannot be read"),
        ("<graphml><gra", "cannot be read"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "entities"),
    ],
)
def test_bad_graphml(tmp_path, text, words):
    (tmp_path / "town.graphml").write_text(text)
    with pytest.raises(InputError, match=words):
        load(tmp_path / "town.graphml")
