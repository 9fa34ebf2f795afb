"""The layers that show a problem's stops, zones and streets."""

from functools import reduce
from typing import Any

import numpy as np
import shapely

from geotrans.exporters.layers.table import Table, linestrings
from geotrans.model import Demand, Network, Platforms, Ragged, RoadClass, Stops, Streets
from geotrans.storage import schema


def stops_table(stops: Stops, **results: Any) -> Table:
    values = {
        "stop_id": stops.ids,
        "name": stops.names,
        "terminal": stops.terminal,
        "required": stops.required,
    }
    return Table(schema.STOPS, values | results, "Point", shapely.points(stops.xy))


def platforms_table(platforms: Platforms, stops: Stops) -> Table:
    values = {
        "platform_id": platforms.ids,
        "name": platforms.names,
        "stop_id": np.array(stops.ids, object)[platforms.stop],
        "generated": platforms.generated,
    }
    return Table(schema.PLATFORMS, values, "Point", shapely.points(platforms.xy))


def links_table(network: Network) -> Table:
    """Links drawn straight: as a graph they are easier to inspect, and far smaller, than on the streets."""
    links, ids = network.links, np.array(network.stops.ids, object)
    values = {"from_stop": ids[links.ends[:, 0]], "to_stop": ids[links.ends[:, 1]], "minutes": links.minutes}
    if links.metres is not None:
        values["metres"] = links.metres
    return Table(schema.LINKS, values, "LineString", shapely.linestrings(network.stops.xy[links.ends]))


def zones_table(demand: Demand, **results: Any) -> Table:
    zones = demand.zones
    values = {
        "zone_id": zones.ids,
        "population": zones.population,
        "jobs": zones.jobs,
        "trips_from_per_hour": demand.trips.sum(axis=1),
        "trips_to_per_hour": demand.trips.sum(axis=0),
    }
    if zones.outlines is None:
        return Table(schema.ZONES, values | results, "Point", shapely.points(zones.xy))
    outlines = [_polygons(outline) for outline in shapely.from_wkb(np.array(zones.outlines, object))]
    return Table(schema.ZONES, values | results, "MultiPolygon", outlines)


def streets_table(streets: Streets) -> Table:
    kmh, is_open = schema.street_kmh(streets), np.isfinite(streets.bus_minutes)
    values = {
        "street_id": np.arange(len(streets.ends)) + 1,
        "name": streets.names,
        "road_class": np.array([kind.name.lower() for kind in RoadClass], object)[streets.road_class],
        "bus_forward": is_open[:, 0],
        "bus_backward": is_open[:, 1],
        "forward_kmh": kmh[:, 0],
        "backward_kmh": kmh[:, 1],
        "walkable": streets.walkable,
    }
    return Table(schema.STREETS, values, "LineString", linestrings(streets.shapes))


def water_table(shores: Ragged) -> Table:
    """A ring inside another is an island."""
    areas = [
        shapely.make_valid(shapely.Polygon(ring), method="structure") for ring in shores if len(ring) > 3
    ]
    bodies = _polygons(reduce(shapely.symmetric_difference, areas, shapely.Polygon())).geoms
    return Table(schema.WATER, {"area_km2": [body.area / 1e6 for body in bodies]}, "Polygon", list(bodies))


def _polygons(outline: shapely.Geometry) -> shapely.MultiPolygon:
    """A layer has one geometry type, and clipping can leave stray lines in an outline."""
    parts = shapely.get_parts(shapely.get_parts(outline))
    return shapely.MultiPolygon([part for part in parts if isinstance(part, shapely.Polygon)])
