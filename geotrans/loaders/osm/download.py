"""Fetch a place's boundary from Nominatim and its map from Overpass, through osmnx and its cache."""

import math
import os
import socket
import tempfile
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import osmium
import osmnx
import requests
import shapely
from osmium.osm import mutable

# osmnx's public functions return graphs, which have lost the turn restrictions and the stops.
from osmnx._overpass import _overpass_request

from geotrans.errors import DownloadError, InputError
from geotrans.loaders.osm.extract import Extract
from geotrans.loaders.osm.file import read_osm_file
from geotrans.model.inputs import Inputs
from geotrans.model.options import flag_of
from geotrans.user_cache import cache_folder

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
_USE_A_FILE = "Or download an extract, such as a .osm.pbf file, and give it as the source."


def geocode(inputs: Inputs, notes: list[str]) -> shapely.Geometry:
    """The boundary of --place, in longitude and latitude."""
    with _service("nominatim_url", inputs.nominatim_url):
        try:
            found = osmnx.geocode_to_gdf(str(inputs.place))
        except (TypeError, osmnx._errors.InsufficientResponseError) as error:
            if not isinstance(error, TypeError) and "0 results" not in str(error):
                raise
            raise InputError(
                f'OpenStreetMap has no place with a boundary called "{inputs.place}". '
                "Check the spelling, add the region and country, or give the area with --bbox."
            ) from None
    notes.append(f'--place "{inputs.place}" was taken as {found.iloc[0].get("display_name", inputs.place)}.')
    return shapely.make_valid(found.geometry.iloc[0])


def download(area: shapely.Geometry, inputs: Inputs) -> Extract:
    """The map of an area, read as a file would be. It comes in tiles, each of which is cached."""
    km2 = _KM_PER_DEGREE**2 * area.area * math.cos(math.radians(area.centroid.y))
    if km2 > _LARGEST_KM2:
        raise InputError(
            f"The area to download is {km2:,.0f} km², past the limit of {_LARGEST_KM2:,}. "
            "Give a smaller one with --bbox."
        )
    elements: dict[tuple[str, int], dict[str, Any]] = {}
    with _service("overpass_url", inputs.overpass_url):
        for tile in _tiles(area):
            reply = _overpass_request(OrderedDict(data=_query(tile)))
            if "remark" in reply:
                raise DownloadError(
                    f"Overpass sent only part of the map: {reply['remark']} "
                    f"Try again later or with a smaller --bbox. {_USE_A_FILE}"
                )
            elements.update(((element["type"], element["id"]), element) for element in reply["elements"])
        with tempfile.TemporaryDirectory() as folder:
            _write(elements, path := Path(folder) / "download.osm.pbf")
            return read_osm_file(path)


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
    return f"[out:json][timeout:{int(osmnx.settings.requests_timeout)}];({wanted});(._;>;);out;"


def _write(elements: dict[tuple[str, int], dict[str, Any]], path: Path) -> None:
    with osmium.SimpleWriter(str(path)) as writer:
        for (kind, number), element in sorted(elements.items()):
            tags = element.get("tags", {})
            if kind == "node":
                writer.add_node(mutable.Node(id=number, location=(element["lon"], element["lat"]), tags=tags))
            elif kind == "way":
                writer.add_way(mutable.Way(id=number, nodes=element["nodes"], tags=tags))
            elif kind == "relation":
                members = [
                    (member["type"][0], member["ref"], member["role"]) for member in element["members"]
                ]
                writer.add_relation(mutable.Relation(id=number, members=members, tags=tags))


@contextmanager
def _service(setting: str, url: str | None) -> Iterator[None]:
    """Point osmnx at a server and at our cache for a while, and put its failures in the user's terms."""
    url, flag = url or getattr(osmnx.settings, setting), flag_of(setting)
    if urlsplit(url).scheme not in ("http", "https") or not urlsplit(url).hostname:
        raise InputError(f'{flag} is "{url}". Give an address that begins with https:// or http://.')
    host, elsewhere = urlsplit(url).netloc, f"name another server with {flag}. {_USE_A_FILE}"
    cache = cache_folder() / "downloads"
    wanted = {
        setting: url.rstrip("/").removesuffix("/interpreter"),
        "cache_folder": cache,
        "use_cache": _can_write(cache),
        "overpass_rate_limit": False,  # its wait for a free slot is silent and has no end
        "doh_url_template": None,  # ask no third party for an address
        "requests_kwargs": {**osmnx.settings.requests_kwargs, "hooks": {"response": _refuse_errors}},
    }
    before, resolver = {name: getattr(osmnx.settings, name) for name in wanted}, socket.getaddrinfo
    vars(osmnx.settings).update(wanted)
    try:
        yield
    except requests.Timeout:
        raise DownloadError(f"{host} did not answer in time. Try again later, or {elsewhere}") from None
    except requests.HTTPError as error:
        status = getattr(error.response, "status_code", 0)
        cause = {429: "is limiting our requests", 504: "is too busy and timed out"}.get(
            status, "refused the request"
        )
        raise DownloadError(f"{host} {cause} (HTTP {status}). Wait a few minutes, or {elsewhere}") from None
    except requests.RequestException:
        raise DownloadError(f"{host} cannot be reached. Check the connection, or {elsewhere}") from None
    except InputError:
        raise
    except (ValueError, KeyError, TypeError):
        raise DownloadError(
            f"{host} sent a reply that is cut short or no map. Delete {cache} and try again, or {elsewhere}"
        ) from None
    finally:
        vars(osmnx.settings).update(before)
        socket.getaddrinfo = resolver  # which osmnx replaces for the whole process


def _refuse_errors(response: requests.Response, **_: Any) -> None:
    """Fail at once: after a 429 or 504 osmnx would try again for ever, and it would cache any JSON."""
    response.raise_for_status()
    if (
        response.request.method == "POST"
        and not response.is_redirect
        and b'"elements"' not in response.content
    ):
        raise ValueError("not a reply of Overpass")


def _can_write(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)
