"""The loaders on real cities, and the legality of all that is drawn on them."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest

import geotrans
from geotrans.city.links.patterns import hops_of
from tests.city.legality import rules_of_directed_rows, rules_of_osm
from tests.city.maps import load
from tests.support import shared

# Folder, source, files beside it, and other inputs.
CITIES = {
    "newport": ("newport-2023-06-13.osm.pbf", {"gtfs": ("other_modalities.zip",)}, {}),
    "porto_alegre": (
        "poa_osm.pbf",
        {"gtfs": ("poa_eptc.zip", "poa_trensurb.zip"), "zones": "poa_hexgrid.csv"},
        {"period": "13:00-15:00"},
    ),
    "roanoke": ("links_shape.shp", {"gtfs": ("gtfs",), "zones": "zones.csv"}, {}),
    "monaco": ("monaco.pbf", {"gtfs": ("monaco-gtfs.zip",)}, {}),
    "edinburgh": ("road_network.geojson", {"zones": "zones.geojson", "od": "od.csv"}, {"trips": "bus"}),
}
WITH_FEEDS = ["newport", "porto_alegre", "roanoke", "monaco"]


@cache
def city(name, source=None):
    usual, files, inputs = CITIES[name]
    folder = shared(f"data/cities/{name}")
    paths = {
        key: tuple(folder / f for f in file) if key == "gtfs" else folder / file
        for key, file in files.items()
    }
    return load(folder / (source or usual), **paths, **inputs)


@pytest.mark.parametrize("name", WITH_FEEDS)
def test_links_and_planned_lines_are_legal_by_the_source(name):
    problem = city(name)
    network, read = problem.network, rules_of_directed_rows if name == "roanoke" else rules_of_osm
    rules = read(shared(f"data/cities/{name}/{CITIES[name][0]}"), network.crs)
    plan = geotrans.plan(problem, iterations=500, workers=1, coverage=0)
    # Today's own hops may leave the mapped streets or turn in them, so only wholly new patterns are checked.
    todays = hops_of(problem.today + problem.fixed_lines).keys()
    planned = [pattern for line in plan.lines for pattern in line.patterns]
    patterns = [pattern for pattern in planned if todays.isdisjoint(pairwise(pattern.platforms.tolist()))]
    patterns += map(network.pattern, network.links.ends[network.links.arcs.lengths > 0])
    assert sum(len(line.stops) for line in plan.lines) > 10
    assert [fault for pattern in patterns for fault in rules.faults(pattern)] == []


@pytest.mark.parametrize("name", WITH_FEEDS)
def test_todays_buses_keep_to_the_streets_and_their_stops_are_open_to_new_lines(name):
    problem = city(name)
    patterns = [pattern for line in problem.today for pattern in line.patterns]
    assert np.concatenate([pattern.arcs.lengths > 0 for pattern in patterns]).mean() > 0.9
    assert (
        np.isin(np.concatenate([pattern.stops for pattern in patterns]), problem.network.links.ends).mean()
        > 0.94
    )
    zones = problem.demand.zones
    assert (
        zones.population[np.unique(problem.demand.connectors.ends[:, 0])].sum()
        > 0.99 * zones.population.sum()
    )


def test_porto_alegre_keeps_its_hexagons_and_its_railway():
    problem = city("porto_alegre")
    assert 1200 < len(problem.demand.zones) <= 1227
    assert {line.mode for line in problem.today} == {"bus"}
    assert {line.mode for line in problem.fixed_lines} == {"rail", "bus"}  # those mainly out of town


def test_roanoke_is_the_same_city_in_gmns():
    fleets = [
        sum(line.buses for line in problem.today)
        for problem in (city("roanoke"), city("roanoke", "link.csv"))
    ]
    assert fleets[0] == pytest.approx(fleets[1], rel=0.02)


def test_edinburgh_has_observed_trips_and_proposed_stops():
    problem = city("edinburgh")
    assert not problem.demand.modelled
    assert len(problem.demand.zones) > 7
    assert problem.provenance.credits == ("© OpenStreetMap contributors",)
    assert problem.network.platforms.generated.all()
