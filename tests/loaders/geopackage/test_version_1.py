"""A file from the first release. Every later one must open it whole, so mend the reader, not this file."""

import json
import zlib

import numpy as np
import pyogrio
import pytest

from geotrans.exporters.geopackage import is_edited
from geotrans.loaders.geopackage import read_lines, read_problem
from geotrans.storage import snapshot, store
from tests.loaders.geopackage.town import VERSION_1


def layer(name):
    return pyogrio.read_dataframe(VERSION_1, layer=name)


def assert_holds(now, then, place):
    """Everything stored then is there now, whatever has been added since."""
    if isinstance(then, dict):
        for key in then.keys() - {"array", "files"}:
            assert_holds(now[key], then[key], f"{place}.{key}")
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair, place)
    else:
        assert now == then, place


def test_it_is_version_1_and_unedited():
    with store.reading(VERSION_1) as database:
        assert store.manifest(database)["format_version"] == "1"
    assert not is_edited(VERSION_1)


def test_no_stored_value_is_lost():
    problem = read_problem(VERSION_1)
    with store.reading(VERSION_1) as database:
        documents = dict(database.execute("SELECT name, document FROM gpkgext_geotrans_objects"))
    for name, value in {"problem": problem, "routes": read_lines(VERSION_1, problem).lines}.items():
        assert_holds(snapshot.encode(value, []), json.loads(zlib.decompress(documents[name])), name)


def test_the_problem_is_the_one_that_the_layers_show():
    problem = read_problem(VERSION_1)
    network, demand = problem.network, problem.demand
    assert (problem.name, problem.rules.fleet) == ("Sample Town", 24)
    assert network.stops.ids == tuple(layer("stops")["stop_id"])
    assert (network.platforms.xy == layer("platforms").get_coordinates().to_numpy()).all()
    assert (network.streets.shapes.values == layer("streets").get_coordinates().to_numpy()).all()
    np.testing.assert_allclose(network.links.minutes, layer("links")["minutes"], atol=0.0051)
    np.testing.assert_allclose(demand.trips.sum(axis=1), layer("zones")["trips_from_per_hour"], atol=0.0051)


def test_the_routes_are_those_that_the_layer_shows():
    problem = read_problem(VERSION_1)
    routes = read_lines(VERSION_1, problem)
    assert routes.faults == routes.notes == ()
    assert sum(line.buses for line in routes.lines) == 24
    for line, row in zip(routes.lines, layer("routes").itertuples(), strict=True):
        assert ", ".join(problem.network.stops.ids[stop] for stop in line.stops) == row.stop_ids
        assert line.headway_minutes == pytest.approx(row.headway_minutes, abs=0.0051)
        assert line.cycle_minutes(problem.assumptions.layover_share) == pytest.approx(
            row.cycle_minutes, abs=0.051
        )
