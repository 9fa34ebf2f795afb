"""Fetch a place's boundary from Nominatim and its map from Overpass."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import shapely
from osmnx import settings

from geotrans.errors import DownloadError, InputError
from geotrans.loaders.osm.conditions import When
from geotrans.loaders.osm.elements import Element, osmium_source
from geotrans.loaders.osm.extract import Extract
from geotrans.loaders.osm.file import DAMAGE, read_elements
from geotrans.loaders.osm.service import USE_A_FILE, Service
from geotrans.model.inputs import Inputs

_LARGEST_KM2 = 10_000
_KM_PER_DEGREE = 111.2
_TILE_DEGREES = 0.2
_SELECTIONS = (
    'way["highway"]',
    'node["highway"="bus_stop"]',
    'nw["public_transport"~"^(platform|stop_position)$"]',
    'relation["type"~"^restriction"]',
    'nwr["building"]',
    'wr["landuse"~"^(residential|retail|commercial|industrial|port|railway|farmyard|allotments)$"]',
    'wr["natural"="water"]',
    'nwr["amenity"]',
    'nwr["shop"]',
    'nwr["office"]',
)


def geocode(inputs: Inputs, notes: list[str]) -> shapely.Geometry:
    """The boundary of --place, in longitude and latitude."""
    nominatim = Service("nominatim_url", inputs.nominatim_url, notes, seconds_between_requests=1.0)
    fields = {"q": inputs.place, "format": "json", "polygon_geojson": 1, "dedupe": 0, "limit": 50}
    if settings.nominatim_key:
        fields["key"] = settings.nominatim_key
    name, boundary = nominatim.ask("GET", "search", fields, partial(_first_boundary, str(inputs.place)))
    notes.append(f'--place "{inputs.place}" was taken as {name}.')
    return boundary


def _first_boundary(place: str, hits: Any) -> tuple[str, shapely.Geometry]:
    """The most important hit that has one. The first of all may be a point."""
    for hit in sorted(hits, key=lambda hit: -float(hit.get("importance") or 0)):
        if hit.get("geojson", {}).get("type") in ("Polygon", "MultiPolygon"):
            return hit.get("display_name", place), shapely.make_valid(shapely.geometry.shape(hit["geojson"]))
    raise InputError(
        f'OpenStreetMap has no place with a boundary called "{place}". '
        "Check the spelling, add the region and country, or give the area with --bbox."
    )


def download(area: shapely.Geometry, inputs: Inputs, notes: list[str]) -> Extract:
    """The map of an area, read as a file would be. It comes in tiles, each of which is kept once whole."""
    km2 = _KM_PER_DEGREE**2 * area.area * math.cos(math.radians(area.centroid.y))
    if km2 > _LARGEST_KM2:
        raise InputError(
            f"The area to download is {km2:,.0f} km², past the limit of {_LARGEST_KM2:,}. "
            "Give a smaller one with --bbox."
        )
    overpass = Service("overpass_url", inputs.overpass_url, notes)
    replies = (overpass.ask("POST", "interpreter", {"data": _query(tile)}, _whole) for tile in _tiles(area))
    try:
        return read_elements((each for reply in replies for each in reply), "the download", When.of(inputs))
    except (InputError, DownloadError):
        raise
    except DAMAGE:
        raise overpass.failure("sent a reply that is no map. Try again") from None


def _whole(reply: Any) -> list[Element]:
    if "remark" in reply:
        raise DownloadError(
            f"Overpass sent only part of the map: {reply['remark']} "
            f"Try again later or with a smaller --bbox. {USE_A_FILE}"
        )
    osmium_source(reply["elements"][:100])  # what is no map fails here, before it is kept
    return list(reply["elements"])


def _tiles(area: shapely.Geometry) -> Iterator[tuple[float, ...]]:
    """Boxes that cover the area, small enough for a public server to answer in time."""
    west, south, east, north = area.bounds
    if max(east - west, north - south) <= _TILE_DEGREES:
        yield area.bounds
        return
    x, y = (west + east) / 2, (south + north) / 2
    wide = east - west > north - south
    first, second = ((x, north), (x, south)) if wide else ((east, y), (west, y))
    for box in ((west, south, *first), (*second, east, north)):
        if (part := area.intersection(shapely.box(*box))).area:
            yield from _tiles(part)


def _query(tile: tuple[float, ...]) -> str:
    west, south, east, north = (f"{edge:.5f}" for edge in tile)
    wanted = "".join(f"{selection}({south},{west},{north},{east});" for selection in _SELECTIONS)
    # Without their members, which for a coach would be roads across the country.
    routes = f'relation["route"~"^(bus|trolleybus)$"]({south},{west},{north},{east});'
    return f"[out:json][timeout:{int(settings.requests_timeout)}];({wanted});(._;>;{routes});out;"
