"""For each format that geotrans parses itself: sample files, and a reading that can be compared."""

import json
from functools import cache

import numpy as np

from geotrans.loaders.benchmark.reader import read_benchmark
from geotrans.loaders.config import read_config
from geotrans.loaders.gtfs.reader import read_timetable
from geotrans.loaders.od.reader import read_od
from geotrans.loaders.places.stops import read_stops
from geotrans.loaders.places.zones import read_zones
from geotrans.loaders.roads.reader import read_roads
from geotrans.loaders.route_text.reader import read_route_text
from geotrans.model.inputs import Inputs
from tests.loaders import samples

mandl = cache(lambda: read_benchmark("mandl"))


def finite(*arrays):
    assert all(np.isfinite(array).all() for array in arrays if array is not None)
    return [None if array is None else array.tolist() for array in arrays]


def amounts(*arrays):
    assert all((array >= 0).all() for array in arrays if array is not None)
    return finite(*arrays)


def benchmark(folder):
    problem = read_benchmark(folder)
    stops, links = problem.network.stops, problem.network.links
    return stops.ids, finite(stops.xy, stops.terminal, links.ends, links.minutes, problem.demand.trips)


def roads(source):
    streets, crs, _ = read_roads(source, Inputs(), [])
    return (
        crs,
        streets.names,
        streets.bus_minutes.tolist(),
        finite(streets.shapes.values, streets.road_class, streets.banned_turns.values),
    )


def feed(folder):
    timetable, date = read_timetable([folder], Inputs(), [])
    stops, trips, calls = timetable.platforms, timetable.trips, timetable.calls
    assert len(set(stops.ids)) == len(stops)
    assert (calls.arrival <= calls.departure).all()
    return (
        (date, stops.ids, stops.names, finite(stops.xy, timetable.shapes.values)),
        [(route.id, route.name, route.mode) for route in timetable.routes],
        (trips.ids, trips.days.tolist(), finite(trips.route, trips.direction)),
        amounts(calls.platform, calls.arrival, calls.departure),
    )


def zones(folder):
    found = read_zones(Inputs(zones=folder / "zones.csv"), samples.UTM, [])
    assert len(set(found.ids)) == len(found.xy)
    return found.ids, finite(found.xy), amounts(found.population, found.jobs)


def stops(folder):
    found = read_stops(Inputs(stops=folder / "stops.csv"), samples.UTM, [])
    return found.ids, found.names, finite(found.xy, found.terminal)


def od(folder):
    found = read_od(Inputs(od=folder / "od.csv"), [])
    return found.ids, amounts(found.between(found.ids, "zones"))


def routes(folder):
    sets = read_route_text(folder / "routes.txt", mandl())
    return [
        (s.title, s.faults, [(line.stops.tolist(), line.headway_minutes) for line in s.lines]) for s in sets
    ]


_FEATURES = [
    {"type": "Feature", "properties": {"name": name, "speed": 30, "oneway": oneway}, "geometry": geometry}
    for name, oneway, geometry in [
        ("São João", 0, {"type": "LineString", "coordinates": [[-3, 51.5], [-2.99, 51.5], [-2.98, 51.5]]}),
        ("High St", 1, {"type": "MultiLineString", "coordinates": [[[-2.99, 51.5], [-2.99, 51.51]]]}),
    ]
]
_GEOJSON = json.dumps({"type": "FeatureCollection", "features": _FEATURES}, ensure_ascii=False, indent=0)
_ROUTES = "Café set\n2\n1-2-3-6\n9-15-7-10\n7.500000\n4.000000\n\nSecond set\n1\n4-2-3\n"
_CONFIG = 'fleet = 50\nzones = "São João.csv"\ngtfs = ["a.zip"]\n\n[assumptions]\nwalk_kmh = 4.5\n'

READINGS = {
    "benchmark": (samples.BENCHMARK, benchmark),
    "matrices": (samples.MATRICES, benchmark),
    "gmns": (samples.GMNS, roads),
    "geojson": ({"roads.geojson": _GEOJSON}, lambda folder: roads(folder / "roads.geojson")),
    "feed": (samples.FEED, feed),
    "zones": ({"zones.csv": samples.ZONES}, zones),
    "stops": ({"stops.csv": samples.STOPS}, stops),
    "long od": ({"od.csv": samples.LONG_OD}, od),
    "square od": ({"od.csv": samples.SQUARE_OD}, od),
    "visum v": ({"od.csv": samples.VISUM_V}, od),
    "visum o": ({"od.csv": samples.VISUM_O}, od),
    "emme": ({"od.csv": samples.EMME}, od),
    "gmns with turns": (samples.GMNS | samples.GMNS_TURNS, roads),
    "routes": ({"routes.txt": _ROUTES}, routes),
    "config": ({"config.toml": _CONFIG}, lambda folder: read_config(folder / "config.toml")),
}
